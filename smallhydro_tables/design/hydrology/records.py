"""A record from whatever the caller has, its gaps filled, and a value for each of its years."""

import bisect
import os
from typing import Any

import numpy as np
import polars as pl

from smallhydro_tables.core.arguments import Argument
from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.numeric import as_floats
from smallhydro_tables.core.release.store import constant
from smallhydro_tables.core.text import say
from smallhydro_tables.reading.flows import read_flows
from smallhydro_tables.reading.frames import is_table
from smallhydro_tables.reading.layouts import first_calendar_year
from smallhydro_tables.reading.record import STEPS_IN_A_YEAR, FlowRecord, days_in

FLOW, DATE = pl.col("flow_m3s"), pl.col("date")
MONTHS_IN_A_STEP = {"month": 1, "year": 12}


def as_record(flows: Any) -> FlowRecord:
    """A record from a path, a record, a frame, a dated Series or plain numbers."""
    if isinstance(flows, FlowRecord):
        return flows
    if isinstance(flows, str | os.PathLike) or is_table(flows):
        return read_flows(flows)
    values = as_floats("flows", flows)
    if values.ndim != 1:
        raise InputError("flows must be a path, a record or a flat list of flows in m3/s.")
    if (wrong := np.flatnonzero((values < 0) | np.isinf(values))).size:
        raise InputError(
            f"At position {wrong[0]}: {values[wrong[0]]:g} is no flow. Mark gaps with NaN."
        )
    gaps = np.isnan(values)
    if gaps.all():
        raise InputError("flows holds no values. Give at least one.")
    frame = pl.DataFrame({"flow_m3s": values[~gaps]}).select(
        pl.lit(None, pl.Date).alias("date"), "flow_m3s"
    )
    skipped = [say("Skipped {count} values that are blank or marked as missing.", count=gaps.sum())]
    return FlowRecord(frame, "undated", tuple(skipped if gaps.any() else ()))


def period_number(step: str) -> pl.Expr:
    """A whole number for each date, which rises by 1 from one step to the next."""
    months = DATE.dt.year().cast(pl.Int64) * 12 + DATE.dt.month() - 1
    if step == "10-day":
        return 3 * months + ((DATE.dt.day().cast(pl.Int64) - 1) // 10).clip(0, 2)
    return months // MONTHS_IN_A_STEP[step] if step in MONTHS_IN_A_STEP else DATE.cast(pl.Int64)


def evenly(record: FlowRecord) -> pl.DataFrame:
    """The values, each repeated for its days if the dates are irregular."""
    if record.step != "irregular":
        return record.values
    repeats = (2 * record.days()).round().cast(pl.Int64).to_numpy()
    return record.values[np.repeat(np.arange(len(repeats)), repeats)[::2]]


def filled(record: FlowRecord, fill_days: int) -> FlowRecord:
    """Gaps of up to `fill_days` bridged by straight lines, with those values marked `estimated`."""
    if not fill_days or record.step in ("undated", "year", "peak"):
        return record
    step = "day" if record.step == "irregular" else record.step
    dates = pl.date_range(record.values["date"][0], record.values["date"][-1], eager=True)
    every = (
        dates.to_frame("date")
        .with_columns(period=period_number(step))
        .unique("period", keep="first")
    )
    known = with_estimated(record.values).with_columns(period=period_number(step))
    frame = (
        every.join(known, "period", "left")
        .sort("period")
        .with_columns(date=pl.coalesce("date_right", "date"))
    )
    gap_days = (
        (days_in(step) + 0 * pl.col("period"))
        .filter(FLOW.is_null())
        .sum()
        .over(FLOW.is_not_null().cum_sum())
    )
    frame = frame.filter(FLOW.is_not_null() | (gap_days <= fill_days))
    if not (count := frame["flow_m3s"].null_count()):
        return record
    values = frame.select(DATE, FLOW.interpolate(), pl.col("estimated").fill_null(True))
    note = say("Filled {count} missing values along straight lines.", count=count)
    return FlowRecord(values, step, (*record.notes, note), record.source)


def with_estimated(values: pl.DataFrame) -> pl.DataFrame:
    return values if "estimated" in values.columns else values.with_columns(estimated=False)


def complete_years(record: FlowRecord, start_month: int = 1) -> pl.DataFrame:
    """The values of the years that lack none, with their `year` and their `days`.

    A year is named for the calendar year that holds most of it.
    """
    year = (
        DATE.dt.year()
        - (DATE.dt.month() < start_month)
        - first_calendar_year(0, start_month, False)
    )
    first_day = pl.date(first_calendar_year(0, start_month, False) + pl.col("year"), start_month, 1)
    steps = (
        STEPS_IN_A_YEAR.get(record.step)
        or (first_day.dt.offset_by("1y") - first_day).dt.total_days()
    )
    frame = record.values.with_columns(year=year, days=record.days())
    return frame.filter(pl.len().over("year") == steps)


def yearly_values(record: FlowRecord, series: str, start_month: int) -> pl.DataFrame:
    """`year` and `flow_m3s`: each complete year's mean, maximum or least 30-day mean."""
    if record.step == "peak" and series == "min30":
        raise InputError("These are flood peaks, which hold no low flows. Use daily mean flows.")
    if record.step in ("undated", "year", "peak"):
        if start_month != 1:
            raise InputError(
                "The record has one value for each year, so leave out year_start_month."
            )
        return record.annual_values()
    if series == "max" and record.step in ("10-day", "month"):
        raise InputError(
            f"The record's step is {record.step}, and such means hide floods. Use daily flows or "
            "yearly peaks."
        )
    days = pl.col("days")
    window = max(round(constant("low_flow_days") * STEPS_IN_A_YEAR.get(record.step, 365) / 365), 1)
    statistic = {
        "annual": (FLOW * days).sum() / days.sum(),
        "max": FLOW.max(),
        # A running sum leaves rounding errors where the river is dry.
        "min30": ((FLOW * days).rolling_sum(window) / days.rolling_sum(window))
        .min()
        .round(10)
        .clip(0),
    }[series]
    return complete_years(record, start_month).group_by("year").agg(flow_m3s=statistic).sort("year")


def incomplete_years_note(record: FlowRecord, start_month: int) -> list[str]:
    """How many years were left out, and what filling gaps would save."""

    def count(fill_days: int) -> int:
        return complete_years(filled(record, fill_days), start_month)["year"].n_unique()

    touched = record.values.select(
        (DATE.dt.year() - (DATE.dt.month() < start_month)).n_unique()
    ).item()
    if (complete := count(0)) == touched:
        return []
    notes: list[str] = [say("Left out {count} incomplete years.", count=touched - complete)]
    longest = int(Argument("hydrology", "fill_days").high)
    if (most := count(longest)) > complete:
        enough = bisect.bisect_left(range(longest + 1), most, key=count)
        notes.append(
            say(
                "--fill-days {days} would save {count} of them.", days=enough, count=most - complete
            )
        )
    return notes
