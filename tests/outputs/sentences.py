"""Every English sentence that a report, a plot or the map may show."""

import ast
from pathlib import Path

import jinja2

import smallhydro_tables as sht

PACKAGE = Path(sht.__file__).parent


def in_python():
    for path in sorted(PACKAGE.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            is_said = isinstance(node, ast.Call) and getattr(node.func, "id", "") in (
                "say",
                "local",
            )
            if is_said and isinstance(node.args[0], ast.Constant):
                yield path, node.args[0].value


def in_templates():
    for path in sorted(PACKAGE.rglob("*.html")):
        tree = jinja2.Environment().parse(path.read_text(encoding="utf-8"))
        for node in tree.find_all(jinja2.nodes.Call):
            if getattr(node.node, "name", "") == "t" and isinstance(
                node.args[0], jinja2.nodes.Const
            ):
                yield path, node.args[0].value
