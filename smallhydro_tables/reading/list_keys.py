"""Finding the dates of a gauge file that has one value in each row."""

import itertools
import re
from dataclasses import dataclass

from smallhydro_tables.reading import dates
from smallhydro_tables.reading.dates import Stamp
from smallhydro_tables.reading.vocabulary import month_number, says

KEY_COLUMNS = 12
SAMPLE_ROWS = 700
Columns = list[list[str]]


@dataclass(frozen=True)
class Key:
    """The columns that date the rows, and each dated row's stamp."""

    columns: list[int]
    stamps: dict[int, Stamp]
    step: str | None = None


def find_key(
    columns: Columns, sheet_name: str, day_first: bool | None, notes: list[str]
) -> Key | None:
    filled = [column for column in columns[:KEY_COLUMNS] if any(column)]
    if len(filled) < 2 and not any(
        dates.looks_like_a_date(cell) for column in filled for cell in column[-3:]
    ):
        return None
    # Rows that hold a number somewhere; a key must date most of them.
    rows = [
        index
        for index in range(min(len(columns[0]), SAMPLE_ROWS))
        if not columns[0][index].startswith("#")
        and any(re.match(r"[-\d]", column[index]) for column in columns)
    ]
    by_year = _years(columns, rows)
    # Years such as 2000/01 pass for months.
    by_date = _dates(columns, rows, sheet_name, day_first, notes)
    if by_date and not (
        by_year
        and len(by_year.stamps) >= len(by_date.stamps)
        and by_year.columns == by_date.columns
    ):
        return by_date
    return by_year


def _dates(
    columns: Columns, rows: list[int], sheet_name: str, day_first: bool | None, notes: list[str]
) -> Key | None:
    best: tuple[int, int, list[str]] = (0, 0, [])
    for index, cells in enumerate(columns[:KEY_COLUMNS]):
        titled = any(
            says("date", cell)
            for cell in cells[:SAMPLE_ROWS]
            if len(cell) < 30 and not cell[:1].isdigit()
        )
        if titled:
            cells = _completed(cells, dates.year_of(sheet_name))
        dated = [cells[row] for row in rows if dates.looks_like_a_date(cells[row])]
        # Without a title, 12.1995 is more likely a flow than a month.
        count = len({cell for cell in dated if titled or cell.count(".") != 1 or ":" in cell})
        if count > best[0] and (len(dated) >= len(rows) / 3 or len(dated) > 50):
            best = count, index, cells
    if not best[0]:
        return None
    stamps = {
        row: stamp for row, stamp in enumerate(dates.stamps(best[2], day_first, notes)) if stamp
    }
    used = [best[1]]
    for index, cells in enumerate(columns[:KEY_COLUMNS]):
        if (
            stamps
            and all(
                re.fullmatch(r"\d\d?:\d\d(:\d\d)?|--:--", cells[row][-8:].strip()) for row in stamps
            )
            and index != best[1]
        ):
            stamps = {row: stamp._replace(time=cells[row]) for row, stamp in stamps.items()}
            used.append(index)
    return Key(used, stamps)


def _completed(cells: list[str], year: int | None) -> list[str]:
    """A column titled as dates, with day numbers spelled out and the sheet's year added."""
    if sum(dates.year_of(cell) is not None for cell in cells) > len(cells) / 2:
        return cells
    return [
        f"{cell.rstrip('.')}.{year}"
        if year and re.fullmatch(r"\d\d\.\d\d\.?", cell)
        else dates.from_serial(cell)
        for cell in cells
    ]


def _years(columns: Columns, rows: list[int]) -> Key | None:
    """A column of years, perhaps with columns of months and days beside it."""
    for index, cells in enumerate(columns[:KEY_COLUMNS]):
        if any(says("year", cell) for cell in cells[:SAMPLE_ROWS] if len(cell) < 12):
            # A column formatted as numbers shows a year as 1,990.
            cells = [re.sub(r"^([12])[\s.,'](?=\d{3}$)", r"\1", cell) for cell in cells]
        if sum(dates.year_of(cells[row]) is not None for row in rows) < max(len(rows) / 2, 1):
            continue
        years = {row: year for row, cell in enumerate(cells) if (year := dates.year_of(cell))}
        above = [column[min(years) - 1] if min(years) else "" for column in columns]
        # Flows can look like years. Years are titled, or come first, or follow one another.
        steps = {abs(after - before) for before, after in itertools.pairwise(years.values())}
        if says("flow", above[index]) or (
            index and not says("year", above[index]) and min(steps, default=0) > 1
        ):
            continue
        repeats = len(set(years.values())) <= len(years) / 2
        month = _part(columns, above, years, "month", index + 1 if repeats else None, 12)
        if month is None:
            return Key([index], {row: Stamp(year, 0, 0) for row, year in years.items()}, "year")
        months = {row: _count(columns[month][row], 12) for row in years}
        repeats = len({(year, months[row]) for row, year in years.items()}) <= len(years) / 2
        day = _part(columns, above, years, "day", month + 1 if repeats else None, 31)
        stamps = {
            row: Stamp(year, months[row], 0 if day is None else _count(columns[day][row], 31) or -1)
            for row, year in years.items()
            if months[row]
        }
        return Key([index, month, *([] if day is None else [day])], stamps)
    return None


def _part(
    columns: Columns,
    headers: list[str],
    years: dict[int, int],
    kind: str,
    beside: int | None,
    most: int,
) -> int | None:
    """The column of months or days: the one so titled, or else the next one if it fits."""
    titled = [index for index, header in enumerate(headers) if says(kind, header)]
    # Ten-day periods numbered 1 to 3 are not days.
    for index in [*titled, *([beside] if beside is not None and beside < len(columns) - 1 else [])]:
        counts = [_count(columns[index][row], most) for row in years]
        if sum(map(bool, counts)) > 0.9 * len(years) and (
            kind == "month" or index in titled or max(counts) > 3
        ):
            return index
    return None


def _count(cell: str, most: int) -> int:
    number = (
        int(cell)
        if re.fullmatch(r"[0-9][0-9]?", cell)
        else (most == 12 and month_number(cell)) or 0
    )
    return number if number <= most else 0
