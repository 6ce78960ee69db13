"""The ways to cut a year into periods, known by how many there are."""

import calendar
import datetime
import re
from collections.abc import Sequence

STEPS = {12: "month", 36: "10-day", 72: "5-day", 73: "5-day", 365: "day", 366: "day"}


def start_of(period: int, count: int, year: int, first_month: int = 1) -> tuple[int, int, int]:
    """Year, month and day. `period` counts from 0, and `year` is that of the first month."""
    if count % 12 == 0:
        later, month = divmod(first_month - 1 + period // (count // 12), 12)
        return year + later, month + 1, 1 + 360 // count * (period % (count // 12))
    start = datetime.date(year, first_month, 1)
    date = start + datetime.timedelta(period * (5 if count == 73 else 1))
    # A year of 365 days has no 366th.
    return date.year, date.month, date.day if date < start.replace(year + 1) else -1


def by_day_of_year(cells: Sequence[str], year: int) -> Sequence[str]:
    """A common year's 366 cells may have their blank at 29 February, and not at the end."""
    has_last = len(cells) == 366 and bool(re.search("[1-9]", cells[-1])) and cells[-1][0] != "-"
    return (
        [*cells[:59], *cells[60:], cells[59]] if has_last and not calendar.isleap(year) else cells
    )
