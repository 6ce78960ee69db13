"""Answering from another release than the shipped one."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

import smallhydro_tables
from smallhydro_tables.release.store import Store, using


class Release:
    """A release folder. Each of the package's functions is a method that answers from it."""

    def __init__(self, folder: str | Path) -> None:
        self._store = Store(folder)
        self.folder = self._store.folder
        self.version = self._store.version

    def __repr__(self) -> str:
        return f"Release({str(self.folder)!r})"

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *(name for name in dir(smallhydro_tables) if name.islower())]

    def __getattr__(self, name: str) -> Callable[..., Any]:
        function = None if name.startswith("_") else getattr(smallhydro_tables, name, None)
        if not inspect.isfunction(function):
            raise AttributeError(f"A release has no {name!r}.")

        @functools.wraps(function)
        def method(*arguments: Any, **options: Any) -> Any:
            with using(self._store):
                return function(*arguments, **options)

        return method


def open_release(folder: str | Path) -> Release:
    """Open a release or an exported bundle, so that an old calculation can be repeated.

    The folder is data: nothing in it is run, and no path is followed out of it.
    """
    return Release(folder)
