"""Density interpolated between the cells of `km_density`, as one would in a printed table."""

import itertools
import math

import numpy as np

from smallhydro_tables.numeric import Condition, Floats, Numbers, Range, evaluate
from smallhydro_tables.release.store import arrays, per_release

AXES = ("kp", "cv", "cs_cv")
STENCILS = {"linear": 2, "cubic": 4}
ADVICE = "The default interpolation covers more."


def interpolated_density(
    kp: Numbers, cv: Numbers, cs_cv: Numbers, interp: str, out_of_range: str
) -> Floats:
    nodes, values = _grid()

    def formula(**given: Floats) -> Floats:
        stencils = [_stencil(nodes[name], given[name], STENCILS[interp]) for name in AXES]
        total: Floats = 0.0
        for corner in itertools.product(*stencils):
            index, weights = zip(*corner, strict=True)
            weight = math.prod(weights)
            total = total + np.where(weight == 0, 0.0, weight * values[index])
        return np.maximum(total, 0)

    ranges = [Range(name, nodes[name][0], nodes[name][-1], advice=ADVICE) for name in AXES]
    complete = Condition(
        lambda given: np.isnan(formula(**given)),
        lambda given: (
            f"km_density lacks neighbours of cv={given['cv']:g} with cs_cv={given['cs_cv']:g}, "
            f"where no distribution exists. Use a higher cs_cv. {ADVICE}"
        ),
    )
    return evaluate(formula, [*ranges, complete], out_of_range, kp=kp, cv=cv, cs_cv=cs_cv)


@per_release
def _grid() -> tuple[dict[str, Floats], Floats]:
    table = arrays("km_density")
    nodes = {name: np.unique(table[name]) for name in AXES}
    values = np.full([len(axis) for axis in nodes.values()], np.nan)
    values[tuple(np.searchsorted(nodes[name], table[name]) for name in AXES)] = table["density"]
    return nodes, values


def _stencil(nodes: Floats, x: Floats, size: int) -> list[tuple[Floats, Floats]]:
    """Indices and Lagrange weights of the nodes around x."""
    first = np.clip(np.searchsorted(nodes, x, side="right") - size // 2, 0, len(nodes) - size)
    return [
        (
            first + i,
            math.prod(
                (x - nodes[first + j]) / (nodes[first + i] - nodes[first + j])
                for j in range(size)
                if j != i
            ),
        )
        for i in range(size)
    ]
