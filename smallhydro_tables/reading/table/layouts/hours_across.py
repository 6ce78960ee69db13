"""A day in each row, and a column for each hour or each time of reading."""

import re

from smallhydro_tables.core.text import say
from smallhydro_tables.reading.cells.dates import CLOCK, seconds_of
from smallhydro_tables.reading.table.dated_rows import DatedRows
from smallhydro_tables.reading.table.found import Found, Told, entries_of
from smallhydro_tables.reading.table.series import unpivoted
from smallhydro_tables.reading.words.vocabulary import says


def find(block: DatedRows, told: Told) -> Found | None:
    if not block.dating or block.dating.step or (block.dating.stamps["day"] == 0).all():
        return None
    for row in block.rows_above():
        beside = {
            index: cell for index, cell in enumerate(row) if index not in block.dating.columns
        }
        if times := _clock_times(beside) or _numbered_hours(beside):
            entries, declared = unpivoted(block, told, "seconds", times)
            titles = "\n".join([block.titles, *(" ".join(each) for each in block.rows_above())])
            label = say("the columns of hours")
            return Found(
                block.sheet, entries_of(entries), label, "", declared, titles, None, block.notes
            )
    return None


def _clock_times(cells: dict[int, str]) -> dict[int, int]:
    times = {i: seconds_of(cell) or 0 for i, cell in cells.items() if re.search(CLOCK, cell)}
    seconds = list(times.values())
    if len(seconds) > 1 and not seconds[-1]:
        # The midnight that closes the day.
        times[max(times)] = seconds[-1] = 86_400
    has_mean = any(says("mean", cell) for cell in cells.values())
    return times if len(times) > 1 and seconds == sorted(set(seconds)) and not has_mean else {}


def _numbered_hours(cells: dict[int, str]) -> dict[int, int]:
    found = {i: re.fullmatch(r"\D{0,5}(\d\d?)(\.0| ?[hч]\w*)?", cell) for i, cell in cells.items()}
    hours = {index: int(each[1]) for index, each in found.items() if each}
    is_day = list(hours.values()) in (list(range(24)), list(range(1, 25)))
    return {index: 3600 * hour for index, hour in hours.items()} if is_day else {}
