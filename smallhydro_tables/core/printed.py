"""How a subject's tables are laid out in the workbook and the book."""

from dataclasses import dataclass
from typing import Any

from smallhydro_tables.core.language import Language


@dataclass(frozen=True)
class Crossing:
    """A two-way table: one block for each value of `blocks` and each of `cells`."""

    blocks: tuple[str, ...]
    down: str
    across: str
    cells: tuple[str, ...]
    # Without a fixed number of decimals, values keep SIGNIFICANT_DIGITS.
    decimals: int | None = None


def label_axes(axes: Any, words: Language, table: str, x: str, y: str, **legend: Any) -> None:
    axes.set(xlabel=words.header(table, x), ylabel=words.header(table, y))
    axes.legend(**legend)
