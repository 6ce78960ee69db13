"""An office's own catalogue of units, held to the same schema and physics as the published one."""

import re
from typing import Any

import polars as pl

from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.tables import table
from smallhydro_tables.core.text import say, warn
from smallhydro_tables.reading.bytes.files import naming
from smallhydro_tables.reading.named.columns import NamedTable, read_table
from smallhydro_tables.reading.named.headers import Wanted

MAX_UNITS = 5000
REQUIRED = ("name", "head_m", "flow_m3s", "power_kw")
OPTIONAL = (
    "voltage_low_v",
    "voltage_high_v",
    "voltage_v",
    "frequency_hz",
    "relative_price_per_kwh",
    "cost",
)
WANTED = Wanted((*REQUIRED, *OPTIONAL), set(REQUIRED).issubset, say("name, head, flow and power"))


def units_with(catalog: Any = None, decimal: str | None = None) -> pl.DataFrame:
    """The published units and those of a file or frame, which replace any of the same name."""
    published = table("units")
    if catalog is None:
        return published
    with naming(catalog):
        read = read_table(catalog, WANTED, decimal)
        own = _validated(read, published.schema)
    for note in read.notes:
        warn(say("Catalogue: {note}", note=note))
    replaced = pl.col("name").str.to_lowercase().is_in(own["name"].str.to_lowercase().to_list())
    return pl.concat([published.filter(~replaced), own], how="diagonal")


def _validated(read: NamedTable, schema: pl.Schema) -> pl.DataFrame:
    # Pandera takes half a second to import, which a run without a catalogue should not pay.
    from smallhydro_tables.core.declare import failures
    from smallhydro_tables.subjects.units.tables import UNITS, with_derived_columns

    if not 0 < read.frame.height <= MAX_UNITS:
        raise InputError(
            say(
                "It has {height} units. A catalogue needs 1 to {max_units}.",
                height=read.frame.height,
                max_units=MAX_UNITS,
            )
        )
    given = read.frame[list(read.headers)]
    absent = {role: pl.lit(None, pl.String) for role in OPTIONAL if role not in read.headers}
    if "voltage_v" in read.headers and re.search("kv|кв", read.headers["voltage_v"].lower()):
        given = given.with_columns(pl.col("voltage_v") + " kV")
    units = with_derived_columns(given.with_columns(**absent, printed_name="name"))
    units = units.with_columns(given.select(pl.selectors.matches("^voltage_(low|high)_v$")))
    units = units.select(
        pl.col(name).cast(dtype, strict=False)
        for name, dtype in schema.items()
        if name in UNITS.columns
    )
    problems = [
        f"line {read.lines[row]}: {read.faults[row]}"
        for row in read.faults.is_not_null().arg_true()
    ]
    for check, rows in [] if problems else failures(UNITS, units):
        column = check.partition(":")[0]
        if column in (*REQUIRED, *OPTIONAL) or "unique" in check:
            cause = (
                "the name is repeated"
                if "unique" in check
                else f"{column} is missing or out of range"
            )
            problems += [f"line {read.lines[row]}: {cause}" for row in rows] or [cause]
        elif not problems:
            problems.append(check)
    if problems:
        raise InputError(
            say(
                "{problems}. Give each unit its own name, and a head, a flow and a power above "
                "zero.",
                problems="; ".join(list(dict.fromkeys(problems))[:8]),
            )
        )
    return units
