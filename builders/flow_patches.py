"""Polynomial patches fitted to the exact flow distribution."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from builders import catalog
from builders.flow_solver import solve
from smallhydro_tables.core.numeric import Array
from smallhydro_tables.subjects.flow import formulas as flow
from smallhydro_tables.subjects.flow import grids, moments, quantiles
from smallhydro_tables.subjects.flow.patches import PatchGrid

Exact = Callable[[Array, Array], Sequence[Array]]


def build() -> catalog.Tables:
    yield grids.PARAMETERS.table, fit(grids.PARAMETERS, _parameters, _covered_cells())
    yield grids.DEVIATES.table, fit(grids.DEVIATES, _deviate)
    yield grids.EXCEEDANCES.table, fit(grids.EXCEEDANCES, _exceedance_logit)


def fit(grid: PatchGrid, exact: Exact, cells: NDArray[Any] | None = None) -> pl.DataFrame:
    """Least squares on Chebyshev points. A seamless grid takes those that include the borders."""
    if cells is None:
        cells = np.arange(grid.x.cells * grid.y.cells)
    chebyshev = np.polynomial.chebyshev
    nodes = (chebyshev.chebpts2 if grid.seamless else chebyshev.chebpts1)(grid.degree + 1) / 2
    u, v = (axis.ravel() for axis in np.meshgrid(nodes, nodes))
    values = np.stack(exact(*grid.position(cells[:, None].astype(float), u, v)), axis=1)
    coefficients = (values @ np.linalg.pinv(grid.basis(u, v))).reshape(len(cells), -1)
    return pl.DataFrame(coefficients, schema=grid.columns, orient="row").with_columns(cell=cells)


def _covered_cells() -> Array:
    """The cells that a point in range can fall in."""
    grid = grids.PARAMETERS
    cells = []
    for column in range(grid.x.cells):
        x, _ = grid.position(column * grid.y.cells, np.linspace(-0.5, 0.5, 201), 0)
        cv = np.exp(x).clip(grids.CV.low, grids.CV.high)
        low = flow.edge_distance(cv, grids.lowest_ratio(cv)).min() - 0.005
        high = flow.edge_distance(cv, grids.CS_CV.high).max() + 0.005
        first, last = (int((y - grid.y.low) * grid.y.cells_per_unit) for y in (low, high))
        cells.append(column * grid.y.cells + np.arange(first, last + 1))
    return np.concatenate(cells)


def _parameters(x: Array, y: Array) -> Sequence[Array]:
    cv = np.exp(x)
    sigma, q, mu = solve(cv, flow.ratio_at_edge_distance(cv, y))
    return sigma, q, mu, moments.log_scale(sigma, q)


def _deviate(x: Array, y: Array) -> Sequence[Array]:
    return [quantiles.deviate(np.sinh(x), 1 / (1 + np.exp(-y)))]


def _exceedance_logit(x: Array, y: Array) -> Sequence[Array]:
    return [quantiles.exceedance_logit(np.sinh(x), np.sinh(y) / grids.DEVIANCE_STRETCH)]
