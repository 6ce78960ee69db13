"""A record from whatever the caller has, its gaps filled, and its complete years."""

import bisect
import dataclasses
import os
from typing import Any

import numpy as np
import polars as pl

from smallhydro_tables.core.arguments import Argument
from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.numeric import as_floats
from smallhydro_tables.core.text import say
from smallhydro_tables.reading.cells.frames import is_table
from smallhydro_tables.reading.flows import read_flows
from smallhydro_tables.reading.record.flow_record import (
    FlowRecord,
    days_in,
    is_whole_year,
    period_number,
)
from smallhydro_tables.reading.table.found import first_calendar_year

FLOW, DATE = pl.col("flow_m3s"), pl.col("date")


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


def filled(record: FlowRecord, fill_days: int) -> FlowRecord:
    """Gaps of up to `fill_days` bridged by straight lines, with those values marked `estimated`."""
    if not fill_days or not record.has_seasons:
        return record
    step = "day" if record.step == "irregular" else record.step
    frame = every_step(record, step, record.values["date"][0], record.values["date"][-1])
    gap_days = pl.col("days").filter(FLOW.is_null()).sum().over(FLOW.is_not_null().cum_sum())
    frame = frame.filter(FLOW.is_not_null() | (gap_days <= fill_days))
    if not (count := frame["flow_m3s"].null_count()):
        return record
    values = frame.select(DATE, FLOW.interpolate(), pl.col("estimated").fill_null(True))
    note = say("Filled {count} missing values along straight lines.", count=count)
    return dataclasses.replace(record, values=values, step=step, notes=(*record.notes, note))


def every_step(record: FlowRecord, step: str, first: Any, last: Any) -> pl.DataFrame:
    """A row for each step between two dates, with its `days`. A gap's flow is null."""
    dates = pl.date_range(first, last, eager=True).to_frame("date")
    period = period_number(step, record.values["date"])
    every = dates.with_columns(period=period).group_by("period").min()
    known = with_estimated(record.values).with_columns(period=period)
    return (
        every.join(known, "period", "left")
        .sort("period")
        .select(pl.coalesce("date_right", "date").alias("date"), FLOW, "estimated")
        .with_columns(days=days_in(step, record.values["date"]))
    )


def with_estimated(values: pl.DataFrame) -> pl.DataFrame:
    return values if "estimated" in values.columns else values.with_columns(estimated=False)


def year_of(start_month: int) -> pl.Expr:
    """A year is named for the calendar year that holds most of it."""
    shift = first_calendar_year(0, start_month, False)
    return DATE.dt.year() - (DATE.dt.month() < start_month) - shift


def complete_years(record: FlowRecord, start_month: int = 1) -> pl.DataFrame:
    """The values of the years that lack none, with their `year` and their `days`."""
    frame = record.values.with_columns(year=year_of(start_month), days=record.days())
    return frame.filter(is_whole_year(record.step).over("year"))


def incomplete_years_note(record: FlowRecord, start_month: int, used: int) -> list[str]:
    """How many years were left out, and what filling gaps would save."""

    def count(fill_days: int) -> int:
        return complete_years(filled(record, fill_days), start_month)["year"].n_unique()

    touched = record.values.select(year_of(start_month).n_unique()).item()
    if used == touched:
        return []
    notes: list[str] = [say("Left out {count} incomplete years.", count=touched - used)]
    longest = int(Argument("hydrology", "fill_days").high)
    if (most := count(longest)) > used:
        enough = bisect.bisect_left(range(longest + 1), most, key=count)
        notes.append(
            say("--fill-days {days} would save {count} of them.", days=enough, count=most - used)
        )
    return notes


def extremes_caution(record: FlowRecord) -> list[str]:
    """For an answer that takes the values for mean flows."""
    if record.statistic == "mean" or record.step == "peak":
        return []
    return [
        say(
            "The file says that its values are {kind}, not mean flows, so this answer does not "
            "describe the river's mean flows. Read a column of means with --column.",
            kind=say("maxima") if record.statistic == "max" else say("minima"),
        )
    ]
