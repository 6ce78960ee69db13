"""DuckDB connections with a release's views and macros."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import duckdb
import polars as pl

from smallhydro_tables.errors import InputError, OutOfRangeError
from smallhydro_tables.query.templates import macro_script
from smallhydro_tables.release.store import current, new_database, parquet_scan, quoted

# Words that only the macros' own range errors contain.
RANGE_MARKS = (" is out of range. ", " to get NULL instead.")


def connect() -> duckdb.DuckDBPyConnection:
    """A new in-memory connection with a view for each table, and every macro.

    It is the caller's own: whatever is dropped or replaced in it affects nothing else.
    """
    database = new_database()
    _install(database, "VIEW")
    return database


def write_database(path: Path) -> None:
    """A file with every table and macro, in the storage format that DuckDB 1.1 also opens."""
    with new_database() as database:
        try:
            attach = f"ATTACH {quoted(str(path))} AS smallhydro (STORAGE_VERSION 'v1.0.0')"
            database.execute(f"{attach}; USE smallhydro").fetchall()
            _install(database, "TABLE")
            database.execute("USE memory; DETACH smallhydro").fetchall()
        except duckdb.IOException as error:
            raise OSError(str(error)) from error


def _install(database: duckdb.DuckDBPyConnection, kind: str, query: str | None = None) -> None:
    """Create the release's tables as `kind` (VIEW or TABLE), with comments, and the macros."""
    store = current()
    script = []
    for name, resource in store.resources.items():
        script.append(f'CREATE {kind} "{name}" AS FROM {parquet_scan(store.file(name))};')
        about = f"{resource.title}. {resource.description} Release {store.version}."
        script.append(f'COMMENT ON {kind} "{name}" IS {quoted(about)};')
        for field in resource.fields if not resource.internal else ():
            meaning = f"{field.description} [{field.unit}]" if field.unit else field.description
            script.append(f'COMMENT ON COLUMN "{name}"."{field.name}" IS {quoted(meaning)};')
    database.execute("\n".join([*script, macro_script(query)])).fetchall()


def sql(query: str, params: Sequence[Any] | Mapping[str, Any] | None = None) -> pl.DataFrame:
    """Run a query on a fresh connection. It may name the caller's CSV and Parquet files.

    >>> round(sql("select density(?, 1, 4) as d", [1])["d"][0], 6)
    0.439409
    """
    if not query.strip(" \t\r\n;"):
        raise InputError("The query is empty. Try: select * from units")
    with new_database() as database:
        _install(database, "VIEW", query)
        try:
            result = database.sql(query, params=params)
            return pl.DataFrame() if result is None else result.pl()
        except (duckdb.Error, pl.exceptions.PolarsError, OSError) as error:
            message = str(error).removeprefix("Invalid Input Error: ")
            is_range = any(mark in message for mark in RANGE_MARKS)
            raise (OutOfRangeError if is_range else InputError)(message) from error
