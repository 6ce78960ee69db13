"""The papers' printed numbers, one row each."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import polars as pl

from builders import catalog


@dataclass(frozen=True)
class Printed:
    source_id: str
    location: str
    quantity: str
    inputs: dict[str, Any]
    printed: str


def as_printed(name: str) -> pl.DataFrame:
    return catalog.csv(name, as_printed=True)


def keyed(inputs: str | None) -> dict[str, float | str]:
    """The values in a text such as `turbine=francis; head_m=60`."""
    pairs = (pair.split("=") for pair in (inputs or "").split("; ") if pair)
    return {name: typed(value) for name, value in pairs}


def cells(
    source_id: str, location: str, table: pl.DataFrame, inputs: list[str], **column_of: str
) -> Iterator[Printed]:
    """The non-blank cells of the columns that hold each quantity."""
    for row in table.iter_rows(named=True):
        for quantity, column in column_of.items():
            if row[column] is not None:
                given = {name: typed(row[name]) for name in inputs}
                yield Printed(source_id, location, quantity, given, row[column])


def typed(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text
