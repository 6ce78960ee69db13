"""The release's own value of each printed number, and a proof of each erratum."""

import numpy as np
import polars as pl

from smallhydro_tables.core.evidence import Quantities, by_name, cell, frame
from smallhydro_tables.core.physics import GRAVITY
from smallhydro_tables.subjects.intake.lookups import winter_intake


def _coefficient_reached(column: str, claimed: float) -> float:
    """The implied coefficient nearest to a claimed one; for the weir, with the gate closed."""
    rows = frame("winter_intake").filter(frazil_percent=0)
    rows = rows.filter(a_rel=0) if column == "weir_coefficient" else rows
    implied = rows[column].drop_nulls().to_numpy()
    return min(max(claimed, implied.min()), implied.max())


TRANSCRIBED: Quantities = {
    "intake_coefficient": lambda column, **key: cell("intake_coefficients", column, **key),
}
RANGE_CHECKED: Quantities = {
    "coefficient_reached": _coefficient_reached,
}


def _weir_formula(_: pl.DataFrame) -> bool:
    both = winter_intake(0.3, 0, depth_m=[1.85, 1.85 / 20])
    as_printed = both.crest_m3s / (both.width_m * np.sqrt(2 * GRAVITY * both.crest_head_m**1.5))
    mended = cell("winter_intake", "weir_coefficient", h_rel=0.3, a_rel=0, frazil_percent=0)
    return np.allclose(both.weir_coefficient, mended) and as_printed[0] > 2 * as_printed[1]


def _weir_coefficient(_: pl.DataFrame) -> bool:
    closed = frame("winter_intake").filter(pl.col("h_rel") >= 0.1, a_rel=0, frazil_percent=0)
    implied = closed["weir_coefficient"].to_numpy()
    return (round(implied.min(), 2), round(implied.max(), 2)) == (0.5, 0.62)


PROOFS = by_name(_weir_formula, _weir_coefficient)
