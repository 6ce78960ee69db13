"""`tables.html`: the table book, one offline file for A4."""

import functools
import math
from collections.abc import Iterator
from pathlib import Path

from smallhydro_tables.core import charts
from smallhydro_tables.core.language import Language
from smallhydro_tables.outputs import pages
from smallhydro_tables.outputs.bundle.layout import Block, Cell, Page
from smallhydro_tables.subjects import gathered

FIGURES = gathered("pages", "FIGURES")
COLUMNS_ON_A_PAGE = 14
# Evidence to query, not values to read: it would add forty pages of misprints.
LEFT_OUT = ("published_values",)


def write_book(path: Path, tables: list[Page], words: Language) -> None:
    figures = {
        page.name: charts.svg(functools.partial(FIGURES[page.name], words=words))
        for page in tables
        if page.name in FIGURES
    }
    html = pages.render(
        "book.html",
        words=words,
        text=words.text,
        tables=tables,
        figures=figures,
        parts=_parts,
        left_out=LEFT_OUT,
    )
    path.write_text(html, encoding="utf-8")


def _parts(page: Page) -> Iterator[tuple[list[Cell], Block]]:
    """Blocks with their headers, cut to the width of the paper and without empty rows."""
    if not page.crossed:
        yield from ((page.header, block) for block in page.blocks)
        return
    for block in page.blocks:
        filled = [
            column
            for column in range(1, len(page.header))
            if any(row[column].is_number for row in block.rows)
        ]
        size = math.ceil(len(filled) / math.ceil(len(filled) / COLUMNS_ON_A_PAGE))
        for start in range(0, len(filled), size):
            columns = [0, *filled[start : start + size]]
            rows = [[row[column] for column in columns] for row in block.rows]
            rows = [row for row in rows if any(cell.is_number for cell in row[1:])]
            yield [page.header[column] for column in columns], Block(block.caption, rows)
