"""The design flood in a sheet: the twin of `flood_ordinate` and of `flood_basis`."""

import itertools
import math
from collections.abc import Callable

import numpy as np

from smallhydro_tables.core.grids import release_column
from smallhydro_tables.outputs.bundle.calculator import terms as xl
from smallhydro_tables.outputs.bundle.calculator.distribution import CS_CV
from smallhydro_tables.outputs.bundle.calculator.terms import Term
from smallhydro_tables.outputs.bundle.calculator.workings import Workings


class FloodFactors:
    """ln `factor` of `km_flood_ordinates`, written once, with a column for each P."""

    def __init__(self, workings: Workings) -> None:
        self.workings = workings
        (grid,) = release_column("km_flood_ordinates", "factor").grids.values()
        needed = grid.nodes["cs_cv"] <= CS_CV.high
        self._shape = grid.values[needed].shape
        self._logs = workings.block(
            "ln of the design flood's factor",
            grid.values[needed].reshape(-1, self._shape[-1]).tolist(),
        )
        nodes = grid.nodes["cs_cv"][needed], np.log(grid.nodes["years"]), grid.nodes["cv"]
        self._axes = [workings.across("its rows", each.tolist()) for each in nodes]
        self._percents = workings.across("its ln P", np.log(grid.nodes["p_percent"]).tolist())

    def of(self, cv: Term, cs_cv: Term, years: Term) -> Callable[[Term], Term]:
        """The factor at any P. It is linear between the rows, and held at the table's edges."""
        cell, neighbours = self.workings.cell, []
        for index, (x, nodes) in enumerate(zip((cs_cv, xl.LN(years), cv), self._axes, strict=True)):
            stride = math.prod(self._shape[index + 1 : -1])
            around = self.workings.neighbours(x, nodes)
            neighbours.append([((at - 1) * stride, weight) for at, weight in around])
        corners = [
            (cell("corner", 1 + a[0] + b[0] + c[0]), cell("weight", a[1] * b[1] * c[1]))
            for a, b, c in itertools.product(*neighbours)
        ]
        logs = self.workings.across(
            "ln factor",
            [
                sum(weight * xl.INDEX(self._logs, row, column + 1) for row, weight in corners)
                for column in range(self._shape[-1])
            ],
        )
        return lambda p: xl.EXP(self.workings.between("ln factor", xl.LN(p), self._percents, logs))


def drawn_cs_cv(workings: Workings, cv: Term, own_cs_cv: Term, years: Term) -> Term:
    value = workings.constant
    usual = xl.MAX(value("flood_usual_cs") / cv, value("flood_usual_least_cs_cv"))
    drawn = (years * own_cs_cv + value("flood_usual_years") * usual) / (
        years + value("flood_usual_years")
    )
    return xl.MIN(xl.MAX(drawn, value("flood_least_cs_cv")), value("flood_most_cs_cv"))
