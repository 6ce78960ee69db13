"""How a table is declared: once, as a Pandera schema that also carries its documentation."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandera.polars as pa
import polars as pl
from pandera.config import ValidationDepth, config_context
from pandera.errors import SchemaErrors

from smallhydro_tables.numeric import Floats

RowTest = Callable[[pl.DataFrame], Any]


class Exact(NamedTuple):
    """The look-up to prefer to interpolation, and the columns that it gives for a frame of keys."""

    look_up: str
    columns: Callable[[pl.DataFrame], dict[str, Floats]]


def number(
    description: str,
    unit: str = "",
    *,
    low: float = -np.inf,
    high: float = np.inf,
    nullable: bool = False,
) -> pa.Column:
    finite = pa.Check(
        lambda data: data.lazyframe.select(pl.col(data.key).is_finite()), name="finite"
    )
    return _column(pl.Float64, description, unit, nullable, finite, pa.Check.in_range(low, high))


def above_zero(description: str, unit: str = "", *, nullable: bool = False) -> pa.Column:
    return number(description, unit, low=1e-300, nullable=nullable)


def integer(description: str, unit: str = "", *, nullable: bool = False) -> pa.Column:
    return _column(pl.Int64, description, unit, nullable, pa.Check.ge(0))


def text(description: str, *, nullable: bool = False) -> pa.Column:
    return _column(pl.String, description, "", nullable, pa.Check.str_length(min_value=1))


def flag(description: str) -> pa.Column:
    return _column(pl.Boolean, description, "", False)


def _column(dtype: Any, description: str, unit: str, nullable: bool, *checks: Any) -> pa.Column:
    return pa.Column(
        dtype, list(checks), nullable=nullable, description=description, metadata={"unit": unit}
    )


def declare(
    name: str,
    title: str,
    description: str,
    *,
    columns: dict[str, pa.Column],
    key: Sequence[str],
    sources: Sequence[str] = (),
    physics: dict[str, RowTest] | None = None,
    internal: bool = False,
    scales: dict[str, str] | None = None,
    exact: Exact | None = None,
) -> pa.DataFrameSchema:
    """A schema. Each test in `physics` gives True for every row that is right.

    `scales` says how to interpolate: along each key that it names, and in a column of values.
    """
    return pa.DataFrameSchema(
        columns,
        checks=[_row_check(claim, test) for claim, test in (physics or {}).items()],
        name=name,
        title=title,
        description=description,
        unique=list(key),
        strict=True,
        metadata={
            "sources": list(sources),
            "internal": internal,
            "scales": scales or {},
            "exact": exact,
        },
    )


def _row_check(claim: str, test: RowTest) -> pa.Check:
    def check(data: pa.PolarsData) -> pl.LazyFrame:
        frame = data.lazyframe.collect()
        with np.errstate(all="ignore"):
            verdict = test(frame)
        if isinstance(verdict, pl.Expr):
            verdict = frame.select(verdict).to_series()
        # Pandera lets a null verdict pass.
        return pl.LazyFrame({"check_output": pl.Series(verdict).fill_null(False)})

    return pa.Check(check, name=claim, ignore_na=False)


def failures(schema: pa.DataFrameSchema, frame: pl.DataFrame) -> list[tuple[str, list[int]]]:
    """What is wrong with a table: each failed check, with the indices of its rows."""
    try:
        with config_context(
            validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA
        ):
            schema.validate(frame, lazy=True)
    except SchemaErrors as error:
        found: dict[str, list[int]] = {}
        for case in error.failure_cases.iter_rows(named=True):
            column = f"{case['column']}: " if case["column"] in schema.columns else ""
            cause = "" if case["index"] is not None else f" ({case['failure_case']!s:.150})"
            rows = found.setdefault(f"{column}{case['check']}{cause}", [])
            if case["index"] is not None:
                rows.append(case["index"])
        return list(found.items())
    return []


def close(actual: Any, expected: Any, tolerance: float = 1e-9, floor: float = 0.0) -> Floats:
    """Equal within `tolerance` times the expected value, or times `floor` if that is larger."""
    actual, expected = np.asarray(actual, dtype=float), np.asarray(expected, dtype=float)
    return np.abs(actual - expected) <= tolerance * np.maximum(np.abs(expected), floor)


def agrees(calculate: Callable[[pl.DataFrame], object], *columns: str) -> RowTest:
    """A test that columns equal the like-named parts of a calculation. Null stands for NaN."""

    def test(frame: pl.DataFrame) -> Floats:
        result = calculate(frame)
        pairs = [(frame[name].cast(float).to_numpy(), getattr(result, name)) for name in columns]
        return np.all([np.isclose(*pair, 1e-9, 1e-12, equal_nan=True) for pair in pairs], axis=0)

    return test


def rises(values: pl.Expr, along: str, *within: str, strictly: bool = True) -> pl.Expr:
    """True where a value exceeds the one before it, in each group sorted by `along`."""
    step = values.diff().over(*within or [pl.lit(0)], order_by=along)
    return (step > 0 if strictly else step >= 0).fill_null(True)


def arrays_of(frame: pl.DataFrame, *names: str) -> list[Floats]:
    return [frame[name].to_numpy() for name in names]
