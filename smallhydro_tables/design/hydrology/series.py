"""The series that a curve is fitted to: each year's mean, flood or low flow, or every value."""

import dataclasses
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.numeric import Array
from smallhydro_tables.core.release.store import constant
from smallhydro_tables.core.text import say
from smallhydro_tables.design.hydrology import seasons
from smallhydro_tables.design.hydrology.records import (
    complete_years,
    every_step,
    filled,
    incomplete_years_note,
    with_estimated,
    year_of,
)
from smallhydro_tables.reading.record.flow_record import DATE, STEPS_IN_A_YEAR, FlowRecord

FLOW, DAYS = pl.col("flow_m3s"), pl.col("days")
FEWEST_VALUES = 3


@dataclass(frozen=True)
class Series:
    flows_m3s: Array
    years: NDArray[Any]
    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, frame: pl.DataFrame, *remarks: list[str]) -> "Series":
        return cls(frame["flow_m3s"].to_numpy(), frame["year"].to_numpy(), *remarks)


def series_of(record: FlowRecord, series: str, start_month: int | None, fill_days: int) -> Series:
    """Without a `start_month`, years are calendar ones, unless those would cut low spells."""
    if {series[:3], record.statistic} == {"max", "min"}:
        raise InputError(
            f"The file says that its values are {record.statistic}ima, so they give no --series "
            f"{series}. Read another column with --column."
        )
    if series == "all":
        values = seasons.evenly(record := filled(record, fill_days))
        year = pl.int_range(pl.len()) if record.step == "undated" else DATE.dt.year()
        notes, cautions = seasons.weighting_notes(record)
        cautions += seasons.partial_year_caution(record)
        return Series.of(values.with_columns(year=year), notes, cautions)
    if not record.has_seasons:
        found = _as_given(record, series, start_month)
    elif series == "max":
        found = _floods(record, start_month or 1, fill_days)
    elif series == "min30":
        found = _low_flows(filled(record, fill_days), start_month)
    else:
        means = yearly_means(record := filled(record, fill_days), start_month or 1)
        found = Series.of(means, incomplete_years_note(record, start_month or 1, means.height))
    return _as_floods(found, record.transfer_ratio) if series == "max" else found


def yearly_means(record: FlowRecord, start_month: int) -> pl.DataFrame:
    return _by_year(complete_years(record, start_month), (FLOW * DAYS).sum() / DAYS.sum())


def _by_year(values: pl.DataFrame, statistic: pl.Expr) -> pl.DataFrame:
    return values.group_by("year").agg(flow_m3s=statistic).sort("year")


def _as_given(record: FlowRecord, series: str, start_month: int | None) -> Series:
    """A record that already has one value for each year."""
    if record.step == "peak" and series == "min30":
        raise InputError("These are flood peaks, which hold no low flows. Use daily mean flows.")
    if start_month not in (None, 1):
        raise InputError("The record has one value for each year, so leave out year_start_month.")
    annual = record.annual_values()
    if record.step == "peak":
        return Series.of(annual, [say("These are the peak flows of water years, not mean flows.")])
    if record.step == "year":
        taken: list[str] = [say("Took each year's value as its maximum or its least flow.")]
        return Series.of(annual, taken * (series != "annual"))
    cautions = []
    if annual.height > constant("most_undated_years"):
        doubt = f"{annual.height:,} values without dates can hardly be one for each year."
        if record.source:
            raise InputError(
                f"{doubt} Name the dates with --date-columns, or fit them as they are with "
                "--series all."
            )
        cautions.append(f"{doubt} If they are flows within the year, pass series='all'.")
    notes: list[str] = [say("The values have no dates, so each counts as one year's.")]
    return Series.of(annual.with_columns(pl.col("year") + 1), notes, cautions)


