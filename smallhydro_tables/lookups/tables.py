"""Whole tables, as Polars frames."""

import polars as pl

from smallhydro_tables.release.store import current


def tables() -> pl.DataFrame:
    """The release's tables: `name`, `title`, `rows`, `internal` and `description`."""
    columns = ("name", "title", "rows", "internal", "description")
    resources = current().resources.values()
    return pl.DataFrame({key: [getattr(entry, key) for entry in resources] for key in columns})


def table(name: str) -> pl.DataFrame:
    """One table, read afresh: changing the frame changes nothing else.

    >>> table("units").height
    19
    """
    return current().frame(name)
