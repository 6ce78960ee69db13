"""The spread of the daily flows about the means of five days, ten days or a month.

A mean hides the days above the design flow, so energy from means alone is too high. The days of
each period are taken as lognormal about its mean. A river that jumps from one period to the next
also varies within them, so the record's own steps give the deviation.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from smallhydro_tables.core.numeric import Array
from smallhydro_tables.core.release.store import constant
from smallhydro_tables.core.text import say
from smallhydro_tables.reading.record.flow_record import STEPS_IN_A_YEAR, FlowRecord, period_number

# The equally likely flows that stand for the days of one period.
SLICES = 12
FACTOR_DAYS = (5, 10, 30)


@dataclass(frozen=True)
class Spread:
    """`sigma` is the deviation of ln flow within each period of the record."""

    sigma: Array
    notes: tuple[str, ...] = ()

    @property
    def cv(self) -> float:
        """Of the days within a typical period."""
        return float(np.sqrt(np.expm1(np.median(self.sigma) ** 2)))

    def slices(self, flows_m3s: Array) -> Array:
        """A row for each period: the mean flow of each slice of its lognormal distribution."""
        edges = special.ndtri(np.arange(SLICES + 1) / SLICES)
        return flows_m3s[:, None] * SLICES * np.diff(special.ndtr(edges - self.sigma[:, None]))


def period_days(record: FlowRecord) -> float | None:
    """The length of the periods whose means the record holds, if they are days to a month."""
    if not record.has_seasons or record.step == "day":
        return None
    days = record.days().to_numpy()
    usual = float(np.median(days))
    # Evenly spaced values, such as weekly ones, are taken for means too.
    is_even = usual >= FACTOR_DAYS[0] and np.mean(days == usual) > 0.9
    return usual if record.step != "irregular" or is_even else None


def spread_of(record: FlowRecord, given_cv: float | None = None) -> Spread | None:
    if (days := period_days(record)) is None or given_cv == 0:
        return None
    flows_m3s = record.values["flow_m3s"].to_numpy()
    if given_cv is not None:
        return Spread(np.full(len(flows_m3s), np.sqrt(np.log1p(given_cv**2))))
    if not (flowing := flows_m3s > 0).any():
        return None
    logs = np.log(flows_m3s, where=flowing, out=np.full(len(flows_m3s), np.nan))
    steps = _anomaly_steps(record, logs, days)
    is_own = len(steps) >= constant("least_anomaly_steps")
    factors = [constant(f"spread_factor_{each}_days") for each in FACTOR_DAYS]
    typical = np.interp(days, FACTOR_DAYS, factors) * (
        steps.std() if is_own else constant("usual_anomaly_step")
    )
    wetness = np.nan_to_num(logs - np.nanmean(logs)).clip(-2, 2)
    sigma = typical * np.exp(constant("spread_wet_exponent") * wetness)
    borrowed = say(
        "The record is too short to give its own spread, so that of Alpine rivers was taken. A "
        "calmer river loses less."
    )
    return Spread(sigma.clip(max=constant("most_spread")), () if is_own else (borrowed,))


@np.errstate(all="ignore")
def _anomaly_steps(record: FlowRecord, logs: Array, days: float) -> Array:
    """From each period to the next. An anomaly is ln flow less that season's mean of it."""
    dates = record.values["date"]
    if record.step in ("10-day", "month"):
        period = record.values.select(period_number(record.step, dates)).to_series()
        season = period.to_numpy() % STEPS_IN_A_YEAR[record.step]
    else:
        season = (dates.dt.ordinal_day().to_numpy() // days).astype(int)
    years = np.bincount(season, np.isfinite(logs))[season]
    anomaly = logs - np.bincount(season, np.nan_to_num(logs))[season] / years
    # A mean of few years takes up part of their variance. That of one year leaves no anomaly.
    steps = np.diff(anomaly * np.sqrt(years / (years - 1)))
    is_next = np.diff(dates.to_numpy()).astype(float) < 1.7 * days
    return steps[is_next & np.isfinite(steps)]