def _floods(record: FlowRecord, start_month: int, fill_days: int) -> Series:
    if record.step in STEPS_IN_A_YEAR and record.statistic != "max":
        raise InputError(
            f"The record's step is {record.step}, and such means hide floods. Use daily flows or "
            "yearly peaks."
        )
    notes: list[str] = [
        say(
            "These are the largest daily means. A flood's peak is higher, and on a small river "
            "much higher."
        )
    ] * (record.statistic != "max")
    measured = with_estimated(record.values).filter(~pl.col("estimated"))
    if measured.height < record.values.height:
        notes.append(
            say(
                "Floods are fitted to the measured flows only, because estimated ones can be "
                "wrong several times over."
            )
        )
    record = filled(dataclasses.replace(record, values=measured), fill_days)
    whole = set(complete_years(record, start_month)["year"])
    if gapped := sorted(_with_their_floods(record, start_month) - whole):
        notes.append(
            say(
                "Kept {count} incomplete years whose gaps lie outside the flood season.",
                count=len(gapped),
            )
        )
    values = record.values.with_columns(year=year_of(start_month))
    floods = _by_year(values.filter(pl.col("year").is_in([*whole, *gapped])), FLOW.max())
    notes += incomplete_years_note(record, start_month, floods.height)
    return Series.of(floods, notes, seasons.partial_year_caution(record))


def _with_their_floods(record: FlowRecord, start_month: int) -> set[int]:
    """The years whose gaps lie at times of the year when the river seldom has its flood."""
    first, last = record.values["date"][[0, -1]]
    # In a record without gaps, only its ends could be in question, and those are left out.
    if record.step != "day" or record.values.height > (last - first).days:
        return set()
    calendar = every_step(
        record, "day", first.replace(first.year - 1, 1, 1), last.replace(last.year + 1, 12, 31)
    )
    years = (
        calendar.with_columns(day=DATE.dt.ordinal_day())
        .group_by(year=year_of(start_month))
        .agg(
            flood=pl.col("day").get(FLOW.fill_null(-1).arg_max()),
            gaps=pl.col("day").filter(FLOW.is_null()),
            measured=FLOW.count(),
        )
        .filter(pl.col("measured") > pl.col("measured").max() / 3)
    )
    if years.height < FEWEST_VALUES:
        return set()
    kept = set()
    for year, gaps in years["year", "gaps"].rows():
        apart = np.abs(years["flood"].to_numpy()[:, None] - np.array(gaps))
        is_near = np.minimum(apart, 366 - apart) <= constant("flood_season_margin_days")
        if is_near.any(axis=1).mean() <= constant("flood_season_share"):
            kept.add(year)
    return kept


def _as_floods(found: Series, ratio: float) -> Series:
    """A transfer multiplied every flow by the ratio. Floods follow its power."""
    if ratio == 1:
        return found
    power = constant("flood_area_exponent")
    return dataclasses.replace(
        found,
        flows_m3s=found.flows_m3s * ratio ** (power - 1),
        notes=[*found.notes, flood_transfer_note(ratio)],
    )


def flood_transfer_note(ratio: float) -> str:
    power = constant("flood_area_exponent")
    return say(
        "Floods are the gauge's times {factor:.4g}: the ratio of the catchments to the power "
        "{power:g}, which was found on Alpine rivers.",
        factor=ratio**power,
        power=power,
    )


def _low_flows(record: FlowRecord, start_month: int | None) -> Series:
    window = max(round(constant("low_flow_days") * STEPS_IN_A_YEAR.get(record.step, 365) / 365), 1)
    # A running sum leaves rounding errors where the river is dry.
    running = ((FLOW * DAYS).rolling_sum(window) / DAYS.rolling_sum(window)).round(10).clip(0)

    def lows_from(month: int) -> pl.DataFrame:
        return _by_year(complete_years(record, month), running.min())

    month, notes, cautions = start_month or 1, list[str](), list[str]()
    lows = lows_from(month)
    # The least that the running mean has ever been while it spans the start of each month.
    spanning = record.values.with_columns(days=record.days()).select(
        running, month=(DATE - pl.duration(days=DAYS.rolling_sum(window) / 2 - 15)).dt.month()
    )
    levels = dict(spanning.drop_nulls().group_by("month").min().sort("month").rows())
    if lows.height and levels.get(month, np.inf) < lows["flow_m3s"].median():
        wettest = max(levels, key=lambda each: levels[each])
        if start_month is None and (shifted := lows_from(wettest)).height >= FEWEST_VALUES:
            month, lows = wettest, shifted
            notes.append(
                say(
                    "Years start in month {month}, so that no low spell is cut in two.",
                    month=seasons.named_months([month]),
                )
            )
        elif month != wettest:
            cautions.append(
                say(
                    "A low spell spans the turn of the year, so it is cut in two and may count "
                    "twice. Use --year-start-month {month}.",
                    month=wettest,
                )
            )
    return Series.of(lows, notes + incomplete_years_note(record, month, lows.height), cautions)
