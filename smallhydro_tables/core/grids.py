"""Reading between the rows of a table, as one would in print: linear or cubic on each axis."""

import itertools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray

from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.numeric import (
    ROUNDING,
    Arguments,
    Array,
    Condition,
    Flags,
    Floats,
    as_floats,
    evaluate,
    require_choice,
)
from smallhydro_tables.core.release.store import arrays, current, per_release, shipped

# How many rows each way of interpolating takes along an axis.
STENCILS = {"linear": 2, "cubic": 4}
# A key on this scale is text, or a number such as a pipe's size: nothing lies between its rows.
EXACT = "exact"
_normal_deviate = np.vectorize(lambda p: NormalDist().inv_cdf(p / 100), otypes=[float])
SCALES: dict[str, Callable[[Array], Array]] = {
    "linear": lambda value: value,
    "log": np.log,
    "probability": _normal_deviate,
}


@dataclass(frozen=True)
class Grid:
    """Rows that share their exact keys, as an array with one dimension for each axis."""

    nodes: dict[str, Array]
    # NaN where a cell is missing.
    values: Array

    def outside(self, name: str, value: Array) -> Flags:
        low, high = self.nodes[name][[0, -1]]
        return (value < low - ROUNDING * abs(low)) | (value > high + ROUNDING * abs(high))

    def at(self, point: Arguments, scales: Mapping[str, str], size: int) -> Array:
        """NaN beside a missing cell. A point on a row needs no neighbours along that axis."""
        stencils = [
            _stencil(nodes, point[name], SCALES[scales[name]], size)
            for name, nodes in self.nodes.items()
        ]
        total = np.zeros(())
        for corner in itertools.product(*stencils):
            weight = math.prod(weight for _, weight in corner)
            cell = self.values[tuple(index for index, _ in corner)]
            total = total + np.where(weight == 0, 0.0, weight * cell)
        return total


