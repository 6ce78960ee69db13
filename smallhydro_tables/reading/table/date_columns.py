"""Finding the columns that date a table's rows: one of dates, or parts of dates in any order."""

import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np
import polars as pl

from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.text import say
from smallhydro_tables.reading.cells import dates
from smallhydro_tables.reading.cells.dates import on_distinct
from smallhydro_tables.reading.cells.sheets import Sheet
from smallhydro_tables.reading.table.date_repairs import local_days, unswapped
from smallhydro_tables.reading.table.found import (
    FEW,
    TITLE_ROWS,
    Told,
    dated,
    first_calendar_year,
    water_year_note,
)
from smallhydro_tables.reading.words.lists import normal
from smallhydro_tables.reading.words.vocabulary import month_number, says

KEY_COLUMNS = 15
SAMPLE_ROWS = 400
# Days between neighbouring rows of a daily, a five-day, a ten-day and a monthly table.
STEPS = ((1, 1), (5, 6), (8, 11), (28, 31))
# The parts of a month, and how many days each has.
PARTS = {"day": 1, "third": 10, "fifth": 5}
LIKE_A_TIME = (
    r"^\d+([-/:._T ]\w+){2,}|^(1[7-9]|20)\d{4,12}([/_T].*)?$|^\d{10,13}$|^\pL{3,9}\.? \d+,? \d+"
)
YEAR, MONTH, DAY = pl.col("year"), pl.col("month"), pl.col("day")


@dataclass(frozen=True)
class Dating:
    """`stamps` has a row for each of the sheet's. Its `year` is null where a row is not dated."""

    columns: list[int]
    stamps: pl.DataFrame
    step: str | None = None


