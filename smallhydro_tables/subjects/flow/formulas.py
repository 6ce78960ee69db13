"""Closed forms of the Kritsky-Menkel distribution, given its parameters sigma, q and mu."""

import numpy as np

from smallhydro_tables.core.numeric import Array, Floats, choose

# At Cv near 0.25 no distribution exists above about this Cs/Cv (the Pareto limit).
RATIO_CEILING = 18.0
# Within this distance of sigma * q = 1, the density at zero is its finite limit.
FINITE_AT_ZERO = 1e-6


def minimum_ratio(cv: Floats) -> Floats:
    """The Cs/Cv at or below which no distribution exists: the limit as q tends to infinity."""
    square = 1 + cv * cv
    return 2 - 2 * square / (cv * (np.sqrt(square) + 2 * cv))


def edge_distance(cv: Floats, cs_cv: Floats) -> Array:
    """Cs/Cv on a scale that puts both edges of existence infinitely far away."""
    return np.log((cs_cv - minimum_ratio(cv)) / (RATIO_CEILING - cs_cv))


def ratio_at_edge_distance(cv: Array, distance: Array) -> Array:
    odds = np.exp(distance)
    return (minimum_ratio(cv) + RATIO_CEILING * odds) / (1 + odds)


def half_deviance(q: Array, w: Array) -> Array:
    """(exp(q w) - 1 - q w) / q^2, which is w^2 / 2 on the lognormal line."""
    x = q * w
    near_zero = abs(x) < 1e-5
    return choose(near_zero, w * w * (0.5 + x / 6), (np.expm1(x) - x) / (q * q))


def density(kp: Array, sigma: Array, q: Array, mu: Array, log_scale: Array) -> Array:
    """Ibragimova's equation 3, in Prentice's form."""
    log_kp = np.log(kp)
    value = np.exp(log_scale - half_deviance(q, (log_kp - mu) / sigma) - log_kp)
    inside = (kp > 0) & (kp < np.inf)
    if inside.all() if inside.ndim else inside:
        return value
    steepness = sigma * q
    at_zero = choose(
        abs(steepness - 1) < FINITE_AT_ZERO,
        np.exp(log_scale + 1 / (q * q) - mu),
        choose(steepness > 1, np.inf, 0.0),
    )
    return choose(inside, value, choose(kp == 0, at_zero, 0.0))


def root_deviance(kp: Array, sigma: Array, q: Array, mu: Array) -> Array:
    """Kp on a scale that is close to a standard normal deviate, whatever q is."""
    w = (np.log(kp) - mu) / sigma
    inside = (kp > 0) & (kp < np.inf)
    value = np.sign(w) * np.sqrt(2 * half_deviance(q, w))
    return choose(inside, value, choose(kp > 0, np.inf, -np.inf))


def weighted_by_flow(sigma: Array, q: Array, mu: Array) -> tuple[Array, Array, Array]:
    """Parameters of the density Kp p(Kp), whose exceedance is a share of all the water.

    It is the same distribution with gamma + b in place of gamma.
    """
    t = sigma * q
    log_over_t = choose(abs(t) < 1e-5, 1 - t / 2, np.log1p(t) / t)
    return sigma / np.sqrt(1 + t), q / np.sqrt(1 + t), mu + sigma * sigma * log_over_t
