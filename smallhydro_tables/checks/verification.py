"""Holding a release's files, as they are now, against their hashes, schemas and the papers."""

import json
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from smallhydro_tables.checks.errata import PROOFS, covered_values
from smallhydro_tables.checks.quantities import RECOMPUTED, TRANSCRIBED, frame
from smallhydro_tables.errors import InputError, ReleaseError
from smallhydro_tables.release.store import Store, current, using
from smallhydro_tables.schemas import SCHEMAS
from smallhydro_tables.schemas.declare import failures

# What a look-up raises when the tables under it are malformed.
MALFORMED = (LookupError, ValueError, TypeError, ArithmeticError, pl.exceptions.PolarsError)


@dataclass(frozen=True)
class Verification:
    """Counts of what passed, and a sentence for each thing that did not."""

    version: str = ""
    files: int = 0
    tables: int = 0
    recomputed: int = 0
    transcribed: int = 0
    erratum_values: int = 0
    errata: int = 0
    problems: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        return not self.problems


def verify(folder: str | Path | None = None) -> Verification:
    """Check the current release, or the one in `folder`. A damaged one is reported, not raised."""
    folder = current().folder if folder is None else Path(folder).expanduser()
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Give a release, or unpack the bundle first.")
    try:
        store = Store(folder)
    except ReleaseError as error:
        return Verification(problems=(str(error),))
    counts: Counter[str] = Counter()
    problems = _check_hashes(store, counts)
    with using(Store(folder, check_hashes=False)):
        problems += _check_schemas(counts)
        try:
            problems += _check_published(counts)
        except MALFORMED as error:
            problems.append(f"The published values could not be checked: {error}")
    return Verification(store.version, problems=tuple(dict.fromkeys(problems)), notes=(), **counts)


def _check_hashes(store: Store, counts: Counter[str]) -> list[str]:
    problems = []
    for name in store.resources:
        try:
            store.file(name)
            counts["files"] += 1
        except ReleaseError as error:
            problems.append(str(error))
    return problems


def _check_schemas(counts: Counter[str]) -> list[str]:
    problems = []
    for name, schema in SCHEMAS.items():
        try:
            table = current().frame(name)
            failed = failures(schema, table)
        except MALFORMED as error:
            problems.append(str(error))
            continue
        if table.height != (listed := current().resource(name).rows):
            failed.append((f"the {listed} rows that the manifest lists", []))
        counts["tables"] += not failed
        for check, rows in failed:
            where = f" in {len(rows)} of its rows, first row {rows[0] + 1}" if rows else ""
            problems.append(f"{name}.parquet fails the check '{check}'{where}.")
    return problems


def _check_published(counts: Counter[str]) -> list[str]:
    problems, differing = [], set()
    for row in frame("published_values").iter_rows(named=True):
        quantity = row["quantity"]
        recomputed = quantity in RECOMPUTED
        place = f"{row['source_id']}, {row['location']}, {quantity} {row['inputs']}"
        try:
            actual = (RECOMPUTED | TRANSCRIBED)[quantity](**json.loads(row["inputs"]))
            # A transcription has no rounding to allow for.
            matches = abs(actual - row["value"]) <= (row["tolerance"] if recomputed else 0) + 1e-12
        except ReleaseError:
            raise
        except MALFORMED as error:
            problems.append(f"{place}: cannot be checked ({error}).")
            continue
        if matches:
            counts["recomputed" if recomputed else "transcribed"] += 1
        elif row["erratum_id"]:
            counts["erratum_values"] += 1
            differing.add(row["erratum_id"])
        else:
            problems.append(f"{place}: printed {row['printed']}, the tables give {actual:.6g}.")
    return problems + _check_errata(differing, counts)


def _check_errata(differing: set[str], counts: Counter[str]) -> list[str]:
    problems = []
    for erratum_id in frame("errata")["erratum_id"]:
        values = covered_values(erratum_id)
        if values.height and erratum_id not in differing:
            problems.append(f"Erratum {erratum_id} is not one: every value it covers matches.")
        elif erratum_id not in PROOFS:
            problems.append(f"Erratum {erratum_id} has no proof. A newer package may have one.")
        elif not PROOFS[erratum_id](values):
            problems.append(f"Erratum {erratum_id}: the tables do not bear its explanation out.")
        else:
            counts["errata"] += 1
    return problems
