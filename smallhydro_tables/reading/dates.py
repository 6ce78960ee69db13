"""Dates in their usual spellings, with day or month first decided for a whole column."""

import datetime
import re
from collections.abc import Sequence
from typing import NamedTuple

from smallhydro_tables.core.errors import InputError
from smallhydro_tables.reading.vocabulary import LETTER, month_number

YEARS = range(1700, 2201)
EXCEL_EPOCH = datetime.date(1899, 12, 30)
_TIME = re.compile(r"(?:T|,? +)(\d\d?:\d\d[\d:.]* ?(?:[AaPp][Mm])?) ?(?:Z|UTC|[-+]\d\d:?\d*)?$")
_YEAR_WORD = re.compile(r"\s*(?:г|р|год|года|рік|року)\.?$")
_YEAR_FIRST = re.compile(r"(\d{4})([-./])(\d\d?)\2(\d\d?)|(\d{4})(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?)([-./])(\d\d?)\2(\d{4}|\d\d)\.?")
_MONTH_ONLY = re.compile(r"(\d{4})[-/](\d\d?)|(\d\d)[-./](\d{4})")
_NAMED = re.compile(
    rf"(?:(\d{{4}})[-./ ]+)?(?:(\d\d?)[-./ ]*)?({LETTER}+)[-./ ]*"
    r"(?:(\d\d?)(?:,? +|[-/]))?(\d{4}|\d\d?)"
)


class Stamp(NamedTuple):
    """A date as written, which may be no real date. A month or day of 0 was not given."""

    year: int
    month: int
    day: int
    time: str = ""


def year_of(cell: str) -> int | None:
    """A year, or the first of a pair such as 1990/91."""
    found = re.fullmatch(r"(\d{4})(?:\.0|\*|[-/–](\d\d|\d{4}))?", _YEAR_WORD.sub("", cell))
    if not found or int(found[1]) not in YEARS:
        return None
    year = int(found[1])
    return year if not found[2] or (int(found[2]) - year) % 100 == 1 else None


def looks_like_a_date(cell: str) -> bool:
    return _read(cell) is not None


def stamps(cells: Sequence[str], day_first: bool | None, notes: list[str]) -> list[Stamp | None]:
    """Each cell's date, or None."""
    readings = [_read(cell) for cell in cells]
    unordered = [
        (cell, *reading)
        for cell, reading in zip(cells, readings, strict=True)
        if reading and reading[1]
    ]
    if unordered and day_first is None:
        day_first = _is_day_first(unordered, notes)
    if any(reading and reading[0].year < 100 for reading in readings):
        notes.append("Took two-digit years to be within the last hundred years.")
    this_year = datetime.date.today().year

    def settled(stamp: Stamp, separator: str) -> Stamp:
        if separator and not day_first:
            stamp = stamp._replace(month=stamp.day, day=stamp.month)
        if stamp.year < 100:
            stamp = stamp._replace(year=this_year - (this_year - stamp.year) % 100)
        return stamp

    return [settled(*reading) if reading else None for reading in readings]


def from_serial(cell: str) -> str:
    """A spreadsheet's day number as an ISO date. Other text passes through."""
    if re.fullmatch(r"[1-9]\d{3,4}([.,]0+)?", cell):
        return str(EXCEL_EPOCH + datetime.timedelta(int(re.split("[.,]", cell)[0])))
    return cell


def _is_day_first(unordered: list[tuple[str, Stamp, str]], notes: list[str]) -> bool:
    day_first = next((cell for cell, stamp, _ in unordered if stamp.day > 12 >= stamp.month), None)
    month_first = next(
        (cell for cell, stamp, _ in unordered if stamp.month > 12 >= stamp.day), None
    )
    if day_first and month_first:
        raise InputError(
            f"{day_first} has its day first and {month_first} its month. Write all dates one way."
        )
    if day_first or month_first:
        return bool(day_first)
    differing = next((entry for entry in unordered if entry[1].day != entry[1].month), None)
    if differing and differing[2] != ".":
        raise InputError(
            f"{differing[0]} may have its day or its month first. Pass --day-first or "
            "--month-first "
            "(day_first= in Python)."
        )
    if differing:
        notes.append(f"Read {differing[0]} with its day first, as dates with dots are written.")
    return True


def _read(cell: str) -> tuple[Stamp, str] | None:
    """The date, day first; and its separator if the month could be first instead."""
    if not 5 <= len(cell) <= 45:
        return None
    time = ""
    if ":" in cell and (clock := _TIME.search(cell)):
        cell, time = cell[: clock.start()], clock[1].strip()
    cell, separator = cell if cell[-1:].isdigit() else _YEAR_WORD.sub("", cell), ""
    if found := _YEAR_FIRST.fullmatch(cell):
        year, month, day = found.group(1, 3, 4) if found[1] else found.group(5, 6, 7)
        if not found[1] and not (1 <= int(month) <= 12 and 1 <= int(day) <= 31):
            return None
    elif found := _YEAR_LAST.fullmatch(cell):
        day, separator, month, year = found.groups()
    elif found := _MONTH_ONLY.fullmatch(cell):
        (year, month), day = found.group(1, 2) if found[1] else found.group(4, 3), "0"
        if not 1 <= int(month) <= 12:
            return None
    elif (found := _NAMED.fullmatch(cell)) and (number := month_number(found[3])):
        year, day = (found[1], found[5]) if found[1] else (found[5], found[2] or found[4] or "0")
        month = str(number)
    else:
        return None
    if len(year) != 2 and int(year) not in YEARS:
        return None
    return Stamp(int(year), int(month), int(day), time), separator
