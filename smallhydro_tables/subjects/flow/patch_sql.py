"""A patch table in the forms that `patches.jinja` needs."""

import functools
from typing import NamedTuple

import numpy as np

from smallhydro_tables.subjects.flow.patches import PatchGrid, coefficients


def horner(grid: PatchGrid, quantity: str) -> str:
    """A patch's polynomial in _km_u and _km_v."""

    def nested(terms: list[str], variable: str) -> str:
        return functools.reduce(lambda inner, term: f"({term} + {variable} * {inner})", terms[::-1])

    rows = [
        [f"patch.{quantity}_{i}{j}" for i, j in grid.powers if i == power]
        for power in range(grid.degree + 1)
    ]
    return nested([nested(row, "_km_v") for row in rows], "_km_u")


class ListedPatches(NamedTuple):
    """A cell's place in `texts`, from 1, is its row plus the offset of its column."""

    offsets: list[int]
    # For each quantity and cell, the coefficients as whole numbers of `unit`, parted by spaces.
    texts: dict[str, list[str]]
    unit: float = 1e-13


def listed_patches(grid: PatchGrid) -> ListedPatches:
    by_quantity = coefficients(grid).transpose(1, 2, 0)
    listed, cells = ListedPatches([], {}), list[int]()
    for column, present in enumerate(np.isfinite(by_quantity[0, :, 0]).reshape(grid.x.cells, -1)):
        first, last = np.flatnonzero(present)[[0, -1]]
        listed.offsets.append(len(cells) + 1 - first)
        cells += range(column * grid.y.cells + first, column * grid.y.cells + last + 1)
    for quantity, values in zip(grid.quantities, by_quantity, strict=True):
        whole = np.rint(values[cells] / listed.unit).astype(np.int64).tolist()
        listed.texts[quantity] = [" ".join(map(str, row)) for row in whole]
    return listed
