"""`interpolate`: a value between the rows of any table."""

from __future__ import annotations

from pathlib import Path
from typing import Any, cast

import numpy as np
import polars as pl

from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.expressions import expression, holds_expression
from smallhydro_tables.core.grids import EXACT, GriddedColumn, release_column
from smallhydro_tables.core.numeric import Floats, OutOfRange
from smallhydro_tables.core.public import documented
from smallhydro_tables.core.release.store import current
from smallhydro_tables.core.text import warn
from smallhydro_tables.reading.bytes.files import naming
from smallhydro_tables.reading.cells.frames import as_frame
from smallhydro_tables.reading.named.gridded import read_columns


@documented()
def interpolate(
    table: Any,
    column: str,
    *,
    interp: str = "linear",
    out_of_range: OutOfRange = "raise",
    decimal: str | None = None,
    **point: Any,
) -> Floats:
    """A column's value between the rows of a table. Nothing is extrapolated.

    Parameters
    ----------
    table
        The name of a table of the release, or your own frame or file.
    column
        The column of values.
    interp
        "linear", or "cubic" through the four nearest rows of each axis.
    decimal
        The decimal mark of a file that leaves it open.
    point
        A value for each key of the table. Text must match exactly. Numbers are interpolated on
        the scale that the data dictionary gives, and in your own table on a linear one.

    Returns
    -------
    The value in the column's unit: a float, or an array of the arguments' shape.

    Examples
    --------
    >>> curve = {"load": [0.5, 1], "efficiency": [0.8, 0.9]}
    >>> round(interpolate(curve, "efficiency", load=0.75), 3)
    0.85
    """
    if isinstance(table, str) and (table in current().resources or not _is_a_path(table)):
        gridded = release_column(table, column)
    else:
        gridded = own_column(table, column, point, decimal)

    def look_up(**point: Any) -> Floats:
        return gridded.at(point, interp, out_of_range)

    if holds_expression(*point.values()):
        return cast("Floats", expression(look_up, point).alias(column))
    return look_up(**point)


def _is_a_path(text: str) -> bool:
    return not text.isidentifier() or Path(text).exists()


def own_column(
    source: Any, column: str, point: dict[str, Any], decimal: str | None = None
) -> GriddedColumn:
    """The point names the keys: exact where it gives text, and axes where it gives numbers."""
    if not point or column in point:
        raise InputError(f"Say where to read {column}, with a value for each of the other columns.")
    is_file = isinstance(source, str | Path)
    if not is_file:
        source = as_frame(source)
    texts = [name for name, value in point.items() if _is_text(value, name, source)]
    axes = [name for name in point if name not in texts]
    notes: list[str] = []
    with naming(source):
        frame = read_columns(source, [*axes, column], texts, decimal, notes)
        frame = frame.filter(pl.any_horizontal(pl.col([*axes, column]).is_not_null()))
        if blank := [name for name in axes if frame[name].has_nulls()]:
            raise InputError(f"Its rows form no grid: one has no {blank[0]}. Fill it in.")
    for note in notes:
        warn(note)
    scales = dict.fromkeys(texts, EXACT) | dict.fromkeys([*axes, column], "linear")
    table = {each.name: each.to_numpy() for each in frame}
    return GriddedColumn(str(source) if is_file else "the table", table, column, scales)


def _is_text(value: Any, name: str, source: Any) -> bool:
    if isinstance(value, pl.Expr):
        # An expression has no type yet, so the table's own column decides.
        if isinstance(source, pl.DataFrame) and name in source.columns:
            return not source[name].dtype.is_numeric()
        return not read_columns(source, [], [name], None, [])[name].str.contains(r"^[-+.,\d]").any()
    return any(isinstance(cell, str) for cell in np.asarray(value, dtype=object).flat[:1000])
