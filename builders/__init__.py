"""Turns `catalog/` into a release.

Each family's `build()` yields its tables. Look-ups called in it read the tables yielded so far.
"""

import importlib
from pathlib import Path
from types import ModuleType

from smallhydro_tables.subjects import subject_names


def subject_builders() -> list[ModuleType]:
    """The builder of each subject that has tables. All others rest on the common one."""
    names = sorted(subject_names(), key=lambda name: name != "common")
    present = [name for name in names if Path(__file__).with_name(f"{name}.py").exists()]
    return [importlib.import_module(f"builders.{name}") for name in present]
