"""Answering from another release than the shipped one."""

from __future__ import annotations

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import smallhydro_tables
from smallhydro_tables.core.release.store import Store, using


class Release:
    """A release folder. Each of the package's functions is a method that answers from it."""

    def __init__(self, folder: str | Path) -> None:
        self._store = Store(folder)
        self.folder = self._store.folder
        self.version = self._store.version

    def __repr__(self) -> str:
        return f"Release({str(self.folder)!r})"


class _Method:
    """A public function as a method. It is imported on first use; editors read `opened.pyi`."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __get__(self, release: Release | None, _: type) -> Callable[..., Any]:
        function = getattr(smallhydro_tables, self.name)
        if release is None:
            return function

        @functools.wraps(function)
        def method(*arguments: Any, **options: Any) -> Any:
            with using(release._store):
                return function(*arguments, **options)

        return method


FUNCTIONS = [name for name in vars(smallhydro_tables)["__all__"] if name[0].islower()]
for _name in FUNCTIONS:
    setattr(Release, _name, _Method(_name))


def open_release(folder: str | Path) -> Release:
    """Open a release or an exported bundle, so that an old calculation can be repeated.

    What it lacks comes from the shipped release, with a warning. The folder is data: nothing in it
    is run, and no path is followed out of it.

    Parameters
    ----------
    folder
        The folder that holds `datapackage.json`.

    Returns
    -------
    A `Release`, whose methods are this package's functions on those tables.
    """
    return Release(folder)
