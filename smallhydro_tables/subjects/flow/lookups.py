"""The Kritsky-Menkel distribution of river flow. Kp is flow over mean flow."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from smallhydro_tables.core.arguments import arguments
from smallhydro_tables.core.grids import STENCILS, release_column
from smallhydro_tables.core.numeric import (
    Array,
    Condition,
    Floats,
    Numbers,
    OutOfRange,
    Rule,
    checked,
    choose,
    evaluate,
    plain,
    require_choice,
)
from smallhydro_tables.core.public import look_up
from smallhydro_tables.subjects.flow import formulas as flow
from smallhydro_tables.subjects.flow import grids

# Interpolation cannot tell a smaller q from the lognormal line itself.
LOGNORMAL_Q = 1e-8
ORDERED = Condition(
    lambda given: given["kp_low"] > given["kp_high"],
    lambda given: f"kp_low={given['kp_low']:g} is above kp_high={given['kp_high']:g}. Swap them.",
)


@dataclass(frozen=True)
class Parameters:
    """Prentice's sigma, q and mu, and Ibragimova's gamma and b (infinite if lognormal)."""

    sigma: Floats
    q: Floats
    mu: Floats
    gamma: Floats
    b: Floats


@look_up("flow")
def density(
    kp: Numbers,
    cv: Numbers,
    cs_cv: Numbers,
    *,
    interp: str = "parameters",
    out_of_range: OutOfRange = "raise",
) -> Floats:
    """Probability density of Kp in the Kritsky-Menkel distribution.

    Kp is proportional to G^b, where G has a gamma distribution of shape gamma, and its mean is 1.

    Returns
    -------
    The density: a float, or an array of the arguments' shape.

    References
    ----------
    Ibragimova (2019), equation 3, with the misprint in its exponent mended.

    Examples
    --------
    >>> round(density(1, cv=0.42, cs_cv=1.95), 6)
    0.934647
    """
    if interp == "parameters":
        return evaluate(_density, grids.RIVER, out_of_range, kp=kp, cv=cv, cs_cv=cs_cv)
    require_choice("interp", interp, ("parameters", *STENCILS))
    point = {"kp": kp, "cv": cv, "cs_cv": cs_cv}
    advice = "The default interpolation covers more."
    return release_column("km_density", "density").at(point, interp, out_of_range, advice)


@look_up("flow")
def ordinate(
    p_percent: Numbers, cv: Numbers, cs_cv: Numbers, *, out_of_range: OutOfRange = "raise"
) -> Floats:
    """The Kp that is exceeded with a probability of `p_percent`: the inverse of `exceedance`.

    Returns
    -------
    Kp, the flow over the mean flow: a float, or an array of the arguments' shape.

    References
    ----------
    Ibragimova (2019); SNiP 2.01.14-83 tabulates these ordinates.

    Examples
    --------
    >>> round(ordinate(95, cv=0.42, cs_cv=1.95), 6)
    0.420143
    """
    rules = (grids.P_PERCENT, *grids.RIVER)
    return evaluate(_ordinate, rules, out_of_range, p_percent=p_percent, cv=cv, cs_cv=cs_cv)


@look_up("floods")
def flood_ordinate(
    p_percent: Numbers,
    cv: Numbers,
    cs_cv: Numbers,
    years: Numbers,
    *,
    out_of_range: OutOfRange = "raise",
) -> Floats:
    """The Kp of the flood to design for, when the mean and Cv come from a record of `years`.

    It is `ordinate` times the `factor` of the table `km_flood_ordinates`, which allows for the
    sampling error of the record's mean and Cv.

    Returns
    -------
    The design flood over the record's mean flood: a float, or an array of the arguments' shape.

    References
    ----------
    The method of expected probability, on records simulated by this package's builder.

    Examples
    --------
    >>> round(flood_ordinate(1, cv=0.5, cs_cv=2, years=20), 1)
    2.8
    """
    point = {"p_percent": p_percent, "cv": cv, "cs_cv": cs_cv, "years": years}
    return evaluate(_flood_ordinate, grids.FLOOD, out_of_range, **point)


@look_up("flow")
def exceedance(
    kp: Numbers, cv: Numbers, cs_cv: Numbers, *, out_of_range: OutOfRange = "raise"
) -> Floats:
    """The probability, in per cent, that `kp` is exceeded: the integral of `density` above it.

    Returns
    -------
    The probability in per cent: a float, or an array of the arguments' shape.

    References
    ----------
    Ibragimova (2019).

    Examples
    --------
    >>> round(exceedance(1, cv=1, cs_cv=2), 4)
    36.7879
    """
    return evaluate(_exceedance, grids.RIVER, out_of_range, kp=kp, cv=cv, cs_cv=cs_cv)


@look_up("flow")
def probability_between(
    kp_low: Numbers,
    kp_high: Numbers,
    cv: Numbers,
    cs_cv: Numbers,
    *,
    out_of_range: OutOfRange = "raise",
) -> Floats:
    """The probability, in per cent, that Kp lies between two values.

    Returns
    -------
    The probability in per cent: a float, or an array of the arguments' shape.

    References
    ----------
    Ibragimova (2019).

    Examples
    --------
    >>> round(probability_between(0, 1, cv=1, cs_cv=2), 4)
    63.2121
    """
    rules = (*grids.RIVER, ORDERED)
    return evaluate(
        _between, rules, out_of_range, kp_low=kp_low, kp_high=kp_high, cv=cv, cs_cv=cs_cv
    )


@look_up("flow")
@np.errstate(divide="ignore")
def parameters(cv: Numbers, cs_cv: Numbers, *, out_of_range: OutOfRange = "raise") -> Parameters:
    """Parameters of the distribution with mean 1: ln Kp = mu + sigma ln(q^2 G) / q.

    G has a gamma distribution of shape gamma = 1 / q^2, and b = sigma / q.

    Returns
    -------
    `Parameters`, with `sigma`, `q`, `mu`, `gamma` and `b`.

    References
    ----------
    Ibragimova (2019), in Prentice's form.

    Examples
    --------
    >>> round(parameters(cv=0.5, cs_cv=2).gamma, 5)
    4.0
    """
    sigma, q, mu, _ = _parameters(**checked(grids.RIVER, out_of_range, cv=cv, cs_cv=cs_cv))
    q = choose(abs(q) < LOGNORMAL_Q, np.float64(0), q)
    return Parameters(*map(plain, (sigma, q, mu, 1 / q**2, sigma / q)))


@look_up("flow")
def usable_flow(
    design_ratio: Numbers,
    cv: Numbers,
    cs_cv: Numbers,
    *,
    release_ratio: Numbers = 0,
    min_ratio: Numbers = 0,
    out_of_range: OutOfRange = "raise",
) -> Floats:
    """The mean flow through the turbines, over the river's mean. Cv is that within the year.

    With release s, design flow d and least load m, the turbines take min(Kp - s, d) once Kp is
    above a = s + m d. With c = s + d, P the share of time above a flow, and M the share of water:
    M(a) - M(c) - s (P(a) - P(c)) + d P(c). A year's energy in MWh is this times
    8.76 * 9.81 * efficiency * head * mean flow.

    Returns
    -------
    The share of the mean flow: a float, or an array of the arguments' shape.

    References
    ----------
    The use that Ibragimova (2019) makes of the density, in closed form.

    Examples
    --------
    >>> round(usable_flow(1.2, cv=0.8, cs_cv=2.5, release_ratio=0.1, min_ratio=0.3), 6)
    0.653451
    """
    rules: tuple[Rule, ...] = (
        *arguments("flow", "design_ratio", "release_ratio", "min_ratio"),
        *grids.RIVER,
    )
    return evaluate(
        _usable,
        rules,
        out_of_range,
        design_ratio=design_ratio,
        cv=cv,
        cs_cv=cs_cv,
        release_ratio=release_ratio,
        min_ratio=min_ratio,
    )


def _usable(
    design_ratio: Array, cv: Array, cs_cv: Array, release_ratio: Array, min_ratio: Array
) -> Array:
    by_time = _parameters(cv, cs_cv)[:3]
    by_water = flow.weighted_by_flow(*by_time)
    start, full = release_ratio + min_ratio * design_ratio, release_ratio + design_ratio
    running, at_full = _percent_above(start, *by_time), _percent_above(full, *by_time)
    water_between = _percent_above(start, *by_water) - _percent_above(full, *by_water)
    percent = water_between - release_ratio * (running - at_full) + design_ratio * at_full
    return np.clip(percent / 100, 0, np.minimum(design_ratio, 1))


def _parameters(cv: Array, cs_cv: Array) -> tuple[Array, Array, Array, Array]:
    values = grids.PARAMETERS.at(np.log(cv), flow.edge_distance(cv, cs_cv))
    return values[0], values[1], values[2], values[3]


def _density(kp: Array, cv: Array, cs_cv: Array) -> Array:
    return flow.density(kp, *_parameters(cv, cs_cv))


def _ordinate(p_percent: Array, cv: Array, cs_cv: Array) -> Array:
    sigma, q, mu, _ = _parameters(cv, cs_cv)
    w = grids.DEVIATES.at(np.arcsinh(q), np.log(p_percent / (100 - p_percent)))[0]
    return np.exp(mu + sigma * w)


def flood_factor(**point: Array) -> Array:
    """The design flood over the curve's. Beyond the table it is that of the table's edge."""
    return release_column("km_flood_ordinates", "factor").held(point)


def _flood_ordinate(p_percent: Array, cv: Array, cs_cv: Array, years: Array) -> Array:
    factor = flood_factor(p_percent=p_percent, cv=cv, cs_cv=cs_cv, years=years)
    return _ordinate(p_percent, cv, cs_cv) * factor


def _exceedance(kp: Array, cv: Array, cs_cv: Array) -> Array:
    return _percent_above(kp, *_parameters(cv, cs_cv)[:3])


def _percent_above(kp: Array, sigma: Array, q: Array, mu: Array) -> Array:
    deviance = flow.root_deviance(kp, sigma, q, mu)
    in_tail = abs(deviance) > grids.DEVIANCE_LIMIT
    stretched = np.arcsinh(grids.DEVIANCE_STRETCH * choose(in_tail, 0.0, deviance))
    logit = grids.EXCEEDANCES.at(np.arcsinh(q), stretched)[0]
    return choose(in_tail, choose(deviance < 0, 100, 0), 100 / (1 + np.exp(-logit)))


def _between(kp_low: Array, kp_high: Array, cv: Array, cs_cv: Array) -> Array:
    return np.maximum(_exceedance(kp_low, cv, cs_cv) - _exceedance(kp_high, cv, cs_cv), 0)
