"""Tables of sources, printed values and errata, and the small lists that look-ups rest on."""

import polars as pl

from smallhydro_tables.release.store import current
from smallhydro_tables.schemas.declare import RowTest, declare, integer, number, text

SOURCE_ID = text("Row of the sources table")


def _refers_to(table: str, column: str) -> RowTest:
    return lambda _: pl.col(column).is_in(current().frame(table)[column].to_list()).fill_null(True)


CITED = {"the source is known": _refers_to("sources", "source_id")}

TABLES = [
    declare(
        "constants",
        "Constants",
        "Single values that the look-ups use. One without a source is our assumption.",
        columns={
            "name": text("Name"),
            "value": number("Value"),
            "unit": text("Unit", nullable=True),
            "description": text("Meaning"),
            "source_id": text("Row of the sources table; empty for an assumption", nullable=True),
        },
        key=["name"],
        physics=CITED,
    ),
    declare(
        "published_values",
        "Values as printed",
        "Every number in the papers' tables and examples, never edited. Do not design from this "
        "table: it keeps the misprints.",
        columns={
            "source_id": SOURCE_ID,
            "location": text("Where it is printed"),
            "quantity": text("What it is"),
            "inputs": text("What it is a value for, as JSON"),
            "printed": text("The digits as printed"),
            "value": number("The same, as a number"),
            "tolerance": number("Largest difference that counts as a match", low=0),
            "tolerance_reason": text("Why that tolerance"),
            "erratum_id": text("The erratum that explains a difference here", nullable=True),
        },
        key=["source_id", "location", "quantity", "inputs"],
        physics={
            **CITED,
            "the erratum is known": _refers_to("errata", "erratum_id"),
            "the number is the printed one": lambda _: (
                pl.col("printed").str.replace(",", ".").cast(float, strict=False) == pl.col("value")
            ),
        },
    ),
    declare(
        "errata",
        "Errata",
        "Where a paper differs from its own equations or from physics. Verification proves each.",
        columns={
            "erratum_id": text("Name of the erratum"),
            "source_id": SOURCE_ID,
            "location": text("Where it is printed"),
            "printed": text("What is printed"),
            "correct": text("What the equations give"),
            "explanation": text("The likely cause, and what this package does"),
            "tables": text("The tables that it concerns"),
        },
        key=["erratum_id"],
        physics=CITED,
    ),
    declare(
        "sources",
        "Sources",
        "The papers and standards behind the tables. Empty cells are not known to us.",
        columns={
            "source_id": text("Short name"),
            "authors": text("Authors", nullable=True),
            "year": integer("Year", nullable=True),
            "title": text("Title"),
            "doi": text("Digital object identifier", nullable=True),
            "note": text("Note", nullable=True),
        },
        key=["source_id"],
    ),
    declare(
        "aliases",
        "Names and their aliases",
        "The spellings of methods, turbines and countries that look-ups accept.",
        columns={
            "kind": text("What is named"),
            "alias": text("A spelling"),
            "name": text("The standard name"),
        },
        key=["kind", "alias"],
        internal=True,
    ),
]
