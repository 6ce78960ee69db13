"""The caller's own frames, from any library, as Polars frames."""

from typing import Any

import polars as pl

from smallhydro_tables.core.errors import InputError
from smallhydro_tables.reading.cells.dates import YEARS


def is_table(source: object) -> bool:
    """Whether this has columns or a meaningful index, and so is more than a list of numbers."""
    if isinstance(source, pl.DataFrame | pl.LazyFrame | dict):
        return True
    if hasattr(source, "iloc"):
        return hasattr(source, "columns") or _index_matters(source)
    return hasattr(source, "__arrow_c_stream__") and hasattr(source, "schema")


def as_frame(source: Any) -> pl.DataFrame:
    """A pandas index becomes the first columns, unless it only numbers the rows."""
    try:
        if isinstance(source, pl.LazyFrame):
            return source.collect()
        return (
            _from_pandas(source) if hasattr(source, "iloc") else pl.DataFrame(source, strict=False)
        )
    except (TypeError, ValueError, pl.exceptions.PolarsError) as error:
        raise InputError(f"Expected a path or a data frame ({error!s:.80}).") from None


def _index_matters(source: Any) -> bool:
    index = source.index
    if any(name is not None for name in index.names) or index.dtype.kind not in "iu":
        return len(index) > 0
    return len(index) > 0 and index.min() in YEARS and index.max() in YEARS


def _from_pandas(source: Any) -> pl.DataFrame:
    if hasattr(source, "columns"):
        named = [(str(name), column) for name, column in source.items()]
    else:
        named = [("value" if source.name is None else str(source.name), source)]
    if _index_matters(source):
        levels = [source.index.get_level_values(i) for i in range(source.index.nlevels)]
        taken = {name for name, _ in named}
        labels = ["index" if level.name is None else str(level.name) for level in levels]
        kept = [(name, level.to_series()) for name, level in zip(labels, levels, strict=True)]
        named = [(name, level) for name, level in kept if name not in taken] + named
    return pl.DataFrame([_column(column).alias(name) for name, column in named])


def _column(column: Any) -> pl.Series:
    if str(column.dtype).startswith("period"):
        column = column.dt.to_timestamp()
    try:
        return pl.Series(column)
    except (TypeError, ValueError, pl.exceptions.PolarsError):
        # Numbers and text in one column, as a spreadsheet leaves them.
        cells = column.to_numpy(dtype=object, na_value=None)
        return pl.Series([None if cell is None else str(cell) for cell in cells], dtype=pl.String)
