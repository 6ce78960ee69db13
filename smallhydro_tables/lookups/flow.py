"""The Kritsky-Menkel distribution of river flow. Kp is flow over mean flow."""

from dataclasses import dataclass

import numpy as np

from smallhydro_tables.expressions import takes_expressions
from smallhydro_tables.formulas import flow
from smallhydro_tables.lookups import flow_grids as grids
from smallhydro_tables.lookups.grids import STENCILS, release_column
from smallhydro_tables.numeric import (
    Condition,
    Floats,
    Numbers,
    OutOfRange,
    checked,
    choose,
    evaluate,
    plain,
    require_choice,
)

# Interpolation cannot tell a smaller q from the lognormal line itself.
LOGNORMAL_Q = 1e-8
ORDERED = Condition(
    lambda given: given["kp_low"] > given["kp_high"],
    lambda given: f"kp_low={given['kp_low']:g} is above kp_high={given['kp_high']:g}. Swap them.",
)


@dataclass(frozen=True)
class Parameters:
    """Prentice's sigma, q and mu, and the paper's gamma and b (infinite on the lognormal line)."""

    sigma: Floats
    q: Floats
    mu: Floats
    gamma: Floats
    b: Floats


@takes_expressions
def density(
    kp: Numbers,
    cv: Numbers,
    cs_cv: Numbers,
    *,
    interp: str = "parameters",
    out_of_range: OutOfRange = "raise",
) -> Floats:
    """Probability density of Kp, for a coefficient of variation `cv` and a ratio Cs/Cv.

    `interp="linear"` and `"cubic"` interpolate the `km_density` table, as Ibragimova (2019) does.
    They are far less accurate than the default, and cover that table only.

    >>> round(density(1, cv=0.42, cs_cv=1.95), 6)
    0.934647
    """
    if interp == "parameters":
        return evaluate(_density, grids.RIVER, out_of_range, kp=kp, cv=cv, cs_cv=cs_cv)
    require_choice("interp", interp, ("parameters", *STENCILS))
    point = {"kp": kp, "cv": cv, "cs_cv": cs_cv}
    advice = "The default interpolation covers more."
    return release_column("km_density", "density").at(point, interp, out_of_range, advice)


@takes_expressions
def ordinate(
    p_percent: Numbers, cv: Numbers, cs_cv: Numbers, *, out_of_range: OutOfRange = "raise"
) -> Floats:
    """The Kp that is exceeded with a probability of `p_percent`.

    >>> round(ordinate(95, cv=0.42, cs_cv=1.95), 6)
    0.420143
    """
    rules = (grids.P_PERCENT, *grids.RIVER)
    return evaluate(_ordinate, rules, out_of_range, p_percent=p_percent, cv=cv, cs_cv=cs_cv)


@takes_expressions
def exceedance(
    kp: Numbers, cv: Numbers, cs_cv: Numbers, *, out_of_range: OutOfRange = "raise"
) -> Floats:
    """The probability, in per cent, that `kp` is exceeded.

    >>> round(exceedance(1, cv=1, cs_cv=2), 4)
    36.7879
    """
    return evaluate(_exceedance, grids.RIVER, out_of_range, kp=kp, cv=cv, cs_cv=cs_cv)


@takes_expressions
def probability_between(
    kp_low: Numbers,
    kp_high: Numbers,
    cv: Numbers,
    cs_cv: Numbers,
    *,
    out_of_range: OutOfRange = "raise",
) -> Floats:
    """The probability, in per cent, that Kp lies between two values.

    >>> round(probability_between(0, 1, cv=1, cs_cv=2), 4)
    63.2121
    """
    rules = (*grids.RIVER, ORDERED)
    return evaluate(
        _between, rules, out_of_range, kp_low=kp_low, kp_high=kp_high, cv=cv, cs_cv=cs_cv
    )


@takes_expressions
@np.errstate(divide="ignore")
def parameters(cv: Numbers, cs_cv: Numbers, *, out_of_range: OutOfRange = "raise") -> Parameters:
    """Parameters of the distribution with mean 1.

    >>> round(parameters(cv=0.5, cs_cv=2).gamma, 5)
    4.0
    """
    sigma, q, mu, _ = _parameters(**checked(grids.RIVER, out_of_range, cv=cv, cs_cv=cs_cv))
    q = choose(abs(q) < LOGNORMAL_Q, np.float64(0), q)
    return Parameters(*map(plain, (sigma, q, mu, 1 / q**2, sigma / q)))


def _parameters(cv: Floats, cs_cv: Floats) -> Floats:
    values = grids.PARAMETERS.at(np.log(cv), flow.edge_distance(cv, cs_cv))
    return values[0], values[1], values[2], values[3]


def _density(kp: Floats, cv: Floats, cs_cv: Floats) -> Floats:
    return flow.density(kp, *_parameters(cv, cs_cv))


def _ordinate(p_percent: Floats, cv: Floats, cs_cv: Floats) -> Floats:
    sigma, q, mu, _ = _parameters(cv, cs_cv)
    w = grids.DEVIATES.at(np.arcsinh(q), np.log(p_percent / (100 - p_percent)))[0]
    return np.exp(mu + sigma * w)


def _exceedance(kp: Floats, cv: Floats, cs_cv: Floats) -> Floats:
    sigma, q, mu, _ = _parameters(cv, cs_cv)
    deviance = flow.root_deviance(kp, sigma, q, mu)
    in_tail = abs(deviance) > grids.DEVIANCE_LIMIT
    stretched = np.arcsinh(grids.DEVIANCE_STRETCH * choose(in_tail, 0.0, deviance))
    logit = grids.EXCEEDANCES.at(np.arcsinh(q), stretched)[0]
    return choose(in_tail, 100.0 * (deviance < 0), 100 / (1 + np.exp(-logit)))


def _between(kp_low: Floats, kp_high: Floats, cv: Floats, cs_cv: Floats) -> Floats:
    return np.maximum(_exceedance(kp_low, cv, cs_cv) - _exceedance(kp_high, cv, cs_cv), 0)
