"""Commands for the flow distribution, sand and micro-HPP units."""

import warnings
from collections.abc import Callable
from typing import Any

import click

import smallhydro_tables as sht
from smallhydro_tables.cli.app import PATH, command, given, number
from smallhydro_tables.cli.output import note, show_frame, show_rows

kp = number("--kp", "Flow over mean flow. May be repeated.", required=True, multiple=True)
cv = number("--cv", "Coefficient of variation.", required=True)
cs_cv = number("--cs-cv", "Skewness over Cv.", required=True)
head_m = number("--head-m", "Head, m.", required=True)
flow_m3s = number("--flow-m3s", "Flow, m3/s.", required=True)
catalog = click.option(
    "--catalog", type=PATH, help="A file of more units; a known name replaces that unit."
)


def _answer(
    function: Callable[..., Any], result: str, repeated: str, style: str, options: dict[str, Any]
) -> None:
    """Print a row of inputs and the result for each value of the repeated option."""
    options = given(options)
    cases = [{repeated: value} | options for value in options.pop(repeated)]
    rows = [[*case.values(), function(**case)] for case in cases]
    show_rows([*cases[0], result], rows, style)


@command("density")
@kp
@cv
@cs_cv
@click.option("--interp", help="parameters (the default), or the paper's linear or cubic.")
def density(style: str, **options: Any) -> None:
    """Probability density of a river's flow."""
    _answer(sht.density, "density", "kp", style, options)


@command("ordinate")
@number("--p-percent", "Probability of exceedance. May be repeated.", required=True, multiple=True)
@cv
@cs_cv
def ordinate(style: str, **options: Any) -> None:
    """The Kp that is exceeded with a given probability."""
    _answer(sht.ordinate, "kp", "p_percent", style, options)


@command("exceedance")
@kp
@cv
@cs_cv
def exceedance(style: str, **options: Any) -> None:
    """The probability, in per cent, that a Kp is exceeded."""
    _answer(sht.exceedance, "p_percent", "kp", style, options)


@command("settling")
@number("--d-mm", "Grain diameter, mm.")
@number("--velocity-mms", "Hydraulic size, mm/s, to find the diameter instead.")
@click.option(
    "--method",
    default="ferguson_church",
    show_default=True,
    help="Or rubey, goncharov, stokes, arkhangelsky.",
)
@number("--temp-c", "Water temperature, 20 by default.")
@number("--grain-density", "In kg/m3, 2650 by default.")
def settling(d_mm: float | None, velocity_mms: float | None, style: str, **options: Any) -> None:
    """Hydraulic size (settling velocity) of a grain of sand."""
    from smallhydro_tables.lookups import names, water
    from smallhydro_tables.lookups import settling as lookup

    if (d_mm is None) == (velocity_mms is None):
        raise click.UsageError("Give one of --d-mm and --velocity-mms.")
    options = given(options)
    if d_mm is None:
        d_mm = sht.settling_diameter(velocity_mms, **options)
    else:
        velocity_mms = sht.settling_velocity(d_mm, **options)
    method = names.standard_name("method", options["method"])
    temp_c = options.get("temp_c", lookup.STANDARD_TEMP_C)
    reynolds = float(lookup.particle_reynolds(d_mm, velocity_mms, water.viscosity_m2s(temp_c)))
    # Three digits for people: the formulas themselves differ by far more than that.
    shown_mms = float(f"{velocity_mms:.3g}") if style == "table" else velocity_mms
    header = ["d_mm", "method", "temp_c", "reynolds", "velocity_mms"]
    show_rows(header, [[d_mm, method, temp_c, reynolds, shown_mms]], style)
    if not lookup.is_valid(method, reynolds):
        message = "Stokes holds only for a Reynolds number under 1. Use ferguson_church."
        warnings.warn(message, sht.SmallHydroWarning, stacklevel=1)


@command("particle-limit")
@click.option("--turbine", required=True, help="francis, crossflow or pelton.")
@number("--head-m", "Head, m. May be repeated.", required=True, multiple=True)
@click.option("--interp", help="step (the default, on the safe side) or linear.")
def particle_limit(style: str, **options: Any) -> None:
    """The largest grain that may reach a turbine."""
    _answer(sht.particle_limit, "d_mm", "head_m", style, options)
    note("The limit is indicative. A maker's warranty overrides it.")


@command("units")
@head_m
@flow_m3s
@catalog
def units(style: str, **options: Any) -> None:
    """Micro-HPP units that fit a head and a flow, most powerful first."""
    from smallhydro_tables.lookups.units import implausibility_notes

    frame = sht.select_units(**options)
    brief = frame.drop("printed_name", "frequency_hz", "relative_price_per_kwh")
    show_frame(brief if style == "table" else frame, style)
    note(*implausibility_notes(frame))
    if frame.is_empty():
        note("No unit fits: each needs more head or more flow. See `smallhydro show units`.")
