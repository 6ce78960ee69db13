"""Holding a release's files, as they are now, against their hashes, schemas and the papers."""

import json
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from smallhydro_tables.checks.errata import PROOFS, covered_values
from smallhydro_tables.checks.quantities import RECOMPUTED, TRANSCRIBED, frame
from smallhydro_tables.errors import InputError, ReleaseError
from smallhydro_tables.files import files_in
from smallhydro_tables.release.checksums import CHECKSUMS, mismatch, read_checksums
from smallhydro_tables.release.manifest import MANIFEST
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
    folder = current().folder if folder is None else Path(folder).expanduser().absolute()
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Give a release, or unpack the bundle first.")
    counts: Counter[str] = Counter()
    is_bundle = any((folder / name).exists() for name in (CHECKSUMS, "parquet", "tables.xlsx"))
    listed, problems = _check_bundle(folder, counts) if is_bundle else ({}, [])
    version, notes = "", []
    if is_bundle and MANIFEST not in listed and not (folder / MANIFEST).exists():
        notes.append("The bundle has no Parquet files, so only its hashes were checked.")
    else:
        try:
            store = Store(folder)
            version = store.version
            problems += _check_release(store, counts, notes)
        except ReleaseError as error:
            problems.append(str(error))
    if listed:
        counts["files"] = counts.pop("bundle_files", 0)
        if unlisted := sorted(set(files_in(folder)) - {*listed, CHECKSUMS}):
            notes.append(f"Not in {CHECKSUMS}, so not checked: {', '.join(unlisted)}.")
    return Verification(
        version, problems=tuple(dict.fromkeys(problems)), notes=tuple(notes), **counts
    )


def _check_bundle(folder: Path, counts: Counter[str]) -> tuple[dict[str, str], list[str]]:
    try:
        listed = read_checksums(folder)
    except ReleaseError as error:
        return {}, [str(error)]
    problems = [problem for entry in listed.items() if (problem := mismatch(folder, *entry))]
    counts["bundle_files"] = len(listed) - len(problems)
    # A list cut off at the end of a line would otherwise pass.
    own = ("tables.xlsx", "tables.html", "smallhydro.duckdb", MANIFEST)
    if dropped := [name for name in own if name not in listed and (folder / name).exists()]:
        problems.append(f"{folder / CHECKSUMS} is truncated or altered: it lacks {dropped[0]}.")
    return listed, problems


def _check_release(store: Store, counts: Counter[str], notes: list[str]) -> list[str]:
    problems = _check_hashes(store, counts)
    if store.partial:
        notes.append("The bundle holds chosen tables only, so only its hashes were checked.")
        return problems
    with using(Store(store.folder, check_hashes=False)):
        problems += _check_schemas(counts)
        try:
            problems += _check_published(counts)
        except ReleaseError as error:
            problems.append(str(error))
        except MALFORMED as error:
            problems.append(f"The published values could not be checked: {error}")
    return problems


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
