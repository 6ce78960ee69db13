"""Gathers the subjects' `macros.sql`, and fills them from the release."""

import functools
import importlib
import inspect
import re
from pathlib import Path
from types import ModuleType
from typing import Any

import jinja2

from smallhydro_tables.core import names, sql
from smallhydro_tables.core.arguments import Argument
from smallhydro_tables.core.numeric import SLACK
from smallhydro_tables.core.physics import GRAVITY
from smallhydro_tables.core.release.store import arrays, constant, per_release, rows
from smallhydro_tables.subjects import subject_files

PACKAGE = Path(__file__).parents[1]


def _module(name: str) -> ModuleType:
    return importlib.import_module(f"smallhydro_tables.subjects.{name}")


@functools.cache
def _environment() -> jinja2.Environment:
    """Templates see the functions of `core/sql.py`, and what any `.jinja` file defines."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(PACKAGE), undefined=jinja2.StrictUndefined
    )
    environment.filters.update(double=sql.double, identifier=sql.identifier, quoted=sql.quoted)
    environment.globals.update(
        inspect.getmembers(sql, inspect.isfunction),
        constant=constant,
        arrays=arrays,
        rows=rows,
        Argument=Argument,
        known=names.known,
        aliases=names.aliases,
        g=sql.double(GRAVITY),
        slack=sql.double(SLACK),
        module=_module,
    )
    for path in [PACKAGE / "core/lookup.jinja", *subject_files("*.jinja")]:
        shared = vars(environment.get_template(path.relative_to(PACKAGE).as_posix()).module)
        environment.globals.update({key: shared[key] for key in shared if key[0] != "_"})
    return environment


def render(template: str, **context: Any) -> str:
    return _environment().get_template(template).render(**context)


@functools.cache
def _templates() -> dict[str, jinja2.Template]:
    """The template of each macro. A block defines the macro of its name, and any try_ twin."""
    paths = [path.relative_to(PACKAGE).as_posix() for path in subject_files("macros.sql")]
    return {name: each for each in map(_environment().get_template, paths) for name in each.blocks}


@per_release
def _definition(name: str) -> tuple[str, list[str]]:
    """A macro's SQL, and the other macros that it calls."""
    template = _templates()[name]
    subject = str(template.name).split("/")[1]
    beside = {
        part: _module(f"{subject}.{part}")
        for part in ("formulas", "lookups")
        if (PACKAGE / "subjects" / subject / f"{part}.py").exists()
    }
    script = "".join(template.blocks[name](template.new_context(beside)))
    return script, [other for other in _templates() if other != name and _calls(script, other)]


def _calls(script: str, name: str) -> bool:
    return any(f"{before}{name}(" in script for before in " ([-")


def macro_script(query: str | None = None) -> str:
    """Every macro, or only those that a query can reach: creating them all takes a second."""
    wanted = list(_templates())
    if query is not None and "duckdb_functions" not in query.lower():
        words = {word.removeprefix("try_") for word in re.findall(r"\w+", query.lower())}
        wanted = [name for name in wanted if name in words]
    scripts: dict[str, str] = {}

    def add(name: str) -> None:
        script, called = _definition(name)
        for other in called:
            add(other)
        scripts.setdefault(name, script)

    for name in wanted:
        add(name)
    return "\n".join(scripts.values())
