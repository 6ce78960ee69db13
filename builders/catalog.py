"""Reading the files in `catalog/`, which has a folder for each subject."""

import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from smallhydro_tables.subjects import subject_names

ROOT = Path(__file__).parents[1]
CATALOG = ROOT / "catalog"

# What a builder yields: each table's name and rows.
Tables = Iterator[tuple[str, pl.DataFrame]]


def csv(name: str, *, as_printed: bool = False) -> pl.DataFrame:
    """A catalogue table. With `as_printed`, every cell stays text and keeps its digits."""
    return pl.read_csv(CATALOG / f"{name}.csv", infer_schema_length=0 if as_printed else None)


def toml(name: str) -> dict[str, Any]:
    return tomllib.loads((CATALOG / f"{name}.toml").read_text(encoding="utf-8"))


def holding(file: str) -> list[str]:
    """The folders that have this file: the package's subjects in their order, then the rest."""
    folders = dict.fromkeys([*subject_names(), *sorted(path.name for path in CATALOG.iterdir())])
    return [folder for folder in folders if (CATALOG / folder / file).exists()]


def every(name: str) -> pl.DataFrame:
    """All subjects' files of one name, as text, with a column `subject`."""
    return pl.concat(
        csv(f"{subject}/{name}", as_printed=True).with_columns(subject=pl.lit(subject))
        for subject in holding(f"{name}.csv")
    )


def axis(subject: str, name: str) -> list[float]:
    """Where a table has rows. In `axes.toml` a list may mix values and { from, to, step }."""
    values: list[float] = []
    for entry in toml(f"{subject}/axes")[name]:
        if isinstance(entry, dict):
            span = np.arange(entry["from"], entry["to"] + entry["step"] / 2, entry["step"])
            values += span.round(10).tolist()
        else:
            values.append(entry)
    return [float(value) for value in values]


def grid(subject: str, *names: str, onto: pl.DataFrame | None = None) -> pl.DataFrame:
    """Every combination of the named axes, and of the rows of `onto`."""
    frame = onto
    for name in names:
        column = pl.DataFrame({name: axis(subject, name)})
        frame = column if frame is None else frame.join(column, how="cross")
    assert frame is not None
    return frame.sort(frame.columns)
