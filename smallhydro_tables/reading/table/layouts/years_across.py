"""A column for each year, and a row for each month, shorter period or day of the year."""

import re

import numpy as np
import polars as pl

from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.text import say
from smallhydro_tables.reading.cells.dates import stamps, year_of
from smallhydro_tables.reading.cells.delimiters import SPACES
from smallhydro_tables.reading.cells.sheets import Sheet
from smallhydro_tables.reading.meaning.quantity import names_flow
from smallhydro_tables.reading.table.found import (
    Found,
    Told,
    dated,
    entries_of,
    first_calendar_year,
    gap_error,
    is_number,
    skipped_rows,
    small_number,
    titles_above,
    water_year_note,
    without_padding,
)
from smallhydro_tables.reading.table.layouts.periods import STEPS, by_day_of_year, start_of
from smallhydro_tables.reading.words.vocabulary import month_number, says

HEADER_ROWS = 200
# Spelled with any leap year, a day and a month read as a date.
LEAP_YEAR = 2000


def find(sheet: Sheet, told: Told) -> list[Found]:
    for top, header in enumerate(sheet.cells.head(HEADER_ROWS).rows()):
        years = {i: year for i, cell in enumerate(header) if (year := year_of(cell))}
        # Years that stand far apart are the titles of grids.
        is_close = (np.diff(list(years)) <= 2).all()
        steps = np.diff(list(years.values())) if is_close else np.zeros(0)
        is_series = (
            len(steps)
            and ((steps > 0).all() or (steps < 0).all())
            and np.median(np.abs(steps)) == 1
        )
        if (
            is_series
            and not any(map(is_number, header[: min(years)]))
            and sheet.cells.height - top < 400
        ):
            if sheet.delimiter == SPACES:
                # A header cut at spaces may lack cells above the rows' labels.
                below = sheet.cells[top + 1 : top + 2].rows() or [header]
                shift = max(sum(map(bool, below[0])) - sum(map(bool, header)), 0)
                years = {index + shift: year for index, year in years.items()}
            return _table(sheet, told, top, years)
    return []


def _table(sheet: Sheet, told: Told, top: int, years: dict[int, int]) -> list[Found]:
    rows, first, notes = sheet.cells.rows(), min(years), list[str]()
    below = [
        i
        for i in range(top + 1, len(rows))
        if any(is_number(rows[i][j]) for j in years)
        or is_number(rows[i][0])
        or month_number(rows[i][0])
    ]
    titles, label = titles_above(sheet, top + 1), say("the table of periods by years")
    flows = [i for i in below if names_flow(" ".join(rows[i][:first]))] or below
    if len(flows) == 1 and len(years) > 2 and len(below) < 10:
        cells = [(flows[0], year, 1, 1, rows[flows[0]][index]) for index, year in years.items()]
        return [
            Found(
                sheet, _entries(cells), label, " ".join(rows[flows[0]][:first]), "", titles, "year"
            )
        ]
    keys = {i: [cell for cell in rows[i][:first] if cell] for i in below}
    is_pair = bool(re.match(r"\d{4}[-/–]", next(filter(year_of, rows[top]))))
    if counted := _counted(keys):
        if is_pair or (len(counted) > 12 and says("water_year", titles)):
            raise InputError(
                say(
                    "Its years are water years, but its rows are only numbered. Name each row's "
                    "month."
                )
            )
        count, first_month, starts = len(counted), 1, dict.fromkeys(counted, (0, 0))
    elif starts := _named(keys, told, notes):
        count, first_month = 0, next(iter(starts.values()))[0]
        if first_month > 1:
            notes.append(water_year_note(years[first], first_month, is_pair))
    else:
        return []
    cells = []
    for index, labelled in years.items():
        year = first_calendar_year(labelled, first_month, is_pair)
        values = (
            by_day_of_year([rows[i][index] for i in starts], year)
            if count
            else [rows[i][index] for i in starts]
        )
        for period, ((row, (month, day)), cell) in enumerate(
            zip(starts.items(), values, strict=True)
        ):
            if sheet.delimiter == SPACES and not cell:
                raise gap_error(sheet, row)
            start = (
                start_of(period, count, year)
                if count
                else (year + (month < first_month), month, day)
            )
            cells.append((row, *start, cell))
    notes += skipped_rows(sheet, pl.Series(list(starts)))
    return [Found(sheet, _entries(cells), label, "", "", titles, STEPS.get(count), notes)]


def _entries(cells: list[tuple[int, int, int, int, str]]) -> pl.DataFrame:
    frame = pl.DataFrame(cells, ["row", "year", "month", "day", "cell"], orient="row")
    return entries_of(without_padding(dated(frame)))


def _counted(keys: dict[int, list[str]]) -> list[int]:
    """The rows, if they are numbered from 1 through the periods of a year."""
    numbered = {i: small_number(key[0], 366) for i, key in keys.items() if len(key) == 1}
    numbered = {i: number for i, number in numbered.items() if number}
    is_year = len(numbered) in STEPS and list(numbered.values()) == list(
        range(1, len(numbered) + 1)
    )
    return list(numbered) if is_year else []


def _named(keys: dict[int, list[str]], told: Told, notes: list[str]) -> dict[int, tuple[int, int]]:
    """The month and the day of each row that names a month, and perhaps a day or a part of it."""
    spelled = pl.Series([_with_year(key) for key in keys.values()], dtype=pl.String)
    read = stamps(spelled, spelled, told.day_first, False, notes).rows()
    if (
        len(
            dates := {
                i: (month, day) for i, (year, month, day) in zip(keys, read, strict=True) if year
            }
        )
        > 30
    ):
        is_one_year = len({year for year, _, _ in read if year}) == 1
        return dates if is_one_year else {}
    parts: dict[int, tuple[int, int]] = {}
    month = None
    for row, key in keys.items():
        months = [month_number(cell) or small_number(cell, 12) for cell in key]
        if len(key) == 1 and parts and next(iter(parts.values()))[1]:
            # A month that is written once holds for the parts below it.
            part = (
                month_number(key[0])
                if len(key[0]) < 4 and not key[0].isdigit()
                else small_number(key[0])
            )
            parts |= {row: (month, part)} if month and part else {}
        elif len(key) in (1, 2) and (month := months[0]):
            parts[row] = month, (small_number(key[1]) or months[1] or 0) if len(key) == 2 else 0
    most = max((part for _, part in parts.values()), default=0)
    if len({month for month, _ in parts.values()}) < 3 or len(set(parts.values())) < len(parts):
        return {}
    if unknown := [
        key[0]
        for row, key in keys.items()
        if key and row not in parts and row < max(parts) + (len(parts) % 12 == 11) * 2
    ]:
        raise InputError(
            say(
                "{word!r} is not known as a month. Write the month's number in its place.",
                word=unknown[0],
            )
        )
    days = {3: 10, 6: 5}.get(most, 1)
    return {row: (month, 1 + days * max(part - 1, 0)) for row, (month, part) in parts.items()}


def _with_year(key: list[str]) -> str:
    """A row's label as a date, if it is one or lacks only the year."""
    text = re.sub(r" 00:00:00$", "", key[-1]).rstrip(".") if len(key) == 1 else ""
    if found := re.fullmatch(r"\d\d?([-./])\d\d?|\d\d?([-. ])[^\W\d]+|[^\W\d]+([- ])\d\d?", text):
        return f"{text}{found[1] or found[2] or found[3]}{LEAP_YEAR}"
    return text if len(text) > 7 else ""
