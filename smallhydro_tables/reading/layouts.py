"""What every layout of a gauge file is turned into."""

from dataclasses import dataclass, field
from typing import NamedTuple

from smallhydro_tables.reading.dates import Stamp
from smallhydro_tables.reading.sheets import Sheet

# Rows of titles that are searched for a unit.
TITLE_ROWS = 500


class Entry(NamedTuple):
    row: int
    stamp: Stamp | None
    cell: str


@dataclass(frozen=True)
class Found:
    """A sheet's flow cells, still as text."""

    sheet: Sheet
    entries: list[Entry]
    # Where a unit may be named, most specific first.
    unit_texts: list[str]
    # None when the dates must tell.
    step: str | None = None
    notes: list[str] = field(default_factory=list)


def listing(sheet: Sheet, rows: list[int]) -> str:
    """The first few places, and how many more there are."""
    more = f" and {len(rows) - 5} more" if len(rows) > 5 else ""
    return ", ".join(sheet.place(row) for row in rows[:5]) + more


def skipped_rows(sheet: Sheet, used: list[int]) -> list[str]:
    """Notes on the rows that are not data."""
    inside = sorted(set(range(used[0], used[-1])) - set(used))
    above, below = used[0], sheet.cells.height - used[-1] - 1
    notes = [f"Skipped rows without a readable date: {listing(sheet, inside)}."] if inside else []
    if below:
        notes.append(f"Skipped {below} lines below the table, from {sheet.place(used[-1] + 1)}.")
    if above > 1:
        notes.append(f"Took {above} lines above the table as its titles and header.")
    return notes
