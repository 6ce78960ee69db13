"""The sheet behind the calculator: series, lists and intermediate results."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from xlsxwriter.utility import quote_sheetname, xl_range_abs

from smallhydro_tables.core.numeric import Array, Floats, Range

TERMS = 16
NODES = chebyshev.chebpts1(TERMS)


def spread(x: Array, span: Range) -> Array:
    """From -1..1 to a range."""
    return span.low + (x + 1) / 2 * (span.high - span.low)


def squeezed(value: Floats, span: Range) -> Floats:
    return 2 * (value - span.low) / (span.high - span.low) - 1


def series(function: Callable[[Array, Array], Array]) -> Array:
    """Chebyshev coefficients of a function on the square from -1 to 1.

    A spreadsheet's own gamma functions fail near the lognormal line. A series does not.
    """
    inverse = np.linalg.inv(chebyshev.chebvander(NODES, TERMS - 1))
    return inverse @ function(*np.meshgrid(NODES, NODES, indexing="ij")) @ inverse.T


class Workings:
    """Writes labelled cells down a sheet, and returns their addresses.

    Every formula is stored with its value, so that a preview shows numbers.
    """

    def __init__(self, sheet: Any) -> None:
        self.sheet = sheet
        self.row = 2
        sheet.set_column(0, 0, 24)

    def cell(self, label: str, formula: str, value: Any) -> str:
        return self.values(label, [(formula, value)])

    def values(self, label: str, values: Sequence[Any]) -> str:
        """One row of numbers, texts or (formula, value) pairs."""
        return self._place(label, [list(values)])

    def matrix(self, label: str, coefficients: Array) -> str:
        return self._place(label, coefficients.tolist())

    def terms(
        self, label: str, formula: str, value: Floats, span: Range, down: bool = False
    ) -> str:
        """The Chebyshev polynomials of a formula's value, which is held inside its range."""
        x = float(np.clip(squeezed(value, span), -1, 1))
        scaled = f"2*(({formula})-({span.low}))/({span.high}-({span.low}))-1"
        angle = self.cell(label, f"IFERROR(ACOS(MAX(-1,MIN(1,{scaled}))),0)", np.arccos(x))
        cells = [(f"COS({n}*{angle})", np.cos(n * np.arccos(x))) for n in range(TERMS)]
        return self._place(f"T({label})", [[cell] for cell in cells] if down else [cells])

    def _place(self, label: str, rows: list[list[Any]]) -> str:
        first = self.row
        self.sheet.write_string(first, 0, label)
        for cells in rows:
            for column, cell in enumerate(cells, start=1):
                if isinstance(cell, tuple):
                    self.sheet.write_formula(self.row, column, f"={cell[0]}", None, cell[1])
                elif isinstance(cell, str):
                    self.sheet.write_string(self.row, column, cell)
                else:
                    self.sheet.write_number(self.row, column, cell)
            self.row += 1
        area = xl_range_abs(first, 1, self.row - 1, len(rows[0]))
        return f"{quote_sheetname(self.sheet.name)}!{area}"
