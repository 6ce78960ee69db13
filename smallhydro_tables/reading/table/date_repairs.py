"""Dates that a spreadsheet or a time zone has moved."""

import numpy as np
import polars as pl

from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.text import say
from smallhydro_tables.reading.table.found import dated

YEAR, MONTH, DAY, SECONDS = (pl.col(name) for name in ("year", "month", "day", "seconds"))
NOON_S = 12 * 3600


def _disorder(stamps: pl.DataFrame) -> tuple[int, float]:
    """How often the dates run against their usual direction, and how far they travel in all."""
    steps = np.diff(dated(stamps)["date"].drop_nulls().cast(pl.Int64).to_numpy())
    return int(min((steps > 0).sum(), (steps < 0).sum())), float(np.abs(steps).sum())


def unswapped(stamps: pl.DataFrame, cells: pl.Series, notes: list[str]) -> pl.DataFrame:
    """A spreadsheet of another country takes days 1 to 12 for months. Later days stay text."""
    can_swap = DAY.is_between(1, 12)
    swap = {
        "month": pl.when(can_swap).then(DAY).otherwise(MONTH),
        "day": pl.when(can_swap).then(MONTH).otherwise(DAY),
    }
    rows = stamps.with_columns(cell=cells).drop_nulls("year")
    rows = rows.filter(pl.col("cell").ne_missing(pl.col("cell").shift()))
    if rows.height < 5 or (rows["month"] > 12).any():
        return stamps
    (turns, travel), (turns_after, travel_after) = map(_disorder, (rows, rows.with_columns(**swap)))
    # The first of each month, for years on end, becomes the first twelve days of each January.
    is_monthly = rows.select(
        (MONTH == 1).all() & can_swap.all() & (DAY.n_unique() == 12) & (YEAR.n_unique() > 1)
    ).item()
    if is_monthly or (4 * turns_after < turns and 2 * travel_after < travel):
        notes.append(
            say(
                "Days 1 to 12 had been saved as months, as a spreadsheet set for another country "
                "does. Swapped day and month back, which puts the rows in order."
            )
        )
        return stamps.with_columns(**swap)
    is_converted = pl.col("cell").str.contains(r"^\d{4}-")
    is_half = (is_converted == can_swap).all() & is_converted.any() & ~is_converted.all()
    if turns and rows.select(is_half).item():
        raise InputError(
            say(
                "Its dates with a day up to 12 are written one way and the others another, so a "
                "spreadsheet may have taken days for months, and the rows' order does not tell. "
                "Open the original file again with the dates as text."
            )
        )
    return stamps


def local_days(stamps: pl.DataFrame, times: pl.Series, notes: list[str]) -> pl.DataFrame:
    """East of Greenwich, a local midnight that is saved in UTC falls on the day before."""
    spellings = times.filter(stamps["year"].is_not_null()).unique()
    if not 0 < len(spellings) <= 4 or not spellings.str.contains(r"(Z|UTC|GMT|\+00(:?00)?)$").all():
        return stamps
    rows = dated(stamps).with_columns(
        pl.col("date") + pl.duration(days=(SECONDS > NOON_S).cast(pl.Int32))
    )
    is_midnight = ((SECONDS > NOON_S) | (SECONDS == 0)) & (SECONDS % 900 == 0)
    is_daily = (SECONDS.n_unique().over("date") == 1).all()
    if (
        not rows.drop_nulls("date")
        .select(is_midnight.all() & is_daily & (SECONDS > 0).any())
        .item()
    ):
        return stamps
    notes.append(
        say(
            "Took the times in UTC, such as {time}, for local midnights: each value belongs to "
            "the day that starts then.",
            time=spellings.sort()[-1].strip("T _"),
        )
    )
    date = pl.col("date").dt
    local = {"year": date.year(), "month": date.month(), "day": date.day(), "seconds": 0 * SECONDS}
    return rows.select(
        pl.coalesce(value, name).cast(pl.Int32).alias(name) for name, value in local.items()
    )
