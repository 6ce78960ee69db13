"""Choosing micro-HPP units (Asanov et al. 2021, rule 16)."""

import polars as pl

from smallhydro_tables.core.arguments import FLOW_M3S, HEAD_M
from smallhydro_tables.subjects.units.formulas import unit_fits


def ranked(units: pl.DataFrame) -> pl.DataFrame:
    """Most powerful first; among equals, plausible first and then by name."""
    return units.sort("power_kw", "plausible", "name", descending=[True, True, False])


def matching_units(units: pl.DataFrame, head_m: float, flow_m3s: float) -> pl.DataFrame:
    """The units that need no more head and no more flow than the site has."""
    site = HEAD_M.require(head_m), FLOW_M3S.require(flow_m3s)
    fits = unit_fits(pl.col("head_m"), pl.col("flow_m3s"), *site)
    return ranked(units.filter(fits))


def implausibility_notes(units: pl.DataFrame) -> list[str]:
    return [
        f"{name} is not plausible: its rated power is {ratio:.2f} times the power of the water "
        "at its head and flow. Ask the maker."
        for name, ratio in units.filter(~pl.col("plausible"))["name", "implied_efficiency"].rows()
    ]
