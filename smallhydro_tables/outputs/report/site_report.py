"""A site's design as one offline page, and as JSON."""

import dataclasses
import json
from typing import Any

from smallhydro_tables.core import charts
from smallhydro_tables.core.cells import jsonable
from smallhydro_tables.core.tables import table
from smallhydro_tables.design.basin.settings import described
from smallhydro_tables.design.site import SiteDesign
from smallhydro_tables.outputs import pages
from smallhydro_tables.outputs.bundle.layout import citation_with_note
from smallhydro_tables.outputs.report import drawing, plots
from smallhydro_tables.subjects.pipes import lookups as pipes
from smallhydro_tables.version import __version__

CHART_IN = (7.0, 2.7)


def as_json(site: SiteDesign) -> dict[str, Any]:
    result = jsonable(dataclasses.replace(site, record=None))
    del result["record"]
    for fit in filter(None, (result["fit"], result["annual_fit"])):
        del fit["flows_m3s"], fit["years"]
    top = result["inputs"].pop("")
    return result | {
        "inputs": top | result["inputs"],
        "package": __version__,
        "sources": _sources(site),
    }


def as_html(site: SiteDesign) -> str:
    inputs = [
        (
            f"{section}.{key}".lstrip("."),
            value if isinstance(value, str | float) else json.dumps(value),
        )
        for section, values in site.inputs.items()
        for key, value in values.items()
    ]
    return pages.render(
        "site.html",
        site=site,
        figures=_figures(site),
        inputs=inputs,
        package=__version__,
        sources=_sources(site),
        closure_note=pipes.closure_note,
        pipe_defaults=_pipe_defaults(site),
        basin_settings=described(site.basin.settings) if site.basin else [],
    )


def _figures(site: SiteDesign) -> dict[str, Any]:
    figures = {}

    def add(name: str, draw: Any, *arguments: Any, size_in: tuple[float, float] = CHART_IN) -> None:
        figures[name] = charts.svg(lambda axes: draw(axes, *arguments), size_in)

    if site.record:
        add("hydrograph", plots.hydrograph, site.record, size_in=(7.0, 1.9))
    if site.fit:
        add("flow", plots.exceedance_curve, site.fit)
    elif site.regime:
        add("flow", plots.regime_curve, site.regime)
    if site.energy:
        add(
            "energy",
            plots.energy_curve,
            site.energy_sweep,
            site.design_flow_m3s,
            site.energy.energy_mwh,
        )
    if site.basin:
        add("plan", drawing.plan, site.basin, size_in=(7.0, 1.8))
        add("section", drawing.section, site.basin, size_in=(7.0, 2.4))
        add(
            "cost",
            plots.basin_cost_curve,
            site.basin_widths,
            site.basin.width_m,
            site.basin.cost_usd,
        )
    return figures


def _pipe_defaults(site: SiteDesign) -> list[dict[str, Any]]:
    if not site.penstock:
        return []
    used = "local_share roughness_mm working_factor temperature_factor class_factor pe_modulus_mpa"
    rows = [row for row in table("constants").to_dicts() if row["name"] in used.split()]
    temp = {
        "name": "temp_c",
        "value": pipes.TEMP_C.usual,
        "description": "Water in the pipe",
        "source_id": None,
    }
    given = site.inputs[""] | site.inputs["penstock"]
    return [row for row in [*rows, temp] if row["name"] not in given]


def _sources(site: SiteDesign) -> list[str]:
    used = {
        "ibragimova2019": site.energy,
        "snip2_01_14": site.fit,
        "canmet": site.energy
        and "turbine" in site.inputs[""]
        and "efficiency" not in site.inputs.get("plant", {}),
        "pe100": site.penstock,
        "iso4427": site.penstock,
        "iapws": site.penstock or site.basin,
        "asanov2021": site.units is not None,
        "gabayan2025": site.basin,
        "lavrov2013": "winter" in site.inputs,
    }
    rows = [row for row in table("sources").to_dicts() if used.get(row["source_id"])]
    return [citation_with_note(row) for row in rows]
