"""Putting a finished bundle in its place without losing anything that was there."""

import os
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from smallhydro_tables.core.errors import InputError, ReleaseError
from smallhydro_tables.core.files import (
    LITTER,
    files_in,
    keep_permissions,
    replacing,
    scratch_folder,
    writing,
)
from smallhydro_tables.core.release.checksums import CHECKSUMS, mismatch, read_checksums

README = "README.txt"
FIRST_WORDS = b"smallhydro-tables, release "


@contextmanager
def delivering(target: Path, force: bool, first_words: bytes = FIRST_WORDS) -> Iterator[Path]:
    """Yield an empty folder to fill. On success its files become the folder or zip at `target`.

    An earlier bundle of the same kind is known by the first words of its README, and is replaced.
    """
    with writing(target):
        if target.suffix.lower() == ".zip" and not target.is_dir():
            if target.exists() and not (force or _is_zipped_bundle(target, first_words)):
                raise InputError(f"{target} is not an earlier bundle. Pass --force to replace it.")
            with (
                replacing(target) as archive,
                tempfile.TemporaryDirectory(dir=archive.parent) as folder,
            ):
                yield Path(folder)
                shutil.move(shutil.make_archive(f"{folder}-packed", "zip", folder), archive)
        elif target.is_dir():
            yield from _into_existing(target.resolve(), force, first_words)
        elif target.exists():
            raise InputError(f"{target} is a file. Give a folder, or a name that ends in .zip.")
        else:
            with replacing(target) as folder:
                folder.mkdir()
                yield folder


def _is_zipped_bundle(path: Path, first_words: bytes) -> bool:
    with suppress(zipfile.BadZipFile, KeyError), zipfile.ZipFile(path) as archive:
        listed = {
            line[66:] for line in archive.read(CHECKSUMS).decode(errors="replace").splitlines()
        }
        packed = {
            name
            for name in archive.namelist()
            if not (name.endswith("/") or LITTER.fullmatch(name))
        }
        return archive.read(README).startswith(first_words) and packed <= {*listed, CHECKSUMS}
    return False


def _earlier_files(target: Path, first_words: bytes) -> set[str]:
    """The files of an earlier bundle that nobody has changed since."""
    with suppress(ReleaseError, OSError):
        if (target / README).read_bytes().startswith(first_words):
            listed = read_checksums(target).items()
            return {
                CHECKSUMS,
                *(name for name, digest in listed if not mismatch(target, name, digest)),
            }
    return set()


def _into_existing(target: Path, force: bool, first_words: bytes) -> Iterator[Path]:
    earlier = _earlier_files(target, first_words)
    present = set(files_in(target))
    if (others := sorted(present - earlier)) and not force:
        raise InputError(
            f"{target} holds files that are not from an earlier bundle, or were changed since, "
            f"such as {others[0]}. Choose an empty folder, or pass --force: it overwrites files "
            "with the bundle's names and keeps the rest."
        )
    # Files can be renamed only within one disk.
    beside = os.access(target.parent, os.W_OK) and not target.is_mount()
    scratch = scratch_folder(target.parent if beside else target)
    moved: list[tuple[Path, Path]] = []
    try:
        (fresh := scratch / "new").mkdir()
        yield fresh
        names = files_in(fresh)
        for name in names:
            keep_permissions(target / name, fresh / name)
        moves = [(target / name, scratch / "old" / name) for name in present & {*earlier, *names}]
        for source, destination in moves + [(fresh / name, target / name) for name in names]:
            destination.parent.mkdir(parents=True, exist_ok=True)
            moved.append((source, destination))
            source.rename(destination)
    except BaseException:
        for source, destination in reversed(moved):
            if not source.exists():
                destination.rename(source)
        shutil.rmtree(scratch, ignore_errors=True)
        raise
    shutil.rmtree(scratch, ignore_errors=True)
    for folder in {(target / name).parent for name in present & earlier} - {target}:
        with suppress(OSError):
            folder.rmdir()
