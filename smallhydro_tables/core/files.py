"""Writing files and folders so that a failure leaves the earlier ones untouched."""

import hashlib
import os
import re
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from smallhydro_tables.core.errors import InputError

SCRATCH_PREFIX = ".partial-"
# What file managers leave in any folder that they show.
LITTER = re.compile(r"(?i)(.*/)?(\.ds_store|thumbs\.db|desktop\.ini|\._[^/]*)")


def sha256(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def files_in(folder: Path) -> list[str]:
    """Every file and link under a folder, as sorted relative paths, without litter."""
    paths = (path for path in folder.rglob("*") if path.is_symlink() or not path.is_dir())
    names = (path.relative_to(folder).as_posix() for path in paths)
    return sorted(
        name for name in names if not (name.startswith(SCRATCH_PREFIX) or LITTER.fullmatch(name))
    )


def scratch_folder(parent: Path) -> Path:
    """Not `mkdtemp`: on Windows its owner-only permissions follow whatever is made in it."""
    folder = parent / f"{SCRATCH_PREFIX}{uuid.uuid4().hex[:12]}"
    folder.mkdir()
    return folder


def keep_permissions(old: Path, new: Path) -> None:
    if old.exists():
        # Some shared drives let nobody change these.
        with suppress(OSError, AttributeError):
            os.chown(new, -1, old.stat().st_gid)
        with suppress(OSError):
            shutil.copymode(old, new)


@contextmanager
def writing(target: Path) -> Iterator[None]:
    """Turn the system's refusal to write into a message for the user."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot write {target}: {error.strerror or error}. "
            "Close it if it is open, or choose another place."
        ) from error


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Yield a scratch path to write a file or folder at. On success it takes the target's place."""
    target = target.resolve()
    with writing(target):
        target.parent.mkdir(parents=True, exist_ok=True)
        scratch = scratch_folder(target.parent)
        try:
            fresh = scratch / target.name
            yield fresh
            keep_permissions(target, fresh)
            _swap(fresh, target, scratch.with_name(f"{scratch.name}-previous"))
        finally:
            shutil.rmtree(scratch, ignore_errors=True)


def _swap(fresh: Path, target: Path, previous: Path) -> None:
    if not (fresh.is_dir() and target.is_dir()):
        fresh.replace(target)
        return
    # No system renames one folder over another, so the old one steps aside first.
    try:
        target.rename(previous)
        fresh.rename(target)
    finally:
        if previous.exists() and not target.exists():
            previous.rename(target)
    shutil.rmtree(previous, ignore_errors=True)
