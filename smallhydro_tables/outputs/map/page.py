"""The river map: Asanov's selection program as one offline page."""

from typing import Any

from smallhydro_tables.core.cells import FORMULA_START
from smallhydro_tables.core.language import speaking
from smallhydro_tables.core.numeric import SLACK
from smallhydro_tables.core.physics import GRAVITY
from smallhydro_tables.core.release.store import constant
from smallhydro_tables.core.tables import table
from smallhydro_tables.outputs import pages
from smallhydro_tables.reading.catalog import units_with
from smallhydro_tables.subjects.units.selection import ranked


def map_page(catalog: Any = None, lang: str = "en") -> str:
    release = {
        "rivers": table("rivers")["river"].to_list(),
        "sections": table("sections").drop("flow_m3s").to_dicts(),
        "turbines": table("turbine_types").to_dicts(),
        "units": ranked(units_with(catalog)).to_dicts(),
        "flowFactor": constant("section_flow_factor"),
        "suitingRatio": constant("suiting_head_ratio"),
        "gravity": GRAVITY,
        "slack": SLACK,
        "formulaStart": FORMULA_START,
    }
    with speaking(lang):
        return pages.render("map.html", release=release)
