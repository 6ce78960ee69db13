"""Cards: lines of a date and several days' values, often in fixed widths with no space between.

A line starts with a full date, or with a year, a month and the card's number within the month.
A gauge's code may come first.
"""

import datetime
import itertools
import re

import polars as pl

from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.text import say
from smallhydro_tables.reading.cells.sheets import Sheet
from smallhydro_tables.reading.table.found import (
    FEW,
    Found,
    Told,
    dated,
    entries_of,
    is_number,
    skipped_rows,
    titles_above,
    without_padding,
)
from smallhydro_tables.reading.words.flow_units import units_in

# How many values a card may hold, and the widths that each may have.
COUNTS, WIDTHS = (16, 15, 14, 12, 11, 10, 8, 7, 6, 5), range(4, 13)
KEYS = [
    re.compile(rf"(?P<gauge>.*?)\W*(?P<year>(?:18|19|20)\d\d)\W*(?P<month>\d\d?)\W*{last}\s*")
    for last in (r"(?P<card>0?[1-7])", r"(?P<day>\d\d?)")
]
SAMPLE = 60
# The row in the sheet, the text before the values, and the values.
Card = tuple[int, str, list[str]]


def find(sheet: Sheet, told: Told) -> list[Found]:
    sample = range(
        max(sheet.cells.height // 2 - SAMPLE // 2, 0),
        min(sheet.cells.height // 2 + SAMPLE // 2, sheet.cells.height),
    )
    widths = [*(WIDTHS if sheet.source else ()), None]
    for count, width, key in itertools.product(COUNTS, widths, KEYS):
        cards = _cards(sheet, sample, count, width)
        if len(cards) < max(len(sample) / 2, 3) or not _follow_on(_dates(cards, key, count)):
            continue
        cards = _cards(sheet, range(sheet.cells.height), count, width)
        entries = without_padding(dated(_dates(cards, key, count))).drop_nulls("year")
        entries = entries.filter(pl.col("cell") != "")
        first, last = entries["row"][[0, -1]]
        if last + 1 - first > entries["row"].n_unique() + max(FEW, len(cards) // 50):
            continue
        if (
            first
            and sum(
                bool(re.fullmatch(r"\D{3,}", cell)) for cell in sheet.cells.row(first - 1)[-count:]
            )
            == count
        ):
            # The columns have names, so they are gauges or quantities.
            return []
        notes = skipped_rows(sheet, entries["row"].unique().sort())
        titles = titles_above(sheet, first)
        if (
            told.unit is None
            and not units_in(titles)
            and entries["gauge"].str.contains(r"\b\d{8}$").any()
        ):
            raise InputError(
                say(
                    "These cards name no unit, and American ones hold cfs. Give the unit with "
                    "--unit."
                )
            )
        return [
            Found(
                sheet, entries_of(entries), say("the cards of days"), "", "", titles, "day", notes
            )
        ]
    return []


def _cards(sheet: Sheet, rows: range, count: int, width: int | None) -> list[Card]:
    """The rows that end in `count` values: in fields of `width`, or else in cells."""
    if width is None:
        start = sheet.cells.width - count
        cells = (
            zip(rows, sheet.cells[rows.start : rows.stop].rows(), strict=True)
            if 0 < start < 6
            else ()
        )
        cards = [(row, " ".join(each[:start]), list(each[start:])) for row, each in cells]
    else:
        lines = [sheet.source[line - 1].rstrip() for line in sheet.lines[rows.start : rows.stop]]
        stop = max(
            (len(line) for line in lines if re.fullmatch(r"\S*[-\d\s.,*]+", line)), default=0
        )
        start = stop - count * width
        cards = [
            (row, line[:start], [line[at : at + width] for at in range(start, stop, width)])
            for row, line in zip(rows, lines if start > 6 else (), strict=False)
        ]
        # In its field, a number stands against the right edge.
        cards = [
            card
            for card in cards
            if all(re.fullmatch(r" *(-?\d*[.,]?\d*|-+|\*+)", cell) for cell in card[2])
        ]
    return [
        (row, key, [cell.strip() for cell in values])
        for row, key, values in cards
        if any(map(is_number, values))
    ]


def _dates(cards: list[Card], key: re.Pattern[str], count: int) -> pl.DataFrame:
    cells = []
    # Cards of eleven hold ten days each, and the 31st on the last.
    stride = 10 if count == 11 else count
    for row, text, values in cards:
        if (found := key.fullmatch(text)) and 1 <= int(found["month"]) <= 12:
            year, month, by_card = int(found["year"]), int(found["month"]), "card" in key.groupindex
            first = 1 + stride * (int(found["card"]) - 1) if by_card else int(found["day"])
            for place, cell in enumerate(values):
                date = datetime.date(year, month, 1) + datetime.timedelta(first - 1 + place)
                is_beyond = by_card and (date.month != month or (place == stride and first < 21))
                cells.append(
                    (
                        row,
                        date.year,
                        date.month,
                        -1 if is_beyond else date.day,
                        cell,
                        found["gauge"].strip() or None,
                    )
                )
    schema = {"row": int, "year": int, "month": int, "day": int, "cell": str, "gauge": str}
    return pl.DataFrame(cells, schema, orient="row")


def _follow_on(cells: pl.DataFrame) -> bool:
    """Whether each card takes up where the one before it ends, as no other table's rows would."""
    days = dated(cells).drop_nulls("date").filter(pl.col("cell") != "")
    ends = days.group_by("row", maintain_order=True).agg(
        first=pl.col("date").min(), last=pl.col("date").max()
    )
    steps = (ends["first"] - ends["last"].shift()).dt.total_days()
    is_written = pl.col("cell").str.contains("^[1-9]")
    has_impossible = cells.filter(pl.col("day") < 0, is_written).height > 0
    return ends.height > 2 and (steps == 1).sum() > 0.8 * (ends.height - 1) and not has_impossible
