"""Gauge files with periods across the page: year by month or ten days, and the yearbook's grid."""

import calendar
import re

import polars as pl

from smallhydro_tables.core.errors import InputError
from smallhydro_tables.reading import numbers
from smallhydro_tables.reading.dates import YEARS, Stamp, year_of
from smallhydro_tables.reading.layouts import TITLE_ROWS, Entry, Found, skipped_rows
from smallhydro_tables.reading.sheets import Sheet
from smallhydro_tables.reading.text import SPACES
from smallhydro_tables.reading.vocabulary import month_number

MONTHS = list(range(1, 13))
Row = tuple[str, ...]


def yearbook(sheet: Sheet) -> Found | None:
    """Days down and months across, one block for each year."""
    rows = sheet.cells.rows()
    entries: list[Entry] = []
    titles, block_end = "", 0
    for index, row in enumerate(rows[:-1]):
        start = _months_start(row) if index >= block_end else None
        if start is None:
            continue
        # A header cut at spaces may lack a cell above the days.
        start = 1 if sheet.delimiter == SPACES else start
        day_column = next(
            (i for i, cell in enumerate(rows[index + 1][:start]) if _day(cell) == 1), None
        )
        if day_column is None:
            continue
        above = sheet.text(block_end, index + 1)
        titles, year, previous = titles or above, _year_of_block(sheet, above, index), 0
        for block_end in range(index + 1, len(rows) + 1):
            day = _day(rows[block_end][day_column]) if block_end < len(rows) else None
            # The ten-day means below the grid are numbered from 1 again.
            if day is None or day <= previous:
                break
            previous = day
            cells = _month_cells(sheet, block_end, rows[block_end][start:], year, day)
            entries += [Entry(block_end, Stamp(year, month, day), cell) for month, cell in cells]
    return Found(sheet, entries, [titles], "day") if entries else None


def _month_cells(sheet: Sheet, row: int, cells: Row, year: int, day: int) -> list[tuple[int, str]]:
    possible = [month for month in MONTHS if day <= calendar.monthrange(year, month)[1]]
    filled = [cell for cell in cells if cell]
    if sheet.delimiter == SPACES and len(filled) != 12:
        if len(filled) != len(possible):
            raise _gap_error(sheet, row)
        return list(zip(possible, filled, strict=True))
    pairs = zip(MONTHS, cells, strict=False)
    return [(month, cell) for month, cell in pairs if month in possible or re.search(r"\d", cell)]


def _year_of_block(sheet: Sheet, above: str, row: int) -> int:
    named = r"(?i)(?<![\d.,])(\d{4}) ?(?:г\b|год|р\b|рік)|(?:year|год|рік)\W{0,3}(\d{4})\b"
    alone = r"(?<![\d.,])(\d{4})(?![\d,]|\.\d)()"
    for pattern, text in ((named, above), (alone, sheet.name), (alone, above)):
        years = {int("".join(found)) for found in re.findall(pattern, text)} & set(YEARS)
        if len(years) == 1:
            return years.pop()
    raise InputError(
        f"The day-by-month grid at {sheet.place(row)} has no single year. Write it above the "
        "grid, as 'Year 1995'."
    )


def years_down(sheet: Sheet) -> Found | None:
    """A year in each row, then 12 months or 36 ten-day periods, and perhaps the annual value."""
    rows = sheet.cells.rows()
    for column in range(min(4, sheet.cells.width - 12)):
        years = {i: year for i, row in enumerate(rows) if (year := year_of(row[column]))}
        years = {i: year for i, year in years.items() if any(rows[i][column + 1 :])}
        long_rows = [i for i in years if sum(map(_is_number, rows[i][column + 1 :])) >= 6]
        if long_rows and len(set(years.values())) > len(years) / 2:
            years = {
                i: year
                for i, year in years.items()
                if i >= long_rows[0] or _is_short(rows[i][column + 1 :])
            }
            return _periods(sheet, years, column + 1)
    return None


def _is_short(cells: Row) -> bool:
    """Whether a row with few values is data all the same, and not a title."""
    return any(map(_is_number, cells)) and not any(len(cell) > 12 for cell in cells)


def _periods(sheet: Sheet, years: dict[int, int], start: int) -> Found:
    rows, first = sheet.cells.rows(), min(years)
    headers = rows[max(first - 3, 0) : first]
    width = max(_length(rows[i]) for i in years) - start
    named = next((at for row in headers if (at := _months_start(row)) is not None), None)
    for row in headers:
        months = [number for cell in row if (number := month_number(cell))]
        if sorted(set(months)) == MONTHS and months[0] != 1:
            raise InputError("Its months do not start in January. Rearrange it by calendar years.")
    if named is not None and width < 24:
        count, start = 12, start if sheet.delimiter == SPACES else named
    elif width in (12, 13, 36, 37):
        count = width - width % 12
        if width > count and not any(_length(row) > start + count for row in headers):
            _require_annual_column(sheet, list(years), start, count)
    else:
        raise InputError(
            f"Its rows have a year and up to {width} values. Expected 12 months or 36 ten-day "
            "periods, and perhaps an annual value. Remove other columns."
        )
    entries = []
    for index, year in years.items():
        cells = rows[index][start : start + count]
        if sheet.delimiter == SPACES and not all(cells) and index != max(years):
            raise _gap_error(sheet, index)
        for period, cell in enumerate(cells):
            month, third = divmod(period, count // 12)
            entries.append(Entry(index, Stamp(year, month + 1, 1 + 10 * third), cell))
    notes = skipped_rows(sheet, list(years))
    if width > count:
        notes.append("Left out the columns after the last period, such as the annual value.")
    titles = [sheet.text(max(first - TITLE_ROWS, 0), first)]
    return Found(sheet, entries, titles, "month" if count == 12 else "10-day", notes)


def _require_annual_column(sheet: Sheet, rows: list[int], start: int, count: int) -> None:
    """Without a header, the extra column must prove to be the last one."""
    columns = sheet.cells[rows, start : start + count + 1].get_columns()
    *periods, last = (
        numbers.tidy(c).str.replace(",", ".").cast(pl.Float64, strict=False) for c in columns
    )
    ratio = last / pl.DataFrame(periods).mean_horizontal()
    closing = ((ratio - 1).abs() < 0.1) | ((ratio / count - 1).abs() < 0.02)
    if closing.drop_nulls().sum() < 0.7 * closing.count():
        raise InputError(
            f"Its rows have {count + 1} values, and the last is not the year's mean or total. "
            "Add a header, or remove the extra column."
        )


def _gap_error(sheet: Sheet, row: int) -> InputError:
    return InputError(
        f"At {sheet.place(row)} values are missing, and spaces do not show which. Type - in "
        "each gap."
    )


def _months_start(row: Row) -> int | None:
    """The column of January, if the row names the twelve months in order."""
    months = [month_number(cell) or _day(cell) for cell in row[:40]]
    if 1 not in months:
        return None
    start = months.index(1)
    return start if months[start : start + 12] == MONTHS and 13 not in months else None


def _day(cell: str) -> int | None:
    found = re.fullmatch(r"(\d\d?)(\.0?)?", cell)
    return int(found[1]) if found and 1 <= int(found[1]) <= 31 else None


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[-(]?[\d\s.,]*\d[*)]?", cell))


def _length(row: Row) -> int:
    return max((index + 1 for index, cell in enumerate(row) if cell), default=0)
