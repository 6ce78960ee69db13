"""A gauge record, and the periods that its values stand for."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import polars as pl
from numpy.typing import NDArray

DATE = pl.col("date")
STEPS_IN_A_YEAR = {"5-day": 72, "10-day": 36, "month": 12, "year": 1}
LONGEST_BRIDGED_DAYS = 31


@dataclass(frozen=True)
class Choice:
    """One line of what was read: the column, unit, step, span, gaps or mean."""

    name: str
    value: str
    reason: str


@dataclass(frozen=True)
class FlowRecord:
    """`values` has `date` and `flow_m3s`, without gaps, and `estimated` if any value is.

    `notes` say what was read, assumed and skipped.

    `step` is day, 5-day, 10-day, month, year, peak (one for each water year), irregular or
    undated.
    """

    values: pl.DataFrame
    step: str
    notes: tuple[str, ...] = ()
    # The column and the unit that it was read from. Empty if it was not read.
    source: str = field(default="", compare=False)
    # What a transfer has multiplied the flows by. Floods follow a power of it.
    transfer_ratio: float = 1.0
    # Whether each value is its period's "mean", "max" or "min".
    statistic: str = "mean"
    # What was read, and why. Empty if it was not read.
    choices: tuple[Choice, ...] = field(default=(), compare=False, repr=False)

    @property
    def has_seasons(self) -> bool:
        """Whether its values lie within the year, and so have months."""
        return self.step not in ("undated", "year", "peak")

    def days(self) -> pl.Series:
        """How many days each value stands for."""
        return self._days.clone()

    @cached_property
    def _days(self) -> pl.Series:
        return self.values.with_columns(days=days_in(self.step, self.values["date"]))["days"]

    @cached_property
    def month_coverage(self) -> NDArray[np.float64]:
        """How many whole Januaries, Februaries and so on the record holds."""
        frame = self.values.select(DATE, days=self.days())
        if self.step == "irregular":
            reach, days = LONGEST_BRIDGED_DAYS // 2, frame["date"].to_numpy()
            near = np.unique((days[:, None] + np.arange(-reach, reach + 1)).clip(days[0], days[-1]))
            frame = pl.DataFrame({"date": near, "days": 1.0})
        month, share = frame.select(DATE.dt.month() - 1, pl.col("days") / DATE.dt.days_in_month())
        return np.bincount(month, share, 12).astype(float)

    def annual_values(self) -> pl.DataFrame:
        """`year` and `flow_m3s`: means of complete calendar years, or water years' peaks."""
        flow = pl.col("flow_m3s")
        if self.step == "undated":
            return self.values.select(year=pl.int_range(pl.len()), flow_m3s=flow)
        if self.step == "peak":
            water_year = period_number("peak", self.values["date"]).cast(pl.Int32)
            return self.values.group_by(year=water_year).agg(flow.max()).sort("year")
        days = pl.col("days")
        return (
            self.values.with_columns(days=self.days())
            .group_by(year=DATE.dt.year())
            .agg((flow * days).sum() / days.sum(), complete=is_whole_year(self.step))
            .filter("complete")
            .drop("complete")
            .sort("year")
        )


def is_whole_year(step: str) -> pl.Expr:
    """Whether a year's rows, which have `days`, lack no value. Many files leave out 29 February."""
    if step == "5-day":
        return pl.col("days").sum() >= 365
    if step in STEPS_IN_A_YEAR:
        return pl.len() == STEPS_IN_A_YEAR[step]
    return ((DATE.dt.month() != 2) | (DATE.dt.day() != 29)).sum() == 365


def _has_six_in_a_month(dates: pl.Series) -> bool:
    """Five-day periods either start afresh in each month, or run on through the year."""
    days = dates.dt.day()
    return (days.filter(days <= 25) % 5).n_unique() == 1


def period_number(step: str, dates: pl.Series) -> pl.Expr:
    """A whole number for each date, which rises by 1 with each step of a record on `dates`."""
    year, day = DATE.dt.year().cast(pl.Int64), DATE.dt.day().cast(pl.Int64) - 1
    months = year * 12 + DATE.dt.month() - 1
    if step == "5-day":
        running = (DATE - dates[0]).dt.total_days() // 5
        return 6 * months + (day // 5).clip(0, 5) if _has_six_in_a_month(dates) else running
    by_step = {
        "10-day": 3 * months + (day // 10).clip(0, 2),
        "month": months,
        "year": year,
        "peak": year + (DATE.dt.month() >= 10),
    }
    return by_step.get(step, DATE.cast(pl.Int64))


def days_in(step: str, dates: pl.Series) -> pl.Expr:
    """How many days each step of a record on `dates` lasts."""
    month_days = DATE.dt.days_in_month()
    if step == "5-day":
        is_last = (DATE.dt.day() > 25) & _has_six_in_a_month(dates)
        return pl.when(is_last).then(month_days - 25).otherwise(5).cast(pl.Float64)
    # A reading stands for half of the way to each neighbour, but not for a long gap.
    before = DATE.diff().dt.total_days().clip(upper_bound=LONGEST_BRIDGED_DAYS)
    after = before.shift(-1)
    by_step = {
        "10-day": pl.when(DATE.dt.day() > 20).then(month_days - 20).otherwise(10),
        "month": month_days,
        "year": pl.lit(365.25),
        "irregular": pl.mean_horizontal(before.fill_null(after), after.fill_null(before)).fill_null(
            1
        ),
    }
    return by_step.get(step, pl.lit(1)).cast(pl.Float64)


def step_of(dates: pl.Series) -> str:
    """The record's step, from the usual distance between its dates."""
    dates = dates.unique().sort()
    gaps = dates.diff().drop_nulls().dt.total_days()
    if gaps.is_empty():
        return "day"
    usual = gaps.sort()[len(gaps) // 4]
    near = gaps.filter(gaps <= LONGEST_BRIDGED_DAYS)
    # Read daily in floods and weekly between them, say.
    if (
        usual < 7
        and (near > usual).sum() > 2
        and (near - usual).clip(0).sum() > 0.3 * int(near.sum())
    ):
        return "irregular"
    for step, lengths in (
        ("5-day", [5]),
        ("day", range(1, 7)),
        ("10-day", range(8, 12)),
        ("month", range(28, 32)),
        ("year", range(32, 100_000)),
        ("peak", range(100, 100_000)),
    ):
        periods = dates.to_frame("date").select(period_number(step, dates)).to_series()
        if usual in lengths and periods.n_unique() == len(dates):
            return step
    return "irregular"
