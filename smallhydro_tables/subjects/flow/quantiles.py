"""Exact quantiles and probabilities of Prentice's deviate W = ln(q^2 G) / q, G ~ Gamma(1 / q^2).

Builders and checks use these. Look-ups interpolate them.
"""

import numpy as np
from scipy import special

from smallhydro_tables.core.numeric import Array

# Below this |q| the incomplete gamma function loses more digits than the series does.
NEARLY_NORMAL_Q = 2e-3
# Below this ln G, the first term of the incomplete gamma series is exact in double precision.
TINY_LOG_GAMMA = -40.0
# Below this probability, its complement has too few digits left.
FAR_TAIL = 1e-7


def deviate(q: Array, exceeded: Array) -> Array:
    """The value of W that is exceeded with the given probability (a fraction)."""
    z = -special.ndtri(exceeded)
    series = z - q * (z**2 + 2) / 6 + q**2 * (z**3 + 5 * z) / 36
    nearly_normal = np.abs(q) < NEARLY_NORMAL_Q
    q = np.where(nearly_normal, 1.0, q)
    gamma = 1 / q**2
    below = np.where(q > 0, 1 - exceeded, exceeded)
    log_g = (np.log(below) + special.gammaln(gamma + 1)) / gamma
    g = special.gammaincinv(gamma, below)
    if np.any(far := (q > 0) & (exceeded < FAR_TAIL)):
        g = np.where(far, special.gammainccinv(gamma, exceeded), g)
    with np.errstate(divide="ignore"):
        log_g = np.where(log_g < TINY_LOG_GAMMA, log_g, np.log(g))
    return np.where(nearly_normal, series, (log_g - np.log(gamma)) / q)


def exceedance_logit(q: Array, root_deviance: Array) -> Array:
    """ln(P / (1 - P)) of the probability of exceedance, for q that is not nearly zero."""
    gamma = 1 / q**2
    log_g = np.log(gamma) + _undo_deviance(q * root_deviance)
    tiny = log_g < TINY_LOG_GAMMA
    first_term = np.exp(np.where(tiny, gamma * log_g - special.gammaln(gamma + 1), -1))
    below = np.where(tiny, first_term, special.gammainc(gamma, np.exp(log_g)))
    above = np.where(tiny, 1 - first_term, special.gammaincc(gamma, np.exp(log_g)))
    return np.sign(q) * (np.log(above) - np.log(below))


def _undo_deviance(root: Array) -> Array:
    """The x with the sign of `root` for which exp(x) - 1 - x = root^2 / 2."""
    half_square = root**2 / 2
    x = np.where(root > 0, np.log1p(np.abs(root) + half_square), root - half_square)
    for _ in range(12):
        slope = np.expm1(x)
        x = x - (slope - x - half_square) / np.where(slope == 0, 1.0, slope)
    return x
