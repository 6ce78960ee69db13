"""A bundle's `SHA256SUMS`, in the form that `sha256sum -c` reads."""

import re
from pathlib import Path

from smallhydro_tables.core.errors import ReleaseError
from smallhydro_tables.core.files import files_in, sha256
from smallhydro_tables.core.release.manifest import RESTORE, inside

CHECKSUMS = "SHA256SUMS"


def write_checksums(folder: Path) -> None:
    lines = [f"{sha256(folder / name)}  {name}\n" for name in files_in(folder)]
    (folder / CHECKSUMS).write_text("".join(lines), encoding="utf-8", newline="\n")


def read_checksums(folder: Path) -> dict[str, str]:
    """Each listed file's hash."""
    path = inside(folder, CHECKSUMS)
    if not path.is_file():
        raise ReleaseError(f"{path} is missing. {RESTORE}")
    lines = path.read_text(encoding="utf-8", errors="replace").splitlines()
    entries = [re.fullmatch(r"([0-9a-f]{64}) [ *](.+)", line) for line in lines]
    if not entries or not all(entries):
        raise ReleaseError(f"{path} is truncated or altered. {RESTORE}")
    return {entry[2]: entry[1] for entry in entries if entry}


def mismatch(folder: Path, name: str, digest: str | None) -> str | None:
    """What is wrong with a listed file, if anything. Without a digest it need only be there."""
    try:
        path = inside(folder, name)
        if not path.is_file():
            return f"{path} is missing. {RESTORE}"
        if digest and sha256(path) != digest:
            return f"{path} is truncated or altered: its SHA-256 hash differs. {RESTORE}"
    except ReleaseError as error:
        return str(error)
    except OSError as error:
        return f"{folder / name} cannot be read: {error.strerror}. {RESTORE}"
    return None