def _stencil(
    nodes: Array, x: Array, scale: Callable[[Array], Array], size: int
) -> list[tuple[NDArray[np.intp], Floats]]:
    """Indices and Lagrange weights of the nodes around x."""
    size = min(size, len(nodes))
    x = np.clip(np.nan_to_num(x), nodes[0], nodes[-1])
    above = nodes.take(np.searchsorted(nodes, x - ROUNDING * abs(x)), mode="clip")
    x = np.where(abs(above - x) <= ROUNDING * abs(x), above, x)
    first = np.clip(np.searchsorted(nodes, x, side="right") - size // 2, 0, len(nodes) - size)
    x, nodes = scale(x), scale(nodes)
    return [
        (
            first + i,
            math.prod(
                (x - nodes[first + j]) / (nodes[first + i] - nodes[first + j])
                for j in range(size)
                if j != i
            ),
        )
        for i in range(size)
    ]


class GriddedColumn:
    """One column of a table, as a function of its keys. `scales` has those and the column."""

    def __init__(
        self, title: str, table: Mapping[str, Any], column: str, scales: Mapping[str, str]
    ) -> None:
        self.title, self.column, self.scales = title, column, scales
        self.keys = [name for name in scales if name != column]
        self.exact = [name for name in self.keys if scales[name] == EXACT]
        self.axes = [name for name in self.keys if scales[name] != EXACT]
        self.choices = {name: list(dict.fromkeys(table[name].tolist())) for name in self.exact}
        rows_of: dict[tuple[int, ...], list[int]] = {}
        codes = [self._codes(name, table[name]).astype(int).tolist() for name in self.exact]
        for row in range(len(table[column])):
            rows_of.setdefault(tuple(code[row] for code in codes), []).append(row)
        self.grids = {key: self._grid(table, rows) for key, rows in rows_of.items()}
        self.never_negative = not (table[column] < 0).any()

    def _grid(self, table: Mapping[str, Any], rows: list[int]) -> Grid:
        given = {name: table[name][rows].astype(float) for name in self.axes}
        nodes = {name: np.unique(values) for name, values in given.items()}
        shape = [len(axis) for axis in nodes.values()]
        if math.prod(shape) > 2 * len(rows):
            sizes = " × ".join(f"{len(axis)} of {name}" for name, axis in nodes.items())
            raise InputError(
                f"The rows of {self.title} form no grid: {len(rows)} rows stand for {sizes}. Give "
                "a row for each combination, or interpolate along fewer columns."
            )
        places = [np.searchsorted(nodes[name], given[name]) for name in self.axes]
        cells = np.ravel_multi_index(places, shape) if places else np.zeros(len(rows), int)
        values, wanted = np.full(math.prod(shape), np.nan), table[self.column][rows].astype(float)
        values[cells] = wanted
        if (clash := ~np.isclose(values[cells], wanted, 0, 0, equal_nan=True)).any():
            row = rows[int(clash.argmax())]
            place = ", ".join(f"{name}={_shown(table[name][row])}" for name in self.keys)
            raise InputError(
                f"The rows of {self.title} form no grid: several give {self.column} for {place}. "
                "Name the other columns that tell them apart, or remove the repeats."
            )
        logged = self.scales[self.column] == "log"
        return Grid(nodes, (np.log(values) if logged else values).reshape(shape))

    def _codes(self, name: str, given: Any) -> Array:
        """Each value's position among the key's choices. A null gives NaN."""
        choices = self.choices[name]
        if hasattr(given, "iloc"):
            given = given.to_numpy(dtype=object, na_value=None)
        cells = np.asarray(given, dtype=object)
        code_of: dict[Any, float] = {choice: index for index, choice in enumerate(choices)}
        for cell in set(cells.flat) - code_of.keys():
            if cell is not None and cell == cell:
                listed = ", ".join(map(_shown, choices[:40]))
                raise InputError(
                    f"{self.title} has no row with {name}={_shown(cell)}, and this key must "
                    f"match exactly. Use one of: {listed}."
                )
        return np.array([code_of.get(cell, np.nan) for cell in cells.flat], float).reshape(
            cells.shape
        )

    def at(
        self, point: Mapping[str, Any], interp: str, out_of_range: str, advice: str = ""
    ) -> Floats:
        require_choice("interp", interp, list(STENCILS))
        if point.keys() != set(self.keys):
            wrong = [f"{name} is missing" for name in self.keys if name not in point]
            wrong += [f"{name} is not a key" for name in point if name not in self.keys]
            raise InputError(f"{'; '.join(wrong)}. For {self.title} give: {', '.join(self.keys)}.")
        given = {
            name: self._codes(name, value) if name in self.exact else as_floats(name, value)
            for name, value in point.items()
        }

        def formula(**given: Array) -> Array:
            return self._values(given, STENCILS[interp])

        covered = Condition(
            lambda given: np.isnan(formula(**given)),
            lambda given: f"{self._explain(given, interp)} {advice}".strip(),
        )
        return evaluate(formula, [covered], out_of_range, **given)

    def held(self, point: Arguments) -> Array:
        """Linear in a table that is one full grid, and held at its edges. Nothing is checked."""
        (grid,) = self.grids.values()
        values = grid.at(point, self.scales, STENCILS["linear"])
        return np.exp(values) if self.scales[self.column] == "log" else values

    def _values(self, given: Arguments, size: int) -> Array:
        """NaN wherever the table gives no answer."""
        point = dict(zip(given, np.broadcast_arrays(*given.values()), strict=True))
        result = np.full(np.shape(point[self.keys[0]]), np.nan)
        for key, grid in self.grids.items():
            mine = np.ones(result.shape, bool)
            for name, code in zip(self.exact, key, strict=True):
                mine &= point[name] == code
            for name in self.axes:
                mine &= ~grid.outside(name, point[name])
            if mine.any():
                part = {name: point[name][mine] for name in self.axes}
                result[mine] = grid.at(part, self.scales, size)
        if self.scales[self.column] == "log":
            return np.exp(result)
        # A cubic can dip below zero between small values.
        return np.maximum(result, 0) if self.never_negative else result

    def _explain(self, given: Arguments, interp: str) -> str:
        key = tuple(int(given[name]) for name in self.exact)
        chosen = ", ".join(
            f"{name}={_shown(self.choices[name][code])}"
            for name, code in zip(self.exact, key, strict=True)
        )
        if key not in self.grids:
            return f"{self.title} has no rows with {chosen}. Choose another combination."
        for name, nodes in self.grids[key].nodes.items():
            if self.grids[key].outside(name, given[name]):
                span = (
                    f"from {nodes[0]:g} to {nodes[-1]:g}"
                    if len(nodes) > 1
                    else f"{nodes[0]:g} only"
                )
                return (
                    f"{name}={given[name]:.12g} is out of range. {self.title} has {name} {span}"
                    f"{f' for {chosen}' if chosen else ''}, and nothing is extrapolated."
                )
        place = ", ".join(filter(None, [chosen, *(f"{n}={given[n]:.12g}" for n in self.axes)]))
        cure = "Try linear, which needs fewer." if interp == "cubic" else "Choose another point."
        return (
            f"{self.title} lacks neighbours of {place}: a cell of {self.column} is missing. {cure}"
        )


def _shown(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


@per_release
def release_column(table: str, column: str) -> GriddedColumn:
    """A column of a table of the release, on the scales that the table declares."""
    resource = current().resource(table)
    fields = {field.name: field for field in resource.fields}
    if not resource.role and table in shipped().resources:
        # Release 1.0.0 declares no scales.
        fields |= {
            each.name: each for each in shipped().resource(table).fields if each.name in fields
        }
    numeric = [
        name
        for name, field in fields.items()
        if field.type in ("number", "integer") and name not in resource.key
    ]
    if column not in numeric:
        cure = f"Use one of: {', '.join(numeric)}." if numeric else "It has none."
        raise InputError(f"{column!r} is not a column of values in {table}. {cure}")
    if fields[column].scale == EXACT:
        raise InputError(
            f"{column} is not smooth between the rows of {table}, so it cannot be interpolated. "
            "Use the look-up that the data dictionary names."
        )
    scales = {name: fields[name].scale or EXACT for name in resource.key}
    scales[column] = fields[column].scale or "linear"
    return GriddedColumn(table, arrays(table), column, scales)
