"""Commands that start from the engineer's own files."""

from pathlib import Path
from typing import Any

import click

import smallhydro_tables as sht
from smallhydro_tables.core.commands import (
    PATH,
    command,
    given,
    optional,
    protect,
    required,
    together,
)
from smallhydro_tables.core.printing import (
    note,
    show_frame,
    show_json,
    show_record,
    show_rows,
    show_text,
)
from smallhydro_tables.subjects.units.commands import catalog

READER_OPTIONS = (
    "unit",
    "column",
    "sheet",
    "day_first",
    "decimal",
    "gauge",
    "area_km2",
    "encoding",
    "skip_rows",
    "date_columns",
)
decimal = click.option(
    "--decimal", type=click.Choice([".", ","]), help="The decimal mark, if the file is unclear."
)
reader = together(
    optional("hydrology", "unit", "column", "sheet", "gauge", "date_columns", "encoding", kind=str),
    optional("hydrology", "area_km2"),
    optional("hydrology", "skip_rows", kind=int),
    click.option("--day-first/--month-first", default=None, help="How to read 01/02/2000."),
    decimal,
)
plot = click.option("--plot", type=PATH, help="Draw to this .png, .svg or .pdf file.")


def _take(options: dict[str, Any], *names: str) -> dict[str, Any]:
    return given({name: options.pop(name) for name in names})


@command("fit")
@click.argument("file", type=PATH)
@optional("hydrology", "series", "method", kind=str)
@optional("hydrology", "cs_cv")
@optional("flow", "p_percent", multiple=True)
@plot
@reader
def fit(
    file: Path, p_percent: tuple[float, ...], plot: Path | None, style: str, **options: Any
) -> None:
    """Mean, Cv, Cs/Cv and design flows from a gauge FILE."""
    protect([file], plot)
    result = sht.fit_flows(
        sht.read_flows(file, **_take(options, *READER_OPTIONS)), **given(options)
    )
    summary = {
        name: value for name, value in vars(result).items() if name not in ("flows_m3s", "notes")
    }
    flows = result.design_flows(p_percent).to_dicts() if result.in_range else []
    if plot:
        from smallhydro_tables.outputs import charts
        from smallhydro_tables.outputs.report import plots

        charts.save(lambda axes: plots.exceedance_curve(axes, result), plot)
    if style == "json":
        show_json(summary | {"design_flows": flows, "notes": result.notes})
    elif style == "csv":
        show_record(
            summary | {f"flow_m3s_at_{row['p_percent']:g}": row["flow_m3s"] for row in flows}, style
        )
    else:
        show_record(summary, style)
        if flows:
            show_text("")
            show_rows(list(flows[0]), [list(row.values()) for row in flows], style)
    note(*result.notes)


@command("energy")
@click.argument("file", type=PATH, required=False)
@required("energy", "head_m")
@optional("energy", "design_flow_m3s", "mean_m3s", "cv", "cs_cv", "efficiency")
@optional("energy", "turbine", kind=str)
@optional("energy", "units", kind=int)
@optional("turbines", "jets")
@optional("energy", "generator_efficiency", "sanitary_m3s", "fish_pass_m3s", "min_turbine_ratio")
@optional("energy", "low_cutoff_m3s", "flood_cutoff_m3s")
@optional("pipes", "length_m", "outer_mm", "sdr")
@click.option(
    "--sweep",
    is_flag=True,
    help="Print a row for each of many design flows, as without a design flow.",
)
@plot
@reader
def energy(
    file: Path | None,
    design_flow_m3s: float | None,
    sweep: bool,
    plot: Path | None,
    style: str,
    **options: Any,
) -> None:
    """Annual energy of a run-of-river plant, from a gauge FILE or from flow statistics."""
    protect([file], plot)
    reading, regime = _take(options, *READER_OPTIONS), _take(options, "mean_m3s", "cv", "cs_cv")
    if len(regime) != (0 if file else 3):
        raise click.UsageError("Give a gauge FILE, or all of --mean-m3s, --cv and --cs-cv.")
    flows = sht.read_flows(file, **reading) if file else sht.FlowRegime(**regime)
    pipe = _take(options, "length_m", "outer_mm", "sdr") or None
    options = given(options | {"penstock": pipe})
    sweep = sweep or design_flow_m3s is None
    if sweep or plot:
        swept = sht.energy_sweep(flows, **options)
        if swept.is_empty():
            raise sht.OutOfRangeError(
                "The penstock carries none of the swept flows. Use a wider pipe."
            )
        design_flow_m3s = (
            design_flow_m3s
            if design_flow_m3s is not None
            else swept.sort("energy_mwh")["design_flow_m3s"][-1]
        )
    result = sht.annual_energy(flows, design_flow_m3s=design_flow_m3s, **options)
    if plot:
        from smallhydro_tables.outputs import charts
        from smallhydro_tables.outputs.report import plots

        charts.save(
            lambda axes: plots.energy_curve(axes, swept, result.design_flow_m3s, result.energy_mwh),
            plot,
        )
    if sweep:
        show_frame(swept, style)
    elif style == "json":
        show_json(result)
    else:
        parts = {name: value for name, value in vars(result).items() if isinstance(value, float)}
        costs = {f"{name}_cost_mwh": cost for name, cost in result.restriction_costs_mwh.items()}
        show_record(parts | costs, style)
    note(*result.notes)


@command("screen")
@click.argument("file", type=PATH)
@click.option("-o", "--output", type=PATH, help="Write a .csv, .xlsx or .parquet file.")
@click.option("--csv-style", type=click.Choice(["standard", "excel-eu"]), default="standard")
@catalog
@decimal
def screen(file: Path, output: Path | None, csv_style: str, style: str, **options: Any) -> None:
    """Flow, power, particle limits and units for each section in FILE."""
    from smallhydro_tables.outputs import results

    protect([file, options["catalog"]], output)
    if output:
        results.require_known_kind(output)
    frame = sht.screen(file, **options)
    if output:
        results.save(frame, output, csv_style)
        note(f"Wrote {frame.height:,} rows to {output}")
    else:
        show_frame(frame, style)
    if problems := frame["problem"].count():
        note(f"{problems:,} of {frame.height:,} rows have a problem; see that column.")
