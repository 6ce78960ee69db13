"""Gauge files with periods across the page: year by month or ten days, and the yearbook's grid."""

import calendar
import re

import polars as pl

from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.text import say
from smallhydro_tables.reading.cells import numbers
from smallhydro_tables.reading.cells.dates import YEARS, year_of
from smallhydro_tables.reading.cells.delimiters import SPACES
from smallhydro_tables.reading.cells.sheets import Sheet
from smallhydro_tables.reading.meaning.quantity import other_quantity
from smallhydro_tables.reading.table.found import (
    TITLE_ROWS,
    Found,
    dated,
    entries_of,
    first_calendar_year,
    skipped_rows,
    water_year_note,
)
from smallhydro_tables.reading.words.vocabulary import LONGEST_TEXT, month_number, says, unit_sizes

MONTHS = list(range(1, 13))
Row = tuple[str, ...]
GAUGE = re.compile(r"(?i)(?:код поста|пост|station|gauge)\W{0,4}(\d{3,})")


def yearbook(sheet: Sheet) -> list[Found]:
    """Days down and months across: a grid for each year, one under or beside another."""
    rows = sheet.cells.rows()
    grids: list[Found] = []
    top, gauge = 0, None
    for index, row in enumerate(rows[:-1]):
        left, day_column, bottom = 0, None, top
        for start, first_month in _month_runs(row) if index >= top else ():
            # A header cut at spaces may lack a cell above the days.
            start = 1 if sheet.delimiter == SPACES else start
            days = [i for i in range(left, start) if _day(rows[index + 1][i]) == 1]
            if (day_column := days[-1] if days else day_column) is None:
                continue
            is_last = (
                not any(row[start + 12 :])
                or sheet.delimiter == SPACES
                or len(_month_runs(row)) == 1
            )
            above = "\n".join(
                " ".join(filter(None, each[left : None if is_last else start + 12]))[:LONGEST_TEXT]
                for each in rows[top : index + 1]
            )
            year, notes = _first_year(sheet, above, index, first_month)
            cells, bottom = _grid_cells(sheet, rows, index, day_column, start, year, first_month)
            gauge = named[1] if (named := GAUGE.search(above)) else gauge
            # A grid without a heading of its own is like the one before it.
            titles = above + "\n" + sheet.text(top, index) * (not grids)
            if grids and not any(
                says("flow", line) or unit_sizes("m3s", line) or other_quantity(line)
                for line in titles.split("\n")
            ):
                titles = grids[-1].titles
            entries = entries_of(dated(cells).with_columns(gauge=pl.lit(gauge)))
            grids.append(
                Found(
                    sheet,
                    entries,
                    say("the grid of days by months"),
                    titles=titles,
                    step="day",
                    notes=notes,
                )
            )
            left = start + 12
        top = bottom
    return grids


def _grid_cells(
    sheet: Sheet,
    rows: list[Row],
    header: int,
    day_column: int,
    start: int,
    year: int,
    first_month: int,
) -> tuple[pl.DataFrame, int]:
    """A grid's cells, and the row after its last."""
    months = [(year + (first_month + i > 12), (first_month + i - 1) % 12 + 1) for i in range(12)]
    found, previous, row = [], 0, header + 1
    # The ten-day means below the grid are numbered from 1 again.
    while row < len(rows) and (day := _day(rows[row][day_column]) or 0) > previous:
        possible = [month for month in months if day <= calendar.monthrange(*month)[1]]
        cells, filled = rows[row][start : start + 12], list(filter(None, rows[row][start:]))
        pairs = list(zip(months, cells, strict=False))
        if sheet.delimiter == SPACES and len(filled) != 12:
            if len(filled) != len(possible):
                raise _gap_error(sheet, row)
            pairs = list(zip(possible, filled, strict=True))
        found += [
            (row, *month, day, cell)
            for month, cell in pairs
            if month in possible or re.search("[1-9]", cell)
        ]
        previous, row = day, row + 1
    return pl.DataFrame(found, ["row", "year", "month", "day", "cell"], orient="row"), row


def _first_year(sheet: Sheet, above: str, row: int, first_month: int) -> tuple[int, list[str]]:
    """The calendar year of a grid's first month."""
    named = r"(?i)(?<![\d.,])(\d{4}) ?(?:г\b|год|р\b|рік|年)|(?:year|год|рік)\W{0,3}(\d{4})\b"
    alone = r"(?<![\d.,])(\d{4})(?![\d,]|\.\d)()"
    for pattern, text in (
        (named, above),
        (alone, sheet.name),
        (alone, above),
        (alone, "\n".join(above.split("\n")[-2:])),
    ):
        years = {int("".join(found)) for found in re.findall(pattern, text)} & set(YEARS)
        is_pair = len(years) == 2 and max(years) - min(years) == 1 and first_month > 1
        if len(years) == 1 or is_pair:
            label = (
                min(years),
                first_month,
                is_pair or bool(re.search(rf"{min(years)}[-/–]\d\d", text)),
            )
            return first_calendar_year(*label), [water_year_note(*label)] * (first_month > 1)
    raise InputError(
        f"The day-by-month grid at {sheet.shown(row)} has no single year. Write it above the "
        "grid, as 'Year 1995', or pass --skip-rows to leave out a title with other years."
    )


