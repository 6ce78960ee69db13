"""Moments of the Kritsky-Menkel distribution, accurate through the lognormal line (q = 0).

Builders and checks use these. Look-ups do not, so they never import SciPy.
"""

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy import special

from smallhydro_tables.core.numeric import Array

_ORDERS = np.arange(2, 22, 2)
_STIRLING_SERIES = special.bernoulli(20)[_ORDERS] / (_ORDERS * (_ORDERS - 1))
_ENTROPY_SERIES = np.array([(-1) ** k / ((k + 1) * (k + 2)) for k in range(16)])


def stirling_remainder(reciprocal: Array) -> Array:
    """ln Gamma(x) less Stirling's approximation, as a function of 1 / x."""
    small = reciprocal < 1 / 8
    x = 1 / np.where(small, 1.0, reciprocal)
    direct = special.gammaln(x) - (x - 0.5) * np.log(x) + x - 0.5 * np.log(2 * np.pi)
    return np.where(small, reciprocal * polyval(reciprocal**2, _STIRLING_SERIES), direct)


def log_moment(n: float, sigma: Array, q: Array) -> Array:
    """ln E[exp(n sigma W)], arranged so that nothing cancels as q tends to zero."""
    t = n * sigma * q
    small = np.abs(t) < 0.1
    safe = np.where(small, 1.0, t)
    entropy = np.where(
        small, polyval(t, _ENTROPY_SERIES), ((1 + safe) * np.log1p(safe) - safe) / safe**2
    )
    remainders = stirling_remainder(q**2 / (1 + t)) - stirling_remainder(q**2)
    return (n * sigma) ** 2 * entropy - 0.5 * np.log1p(t) + remainders


def cv_and_ratio(sigma: Array, q: Array) -> tuple[Array, Array]:
    """Cv and Cs/Cv of the distribution with these parameters."""
    first, second, third = (log_moment(n, sigma, q) for n in (1, 2, 3))
    variance = np.expm1(second - 2 * first)
    return np.sqrt(variance), (np.expm1(third - 3 * first) - 3 * variance) / variance**2


def log_scale(sigma: Array, q: Array) -> Array:
    """Logarithm of the constant factor of the density."""
    return -0.5 * np.log(2 * np.pi) - stirling_remainder(q**2) - np.log(sigma)
