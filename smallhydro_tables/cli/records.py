"""Commands that start from the engineer's own files."""

from pathlib import Path
from typing import Any

import click

import smallhydro_tables as sht
from smallhydro_tables.cli.app import PATH, command, given, number, protect, together
from smallhydro_tables.cli.lookups import catalog, head_m
from smallhydro_tables.cli.output import (
    note,
    show_frame,
    show_json,
    show_record,
    show_rows,
    show_text,
)

READER_OPTIONS = ("unit", "column", "sheet", "day_first", "decimal")
decimal = click.option(
    "--decimal", type=click.Choice([".", ","]), help="The decimal mark, if the file is unclear."
)
reader = together(
    click.option("--unit", help="m3/s, l/s, cfs, or a volume such as '1e8 m3/year'."),
    click.option("--column", help="Header or number of the column of flows."),
    click.option("--sheet", help="Read only this sheet."),
    click.option("--day-first/--month-first", default=None, help="How to read 01/02/2000."),
    decimal,
)
plot = click.option("--plot", type=PATH, help="Draw to this .png, .svg or .pdf file.")


def _take(options: dict[str, Any], *names: str) -> dict[str, Any]:
    return given({name: options.pop(name) for name in names})


@command("fit")
@click.argument("file", type=PATH)
@click.option(
    "--series", default="annual", show_default=True, help="Complete years' means, or all values."
)
@click.option(
    "--method", default="moments", show_default=True, help="Or likelihood (lambda 2 and 3)."
)
@number("--cs-cv", "Fix a regional Cs/Cv.")
@number("--p-percent", "One more probability of exceedance. May be repeated.", multiple=True)
@plot
@reader
def fit(
    file: Path, p_percent: tuple[float, ...], plot: Path | None, style: str, **options: Any
) -> None:
    """Mean, Cv, Cs/Cv and design flows from a gauge FILE."""
    protect([file], plot)
    result = sht.fit_flows(sht.read_flows(file, **_take(options, *READER_OPTIONS)), **options)
    summary = {
        name: value for name, value in vars(result).items() if name not in ("flows_m3s", "notes")
    }
    flows = result.design_flows(p_percent).to_dicts() if result.in_range else []
    if plot:
        from smallhydro_tables.office import charts
        from smallhydro_tables.reports import plots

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
@head_m
@number("--design-flow-m3s", "The plant's largest flow. Without it, sweeps a range.")
@number("--mean-m3s", "In place of FILE: mean flow.")
@number("--cv", "In place of FILE: Cv of the flows within the year.")
@number("--cs-cv", "In place of FILE: their Cs/Cv.")
@number("--efficiency", "A constant efficiency, 0.8 by default.")
@click.option("--turbine", help="Use this type's part-load curve instead.")
@number("--generator-efficiency", "Multiplies the turbine's.")
@click.option("--units", type=int, help="One to four equal units.")
@number("--jets", "Of a Pelton or Turgo turbine, 2 by default.")
@number("--sanitary-m3s", "Flow left in the river.")
@number("--fish-pass-m3s", "Flow through the fish pass.")
@number("--min-turbine-ratio", "Least load of a unit, 0.3 by default.")
@number("--low-cutoff-m3s", "River flow below which the plant stops.")
@number("--flood-cutoff-m3s", "River flow above which the plant stops.")
@number("--length-m", "Length of the penstock, to count its loss.")
@number("--outer-mm", "Its outer diameter, 800 by default.")
@number("--sdr", "Its diameter over wall, 17 by default.")
@click.option("--sweep", is_flag=True, help="Print a row for each of many design flows.")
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
        from smallhydro_tables.office import charts
        from smallhydro_tables.reports import plots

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
    from smallhydro_tables.office import results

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
