"""Pandera has skipped checks silently before, so each one is shown to fail."""

import polars as pl
import pytest

import smallhydro_tables as sht
from smallhydro_tables.checks.gathered import SCHEMAS
from smallhydro_tables.core.declare import failures


def failed_checks(name, frame):
    return " | ".join(check for check, _ in failures(SCHEMAS[name], frame))


def with_second_row(frame, column, value):
    changed = pl.when(pl.int_range(pl.len()) == 1).then(value).otherwise(column)
    return frame.with_columns(changed.cast(frame[column].dtype).alias(column))


def spoiled_versions(frame):
    for column, dtype in frame.schema.items():
        if dtype.is_numeric():
            yield with_second_row(frame, column, pl.col(column) * 3 + 1)
            yield with_second_row(frame, column, pl.col(column) / 3)
            yield frame.with_columns(-pl.col(column))
        else:
            wrong = ~pl.col(column) if dtype == pl.Boolean else pl.lit("wrong")
            yield with_second_row(frame, column, wrong)


@pytest.mark.parametrize("name", SCHEMAS)
def test_every_physical_check_can_fail(name):
    frame = sht.table(name).head(300)
    assert failed_checks(name, frame) == ""
    waiting = {check.name for check in SCHEMAS[name].checks}
    for spoiled in spoiled_versions(frame):
        if waiting:
            waiting -= {check for check, rows in failures(SCHEMAS[name], spoiled) if rows}
    assert not waiting


@pytest.mark.parametrize("name", SCHEMAS)
def test_keys_and_types_are_checked(name):
    frame = sht.table(name).head(3)
    assert "unique" in failed_checks(name, pl.concat([frame, frame.tail(1)]))
    assert "column_in_schema" in failed_checks(name, frame.with_columns(extra=1))


@pytest.mark.parametrize(
    ("value", "check"), [(1.5, "in_range"), (float("nan"), "finite"), (None, "not_nullable")]
)
def test_ranges_are_checked(value, check):
    spoiled = with_second_row(sht.table("turbine_types"), "efficiency", pl.lit(value))
    assert check in failed_checks("turbine_types", spoiled)


def test_a_wrong_type_fails():
    assert "dtype" in failed_checks("sources", sht.table("sources").cast({"year": pl.Float64}))
