"""A section's flow, and whether a unit fits it (Asanov et al. 2021).

Their twins lie beside this file: `macros.sql`, and `formulas.js` for the map.
"""

from typing import Any, TypeVar

from smallhydro_tables.core.numeric import SLACK, Array
from smallhydro_tables.core.release.store import constant

# An array, a Polars expression, or a term of the workbook's formulas.
Column = TypeVar("Column", bound=Any)


def section_flow_m3s(width_m: Array, depth_m: Array, velocity_ms: Array) -> Array:
    return constant("section_flow_factor") * width_m * depth_m * velocity_ms


def unit_fits(
    unit_head_m: Column, unit_flow_m3s: Column, head_m: Column | float, flow_m3s: Column | float
) -> Column:
    """Rule 16: the unit needs no more head and no more flow than the site has."""
    return (unit_head_m <= head_m * SLACK) & (unit_flow_m3s <= flow_m3s * SLACK)


def unit_suits(plausible: Column, unit_head_m: Column, head_m: Column | float) -> Column:
    """Of the units that fit, those that are possible and made for about this head."""
    return plausible & (head_m <= unit_head_m * constant("suiting_head_ratio") * SLACK)
