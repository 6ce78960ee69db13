"""The subject's commands."""

from pathlib import Path
from typing import Any

import smallhydro_tables as sht
from smallhydro_tables.core.commands import command, draw, given, optional, plot, required
from smallhydro_tables.core.printing import note, show_frame


@command("turbines")
@required("turbines", "head_m", "flow_m3s")
@optional("turbines", "units", kind=int)
@optional("turbines", "frequency_hz", "altitude_m")
@plot
def turbines(plot: Path | None, lang: str, style: str, **options: Any) -> None:
    """The types of turbine that suit a head and a flow, best first."""
    options = given(options)
    show_frame(sht.select_turbines(**options), style)
    note(
        "A first choice, from second-hand formulas. The power is at the shafts. Ask makers for "
        "offers."
    )
    if plot:
        from smallhydro_tables.subjects.turbines.pages import application_chart

        site = options["head_m"], options["flow_m3s"] / options.get("units", 1)
        grid = options.get("frequency_hz"), options.get("altitude_m", 0)
        draw([lambda axes: application_chart(axes, site, *grid)], plot, lang)
