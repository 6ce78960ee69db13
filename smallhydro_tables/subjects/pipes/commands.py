"""The subject's commands."""

from typing import Any

import smallhydro_tables as sht
from smallhydro_tables.core.commands import command, given, optional, required, together
from smallhydro_tables.core.printing import note, show_frame, show_record

pipe_site = together(
    required("pipes", "head_m", "flow_m3s", "length_m"),
    optional("pipes", "material", "method", kind=str),
    optional(
        "pipes", "surge_ratio", "closure_s", "temp_c", "local_share", "fittings_k", "roughness_mm"
    ),
    optional("pipes", "efficiency", "working_factor", "temperature_factor", "class_factor"),
)


@command("penstock")
@pipe_site
@optional("pipes", "outer_mm", "sdr", "wall_mm", "pressure_class")
def penstock(style: str, **options: Any) -> None:
    """Head loss and pressure check of a penstock."""
    from smallhydro_tables.subjects.pipes.lookups import closure_note, pipe_cautions, vacuum_note

    result = sht.penstock(**given(options))
    show_record(vars(result), style)
    note(
        closure_note(result),
        vacuum_note(result),
        *(f"Warning: {each}" for each in pipe_cautions(result)),
    )


@command("pipes")
@pipe_site
@optional("pipes", "max_loss_percent", "max_velocity_ms")
def pipes(style: str, **options: Any) -> None:
    """The pipes that hold, lightest first."""
    frame = sht.select_pipes(**given(options))
    brief = ["outer_mm", "sdr", "pn_bar", "mass_kg_per_m", "velocity_ms", "loss_percent"]
    brief += ["max_pressure_m", "allowed_pressure_m", "min_closure_s", "material", "wall_mm"]
    show_frame(frame[brief] if style == "table" else frame, style)


@command("gate-closure")
@required("closure", "head_m", "velocity_ms", "length_m", "wave_speed_ms", "rise_m")
def gate_closure(style: str, **options: Any) -> None:
    """The shortest closure of a gate that keeps the water hammer within a limit."""
    show_record({"closure_s": sht.gate_closure(**options)}, style)
