"""A release's files, checked against their hashes and cached; and which release is in use."""

import functools
import re
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import duckdb
import numpy as np

from smallhydro_tables.errors import InputError, ReleaseError
from smallhydro_tables.release.checksums import mismatch
from smallhydro_tables.release.manifest import RESTORE, SHIPPED, Resource, read_manifest

if TYPE_CHECKING:
    import polars as pl

T = TypeVar("T")


def new_database() -> duckdb.DuckDBPyConnection:
    """A private in-memory database that downloads nothing."""
    return duckdb.connect(config={"autoinstall_known_extensions": False})


def quoted(text: str) -> str:
    """Text as an SQL literal."""
    return "'" + text.replace("'", "''").replace("\0", "") + "'"


def parquet_scan(path: Path) -> str:
    """SQL that reads exactly this file, whatever characters its path holds."""
    literal = re.sub(r"[\[*?]", r"[\g<0>]", str(path))
    return f"read_parquet({quoted(literal)}, hive_partitioning = false)"


def _unmasked(column: Any) -> Any:
    """An empty cell as NaN in a column of numbers, and as None in any other."""
    if not hasattr(column, "mask"):
        return np.asarray(column)
    return np.where(column.mask, np.nan if column.dtype.kind in "fiu" else None, column.data)


class Store:
    """One release folder. With `check_hashes=False` it reads files as they are, for verifying."""

    def __init__(self, folder: str | Path, *, check_hashes: bool = True) -> None:
        self.folder = Path(folder).expanduser().absolute()
        manifest = read_manifest(self.folder)
        self.version = manifest.version
        self.resources = manifest.resources
        self.partial = manifest.partial
        self.check_hashes = check_hashes
        self.cache: dict[object, Any] = {}
        self.lock = threading.RLock()

    def __reduce__(self) -> tuple[Any, ...]:
        return Store, (self.folder,)

    def resource(self, name: str) -> Resource:
        if name not in self.resources:
            public = ", ".join(key for key, entry in self.resources.items() if not entry.internal)
            raise InputError(f"Release {self.version} has no table {name!r}. It has: {public}.")
        return self.resources[name]

    def file(self, name: str) -> Path:
        resource = self.resource(name)
        if problem := mismatch(
            self.folder, resource.path, resource.sha256 if self.check_hashes else None
        ):
            raise ReleaseError(problem)
        return self.folder / resource.path

    def columns(self, name: str) -> dict[str, Any]:
        """A table as NumPy arrays, read without Polars so that a first look-up starts quickly."""
        path = self.file(name)
        try:
            with new_database() as database:
                table = database.execute(f"FROM {parquet_scan(path)}").fetchnumpy()
        except duckdb.Error as error:
            raise ReleaseError(f"{path} is not readable as Parquet. {RESTORE}") from error
        return {key: _unmasked(value) for key, value in table.items()}

    def frame(self, name: str) -> "pl.DataFrame":
        import polars as pl

        path = self.file(name)
        try:
            return pl.read_parquet(path.read_bytes())
        except (OSError, pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
            raise ReleaseError(f"{path} is not readable as Parquet. {RESTORE}") from error


_selected: ContextVar[Store | None] = ContextVar("release", default=None)


@functools.cache
def _shipped() -> Store:
    return Store(SHIPPED)


def current() -> Store:
    """The release that look-ups answer from: the shipped one, unless inside `using`."""
    return _selected.get() or _shipped()


@contextmanager
def using(store: Store) -> Iterator[None]:
    token = _selected.set(store)
    try:
        yield
    finally:
        _selected.reset(token)


def per_release(load: Callable[..., T]) -> Callable[..., T]:
    """Cache a function of the current release's data, once for each release and arguments."""

    @functools.wraps(load)
    def cached(*arguments: Any) -> T:
        store, key = current(), (load, arguments)
        try:
            return store.cache[key]
        except KeyError:
            pass
        with store.lock:
            if key not in store.cache:
                store.cache[key] = load(*arguments)
            return store.cache[key]

    return cached


@per_release
def arrays(name: str) -> dict[str, Any]:
    """A table of the current release as arrays. Callers must not change them."""
    return current().columns(name)


@per_release
def constant(name: str) -> float:
    """A row of the `constants` table."""
    table = arrays("constants")
    return float(table["value"][list(table["name"]).index(name)])
