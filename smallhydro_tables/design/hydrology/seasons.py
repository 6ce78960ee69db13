"""Pooling a record's values so that each season counts for its share of the year.

A gauge that freezes has fewer winter values than summer ones. Pooled as they are, they would
describe a wetter river.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from smallhydro_tables.core.numeric import Array
from smallhydro_tables.core.release.store import constant
from smallhydro_tables.core.text import say, warn
from smallhydro_tables.design.hydrology.records import extremes_caution
from smallhydro_tables.reading.record.flow_record import FlowRecord

ROMAN_MONTHS = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")


def named_months(months: Iterable[int]) -> str:
    return ", ".join(ROMAN_MONTHS[month - 1] for month in months)


def month_index(record: FlowRecord) -> NDArray[Any]:
    """The month of each value, from 0."""
    return record.values["date"].dt.month().to_numpy() - 1


def missing_months(record: FlowRecord) -> list[int]:
    """The months, from 1, that the record does not cover."""
    if not record.has_seasons:
        return []
    return (np.flatnonzero(record.month_coverage < constant("least_month_share")) + 1).tolist()


def month_weights(record: FlowRecord) -> Array:
    """What a value of each month counts for. All are 1 where the months are covered alike."""
    if not record.has_seasons:
        return np.ones(12)
    coverage = record.month_coverage
    covered = coverage >= constant("least_month_share")
    is_part_of_a_year = not covered.all() and coverage.max() < 1.5
    if (
        is_part_of_a_year
        or coverage[covered].min() >= constant("weighted_below_share") * coverage.max()
    ):
        return np.ones(12)
    return np.where(covered, coverage.max() / coverage.clip(1e-9), 1)


def weighted_days(record: FlowRecord) -> Array:
    """The days that each value counts for when the values are pooled."""
    days = record.days().to_numpy()
    return days * month_weights(record)[month_index(record)] if record.has_seasons else days


def mean_m3s(record: FlowRecord) -> float:
    return float(np.average(record.values["flow_m3s"], weights=weighted_days(record)))


def evenly(record: FlowRecord) -> pl.DataFrame:
    """The values, each repeated for its weight, so that every row stands for the same time."""
    if not record.has_seasons:
        return record.values
    weights = month_weights(record)[month_index(record)]
    if record.step == "irregular":
        weights = weights * record.days().to_numpy()
    repeats = np.diff(np.ceil(np.r_[0, weights.cumsum()] - 1e-9)).astype(int)
    return record.values[np.repeat(np.arange(len(repeats)), repeats)]


@np.errstate(invalid="ignore")
def monthly_means(record: FlowRecord, values: Array) -> Array:
    """The mean of `values` in each calendar month, or NaN where the record has none."""
    month, days = month_index(record), record.days().to_numpy()
    return np.bincount(month, values * days, 12) / np.bincount(month, days, 12)


def weighting_notes(record: FlowRecord) -> tuple[list[str], list[str]]:
    """Notes and cautions for an answer that pools the record's values."""
    notes: list[str] = []
    cautions: list[str] = []
    if (weights := month_weights(record)).max() > 1:
        plain_m3s = np.average(record.values["flow_m3s"], weights=record.days())
        is_far = weights.max() > 1 / constant("even_season_share")
        (cautions if is_far else notes).append(
            say(
                "The record covers some months more than others, so each month was weighted to "
                "count for its share of the year. That moves the mean flow from {plain:.4g} to "
                "{mean:.4g} m3/s.",
                plain=plain_m3s,
                mean=mean_m3s(record),
            )
        )
    return notes, cautions


def partial_year_caution(record: FlowRecord) -> list[str]:
    if not (missing := missing_months(record)):
        return []
    covered = [month for month in range(1, 13) if month not in missing]
    return [
        say(
            "The record covers only the months {months}. The answer describes those months, not "
            "the whole year.",
            months=named_months(covered or np.unique(month_index(record)) + 1),
        )
    ]


def warn_of_pooling(record: FlowRecord) -> None:
    for caution in (
        weighting_notes(record)[1] + partial_year_caution(record) + extremes_caution(record)
    ):
        warn(caution)
