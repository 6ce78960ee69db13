"""Twelve months across a row, side by side or each with a flag beside it."""

from collections.abc import Sequence
from typing import TypeVar

from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.text import say
from smallhydro_tables.reading.cells.sheets import Sheet
from smallhydro_tables.reading.table.found import small_number
from smallhydro_tables.reading.words.vocabulary import month_number

T = TypeVar("T")
MONTHS = list(range(1, 13))
Row = tuple[str, ...]


def month_runs(row: Row) -> list[tuple[range, int]]:
    """Wherever a row names twelve months in order: their columns, and the first one's number."""
    if len(row) < 12 or any(small_number(cell) == 13 for cell in row):
        return []
    months = [month_number(cell) or small_number(cell.rstrip("月월")) for cell in row]
    runs, column = [], 0
    while column <= len(row) - 12:
        first = months[column] or 0
        for columns in (range(column, column + 12), range(column, column + 23, 2)):
            if (
                1 <= first <= 12
                and cells_in(months, columns) == MONTHS[first - 1 :] + MONTHS[: first - 1]
            ):
                if columns.step == 1 or not any(months[column + 1 : columns.stop : 2]):
                    runs.append((columns, first))
                    column = columns[-1]
                break
        column += 1
    return runs


def cells_in(row: Sequence[T], columns: range) -> list[T]:
    return list(row[columns.start : columns.stop : columns.step])


def require_flags(sheet: Sheet, rows: Sequence[int], columns: range) -> None:
    """What stands beside each month must not be a second value, such as a level."""
    for index in range(columns.start + 1, columns.stop, 2) if columns.step == 2 else ():
        if sheet.column(index).gather(list(rows)).str.contains(r"\d[.,]\d|\d{3}").any():
            raise InputError(
                say(
                    "Each month has two columns of numbers, as columns {index} and {number}. "
                    "Delete those that are not flows.",
                    index=index,
                    number=index + 1,
                )
            )
