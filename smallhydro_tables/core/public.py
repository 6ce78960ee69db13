"""How a public function is declared: its docstring's Parameters come from the release."""

import inspect
import re
import textwrap
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, ParamSpec, TypeVar

from smallhydro_tables.core.arguments import argument_of
from smallhydro_tables.core.errors import SmallHydroError
from smallhydro_tables.core.expressions import takes_expressions
from smallhydro_tables.core.release.store import shipped, using

P = ParamSpec("P")
T = TypeVar("T")
# The subjects that hold each public function's arguments.
SUBJECTS_OF: dict[str, tuple[str, ...]] = {}


def documented(*subjects: str) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Add to the docstring each parameter that it leaves to the `arguments` table."""

    def declare(function: Callable[P, T]) -> Callable[P, T]:
        SUBJECTS_OF[function.__name__] = subjects
        # A damaged release is reported by the first look-up, not by an import.
        with suppress(SmallHydroError), using(shipped()):
            function.__doc__ = _with_parameters(function, subjects)
        return function

    return declare


def look_up(subject: str) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """A documented function of numbers, arrays or Polars expressions."""
    return lambda function: takes_expressions(documented(subject)(function))


def sections(docstring: str) -> dict[str, str]:
    """The text under each heading. The opening text is under ""."""
    opening, *parts = re.split(r"(?m)^(\w+)\n-+\n", docstring)
    return {"": opening.strip()} | {
        heading: text.strip("\n") for heading, text in zip(parts[::2], parts[1::2], strict=True)
    }


def entries(section: str) -> dict[str, str]:
    """Each name of a Parameters section, with its text on one line."""
    found = re.findall(r"(?m)^(\w+)\n((?: .*\n?)+)", section)
    return {name: " ".join(text.split()) for name, text in found}


def _with_parameters(function: Callable[..., Any], subjects: Sequence[str]) -> str:
    parts = sections(inspect.getdoc(function) or "")
    own, lines = entries(parts.pop("Parameters", "")), []
    for name, parameter in inspect.signature(function).parameters.items():
        argument = argument_of(subjects, name)
        optional = parameter.default is not parameter.empty
        if text := own.get(name) or (argument and argument.about(with_default=optional)):
            lines += [name, textwrap.indent(textwrap.fill(text, 88), "    ")]
    opening, parts = parts.pop(""), {"Parameters": "\n".join(lines)} | parts
    headed = (f"{heading}\n{'-' * len(heading)}\n{text}" for heading, text in parts.items())
    return "\n\n".join([opening, *headed]) + "\n"
