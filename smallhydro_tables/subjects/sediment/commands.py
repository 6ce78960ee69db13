"""The subject's commands."""

from typing import Any

import click

import smallhydro_tables as sht
from smallhydro_tables.core.commands import answer_each, command, given, optional, required
from smallhydro_tables.core.printing import note, show_rows
from smallhydro_tables.core.text import warn


@command("settling")
@optional("sediment", "d_mm", "velocity_mms")
@optional("sediment", "method", kind=str)
@optional("sediment", "temp_c", "grain_density")
def settling(d_mm: float | None, velocity_mms: float | None, style: str, **options: Any) -> None:
    """Hydraulic size (settling velocity) of a grain of sand."""
    from smallhydro_tables.core import names, water
    from smallhydro_tables.subjects.sediment import lookups as lookup

    options = given(options)
    if d_mm is None and velocity_mms is not None:
        d_mm = float(sht.settling_diameter(velocity_mms, **options))
    elif velocity_mms is None and d_mm is not None:
        velocity_mms = float(sht.settling_velocity(d_mm, **options))
    else:
        raise click.UsageError("Give one of --d-mm and --velocity-mms.")
    method = names.standard_name("method", options.get("method", "ferguson_church"))
    temp_c = options.get("temp_c", lookup.TEMP_C.usual)
    reynolds = float(lookup.particle_reynolds(d_mm, velocity_mms, water.viscosity_m2s(temp_c)))
    # Three digits for people: the formulas themselves differ by far more than that.
    shown_mms = float(f"{velocity_mms:.3g}") if style == "table" else velocity_mms
    header = ["d_mm", "method", "temp_c", "reynolds", "velocity_mms"]
    show_rows(header, [[d_mm, method, temp_c, reynolds, shown_mms]], style)
    if not lookup.is_valid(method, reynolds):
        message = "Stokes holds only for a Reynolds number under 1. Use ferguson_church."
        warn(message)


@command("particle-limit")
@required("sediment", "turbine", kind=str)
@required("sediment", "head_m", multiple=True)
@optional("sediment", "interp", kind=str)
def particle_limit(style: str, **options: Any) -> None:
    """The largest grain that may reach a turbine."""
    from smallhydro_tables.subjects.sediment.limits import LIMIT_CAVEAT

    answer_each(sht.particle_limit, "d_mm", "head_m", style, options)
    note(LIMIT_CAVEAT)