def years_down(sheet: Sheet) -> list[Found]:
    """A year in each row, then 12 months or 36 ten-day periods, and perhaps the annual value."""
    rows = sheet.cells.rows()
    for column in range(min(4, sheet.cells.width - 12)):
        years = {i: year for i, row in enumerate(rows) if (year := year_of(row[column]))}
        years = {i: year for i, year in years.items() if any(rows[i][column + 1 :])}
        long_rows = [i for i in years if sum(map(_is_number, rows[i][column + 1 :])) >= 6]
        if long_rows and len({rows[i][: column + 1] for i in years}) > len(years) / 2:
            years = {
                i: year
                for i, year in years.items()
                if i >= long_rows[0] or _is_short(rows[i][column + 1 :])
            }
            return _periods(sheet, years, column + 1)
    return []


def _is_short(cells: Row) -> bool:
    """Whether a row with few values is data all the same, and not a title."""
    return any(map(_is_number, cells)) and not any(len(cell) > 12 for cell in cells)


def _periods(sheet: Sheet, years: dict[int, int], start: int) -> list[Found]:
    rows, first, label_column = sheet.cells.rows(), min(years), start - 1
    headers = rows[max(first - 3, 0) : first]
    width = max(_length(rows[i]) for i in years) - start
    named = next((run for row in headers for run in _month_runs(row)), None)
    first_month = 1
    for row in headers:
        months = list(dict.fromkeys(filter(None, map(month_number, row))))
        first_month = months[0] if sorted(months) == MONTHS else first_month
    if named is not None and width < 24:
        count, start, first_month = 12, start if sheet.delimiter == SPACES else named[0], named[1]
    elif any(
        says(kind, cell)
        for row in headers[-1:]
        for cell in row[start:][:3]
        for kind in ("month", "day", "date")
    ):
        return []
    elif width in (12, 13, 36, 37):
        count = width - width % 12
        if width > count and not any(_length(row) > start + count for row in headers):
            _require_annual_column(sheet, list(years), start, count)
    else:
        raise InputError(
            f"Its rows have a year and up to {width} values, as at {sheet.shown(first)}. "
            "Expected 12 "
            "months or 36 ten-day periods, and perhaps an annual value. Name one column with "
            "--column."
        )
    is_pair = bool(re.match(r"\d{4}[-/–]", rows[first][label_column]))
    if is_pair and first_month == 1 and named is None:
        raise InputError(
            f"Its years span two calendar years, as at {sheet.shown(first)}. Add a header that "
            "names the months."
        )
    has_gauges = label_column > 0 and len({rows[i][0] for i in years}) <= len(years) / 2
    cells = []
    for index, label in years.items():
        values = rows[index][start : start + count]
        if sheet.delimiter == SPACES and not all(values) and index != max(years):
            raise _gap_error(sheet, index)
        for period, cell in enumerate(values):
            later, month = divmod(first_month - 1 + period // (count // 12), 12)
            year = first_calendar_year(label, first_month, is_pair) + later
            cells.append(
                (
                    index,
                    year,
                    month + 1,
                    1 + 10 * (period % (count // 12)),
                    cell,
                    rows[index][0] if has_gauges else None,
                )
            )
    notes = skipped_rows(sheet, pl.Series(list(years)))
    if first_month > 1:
        notes.append(water_year_note(years[first], first_month, is_pair))
    if width > count:
        notes.append(say("Left out the columns after the last period, such as the annual value."))
    frame = pl.DataFrame(cells, ["row", "year", "month", "day", "cell", "gauge"], orient="row")
    titles, step = (
        sheet.text(max(first - TITLE_ROWS, 0), first),
        "month" if count == 12 else "10-day",
    )
    return [
        Found(
            sheet,
            entries_of(dated(frame)),
            say("the table of years by periods"),
            titles=titles,
            step=step,
            notes=notes,
        )
    ]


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


def _month_runs(row: Row) -> list[tuple[int, int]]:
    """Wherever a row names twelve months in order: the first one's column and number."""
    months = [month_number(cell) or _day(cell.rstrip("月월")) for cell in row]
    runs, column = [], 0
    while 13 not in months and column <= len(months) - 12:
        first = months[column] or 0
        if (
            1 <= first <= 12
            and months[column : column + 12] == MONTHS[first - 1 :] + MONTHS[: first - 1]
        ):
            runs.append((column, first))
            column += 11
        column += 1
    return runs


def _day(cell: str) -> int | None:
    found = re.fullmatch(r"(\d\d?)(\.0?)?", cell)
    return int(found[1]) if found and 1 <= int(found[1]) <= 31 else None


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[-(]?[\d\s.,]*\d[*)]?", cell))


def _length(row: Row) -> int:
    return max((index + 1 for index, cell in enumerate(row) if cell), default=0)
