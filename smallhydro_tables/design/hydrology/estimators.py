"""Estimates of Cv and Cs from modular coefficients k = Q / mean (SNiP 2.01.14-83)."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import optimize

from smallhydro_tables.core.numeric import Array
from smallhydro_tables.core.release.store import arrays
from smallhydro_tables.subjects.flow import grids as flow_grids
from smallhydro_tables.subjects.flow import lookups as flow
from smallhydro_tables.subjects.flow import moments


def sample_moments(flows: Array) -> tuple[float, float, float]:
    """Mean, Cv and Cs, with no bias correction."""
    mean = flows.mean()
    deviation, n = flows / mean - 1, len(flows)
    cv = np.sqrt(np.sum(deviation**2) / (n - 1))
    return float(mean), float(cv), float(n * np.sum(deviation**3) / (cv**3 * (n - 1) * (n - 2)))


@np.errstate(all="ignore")
def lag_1(flows: Array, periods: NDArray[Any]) -> float:
    """Correlation between neighbouring values. Pairs across a gap are not neighbours."""
    adjacent = np.diff(periods) == 1
    if adjacent.sum() < 3:
        return 0.0
    return float(np.nan_to_num(np.corrcoef(flows[:-1][adjacent], flows[1:][adjacent])[0, 1]))


def corrected(statistic: str, value: float, n: int, r: float, cs_cv: float = 0) -> float:
    """The norm's correction, linear between its rows and held at its first and last."""
    table = arrays("bias_corrections")
    k1, k2, k3, k4, k5, k6 = (table[f"k{index}"] for index in range(1, 7))
    by_row = (k1 + k2 / n) + (k3 + k4 / n) * value + (k5 + k6 / n) * value**2
    mine = table["statistic"] == statistic
    ratios = np.unique(table["cs_cv"][mine])
    groups = (mine & (table["cs_cv"] == ratio) for ratio in ratios)
    by_ratio = [np.interp(r, table["lag_1"][rows], by_row[rows]) for rows in groups]
    return float(np.interp(cs_cv, ratios, by_ratio))


@np.errstate(all="ignore")
def likelihood(k: Array, cs_cv: float | None) -> tuple[float, float]:
    """Cv and Cs/Cv from the norm's lambda 2 and 3, or Cv from lambda 2. NaN if none fits."""
    observed = np.array([np.sum(np.log(k)), np.sum(k * np.log(k))]) / (len(k) - 1)
    if cs_cv is not None:
        cv = np.geomspace(flow_grids.CV.low, flow_grids.CV.high, 4000)
        found = flow.parameters(cv, cs_cv, out_of_range="nan")
        spread = -_log_means(np.asarray(found.sigma), np.asarray(found.q))[0]
        covered = np.isfinite(spread)
        log_cv = np.interp(
            np.log(-observed[0]), np.log(spread[covered]), np.log(cv[covered]), np.nan, np.nan
        )
        return math.exp(log_cv), cs_cv

    # The difference of the two carries the skewness, and is far smaller than either.
    def misfit(x: Array) -> Array:
        low, high = _log_means(np.exp(x[:1]), x[1:])[:, 0] - observed
        return np.nan_to_num([low / observed[1], (low + high) / observed[1] ** 1.5], nan=1e6)

    solution = optimize.least_squares(
        misfit, [np.log(np.log(k).std()), 0.01], xtol=1e-14, ftol=1e-14, gtol=1e-14, jac="3-point"
    )
    cv, ratio = moments.cv_and_ratio(np.exp(solution.x[:1]), solution.x[1:])
    return (float(cv[0]), float(ratio[0])) if solution.cost < 1e-10 else (math.nan, math.nan)


def _log_means(sigma: Array, q: Array) -> Array:
    """E[ln K] and E[K ln K]: the slopes of ln E[K^n] at n = 0 and n = 1."""
    step = 1e-4
    slopes = [
        (moments.log_moment(n + step, sigma, q) - moments.log_moment(n - step, sigma, q))
        / (2 * step)
        for n in (0, 1)
    ]
    return np.array(slopes) - moments.log_moment(1, sigma, q)


def norm_errors(mean: float, cv: float, n: int, r: float) -> tuple[float, float]:
    """Standard errors of the mean and of Cv, for annual values."""
    r = min(max(r, 0), 0.99)
    # The norm's factor is the long-record limit of this one, and it applies below r = 0.5.
    lags = np.arange(1, n)
    inflation = (1 + r) / (1 - r) if r < 0.5 else 1 + 2 * np.sum((1 - lags / n) * r**lags)
    return mean * cv * math.sqrt(inflation / n), cv / (n + 4 * cv**2) * math.sqrt(
        n * (1 + cv**2) / 2
    )


@np.errstate(all="ignore")
def jackknife_errors(flows: Array, years: Array) -> tuple[float, float, float]:
    """Standard errors of the mean, Cv and Cs/Cv, from leaving out one year at a time."""
    _, group = np.unique(years, return_inverse=True)
    centre = flows.mean()
    sums = [np.bincount(group, (flows / centre - 1) ** power) for power in range(4)]
    n, first, second, third = (total.sum() - total for total in sums)
    if len(n) < 3 or n.min() < 3:
        return math.nan, math.nan, math.nan
    shift = first / n
    deviation = np.sqrt((second - n * shift**2) / (n - 1))
    cs = n * (third - 3 * shift * second + 2 * n * shift**3) / (deviation**3 * (n - 1) * (n - 2))
    cv = deviation / (1 + shift)
    errors = np.std([centre * (1 + shift), cv, cs / cv], axis=1) * math.sqrt(len(n) - 1)
    return float(errors[0]), float(errors[1]), float(errors[2])
