"""Look-ups on Polars expressions."""

import dataclasses
import functools
import inspect
import re
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar, cast

import numpy as np

from smallhydro_tables.core.errors import InputError, OutOfRangeError
from smallhydro_tables.core.release.store import current, using

if TYPE_CHECKING:
    import polars as pl

P = ParamSpec("P")
T = TypeVar("T")


def takes_expressions(function: Callable[P, T]) -> Callable[P, T]:
    """Given any Polars expression, the look-up gives one, under its own name."""

    @functools.wraps(function)
    def look_up(*arguments: P.args, **options: P.kwargs) -> T:
        if holds_expression(*arguments, *options.values()):
            given = inspect.signature(function).bind(*arguments, **options).arguments
            return cast(T, expression(function, given).alias(function.__name__))
        return function(*arguments, **options)

    return look_up


def holds_expression(*values: object) -> bool:
    # Whoever has an expression has imported Polars. Nobody else should wait for it.
    kind = getattr(sys.modules.get("polars"), "Expr", None)
    return kind is not None and kind in map(type, values)


def expression(function: Callable[..., Any], given: dict[str, Any]) -> "pl.Expr":
    """The function of each row. Null gives null, and a result with several parts is a struct."""
    import polars as pl

    if given.get("total"):
        raise InputError("total=True gives one result for all rows. Pass columns, not expressions.")
    store = current()
    columns = {
        name: value if isinstance(value, pl.Expr) else pl.lit(pl.Series(value))
        for name, value in given.items()
        if isinstance(value, pl.Expr) or np.ndim(value)
    }

    def compute(rows: pl.Series) -> pl.Series:
        frame = rows.struct.unnest()
        try:
            with using(store):
                result = _as_series(function(**given | frame.to_dict()))
        except OutOfRangeError as error:
            # Polars works in batches, so a position here is not one in the frame.
            raise OutOfRangeError(re.sub(r"^At position \d+: ", "", str(error))) from None
        complete = pl.all_horizontal(pl.all().is_not_null())
        return frame.select(pl.when(complete).then(result)).to_series()

    rows = pl.struct(column.alias(name) for name, column in columns.items())
    # A trial on one missing row finds the result's type, and any mistake in the options.
    trial = function(**given | dict.fromkeys(columns, np.array([np.nan])))
    return rows.map_batches(compute, _as_series(trial).dtype, is_elementwise=True)


def _as_series(result: Any) -> "pl.Series":
    import polars as pl

    if dataclasses.is_dataclass(result):
        parts = {name: _as_series(part) for name, part in vars(result).items()}
        return pl.DataFrame(parts).to_struct()
    return (
        pl.Series(result.tolist(), dtype=pl.String) if result.dtype == object else pl.Series(result)
    )
