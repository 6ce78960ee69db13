"""What the subjects' `evidence.py` use to hold a release against the papers."""

import json
from collections.abc import Callable
from typing import Any

import polars as pl

from smallhydro_tables.core.numeric import Floats
from smallhydro_tables.core.release.store import current, per_release


@per_release
def frame(name: str) -> pl.DataFrame:
    return current().frame(name)


def cell(table: str, column: str, **key: Any) -> Any:
    rows = frame(table).filter(**key)
    if rows.height != 1:
        raise LookupError(f"{table} has {rows.height} rows for {key}")
    return rows[column].item()


# For each kind of printed number, the release's own value, as a function of its inputs.
Quantities = dict[str, Callable[..., Floats]]
# Takes the published values that the erratum covers, with their inputs as columns.
Proof = Callable[[pl.DataFrame], bool]


def covered_values(erratum_id: str) -> pl.DataFrame:
    rows = frame("published_values").filter(erratum_id=erratum_id).iter_rows(named=True)
    return pl.DataFrame([{**json.loads(row["inputs"]), **row} for row in rows])


def by_name(*proofs: Proof) -> dict[str, Proof]:
    """Each proof under the name of its erratum."""
    return {proof.__name__.removeprefix("_"): proof for proof in proofs}
