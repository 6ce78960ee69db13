"""Fills the `.sql` templates from the Python declarations and the release's small tables.

A release's values enter SQL only through `double` and `quoted`, so they are never run.
"""

import functools
import re
from collections.abc import Sequence
from typing import Any

import jinja2
import numpy as np

from smallhydro_tables.formulas import GRAVITY, flow
from smallhydro_tables.formulas import pipes as friction
from smallhydro_tables.formulas import settling as laws
from smallhydro_tables.lookups import basins, flow_grids, intake, names, pipes, settling, turbines
from smallhydro_tables.lookups.patches import PatchGrid
from smallhydro_tables.numeric import SLACK, Floats, Range
from smallhydro_tables.release import store
from smallhydro_tables.release.store import arrays, constant, per_release

# Each may use the macros of those before it.
FAMILIES = ("basics", "flow", "sediment", "plants", "structures")

# The condition under which a macro refuses, and the arguments of concat() for its message.
SqlRule = tuple[str, str]


def double(value: float) -> str:
    """A DOUBLE literal. Without an exponent DuckDB would read a DECIMAL."""
    text = repr(float(value))
    return f"({text})" if "e" in text else f"({text}e0)"


def quoted(text: str) -> str:
    """An SQL string on one line, so that no text can pass for the start of a statement."""
    return " || chr(10) || ".join(store.quoted(line) for line in text.split("\n"))


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def balanced_sum(conditions: Sequence[str]) -> str:
    """How many conditions hold. Halving keeps a long list within DuckDB's depth limit."""
    if len(conditions) == 1:
        return f"{conditions[0]}::INTEGER"
    half = len(conditions) // 2
    return f"({balanced_sum(conditions[:half])} + {balanced_sum(conditions[half:])})"


def inside(allowed: Range, value: str) -> str:
    return f"{value} BETWEEN {double(allowed.lowest)} AND {double(allowed.highest)}"


def rule(allowed: Range) -> SqlRule:
    value = f"_a.{allowed.name}"
    advice = quoted(f" is out of range. {allowed.allowed}")
    return f"NOT {inside(allowed, value)}", f"'{allowed.name}=', {value}, {advice}"


def unknown(kind: str, argument: str | None = None) -> SqlRule:
    advice = quoted(f". Use one of: {', '.join(names.known(kind))}.")
    return "_a.standard IS NULL", f"'Unknown {kind} ', _a.{argument or kind}, {advice}"


def not_one_of(name: str, choices: Sequence[str]) -> SqlRule:
    advice = quoted(f" is not known. Use one of: {', '.join(choices)}.")
    return (
        f"_a.{name} NOT IN ({', '.join(map(quoted, choices))})",
        f"'{name}=', _a.{name}, {advice}",
    )


def horner(grid: PatchGrid, quantity: str) -> str:
    """A patch's polynomial in _u and _v."""

    def nested(terms: list[str], variable: str) -> str:
        return functools.reduce(lambda inner, term: f"({term} + {variable} * {inner})", terms[::-1])

    rows = [
        [f"patch.{quantity}_{i}{j}" for i, j in grid.powers if i == power]
        for power in range(grid.degree + 1)
    ]
    return nested([nested(row, "_v") for row in rows], "_u")


def linear(nodes: Floats, values: Floats, x: str) -> str:
    """`np.interp` as SQL. Evenly spaced nodes are indexed, others searched."""
    held = f"least(greatest({x}, {double(nodes[0])}), {double(nodes[-1])})"
    slopes = np.diff(values) / np.diff(nodes)
    intercepts = values[:-1] - slopes * nodes[:-1]
    if np.ptp(np.diff(nodes)) == 0:
        steps = f"({held} - {double(nodes[0])}) / {double(nodes[1] - nodes[0])}"
        index = f"greatest(ceil({steps}), 1)::BIGINT"
    else:
        passed = (f"({held} > {double(node)})::BIGINT" for node in nodes[1:-1])
        index = " + ".join(["1", *passed])
    return f"({numbers(intercepts)}[{index}] + {numbers(slopes)}[{index}] * {held})"


def numbers(values: Floats) -> str:
    return f"({quoted(str([float(value) for value in values]))}::DOUBLE[])"


@functools.cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("smallhydro_tables.query", "macros"),
        undefined=jinja2.StrictUndefined,
    )
    environment.filters.update(double=double, identifier=identifier, quoted=quoted, rule=rule)
    helpers = (
        balanced_sum,
        inside,
        horner,
        numbers,
        rule,
        unknown,
        not_one_of,
        linear,
        constant,
        arrays,
        names.known,
    )
    environment.globals.update(
        {helper.__name__: helper for helper in helpers},
        aliases=names.aliases,
        g=double(GRAVITY),
        slack=SLACK,
        flow=flow,
        grids=flow_grids,
        laws=laws,
        basins=basins,
        friction=friction,
        intake=intake,
        pipes=pipes,
        settling=settling,
        turbines=turbines,
    )
    return environment


def render(template: str, **context: Any) -> str:
    return _environment().get_template(f"{template}.sql").render(**context)


@per_release
def _statements() -> dict[str, str]:
    script = re.sub(r"(?m)^--.*", "", "\n".join(render(family) for family in FAMILIES))
    statements = re.split(r"(?m)^(?=CREATE MACRO )", script)[1:]
    return {re.split(r"[ (]", statement)[2]: statement for statement in statements}


def macro_script(query: str | None = None) -> str:
    """Every macro, or only those that a query can reach: creating them all takes a second."""
    statements = _statements()
    if query is None or "duckdb_functions" in query.lower():
        return "".join(statements.values())
    needed: list[str] = []
    words = set(re.findall(r"\w+", query.lower()))
    for name, statement in reversed(statements.items()):
        if name in words:
            needed.insert(0, statement)
            words.update(re.findall(r"(\w+)\(", statement))
    return "".join(needed)
