"""HTML from templates. Everything is escaped unless it is marked as markup."""

import functools
from pathlib import Path
from typing import Any

import jinja2

from smallhydro_tables.core.cells import readable
from smallhydro_tables.core.release.store import current


def _rounded(value: Any, digits: int = 4) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return readable(value, digits)


@functools.cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(
            [*Path(__file__).parent.rglob("templates"), Path(__file__).parents[1] / "subjects"]
        ),
        autoescape=jinja2.select_autoescape(),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(readable=readable, rounded=_rounded)
    return environment


def render(template: str, **context: Any) -> str:
    return _environment().get_template(template).render(version=current().version, **context)
