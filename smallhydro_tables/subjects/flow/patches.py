"""Interpolation by polynomial patches, the Python evaluator. `patches.jinja` is its twin.

A grid cuts a rectangle into cells. For each cell and quantity, its table holds the coefficients of
a polynomial in the position within the cell, measured from the cell's centre.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from smallhydro_tables.core.numeric import Array, Floats
from smallhydro_tables.core.release.store import current, per_release


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    cells: int

    @cached_property
    def cells_per_unit(self) -> float:
        return self.cells / (self.high - self.low)


@dataclass(frozen=True, eq=False)
class PatchGrid:
    """The layout of a patch table. Released tables depend on it: a new layout takes a new name."""

    table: str
    quantities: tuple[str, ...]
    x: Axis
    y: Axis
    degree: int
    # Full tensor products cost more terms, and make neighbouring patches meet exactly.
    seamless: bool

    @cached_property
    def powers(self) -> list[tuple[int, int]]:
        span = range(self.degree + 1)
        return [(i, j) for i in span for j in span if self.seamless or i + j <= self.degree]

    @cached_property
    def columns(self) -> list[str]:
        return [f"{quantity}_{i}{j}" for quantity in self.quantities for i, j in self.powers]

    def basis(self, u: Floats, v: Floats) -> Array:
        """Each term's value, one row for each term."""
        return np.array([u**i * v**j for i, j in self.powers])

    def position(self, cell: Floats, u: Floats, v: Floats) -> tuple[Array, Array]:
        """The x and y of a point within a cell."""
        column, row = np.divmod(cell, self.y.cells)
        return (
            self.x.low + (column + 0.5 + u) / self.x.cells_per_unit,
            self.y.low + (row + 0.5 + v) / self.y.cells_per_unit,
        )

    def at(self, x: Array, y: Array) -> Array:
        """The quantities at points inside the grid, one row for each quantity. NaN gives NaN."""
        x = (x - self.x.low) * self.x.cells_per_unit
        y = (y - self.y.low) * self.y.cells_per_unit
        if x.ndim or y.ndim:
            return self._at_many(*np.broadcast_arrays(x, y))
        return self._at_one(float(x), float(y))

    def _at_one(self, x: float, y: float) -> Array:
        if x != x or y != y:
            return np.full(len(self.quantities), np.nan)
        column, row = int(x), int(y)
        u, v = x - column - 0.5, y - row - 0.5
        return np.dot(self.basis(u, v), coefficients(self)[:, :, column * self.y.cells + row])

    def _at_many(self, x: Array, y: Array) -> Array:
        column, row = np.floor(x), np.floor(y)
        cell = np.fmax(column * self.y.cells + row, 0).astype(np.intp)
        u, v = x - column - 0.5, y - row - 0.5
        by_power = dict(zip(self.powers, coefficients(self), strict=True))

        def in_v(i: int) -> Array:
            terms = (by_power[power] for power in reversed(self.powers) if power[0] == i)
            # Every cell is in range, and "wrap" is the mode that spends no time on checking.
            return _horner((term.take(cell, axis=1, mode="wrap") for term in terms), v)

        return _horner(map(in_v, range(self.degree, -1, -1)), u)


def _horner(highest_first: Iterator[Array], variable: Array) -> Array:
    """A polynomial, in place and one coefficient at a time, so that it stays in the cache."""
    total = next(highest_first)
    for coefficient in highest_first:
        total *= variable
        total += coefficient
        del coefficient  # The next one can then take its place in memory.
    return total


@per_release
def coefficients(grid: PatchGrid) -> Array:
    """Indexed by term, quantity and cell. Cells that the table leaves out hold NaN."""
    table = current().columns(grid.table)
    dense = np.full((len(grid.columns), grid.x.cells * grid.y.cells), np.nan)
    dense[:, table["cell"]] = [table[name] for name in grid.columns]
    return dense.reshape(len(grid.quantities), len(grid.powers), -1).swapaxes(0, 1).copy()
