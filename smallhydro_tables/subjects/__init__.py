"""One folder for each subject. The rest of the package finds them here, so nothing lists them."""

import functools
import importlib
import pkgutil
from pathlib import Path
from types import ModuleType
from typing import Any


@functools.cache
def subject_names() -> list[str]:
    """In the `ORDER` that each gives, in which tables are shown."""
    names = [found.name for found in pkgutil.iter_modules(__path__)]
    return sorted(names, key=lambda name: importlib.import_module(f"{__name__}.{name}").ORDER)


def subject_files(pattern: str) -> list[Path]:
    return [
        path for name in subject_names() for path in sorted(Path(__path__[0], name).glob(pattern))
    ]


def subject_modules(name: str) -> list[ModuleType]:
    """The module of this name in each subject that has one."""
    return [
        importlib.import_module(f"{__name__}.{path.parent.name}.{name}")
        for path in subject_files(f"{name}.py")
    ]


def gathered(module: str, attribute: str) -> dict[str, Any]:
    """The subjects' dictionaries of one name, as one."""
    parts = (getattr(each, attribute, {}) for each in subject_modules(module))
    return {key: value for part in parts for key, value in part.items()}
