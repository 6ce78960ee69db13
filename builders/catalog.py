"""Reading the files in `catalog/`."""

import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

ROOT = Path(__file__).parents[1]
CATALOG = ROOT / "catalog"

# What a builder yields: each table's name and rows.
Tables = Iterator[tuple[str, pl.DataFrame]]


def csv(name: str, *, as_printed: bool = False) -> pl.DataFrame:
    """A catalogue table. With `as_printed`, every cell stays text and keeps its digits."""
    return pl.read_csv(CATALOG / f"{name}.csv", infer_schema_length=0 if as_printed else None)


def toml(name: str) -> dict[str, Any]:
    return tomllib.loads((CATALOG / f"{name}.toml").read_text(encoding="utf-8"))


def axis(family: str, name: str) -> list[float]:
    values: list[float] = []
    for entry in toml("axes")[family][name]:
        if isinstance(entry, dict):
            span = np.arange(entry["from"], entry["to"] + entry["step"] / 2, entry["step"])
            values += span.round(10).tolist()
        else:
            values.append(entry)
    return [float(value) for value in values]


def grid(family: str, *names: str, onto: pl.DataFrame | None = None) -> pl.DataFrame:
    """Every combination of the named axes, and of the rows of `onto`."""
    frame = onto
    for name in names:
        column = pl.DataFrame({name: axis(family, name)})
        frame = column if frame is None else frame.join(column, how="cross")
    assert frame is not None
    return frame.sort(frame.columns)
