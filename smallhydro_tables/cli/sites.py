"""Commands that design a basin or a whole site, and the river map."""

import json
import time
from importlib import resources
from pathlib import Path
from typing import Any

import click

import smallhydro_tables as sht
from smallhydro_tables.core.commands import (
    PATH,
    Number,
    command,
    given,
    language,
    optional,
    protect,
    require_ending,
    required,
)
from smallhydro_tables.core.files import replacing
from smallhydro_tables.core.printing import note, show_frame, show_json, show_record, show_text
from smallhydro_tables.core.text import collect_warnings
from smallhydro_tables.subjects.costs.commands import pricing
from smallhydro_tables.subjects.units.commands import catalog

# The keys of a site file that name other files.
FILE_KEYS = (
    ("", "catalog"),
    ("flow", "file"),
    ("flow", "analogue"),
    ("analogue", "file"),
    ("region", "gauges"),
    ("plant", "efficiency_curve"),
)
# A search that takes longer shows its progress.
PATIENCE_S = 2


def _write(path: Path, text: str) -> None:
    with replacing(path) as fresh:
        fresh.write_text(text, encoding="utf-8")
    note(f"Wrote {path}")


@command("desander")
@required("basin", "flow_m3s", "head_m")
@required("basin", "turbine", kind=str)
@optional("basin", "width_m", "temp_c")
@optional("basin", "chambers", kind=int)
@pricing
@optional("basin", "d_mm", "rack_clearance_mm", "penstock_bore_m", "cross_slope")
@optional("basin", "river_profile", "profile", "cross_sections", kind=json.loads, metavar="JSON")
@click.option(
    "--set",
    "changes",
    multiple=True,
    metavar="NAME=VALUE",
    help="Change a default, such as max_length_m=40.",
)
def desander(changes: tuple[str, ...], style: str, **options: Any) -> None:
    """Preliminary design of a sedimentation basin of constant width."""
    settings: dict[str, Any] = {
        name.replace("-", "_"): Number().convert(value, None, None)
        for name, _, value in (change.partition("=") for change in changes)
    }
    design = sht.desander(**settings | given(options))
    if style == "json":
        show_json(design)
    else:
        show_record(
            {name: value for name, value in vars(design).items() if isinstance(value, float | int)},
            style,
        )
    if style == "table":
        for frame in (design.trapped, design.checks):
            show_text("")
            show_frame(frame, style)
    note(*design.notes)


@command("site", formats=("html", "json"))
@click.argument("file", type=PATH, required=False)
@click.option(
    "-o",
    "--output",
    type=PATH,
    help="By default the report stands beside FILE, and JSON is printed.",
)
@click.option(
    "--init", is_flag=True, help="Write a commented example to FILE (site.toml by default)."
)
@click.option("--optimise", is_flag=True, help="Search what FILE leaves open for the best design.")
@click.option(
    "--objective",
    type=click.Choice(["npv", "lcoe"]),
    help="By default npv, or lcoe if FILE has no tariff or nothing pays.",
)
@language
def site(
    file: Path | None,
    output: Path | None,
    init: bool,
    optimise: bool,
    objective: str | None,
    lang: str,
    style: str,
) -> None:
    """A report on the site that FILE describes."""
    if init:
        target = output or file or Path("site.toml")
        if target.exists():
            raise click.UsageError(f"{target} exists. Give another name.")
        _write(
            target,
            resources.files("smallhydro_tables.outputs.report")
            .joinpath("starter.toml")
            .read_text("utf-8"),
        )
        return
    if file is None:
        raise click.UsageError("Give a site FILE. To write an example: smallhydro site --init")
    style = "json" if output and output.suffix.lower() == ".json" else style
    require_ending(output, *((".json", ".txt") if style == "json" else (".html", ".htm", ".json")))
    from smallhydro_tables.design.site.file import beside
    from smallhydro_tables.outputs.report import site_report

    optimum = _optimum(file, objective) if optimise or objective else None
    design = optimum.best if optimum else sht.design_site(file)
    named = [design.inputs.get(section, {}).get(key) for section, key in FILE_KEYS]
    output = output or (file.with_suffix(".html") if style == "html" else None)
    protect([file, *(beside(file, name) for name in named if name)], output)
    if output is None:
        show_json(site_report.as_json(design, optimum))
    elif style == "json":
        _write(
            output, json.dumps(site_report.as_json(design, optimum), indent=1, ensure_ascii=False)
        )
    else:
        _write(output, site_report.as_html(design, optimum, lang))
    note(*(f"Warning: {line}" for line in design.warnings))


def _optimum(file: Path, objective: str | None) -> "sht.Optimum":
    from smallhydro_tables.design.site.file import opened
    from smallhydro_tables.reading.bytes.files import naming

    with naming(file):
        has_tariff = "tariff_usd_per_kwh" in opened(file, [])[0].section("finance")
    start = time.monotonic()

    def progress(step: str) -> None:
        if time.monotonic() - start > PATIENCE_S:
            note(step)

    # The design's own warnings repeat these.
    with collect_warnings():
        aim = objective or ("npv" if has_tariff else "lcoe")
        found = sht.optimise_site(file, objective=aim, progress=progress)
        # Where nothing pays, the greatest NPV is merely that of the smallest plant.
        if not objective and aim == "npv" and found.candidates["npv_usd"][0] < 0:
            return sht.optimise_site(file, objective="lcoe", progress=progress)
        return found


@command("map", formats=())
@click.option("-o", "--output", type=PATH, default="map.html", show_default=True)
@catalog
@language
def river_map(output: Path, catalog: Path | None, lang: str) -> None:
    """Write the page for marking sections on a river's map and choosing units."""
    from smallhydro_tables.outputs.map.page import map_page

    protect([catalog], output)
    require_ending(output, ".html", ".htm")
    _write(output, map_page(catalog, lang))
