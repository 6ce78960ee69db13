"""The internal tables behind the flow look-ups."""

from collections.abc import Callable

import numpy as np
import pandera.polars as pa
import polars as pl

from smallhydro_tables.core.declare import close, declare, integer, number
from smallhydro_tables.core.numeric import Array, Flags
from smallhydro_tables.subjects.flow import formulas as flow
from smallhydro_tables.subjects.flow import grids, moments, quantiles
from smallhydro_tables.subjects.flow.patches import PatchGrid

# A point of each cell at which no term vanishes, and which is no node of the fit.
PROBE = (0.43, -0.37)


def _parameters_hold(x: Array, y: Array, values: Array) -> Flags:
    sigma, q, mu, log_scale = values
    cv, cs_cv = moments.cv_and_ratio(sigma, q)
    return (
        close(cv, np.exp(x), 1e-7)
        & close(cs_cv, flow.ratio_at_edge_distance(np.exp(x), y), 1e-6, floor=1)
        & close(mu, -moments.log_moment(1, sigma, q), 1e-7, floor=1)
        & close(log_scale, moments.log_scale(sigma, q), 1e-7, floor=1)
    )


def _deviates_hold(x: Array, y: Array, values: Array) -> Flags:
    exceeded = 1 / (1 + np.exp(-y))
    return close(values[0], quantiles.deviate(np.sinh(x), exceeded), 1e-7, floor=1)


def _exceedances_hold(x: Array, y: Array, values: Array) -> Flags:
    deviance = np.sinh(y) / grids.DEVIANCE_STRETCH
    return close(values[0], quantiles.exceedance_logit(np.sinh(x), deviance), 1e-6, floor=1)


def _patch_table(
    grid: PatchGrid, of_what: str, hold: Callable[[Array, Array, Array], Flags]
) -> pa.DataFrameSchema:
    def reproduces(frame: pl.DataFrame) -> Flags:
        u, v = (np.array([offset]) for offset in PROBE)
        coefficients = (
            frame.select(grid.columns).to_numpy().reshape(frame.height, -1, len(grid.powers))
        )
        values = coefficients @ grid.basis(u, v)[:, 0]
        return hold(*grid.position(frame["cell"].to_numpy(), u, v), values.T)

    return declare(
        grid.table,
        f"Interpolation patches of {of_what}",
        "One polynomial in u and v, which run from −0.5 to 0.5, for each quantity of a cell.",
        columns={
            "cell": integer("Position in the grid, counted along y first"),
            **{
                name: number("Coefficient; the digits are the powers of u and v")
                for name in grid.columns
            },
        },
        key=["cell"],
        role="read",
        sources=["ibragimova2019"],
        physics={f"the patches reproduce {of_what}": reproduces},
        internal=True,
    )


PATCH_TABLES = [
    _patch_table(grids.PARAMETERS, "the parameters", _parameters_hold),
    _patch_table(grids.DEVIATES, "the standard deviate", _deviates_hold),
    _patch_table(grids.EXCEEDANCES, "the exceedance", _exceedances_hold),
]
