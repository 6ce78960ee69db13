"""Every English sentence that a report, a plot or the map may show."""

import ast
import re
from pathlib import Path

import jinja2

import smallhydro_tables as sht
from smallhydro_tables.design.basin.settings import described
from smallhydro_tables.outputs.report.site_report import PIPE_CONSTANTS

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


def in_release():
    """The cells that a report's appendix quotes."""
    settings = described(sht.desander(1, 100, "francis").settings)
    used = {"local_share", "least_fittings_k", "river_temp_c"}.union(*PIPE_CONSTANTS.values())
    constants = [row for row in sht.table("constants").to_dicts() if row["name"] in used]
    texts = [row[key] for row in settings for key in ("unit", "meaning", "origin")]
    texts += [row[key] for row in constants for key in ("unit", "description", "source_id")]
    texts += [
        cell for row in sht.table("prices")["unit", "description", "origin"].rows() for cell in row
    ]
    for text in filter(None, [*texts, *sht.table("basin_costs")["country"], "given"]):
        yield PACKAGE / "outputs/report/appendix", text


def has_words(template):
    return bool(re.search("[A-Za-z]", re.sub(r"{[^}]*}", "", template)))
