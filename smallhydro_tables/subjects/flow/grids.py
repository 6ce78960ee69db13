"""Range and interpolation grids of the flow distribution."""

import math

import numpy as np

from smallhydro_tables.core.arguments import arguments
from smallhydro_tables.core.numeric import Arguments, Condition, Floats
from smallhydro_tables.subjects.flow.formulas import minimum_ratio
from smallhydro_tables.subjects.flow.patches import Axis, PatchGrid

CV, CS_CV, P_PERCENT = arguments("flow", "cv", "cs_cv", "p_percent")
FLOOD = arguments("floods", "p_percent", "cv", "cs_cv", "years")
# The parameters are singular at the edge of existence, so the tables stop this far from it.
EDGE_MARGIN = 0.02
LEAST_MARGIN = EDGE_MARGIN - 1e-9
# Beyond this root deviance, exceedance is within 1e-16 per cent of 0 or 100.
DEVIANCE_LIMIT = 9.0
# Stretches the root deviance near zero, where exceedance bends sharply at large q.
DEVIANCE_STRETCH = 8.0

# x = ln cv, y = edge_distance(cv, cs_cv)
PARAMETERS = PatchGrid(
    "km_patches",
    ("sigma", "q", "mu", "log_scale"),
    Axis(-3.0, 1.1, 82),
    Axis(-6.9, 2.1, 120),
    degree=4,
    seamless=False,
)
# x = asinh q, with q = 0 in the middle of a cell
_SHAPE = Axis(-1.05, 3.35, 44)
# y = ln(P / (1 - P))
DEVIATES = PatchGrid(
    "km_deviate_patches", ("w",), _SHAPE, Axis(-11.6, 7.0, 31), degree=5, seamless=True
)
# y = asinh(DEVIANCE_STRETCH * root deviance)
EXCEEDANCES = PatchGrid(
    "km_exceedance_patches", ("logit",), _SHAPE, Axis(-5.0, 5.0, 64), degree=5, seamless=True
)


def lowest_ratio(cv: Floats) -> Floats:
    """The lowest Cs/Cv that the tables cover at this Cv."""
    return np.maximum(CS_CV.low, minimum_ratio(cv) + EDGE_MARGIN)


def _explain_ratio(given: Arguments) -> str:
    cv, cs_cv = given["cv"], given["cs_cv"]
    pair = f"cv={cv:.12g} with cs_cv={cs_cv:.12g}"
    cause = f"The tables do not cover {pair}."
    if cs_cv <= minimum_ratio(cv):
        cause = f"No Kritsky-Menkel distribution has {pair}."
    lowest = math.ceil(lowest_ratio(cv) * 100) / 100
    return f"{cause} At this cv, use cs_cv from {lowest:g} to {CS_CV.high:g}."


COVERED = Condition(
    lambda given: (
        CS_CV.broken(given) | (given["cs_cv"] < minimum_ratio(given["cv"]) + LEAST_MARGIN)
    ),
    _explain_ratio,
)
RIVER = (CV, COVERED)
