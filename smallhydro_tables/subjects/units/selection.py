"""Choosing micro-HPP units (Asanov et al. 2021, rule 16)."""

import polars as pl

from smallhydro_tables.core.arguments import FLOW_M3S, HEAD_M, Argument
from smallhydro_tables.core.numeric import SLACK
from smallhydro_tables.core.release.store import constant
from smallhydro_tables.core.text import say
from smallhydro_tables.subjects.units.formulas import unit_fits, unit_suits


def ranked(units: pl.DataFrame) -> pl.DataFrame:
    """Most powerful first; among equals, plausible first and then by name."""
    return units.sort("power_kw", "plausible", "name", descending=[True, True, False])


def matching_units(
    units: pl.DataFrame, head_m: float, flow_m3s: float, load_kw: float | None = None
) -> pl.DataFrame:
    """The units that need no more head and no more flow than the site has."""
    head_m, flow_m3s = HEAD_M.require(head_m), FLOW_M3S.require(flow_m3s)
    load = None if load_kw is None else Argument("units", "load_kw").require(load_kw)
    needed = pl.col("units_needed").fill_null(1)
    rows = ranked(units).with_columns(
        suits=unit_suits(pl.col("plausible"), pl.col("head_m"), head_m),
        units_needed=(pl.lit(load, pl.Float64) / pl.col("power_kw") / SLACK)
        .ceil()
        .cast(pl.Int64, strict=False),
    )
    rows = rows.filter(unit_fits(pl.col("head_m"), needed * pl.col("flow_m3s"), head_m, flow_m3s))
    if load is None:
        return rows
    rows = rows.filter(pl.col("units_needed") <= constant("most_units_on_a_section"))
    return rows.sort(
        ~pl.col("suits"), ~pl.col("plausible"), needed * pl.col("power_kw"), needed, "name"
    )


def implausibility_notes(units: pl.DataFrame) -> list[str]:
    return [
        say(
            "{name} is not plausible: its rated power is {ratio:.2f} times the power of the "
            "water at its head and flow. Ask the maker.",
            name=name,
            ratio=ratio,
        )
        for name, ratio in units.filter(~pl.col("plausible"))["name", "implied_efficiency"].rows()
    ]
