"""Whether a record's years can be taken for one sample."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from smallhydro_tables.core.numeric import Array
from smallhydro_tables.core.release.store import constant
from smallhydro_tables.core.text import joined, say


@dataclass(frozen=True)
class Homogeneity:
    """Four tests of a record's years. Each `_p` is the chance of such a result in a steady river.

    The halves' means are compared by Welch's test and their variances by Brown and Forsythe's. The
    trend is Sen's, tested by Mann and Kendall's, and the change point is Pettitt's. Values
    without dates are numbered from 1.
    """

    first_mean_m3s: float
    second_mean_m3s: float
    means_p: float
    variance_ratio: float
    variances_p: float
    trend_m3s_per_year: float
    trend_p: float
    change_after_year: int
    change_p: float
    ok: bool


@np.errstate(all="ignore")
def homogeneity_of(flows_m3s: Array, years: NDArray[Any]) -> tuple[Homogeneity, list[str]]:
    """The tests, and a warning if any fails."""
    n = len(flows_m3s)
    first, second = flows_m3s[: n // 2], flows_m3s[n // 2 :]
    earlier, later = np.triu_indices(n, 1)
    rises = flows_m3s[later] - flows_m3s[earlier]
    _, ties = np.unique(flows_m3s, return_counts=True)
    spread = math.sqrt(
        (n * (n - 1) * (2 * n + 5) - np.sum(ties * (ties - 1) * (2 * ties + 5))) / 18
    )
    trend_p = 2 * special.ndtr(-max(abs(np.sign(rises).sum()) - 1, 0) / spread)
    pettitt = np.abs(np.sign(flows_m3s[:, None] - flows_m3s).sum(axis=1).cumsum())
    change_p = min(2 * math.exp(-6 * pettitt.max() ** 2 / (n**3 + n**2)), 1)
    deviations = [np.abs(half - np.median(half)) for half in (first, second)]
    chances = (
        _t_test(first, second, pooled=False),
        _t_test(*deviations, pooled=True),
        float(trend_p),
        change_p,
    )
    failed = [chance < constant("homogeneity_level") / len(chances) for chance in chances]
    found = Homogeneity(
        first_mean_m3s=float(first.mean()),
        second_mean_m3s=float(second.mean()),
        means_p=chances[0],
        variance_ratio=float(second.var(ddof=1) / first.var(ddof=1)),
        variances_p=chances[1],
        trend_m3s_per_year=float(np.median(rises / (years[later] - years[earlier]))),
        trend_p=chances[2],
        change_after_year=int(years[pettitt.argmax()]),
        change_p=change_p,
        ok=not any(failed),
    )
    findings = [
        say(
            "the mean goes from {first:.4g} to {second:.4g} m3/s between its halves",
            first=found.first_mean_m3s,
            second=found.second_mean_m3s,
        ),
        say(
            "the second half's variance is {ratio:.2g} times the first's",
            ratio=found.variance_ratio,
        ),
        say("it has a trend of {slope:+.3g} m3/s a year", slope=found.trend_m3s_per_year),
        say("it changes level after {year}", year=found.change_after_year),
    ]
    listed = joined(
        [finding for finding, fails in zip(findings, failed, strict=True) if fails], "; "
    )
    caution = say(
        "The record is not homogeneous: {findings}. Find the cause, and fit the years that are "
        "like the future.",
        findings=listed,
    )
    return found, [] if found.ok else [caution]


def _t_test(first: Array, second: Array, *, pooled: bool) -> float:
    """Written out, because importing `scipy.stats` takes longer than a whole fit."""
    sizes, variances = (
        np.array([len(first), len(second)]),
        np.array([first.var(ddof=1), second.var(ddof=1)]),
    )
    freedom = float(sizes.sum() - 2)
    parts = (variances @ (sizes - 1) / freedom if pooled else variances) / sizes
    if not pooled:
        freedom = parts.sum() ** 2 / (parts**2 / (sizes - 1)).sum()
    if not parts.any():
        return float(first.mean() == second.mean())
    return float(
        2 * special.stdtr(freedom, -abs(first.mean() - second.mean()) / np.sqrt(parts.sum()))
    )
