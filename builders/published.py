"""The papers' printed numbers, one row each."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import polars as pl

from builders import catalog
from builders.plants import CLEAN_NAME
from builders.sediment import particle_limits


@dataclass(frozen=True)
class Printed:
    source_id: str
    location: str
    quantity: str
    inputs: dict[str, Any]
    printed: str


def printed_values() -> Iterator[Printed]:
    yield from _ibragimova()
    yield from _gabayan()
    yield from _asanov()
    yield from _lavrov()
    for row in _table("in_text").iter_rows(named=True):
        pairs = (pair.split("=") for pair in (row.pop("inputs") or "").split("; ") if pair)
        yield Printed(**row, inputs={name: _typed(value) for name, value in pairs})


def _ibragimova() -> Iterator[Printed]:
    source = "ibragimova2019"
    density = _table(f"{source}_density").rename({"cs_cv_as_labelled": "cs_cv"})
    for (number,), table in density.group_by("table", maintain_order=True):
        yield from _cells(
            source, f"Table {number}", table, ["cs_cv", "cv", "kp"], density="density"
        )
    yield from _cells(
        source,
        "Table 1",
        _table(f"{source}_year_classes"),
        ["name_en"],
        year_class_period="return_period_years",
        year_class_p_percent="p_percent",
    )


def _gabayan() -> Iterator[Printed]:
    source = "gabayan2025"
    limits = particle_limits(as_printed=True)
    yield from _cells(source, "Table 1", limits, ["turbine", "head_m"], particle_limit="d_mm")
    sizes = _table(f"{source}_hydraulic_size").unpivot(index="d_mm", variable_name="method")
    sizes = sizes.with_columns(pl.col("method").str.strip_suffix("_mms"))
    printed_only = pl.col("method") == "arkhangelsky"
    inputs = ["method", "d_mm"]
    yield from _cells(
        source, "Table 2", sizes.filter(~printed_only), inputs, settling_velocity="value"
    )
    yield from _cells(
        source, "Table 2", sizes.filter(printed_only), inputs, printed_velocity="value"
    )
    costs = _table(f"{source}_country_costs").unpivot(index="country", variable_name="column")
    yield from _cells(source, "Table 3", costs, ["country", "column"], country_cost="value")


def _lavrov() -> Iterator[Printed]:
    inputs = ["equation", "coefficient"]
    cells = _table("lavrov2013_coefficients").unpivot(
        index=inputs, variable_name="column", value_name="cell"
    )
    yield from _cells(
        "lavrov2013", "Tables 1 and 2", cells, [*inputs, "column"], intake_coefficient="cell"
    )


def _asanov() -> Iterator[Printed]:
    source = "asanov2021"
    volts = pl.col("voltage_v").str.extract_all(r"\d+").list
    units = _table(f"{source}_units").with_columns(
        name=CLEAN_NAME, voltage_low_v=volts.first(), voltage_high_v=volts.get(1, null_on_oob=True)
    )
    units = units.drop("row", "voltage_v").unpivot(index="name", variable_name="column")
    yield from _cells(source, "Table 3", units, ["name", "column"], unit="value")
    for (river,), table in _table(f"{source}_sections").group_by("river", maintain_order=True):
        location = "Table 2" if river == "Korumdu" else "Table 4"
        cells = table.drop("river").unpivot(index="section", variable_name="column")
        yield from _cells(source, location, cells, ["section", "column"], section="value")


def _table(name: str) -> pl.DataFrame:
    return catalog.csv(f"published/{name}", as_printed=True)


def _cells(
    source_id: str, location: str, table: pl.DataFrame, inputs: list[str], **column_of: str
) -> Iterator[Printed]:
    """The non-blank cells of the columns that hold each quantity."""
    for row in table.iter_rows(named=True):
        for quantity, column in column_of.items():
            if row[column] is not None:
                given = {name: _typed(row[name]) for name in inputs}
                yield Printed(source_id, location, quantity, given, row[column])


def _typed(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text
