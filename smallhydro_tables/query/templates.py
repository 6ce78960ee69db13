"""Fills the `.sql` templates from the Python declarations and the release's small tables.

A release's values enter SQL only through `double` and `quoted`, so they are never run.
"""

import functools
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import jinja2
import numpy as np

from smallhydro_tables.formulas import GRAVITY, flow
from smallhydro_tables.formulas import pipes as friction
from smallhydro_tables.formulas import settling as laws
from smallhydro_tables.lookups import basins, flow_grids, intake, names, pipes, settling, turbines
from smallhydro_tables.lookups.patches import PatchGrid, coefficients
from smallhydro_tables.numeric import SLACK, Floats, Range
from smallhydro_tables.release import store
from smallhydro_tables.release.store import arrays, constant, current, per_release

FAMILIES = ("basics", "flow", "sediment", "plants", "structures")
PRIVATE_SCHEMA = "_smallhydro"
SQL_TYPES = {"Float64": "DOUBLE", "Int64": "BIGINT", "Boolean": "BOOLEAN"}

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


def rule(allowed: Range, at: str = "(_a).") -> SqlRule:
    value = f"{at}{allowed.name}"
    advice = quoted(f" is out of range. {allowed.allowed}")
    return f"NOT {inside(allowed, value)}", f"'{allowed.name}=', {value}, {advice}"


def unknown(kind: str, argument: str | None = None) -> SqlRule:
    advice = quoted(f". Use one of: {', '.join(names.known(kind))}.")
    return "(_d).standard IS NULL", f"'Unknown {kind} ', (_a).{argument or kind}, {advice}"


def not_one_of(name: str, choices: Sequence[str]) -> SqlRule:
    advice = quoted(f" is not known. Use one of: {', '.join(choices)}.")
    return (
        f"(_a).{name} NOT IN ({', '.join(map(quoted, choices))})",
        f"'{name}=', (_a).{name}, {advice}",
    )


def horner(grid: PatchGrid, quantity: str) -> str:
    """A patch's polynomial in _km_u and _km_v."""

    def nested(terms: list[str], variable: str) -> str:
        return functools.reduce(lambda inner, term: f"({term} + {variable} * {inner})", terms[::-1])

    rows = [
        [f"patch.{quantity}_{i}{j}" for i, j in grid.powers if i == power]
        for power in range(grid.degree + 1)
    ]
    return nested([nested(row, "_km_v") for row in rows], "_km_u")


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


def rows_of(table: str) -> str:
    """A small table written out, so that no table of the user's can stand in for it."""
    frame = current().frame(table)
    types = [SQL_TYPES.get(str(dtype), "VARCHAR") for dtype in frame.dtypes]

    def cell(value: object, kind: str) -> str:
        return f"NULL::{kind}" if value is None else f"({quoted(str(value))})::{kind}"

    rows = ", ".join(f"({', '.join(map(cell, row, types))})" for row in frame.rows())
    return f"(FROM (VALUES {rows}) AS listed({', '.join(map(identifier, frame.columns))}))"


def private(table: str) -> str:
    """The macros' own copy of a table that is too large to write out."""
    return f"{PRIVATE_SCHEMA}.{table}"


class ListedPatches(NamedTuple):
    """A cell's place in `texts`, from 1, is its row plus the offset of its column."""

    offsets: list[int]
    # For each quantity and cell, the coefficients as whole numbers of `unit`, parted by spaces.
    texts: dict[str, list[str]]
    unit: float = 1e-13


def listed_patches(grid: PatchGrid) -> ListedPatches:
    by_quantity = coefficients(grid).transpose(1, 2, 0)
    listed, cells = ListedPatches([], {}), list[int]()
    for column, present in enumerate(np.isfinite(by_quantity[0, :, 0]).reshape(grid.x.cells, -1)):
        first, last = np.flatnonzero(present)[[0, -1]]
        listed.offsets.append(len(cells) + 1 - first)
        cells += range(column * grid.y.cells + first, column * grid.y.cells + last + 1)
    for quantity, values in zip(grid.quantities, by_quantity, strict=True):
        whole = np.rint(values[cells] / listed.unit).astype(np.int64).tolist()
        listed.texts[quantity] = [" ".join(map(str, row)) for row in whole]
    return listed


@functools.cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("smallhydro_tables.query", "macros"),
        undefined=jinja2.StrictUndefined,
    )
    environment.filters.update(double=double, identifier=identifier, quoted=quoted, rule=rule)
    helpers = (
        balanced_sum,
        listed_patches,
        private,
        rows_of,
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
    for shared in ("lookup", "patches", "flow"):
        module = vars(environment.get_template(f"{shared}.jinja").module)
        environment.globals.update({key: module[key] for key in module if key[0] != "_"})
    return environment


def render(template: str, **context: Any) -> str:
    return _environment().get_template(f"{template}.sql").render(**context)


@functools.cache
def _templates() -> dict[str, jinja2.Template]:
    """The template of each macro. A block defines the macro of its name, and any try_ twin."""
    families = (_environment().get_template(f"{family}.sql") for family in FAMILIES)
    return {name: family for family in families for name in family.blocks}


@per_release
def _definition(name: str) -> tuple[str, list[str]]:
    """A macro's SQL, and the other macros that it calls."""
    template = _templates()[name]
    script = "".join(template.blocks[name](template.new_context()))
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
