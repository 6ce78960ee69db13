"""A year and a day in each row, and a column for each month, perhaps with a flag beside it."""

import re

import polars as pl

from smallhydro_tables.core.text import say
from smallhydro_tables.reading.cells.dates import year_of
from smallhydro_tables.reading.cells.delimiters import SPACES
from smallhydro_tables.reading.cells.sheets import Sheet
from smallhydro_tables.reading.table.found import (
    Found,
    Told,
    dated,
    entries_of,
    first_calendar_year,
    gap_error,
    skipped_rows,
    small_number,
    titles_above,
    water_year_note,
    without_padding,
)
from smallhydro_tables.reading.table.layouts.month_headings import (
    cells_in,
    month_runs,
    require_flags,
)
from smallhydro_tables.reading.table.series import one_series
from smallhydro_tables.reading.words.vocabulary import says

HEADER_ROWS = 200


def find(sheet: Sheet, told: Told) -> list[Found]:
    for index, header in enumerate(sheet.cells.head(HEADER_ROWS).rows()):
        for columns, first_month in month_runs(header)[:1]:
            below = sheet.cells[index + 1 : index + 23, : columns.start]
            # A row of units may come between.
            below = below.filter(pl.any_horizontal(False, pl.all().str.contains(r"^\d"))).head(19)
            years = [i for i, cells in enumerate(below) if len(cells) and all(map(year_of, cells))]
            days = [
                i
                for i, cells in enumerate(below)
                if list(map(small_number, cells)) == list(range(1, 20))
            ]
            if years and days:
                year = max(years, key=lambda i: (says("year", header[i]), i))
                return [_table(sheet, told, index, (year, days[-1]), columns, first_month)]
    return []


def _table(
    sheet: Sheet, told: Told, top: int, keys: tuple[int, int], columns: range, first_month: int
) -> Found:
    rows, (year, day) = sheet.cells.rows(), keys
    used = [
        i
        for i in range(top + 1, len(rows))
        if year_of(rows[i][year]) and small_number(rows[i][day])
    ]
    require_flags(sheet, used, columns)
    notes = skipped_rows(sheet, pl.Series(used))
    is_pair = bool(re.match(r"\d{4}[-/–]", rows[used[0]][year]))
    if first_month > 1:
        notes.append(water_year_note(year_of(rows[used[0]][year]) or 0, first_month, is_pair))
    cells = []
    for index in used:
        values = cells_in(rows[index], columns)
        if sheet.delimiter == SPACES and (not all(values) or columns.step > 1):
            raise gap_error(sheet, index)
        start = first_calendar_year(year_of(rows[index][year]) or 0, first_month, is_pair)
        for place, cell in enumerate(values):
            later, month = divmod(first_month - 1 + place, 12)
            cells.append((index, start + later, month + 1, small_number(rows[index][day]), cell))
    frame = pl.DataFrame(cells, ["row", "year", "month", "day", "cell"], orient="row")
    frame = without_padding(dated(frame)).with_columns(seconds=pl.lit(None, pl.Int32))
    labels = {
        i: sheet.column(i).gather(frame["row"]) for i in range(columns.start) if i not in keys
    }
    entries, declared = one_series(frame, labels, list(rows[top]), told, notes)
    label = say("the grid of days by months")
    return Found(
        sheet, entries_of(entries), label, "", declared, titles_above(sheet, top), "day", notes
    )
