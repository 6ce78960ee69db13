"""The Kritsky-Menkel distribution solved exactly, in Prentice's form.

    ln K = mu + sigma * W,    W = ln(q^2 * G) / q,    G ~ Gamma(1 / q^2)

The paper's gamma = 1 / q^2 and b = sigma / q are infinite on the lognormal line
Cs/Cv = 3 + Cv^2. Sigma, q and mu are smooth there.
"""

import numpy as np

from smallhydro_tables.core.numeric import Array
from smallhydro_tables.subjects.flow.formulas import edge_distance, ratio_at_edge_distance
from smallhydro_tables.subjects.flow.moments import log_moment

CONTINUATION_STEPS = 12
RESIDUAL_LIMIT = 1e-11


def solve(cv: Array, cs_cv: Array) -> tuple[Array, Array, Array]:
    """Sigma, q and mu, by Newton steps that walk out from the lognormal line."""
    sigma, q = np.sqrt(np.log1p(cv**2)), np.zeros_like(cv)
    start, end = edge_distance(cv, 3 + cv**2), edge_distance(cv, cs_cv)
    for share in np.linspace(0, 1, CONTINUATION_STEPS + 1)[1:]:
        ratio = ratio_at_edge_distance(cv, start + share * (end - start))
        for _ in range(2):
            sigma, q = _newton_step(sigma, q, cv, ratio)
    for _ in range(4):
        sigma, q = _newton_step(sigma, q, cv, cs_cv)
    worst = np.abs(_residuals(sigma, q, cv, cs_cv)).max()
    if not worst < RESIDUAL_LIMIT:
        raise ArithmeticError(f"The moment equations did not converge: residual {worst:.1e}.")
    return sigma, q, -log_moment(1, sigma, q)


def _residuals(sigma: Array, q: Array, cv: Array, cs_cv: Array) -> Array:
    first, second, third = (log_moment(n, sigma, q) for n in (1, 2, 3))
    return np.array(
        [
            second - 2 * first - np.log1p(cv**2),
            third - 3 * first - np.log1p(3 * cv**2 + cs_cv * cv**4),
        ]
    )


def _newton_step(sigma: Array, q: Array, cv: Array, cs_cv: Array) -> tuple[Array, Array]:
    """One step in ln sigma and asinh q, in which the equations are nearly linear."""
    step, shape = 1e-6, np.arcsinh(q)
    f, g = here = _residuals(sigma, q, cv, cs_cv)
    f_sigma, g_sigma = (_residuals(sigma * np.exp(step), q, cv, cs_cv) - here) / step
    f_shape, g_shape = (_residuals(sigma, np.sinh(shape + step), cv, cs_cv) - here) / step
    determinant = f_sigma * g_shape - f_shape * g_sigma
    return (
        sigma * np.exp((g * f_shape - f * g_shape) / determinant),
        np.sinh(shape + (f * g_sigma - g * f_sigma) / determinant),
    )
