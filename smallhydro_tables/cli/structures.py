"""Commands for penstocks, the winter intake, basin cost and river potential."""

from collections.abc import Callable
from typing import Any

import click

import smallhydro_tables as sht
from smallhydro_tables.cli.app import command, given, number, together
from smallhydro_tables.cli.lookups import flow_m3s
from smallhydro_tables.cli.output import note, show_frame, show_record, show_rows

pipe_site = together(
    number("--head-m", "Static head, m.", required=True),
    flow_m3s,
    number("--length-m", "Length of the pipe, m.", required=True),
    click.option("--method", help="colebrook (the default), or paper for 800 mm SDR 17."),
    number("--surge-ratio", "Rise in pressure over static head; the paper's bands by default."),
    number("--closure-s", "Closure time, to compute the surge from."),
    number("--temp-c", "Water temperature, 10 by default."),
    number("--local-share", "Local losses over friction, 0.15 by default."),
    number("--roughness-mm", "Wall roughness, 0.007 by default."),
    number("--efficiency", "For the power, 0.8 by default."),
    number("--working-factor", "0.96 by default."),
    number("--temperature-factor", "0.80 by default, less above 30 C."),
    number("--class-factor", "0.98 by default."),
)
pricing = together(
    click.option("--country", help="One of those in `smallhydro show basin_costs`."),
    number("--concrete-usd-per-m3", "Price of placed reinforced concrete, in place of a country."),
)


@command("penstock")
@pipe_site
@number("--outer-mm", "Outer diameter, 800 by default.")
@number("--sdr", "Diameter over wall, 17 by default.")
def penstock(style: str, **options: Any) -> None:
    """Head loss and pressure check of a PE 100 pipe."""
    from smallhydro_tables.lookups.pipes import closure_note

    result = sht.penstock(**given(options))
    show_record(vars(result), style)
    note(closure_note(result))


@command("pipes")
@pipe_site
@number("--max-loss-percent", "Largest share of the head to lose, 10 by default.")
def pipes(style: str, **options: Any) -> None:
    """The PE 100 pipes that hold, lightest first."""
    frame = sht.select_pipes(**given(options))
    brief = ["outer_mm", "sdr", "pn_bar", "mass_kg_per_m", "velocity_ms", "loss_percent"]
    brief += ["max_pressure_m", "allowed_pressure_m", "min_closure_s"]
    show_frame(frame[brief] if style == "table" else frame, style)


@command("winter-intake")
@number("--h-rel", "Head over the crest, over depth.", required=True)
@number("--a-rel", "Gate opening over depth.")
@number("--flow-m3s", "Flow to the turbines, to find the opening instead.")
@number("--frazil-percent", "Frazil by volume, 0 by default.")
@number("--depth-m", "Depth of a geometrically similar intake, 1.85 by default.")
def winter_intake(style: str, **options: Any) -> None:
    """Winter flow over an intake's crest and under its gate."""
    from smallhydro_tables.lookups.intake import CAVEAT

    options = given(options)
    if ("a_rel" in options) == ("flow_m3s" in options):
        raise click.UsageError("Give one of --a-rel and --flow-m3s.")
    solve: Callable[..., Any] = sht.winter_intake if "a_rel" in options else sht.winter_gate_opening
    show_record(vars(solve(**options)), style)
    note(CAVEAT)


@command("basin-cost")
@number("--concrete-m3", "Volume of concrete.", required=True)
@pricing
def basin_cost(style: str, **options: Any) -> None:
    """Cost of a sedimentation basin."""
    options = given(options)
    show_rows([*options, "cost_usd"], [[*options.values(), sht.basin_cost(**options)]], style)
    note("In USD without VAT, at the prices of the 2025 paper.")


@command("potential")
@number("--flow-start-m3s", "Flow at the top of the reach.", required=True, multiple=True)
@number("--flow-end-m3s", "Flow at its foot.", required=True, multiple=True)
@number("--drop-m", "Its drop.", required=True, multiple=True)
@number("--length-km", "Its length.", required=True, multiple=True)
def potential(style: str, **options: Any) -> None:
    """Gross potential of a reach. Repeat all four options for a chain of reaches."""
    if len({len(values) for values in options.values()}) > 1:
        raise click.UsageError("Give each of the four options once for every reach.")
    reaches = [dict(zip(options, row, strict=True)) for row in zip(*options.values(), strict=True)]
    results = {str(index): sht.river_potential(**reach) for index, reach in enumerate(reaches, 1)}
    if len(reaches) > 1:
        results["total"] = sht.river_potential(**options, total=True)
    rows = [[name, *vars(result).values()] for name, result in results.items()]
    show_rows(["reach", *vars(results["1"])], rows, style)
