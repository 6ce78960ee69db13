"""A gauge record, and the periods that its values stand for."""

from dataclasses import dataclass, field

import polars as pl

from smallhydro_tables.core.text import say

DATE = pl.col("date")
STEPS_IN_A_YEAR = {"10-day": 36, "month": 12, "year": 1}
LONGEST_BRIDGED_DAYS = 31


@dataclass(frozen=True)
class FlowRecord:
    """`values` has `date` and `flow_m3s`, without gaps, and `estimated` if any value is.

    `notes` say what was read, assumed and skipped.

    `step` is day, 10-day, month, year, peak (one for each water year), irregular or undated.
    """

    values: pl.DataFrame
    step: str
    notes: tuple[str, ...] = ()
    # The column and the unit that it was read from. Empty if it was not read.
    source: str = field(default="", compare=False)

    def days(self) -> pl.Series:
        """How many days each value stands for."""
        return self.values.with_columns(days=days_in(self.step))["days"]

    def annual_values(self) -> pl.DataFrame:
        """`year` and `flow_m3s`: means of complete calendar years, or water years' peaks."""
        flow = pl.col("flow_m3s")
        if self.step == "undated":
            return self.values.select(year=pl.int_range(pl.len()), flow_m3s=flow)
        if self.step == "peak":
            water_year = DATE.dt.year() + (DATE.dt.month() >= 10)
            return self.values.group_by(year=water_year).agg(flow.max()).sort("year")
        steps = STEPS_IN_A_YEAR.get(self.step, 365 + DATE.first().dt.is_leap_year())
        days = pl.col("days")
        return (
            self.values.with_columns(days=self.days())
            .group_by(year=DATE.dt.year())
            .agg((flow * days).sum() / days.sum(), complete=pl.len() == steps)
            .filter("complete")
            .drop("complete")
            .sort("year")
        )


def days_in(step: str) -> pl.Expr:
    month_days = DATE.dt.month_end().dt.day()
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
    third = ((dates.dt.day() - 1) // 10).clip(0, 2).cast(pl.Int64)
    months = dates.dt.year().cast(pl.Int64) * 12 + dates.dt.month()
    for step, lengths, periods in (
        ("day", range(1, 7), dates),
        ("10-day", range(8, 12), months * 3 + third),
        ("month", range(28, 32), months),
        ("year", range(32, 100_000), dates.dt.year()),
        ("peak", range(100, 100_000), dates.dt.year() + (dates.dt.month() >= 10)),
    ):
        if usual in lengths and periods.n_unique() == len(dates):
            return step
    return "irregular"


def summary(source: str, values: pl.DataFrame, step: str) -> str:
    """What was read, for the first of a record's notes."""
    if step == "undated":
        return say(
            "Read {source}: {count} values without dates.", source=source, count=values.height
        )
    steps = {
        "day": say("day"),
        "10-day": say("10-day"),
        "month": say("month"),
        "year": say("year"),
        "peak": say("peak"),
        "irregular": say("irregular"),
    }
    return say(
        "Read {source}; step: {step}; from {first} to {last}; {count} values.",
        source=source,
        step=steps[step],
        first=str(values["date"][0]),
        last=str(values["date"][-1]),
        count=values.height,
    )
