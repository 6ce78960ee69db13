"""The width and depth of least cost that pass every criterion."""

import numpy as np

from smallhydro_tables.core.numeric import Array
from smallhydro_tables.design.basin import formulas as basin
from smallhydro_tables.design.basin.brief import Brief
from smallhydro_tables.design.basin.criteria import criteria
from smallhydro_tables.design.basin.layout import lay_out

# Each round tries this many values, evenly in their logarithm, and closes in on the best.
POINTS, WIDTH_ROUNDS, DEPTH_ROUNDS = 16, 3, 4
# Puts any failing design after any passing one, and the nearer misses first.
PENALTY_USD = 1e15


def cheapest_depths(brief: Brief, widths_m: Array) -> tuple[Array, Array]:
    """For each width, the best flow depth and its score."""
    low, high = _depth_span(brief, widths_m)
    rows = np.arange(len(widths_m))
    for _ in range(DEPTH_ROUNDS):
        depths_m = low[:, None] * (high / low)[:, None] ** np.linspace(0, 1, POINTS)
        parts = lay_out(brief, np.repeat(widths_m, POINTS), depths_m.ravel())
        excess = sum(criterion.excess for criterion in criteria(brief, parts))
        scores = np.where(excess > 0, PENALTY_USD * (1 + excess), parts["cost_usd"]).reshape(
            -1, POINTS
        )
        best = scores.argmin(axis=1)
        low, high = (depths_m[rows, (best + step).clip(0, POINTS - 1)] for step in (-1, 1))
    return depths_m[rows, best], scores[rows, best]


def cheapest(brief: Brief) -> tuple[float, float]:
    """Width and flow depth."""
    low, high = _width_span(brief)
    found = []
    for _ in range(WIDTH_ROUNDS):
        widths_m = np.geomspace(low, high, POINTS)
        depths_m, scores = cheapest_depths(brief, widths_m)
        best = int(scores.argmin())
        found.append((scores[best], widths_m[best], depths_m[best]))
        low, high = widths_m[max(best - 1, 0)], widths_m[min(best + 1, POINTS - 1)]
    return min(found)[1:]


def _width_span(brief: Brief) -> tuple[float, float]:
    return brief.least_width_m, max(brief.settings.max_width_m, brief.least_width_m)


def _depth_span(brief: Brief, widths_m: Array) -> tuple[Array, Array]:
    settings = brief.settings
    by_scour_m = brief.flow_m3s / (widths_m * basin.camp_velocity_ms(brief.d_mm))
    high = np.full_like(widths_m, max(settings.max_depth_m, settings.min_depth_m))
    return by_scour_m.clip(settings.min_depth_m, high), high