class Columns:
    """The columns that may date a sheet, with their titles and a sample of their rows."""

    def __init__(self, sheet: Sheet, named: Sequence[str] | None) -> None:
        self.sheet, height = sheet, sheet.cells.height
        starts = (0, max(height // 2 - SAMPLE_ROWS, 0), max(height - SAMPLE_ROWS, 0))
        rows = sorted(
            {row for start in starts for row in range(start, min(start + SAMPLE_ROWS, height))}
        )
        has_number = pl.any_horizontal(pl.all().str.contains(r"^[-\d]"))
        self.sample = sheet.cells[rows].filter(has_number, ~pl.first().str.starts_with("#"))
        width = sheet.cells.width if named else min(sheet.cells.width, KEY_COLUMNS)
        self.titles = [_title(sheet.column(index).head(2 * TITLE_ROWS)) for index in range(width)]
        self.given = named is not None
        self.indices = (
            [self._index(name) for name in named] if named is not None else list(range(width))
        )

    def _index(self, name: str) -> int:
        for index, title in enumerate(self.titles):
            if name == str(index + 1) or normal(name) in map(normal, title):
                return index
        raise InputError(
            say(
                "It has no column {name!r}. Give --date-columns as numbers from 1 to {count}.",
                name=name,
                count=len(self.titles),
            )
        )

    def says(self, kind: str, index: int) -> bool:
        return any(says(kind, title) for title in self.titles[index])

    def sampled(self, index: int) -> pl.Series:
        return self.sample.to_series(index)

    def cells(self, index: int, whole: bool) -> pl.Series:
        return self.sheet.column(index) if whole else self.sampled(index)


def _title(cells: pl.Series) -> list[str]:
    """The last cells of words above a column's longest run of numbers."""
    is_value = (
        cells.str.contains(r"^[-\d]|^\pL+\.?[- ]\d")
        | on_distinct(cells, month_number).is_not_null()
    )
    start, _ = longest_run(is_value)
    above = zip(cells[:start][-3:], is_value[:start][-3:], strict=True)
    return [
        cell.lstrip("# ")
        for cell, value in above
        if cell and not value and len(cell) < 60 and cell[-1] != ":"
    ]


def longest_run(flags: pl.Series) -> tuple[int, int]:
    return max(runs_of(flags), key=lambda run: run[1] - run[0], default=(0, 0))


def runs_of(flags: pl.Series) -> list[tuple[int, int]]:
    """The start and stop of each run of true values."""
    edges = np.flatnonzero(np.diff(np.r_[False, flags.fill_null(False).to_numpy(), False])).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def find_dating(sheet: Sheet, told: Told, notes: list[str]) -> Dating | None:
    columns = Columns(sheet, told.date_columns)
    if columns.sample.is_empty() or not columns.indices:
        return None
    year, whole_dates = _year_column(columns), _date_column(columns)
    if sum(column.ne("").any() for column in columns.sample) < 2 and whole_dates is None:
        return None
    # Years such as 2000/01 pass for months.
    if whole_dates is not None and (whole_dates != year or not _are_years(columns.sampled(year))):
        return _with_clock(columns, _by_dates(columns, whole_dates, told.day_first, notes))
    if year is not None:
        return _with_clock(columns, _by_parts(columns, year, notes))
    if sheet.cells.width > 28 and (months := _months_under_years(columns)):
        return months
    _require_no_time(columns)
    return None


def _are_years(cells: pl.Series) -> bool:
    return on_distinct(cells, dates.year_of).count() >= dates.are_dates(cells).sum()


def _days_and_times(columns: Columns, index: int, whole: bool) -> tuple[pl.Series, pl.Series]:
    cells, sample = columns.cells(index, whole), columns.sampled(index)
    is_titled = columns.says("date", index) or (columns.given and index == columns.indices[0])
    if _are_months_dot_years(columns, index):
        return dates.without_time(on_distinct(cells, dates.month_dot_year, pl.String))
    unclear = (
        sample.str.contains(r"^[\d.,]{4,7}$|^\d{5}[.,]\d+$|^\d{4}[- ]\d{2,3}$").sum()
        > len(sample) / 3
    )
    if is_titled and unclear and on_distinct(sample, dates.year_of).count() <= len(sample) / 2:
        year = dates.year_of(columns.sheet.name)
        epoch = columns.sheet.epoch
        cells = on_distinct(cells, lambda cell: dates.spelled_out(cell, year, epoch), pl.String)
    return dates.without_time(cells)


def _are_months_dot_years(columns: Columns, index: int) -> bool:
    """Whether numbers such as 07.2002 rise month by month, as no flows would."""
    sample = columns.sampled(index)
    if columns.sample.width < 2 or not sample.str.contains(r"^\d\d?[.,](19|20)\d\d$").any():
        return False
    months = on_distinct(sample, dates.month_dot_year, pl.String).str.to_date("%Y-%m", strict=False)
    is_next = months.diff().dt.total_days().abs().is_between(28, 31)
    return is_next.sum() >= max(len(sample) / 2, 2)


def _date_column(columns: Columns) -> int | None:
    """The column with the most different dates."""
    counts = {}
    for index in columns.indices:
        days = _days_and_times(columns, index, whole=False)[0]
        days = days.filter(dates.are_dates(days))
        # Without a title, 12.1995 is more likely a flow than a month.
        if not columns.says("date", index) and not columns.given:
            days = days.filter(~days.str.contains(r"^\d+\.\d+$"))
        if len(days) and (len(days) >= columns.sample.height / 3 or len(days) > 50):
            counts[index] = days.n_unique()
    return max(counts, key=lambda index: counts[index], default=None)


def _by_dates(columns: Columns, index: int, day_first: bool | None, notes: list[str]) -> Dating:
    days, times = _days_and_times(columns, index, whole=True)
    is_date = dates.are_dates(days)
    start, _ = longest_run(is_date)
    # A date in a title may be spelled another way than the table's.
    judged = days if is_date[:start].sum() > FEW else days[start:]
    stamps = dates.stamps(days, judged, day_first, columns.sheet.cells.width > 31, notes)
    stamps = unswapped(stamps, days, notes)
    stamps = stamps.with_columns(seconds=on_distinct(times, dates.seconds_of))
    return Dating([index], local_days(stamps, times, notes))


def _years(columns: Columns, index: int, whole: bool) -> pl.Series:
    def year_of(cell: str) -> int | None:
        if is_titled and re.fullmatch(r"[0-9]{2}", cell):
            return dates.full_year(int(cell))
        # A column formatted as numbers shows a year as 1,990.
        return dates.year_of(
            re.sub(r"^([12])[\s.,'](?=\d{3}$)", r"\1", cell) if is_titled else cell
        )

    is_titled = columns.says("year", index)
    cells = columns.cells(index, whole)
    # A whole date is no year, and a long record has too many to try.
    return on_distinct(cells.str.replace(r"^\d+[-./]\d+[-./]\d+.*", ""), year_of)


def _year_column(columns: Columns) -> int | None:
    """Flows and gauges' codes can look like years. Years are titled, or first, or in a row."""
    ranks = {}
    for index in columns.indices:
        years = _years(columns, index, whole=False).drop_nulls()
        steps = set(years.diff().drop_nulls().abs())
        is_titled = columns.says("year", index) and not columns.says("flow", index)
        is_likely = index == columns.indices[0] or min(steps, default=0) <= 1
        if len(years) >= max(columns.sample.height / 2, 1) and (
            is_titled or (is_likely and not columns.says("flow", index))
        ):
            ranks[index] = is_titled, 1 in steps, -index if steps - {0} else index
    return max(ranks, key=lambda index: ranks[index], default=None)


def _count(cell: str) -> int | None:
    found = re.fullmatch(r"([0-9]{1,4})(\.0)?[月日월일]?", cell)
    return int(found[1]) if found else month_number(cell)


def _by_parts(columns: Columns, year: int, notes: list[str]) -> Dating:
    """Of all ways to take other columns as parts of the date, the one whose rows follow best."""
    years = _years(columns, year, whole=False)
    counts = {
        index: on_distinct(columns.sampled(index), _count)
        for index in columns.indices
        if index != year
    }
    free = sorted(
        (
            index
            for index, values in counts.items()
            if (values <= 366).sum() > 0.8 * years.count() and not columns.says("flow", index)
        ),
        key=lambda index: abs(index - year),
    )[:7]
    kinds = ("month", *PARTS, "day_of_year")
    titled = {kind: index for kind in kinds for index in free[::-1] if columns.says(kind, index)}
    ways: list[dict[str, int]] = []
    if "month" in titled and (named := [kind for kind in PARTS if kind in titled]):
        ways.append({kind: titled[kind] for kind in ("month", named[0])})
    elif titled or years.n_unique() <= len(years) / 2 or columns.given:
        ways += [
            {"month": a, kind: b} for kind in PARTS for a, b in itertools.permutations(free, 2)
        ]
        ways += [
            {kind: index} for kind in ("month", "day_of_year", "third", "fifth") for index in free
        ]
        ways = [
            way
            for way in ways
            if all(way.get(kind) == index for kind, index in titled.items() if kind != "day")
            and len(way) < columns.sheet.cells.width - 1
        ]

    def fit(way: dict[str, int]) -> float:
        found = dated(
            _stamps(years, {kind: counts[index] for kind, index in way.items()}, False, [])
        )
        steps = found["date"].drop_nulls().unique(maintain_order=True).diff().dt.total_days().abs()
        impossible = found["year"].count() - found["date"].count()
        return max(int(steps.is_between(*span).sum()) for span in STEPS) - min(
            impossible, 2 * len(steps) / 3
        )

    best = max(ways, key=fit, default={})
    best = best if titled or (best and fit(best) > 0) else {}
    parts = {kind: on_distinct(columns.sheet.column(index), _count) for kind, index in best.items()}
    is_pair = bool(columns.sampled(year).str.contains(r"^\d{4}[-/–]\d").any())
    stamps = _stamps(_years(columns, year, whole=True), parts, is_pair, notes)
    return Dating(
        [year, *best.values()],
        stamps.with_columns(seconds=pl.lit(None, pl.Int32)),
        None if best else "year",
    )


def _stamps(
    years: pl.Series, parts: Mapping[str, pl.Series], is_pair: bool, notes: list[str]
) -> pl.DataFrame:
    frame = pl.DataFrame({"year": years, **parts})
    frame = frame.with_columns(year=pl.when(pl.all_horizontal(pl.all().is_not_null())).then(YEAR))
    if parts.keys() == {"fifth"} and parts["fifth"].max() == 73:
        # These five-day periods run through the year.
        parts, frame = (
            {"day_of_year": years},
            frame.with_columns(day_of_year=5 * pl.col("fifth") - 4),
        )
    if "day_of_year" in parts:
        date = (pl.date(YEAR, 1, 1).cast(pl.Int32) + pl.col("day_of_year") - 1).cast(pl.Date)
        return frame.select(
            YEAR,
            month=date.dt.month(),
            day=pl.when(date.dt.year() == YEAR).then(date.dt.day()).otherwise(-1),
        )
    month, day = (pl.col(name) if name in parts else pl.lit(0) for name in ("month", "day"))
    for kind in parts.keys() & {"third", "fifth"}:
        part, count = pl.col(kind) - 1, 30 // PARTS[kind]
        if "month" not in parts:
            month, part = part // count + 1, part % count
        day = pl.when(part < count).then(PARTS[kind] * part + 1).otherwise(-1)
    # A month or a day that is written as 0 does not exist.
    frame = frame.select(
        YEAR,
        month=month.replace(0, -1) if parts else month,
        day=day.replace(0, -1) if "day" in parts else day,
    )
    known = frame.drop_nulls("year")
    year_steps = known.select(YEAR.diff().filter(MONTH.diff() == -11)).to_series()
    starts = known.filter(YEAR.diff() == 1, MONTH.diff() == 1)["month"]
    if (
        len(year_steps)
        and (year_steps == 0).all()
        and (first := (starts if len(starts) else known["month"])[0]) > 1
    ):
        # The year stays the same from December to January.
        notes.append(water_year_note(known["year"][0], first, is_pair))
        return frame.with_columns(
            year=YEAR + first_calendar_year(0, first, is_pair) + (first > MONTH)
        )
    return frame


def _months_under_years(columns: Columns) -> Dating | None:
    """Rows that name only their month, with the year in a title above or as the sheet's name."""
    sheet = columns.sheet
    for index in columns.indices[:3]:
        months = on_distinct(sheet.column(index), _count)
        if months.is_between(1, 12).sum() >= 6 and (months.diff() == 1).sum() > months.count() / 2:
            lines = sheet.cells.select(pl.concat_str(pl.all(), separator=" ")).to_series()
            years = (
                lines.str.extract(r"\b(1[89]\d\d|20\d\d)\b")
                .cast(pl.Int32)
                .set(months.is_not_null(), None)
            )
            years = years.forward_fill().fill_null(dates.year_of(sheet.name) or pl.lit(None))
            stamps = _stamps(years, {"month": months}, False, [])
            return (
                Dating([index], stamps.with_columns(seconds=pl.lit(None, pl.Int32)))
                if stamps["year"].count()
                else None
            )
    return None


def _with_clock(columns: Columns, dating: Dating) -> Dating:
    """Add the time of day from other columns: hh:mm, or hours and minutes."""
    stamps, used = dating.stamps, list(dating.columns)
    if stamps["seconds"].n_unique() > 2 or dating.step:
        return dating
    for index in (index for index in columns.indices if index not in used):
        sample = columns.sampled(index)
        counts = on_distinct(sample, _count)
        follows = (counts <= 24).sum() > 0.8 * len(sample) and (
            counts.diff() > 0
        ).sum() > 0.45 * len(sample)
        is_next = index == max(used) + 1 and index < columns.sheet.cells.width - 1
        if sample.str.contains(dates.CLOCK).sum() > len(sample) / 2:
            seconds = on_distinct(columns.sheet.column(index), dates.seconds_of)
        elif counts.count() < len(sample) / 2:
            continue
        elif columns.says("minute", index) or (
            len(used) > len(dating.columns)
            and normal("".join(columns.titles[index])) in ("min", "mm")
        ):
            seconds = stamps["seconds"] + 60 * on_distinct(columns.sheet.column(index), _count)
        elif (
            columns.says("hour", index)
            or (columns.given and len(used) == len(dating.columns))
            or (
                is_next
                and follows
                and not columns.titles[index]
                and stamps.is_duplicated().mean() == 1
            )
        ):
            hours = on_distinct(columns.sheet.column(index), _count)
            seconds = hours // 100 * 3600 + hours % 100 * 60 if (hours > 24).any() else 3600 * hours
        elif columns.given:
            seconds = stamps["seconds"] + 60 * on_distinct(columns.sheet.column(index), _count)
        else:
            continue
        stamps, used = stamps.with_columns(seconds=seconds), [*used, index]
    return Dating(used, stamps)


def _require_no_time(columns: Columns) -> None:
    """Dates that were dropped would turn days into years."""
    for index in columns.indices:
        cells = columns.sampled(index)
        looks_so = cells.str.contains(LIKE_A_TIME).sum() > len(
            cells
        ) / 2 and cells.n_unique() > max(len(cells) / 3, 1)
        is_titled = any(
            columns.says(kind, index) for kind in ("date", "year", "month")
        ) and not any(columns.says(kind, index) for kind in ("flow", "value"))
        if (
            columns.given
            or looks_so
            or (is_titled and columns.sample.width > 1 and cells.ne("").any())
        ):
            cell = cells[len(cells) // 2]
            row = cast(int, columns.sheet.column(index).index_of(cell))
            raise InputError(
                say(
                    "Column {number} seems to hold dates, but at {row} {cell!r} is not one that "
                    "can be read. Name the columns of the date with --date-columns, or write dates "
                    "as 2001-05-13. With --date-columns none the values are read without dates.",
                    number=index + 1,
                    row=columns.sheet.shown(row),
                    cell=cell[:40],
                )
            )
