"""What changed between two releases."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import polars as pl

from smallhydro_tables.core.cells import readable
from smallhydro_tables.core.errors import ReleaseError
from smallhydro_tables.core.release.store import Store
from smallhydro_tables.core.text import warn

COLUMNS = {
    "table": pl.String,
    "column": pl.String,
    "change": pl.String,
    "rows": pl.Int64,
    "largest_change": pl.Float64,
    "old": pl.String,
    "new": pl.String,
    "at": pl.String,
}
Change = dict[str, Any]


def diff(old: Any, new: Any) -> pl.DataFrame:
    """A row for each table, column or set of values that differs between two releases or bundles.

    Rows are matched by their key. The columns `old`, `new` and `at` show the largest change.

    Parameters
    ----------
    old
        A folder, or a `Release`.
    new
        The one to compare it with.

    Returns
    -------
    A Polars frame of the differences. It has no rows if the two are the same.
    """
    before, after = (_as_it_is(Path(getattr(each, "folder", each))) for each in (old, new))
    changes: list[Change] = []
    for name in before.resources | after.resources:
        if name not in after.resources:
            found = [{"change": "table removed", "rows": before.resources[name].rows}]
        elif name not in before.resources:
            found = [{"change": "table added", "rows": after.resources[name].rows}]
        else:
            found = list(_table_changes(name, before, after))
        changes += [{"table": name, **change} for change in found]
    return pl.DataFrame(changes, schema=COLUMNS)


def _as_it_is(folder: Path) -> Store:
    """Altered files are compared too, since finding what was altered is a use of this."""
    checked = Store(folder)
    for name in checked.resources:
        try:
            checked.file(name)
        except ReleaseError as error:
            warn(str(error))
    return Store(folder, check_hashes=False)


def _table_changes(name: str, before: Store, after: Store) -> Iterator[Change]:
    old, new = before.frame(name), after.frame(name)
    old_units, new_units = (
        {field.name: field.unit for field in store.resources[name].fields}
        for store in (before, after)
    )
    comparable = []
    for column in old.schema | new.schema:
        if column not in new.columns or column not in old.columns:
            yield {
                "column": column,
                "change": f"column {'added' if column in new.columns else 'removed'}",
            }
        elif old[column].dtype != new[column].dtype:
            types = {"old": str(old[column].dtype), "new": str(new[column].dtype)}
            yield {"column": column, "change": "type changed", **types}
        else:
            comparable.append(column)
            if (was := old_units.get(column)) != (now := new_units.get(column)):
                yield {"column": column, "change": "unit changed", "old": was, "new": now}

    key = list(after.resources[name].key)
    if key != list(before.resources[name].key) or not key or not set(key) <= set(comparable):
        yield {"change": "key changed, so values are not compared"}
        return
    for change, these, those in (("rows removed", old, new), ("rows added", new, old)):
        unmatched = pl.concat(
            [these.join(those, key, how="anti"), these.filter(~pl.struct(key).is_first_distinct())]
        )
        if unmatched.height:
            yield {"change": change, "rows": unmatched.height, "at": _place(unmatched, key)}
    both = old.join(new, key, suffix=" new", maintain_order="left")
    for column in (column for column in comparable if column not in key):
        yield from _value_changes(both, column, key)


def _value_changes(both: pl.DataFrame, column: str, key: list[str]) -> Iterator[Change]:
    was, now = pl.col(column), pl.col(f"{column} new")
    size = (now - was).abs() if both[column].dtype.is_numeric() else pl.lit(None, pl.Float64)
    changed = both.filter(was.ne_missing(now)).with_columns(size.alias(" size"))
    if changed.height:
        changed = changed.sort(" size", descending=True, nulls_last=True, maintain_order=True)
        yield {
            "column": column,
            "change": "values changed",
            "rows": changed.height,
            "largest_change": changed[" size"][0],
            "old": readable(changed[column][0], 12),
            "new": readable(changed[f"{column} new"][0], 12),
            "at": _place(changed, key),
        }


def _place(rows: pl.DataFrame, key: list[str]) -> str:
    return ", ".join(f"{column}={readable(rows[column][0])}" for column in key)
