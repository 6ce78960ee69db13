"""Design flood ordinates, by expected probability on simulated records.

A curve fitted to n years is passed more often than it says, because its mean and Cv are
uncertain. The design ordinate is the curve's at the rarer P' for which that excess vanishes.
A user enters the table with the record's Cv, not the river's, and on short and variable records
that matters. So the ordinates then get the least smooth change that keeps the stated probability
within `flood_table_tolerance` for each river up to `flood_table_surest_cv`.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy import optimize, special

from builders import catalog
from smallhydro_tables.core.numeric import Array
from smallhydro_tables.core.release.store import constant
from smallhydro_tables.subjects.flow import grids, quantiles
from smallhydro_tables.subjects.flow.lookups import ordinate, parameters

# Years drawn from each river, and cut into records. NumPy never changes this generator's stream.
SIMULATED_YEARS, SEED = 420_000, 0
# Records whose ln mean and ln Cv are this close, in standard deviations, are taken together.
BIN = 0.25
# Where curves are tabulated: normal deviates of P, deviates of P', and Cv.
DEVIATES, RARER = np.linspace(-6, 8, 561), np.geomspace(1.5, 38, 40) - 2
CVS = np.geomspace(grids.CV.low, grids.CV.high, 60)
# The weights of the change's roughness and size, against a miss of the tolerance.
ROUGHNESS, SIZE = 0.02, 0.05
# The step in ln Kp by which slopes are taken.
NUDGE = 1e-4


def build() -> pl.DataFrame:
    cvs, percents = (np.array(catalog.axis("flow", f"flood_{name}")) for name in ("cv", "p"))
    shuffled = np.random.RandomState(SEED).permutation(SIMULATED_YEARS)
    drawn = special.ndtri((shuffled + 0.5) / SIMULATED_YEARS)
    wanted, rows = -special.ndtri(percents / 100), []
    for cs_cv in catalog.axis("flow", "flood_cs_cv"):
        curves, rarer, stated = (
            _log_kp(cvs, cs_cv, DEVIATES),
            _log_kp(CVS, cs_cv, RARER),
            _log_kp(CVS, cs_cv, wanted),
        )
        flows = [np.exp(np.interp(drawn, DEVIATES, curve)) for curve in curves]
        for years in catalog.axis("flow", "flood_years"):
            rivers = [Records.of(*river, int(years)) for river in zip(curves, flows, strict=True)]
            log_factors = np.array(
                [
                    np.diff(_log_kp(cv, cs_cv, np.c_[wanted, river.rarer(rarer, wanted)]))[:, 0]
                    for cv, river in zip(cvs, rivers, strict=True)
                ]
            )
            for percent, curve, first in zip(percents, stated.T, log_factors.T, strict=True):
                factors = np.exp(_adjusted(first, cvs, rivers, curve, percent).clip(0))
                rows += [(cs_cv, years, *row, percent) for row in zip(cvs, factors, strict=True)]
    frame = pl.DataFrame(rows, ["cs_cv", "years", "cv", "factor", "p_percent"], orient="row")
    # Noise must not give a shorter record a smaller allowance.
    frame = frame.with_columns(
        pl.col("factor").cum_max(reverse=True).over("cs_cv", "cv", "p_percent")
    )
    return frame.with_columns(kp=frame["factor"] * ordinate(*frame["p_percent", "cv", "cs_cv"]))


def _log_kp(cv: Array, cs_cv: float, deviates: Array) -> Array:
    """ln Kp for each Cv and each normal deviate of P, however far into the tail."""
    found = parameters(cv, cs_cv)
    sigma, q, mu = (np.asarray(each)[..., None] for each in (found.sigma, found.q, found.mu))
    return mu + sigma * quantiles.deviate(q, special.ndtr(-deviates))


@dataclass(frozen=True)
class Records:
    """Simulated records of one river, whose true ln Kp at `DEVIATES` is `truth`."""

    truth: Array
    log_mean: Array
    cv: Array
    shares: Array

    @classmethod
    def of(cls, truth: Array, flows: Array, years: int) -> "Records":
        records = flows.reshape(-1, years)
        mean = records.mean(axis=1)
        logs = np.log([mean, records.std(axis=1, ddof=1) / mean])
        x, y = np.floor(logs / (BIN * logs.std(axis=1, keepdims=True)))
        _, group, count = np.unique(x * 1e5 + y, return_inverse=True, return_counts=True)
        log_mean, log_cv = (np.bincount(group, each) / count for each in logs)
        return cls(truth, log_mean, np.exp(log_cv), count / count.sum())

    def fitted(self, curve: Array) -> Array:
        """Each record's ln flood, from an ordinate that is given at `CVS`."""
        return self.log_mean + np.interp(np.log(self.cv), np.log(CVS), curve)

    def passed(self, log_floods: Array) -> Array:
        """What each record's flood adds to the expected probability of exceedance."""
        return self.shares * special.ndtr(-np.interp(log_floods, self.truth, DEVIATES))

    def rarer(self, curves: Array, wanted: Array) -> Array:
        """The deviates of the P' whose floods are passed as often as the `wanted` ones say."""
        # Below the least Cv, ln Kp falls in proportion.
        scale = np.minimum(self.cv / CVS[0], 1)
        floods = (self.log_mean + scale * (self.fitted(each) - self.log_mean) for each in curves.T)
        return np.interp(wanted, -special.ndtri([self.passed(x).sum() for x in floods]), RARER)


def _adjusted(
    log_factors: Array, cvs: Array, rivers: list[Records], curve: Array, percent: float
) -> Array:
    """By least squares, on each river's miss beyond the tolerance and on the change itself."""
    allowed, unit = np.log(constant("flood_table_tolerance")), np.eye(len(cvs))
    surest = constant("flood_table_surest_cv")
    held = [river for cv, river in zip(cvs, rivers, strict=True) if cvs[0] < cv <= surest]
    # Each row's weight when the table is read at a record's Cv.
    weights = [np.array([np.interp(river.cv, cvs, row) for row in unit]) for river in held]
    log_floods = [river.fitted(curve) for river in held]
    penalty = np.r_[ROUGHNESS * np.diff(unit, axis=0), SIZE * unit]

    def passed(change: Array, nudge: float = 0) -> list[Array]:
        return [
            river.passed(floods + (log_factors + change) @ weight + nudge)
            for river, floods, weight in zip(held, log_floods, weights, strict=True)
        ]

    def misses(change: Array) -> Array:
        excess = np.log([100 * each.sum() / percent for each in passed(change)])
        return np.r_[excess - excess.clip(-allowed, allowed), penalty @ change]

    def slopes(change: Array) -> Array:
        rows = [
            weight @ (nudged - now) / NUDGE / now.sum()
            if abs(np.log(100 * now.sum() / percent)) > allowed
            else 0 * change
            for weight, now, nudged in zip(
                weights, passed(change), passed(change, NUDGE), strict=True
            )
        ]
        return np.r_[rows, penalty]

    return log_factors + optimize.leastsq(misses, 0 * cvs, Dfun=slopes, ftol=1e-3)[0]
