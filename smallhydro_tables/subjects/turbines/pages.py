"""The subject's two-way tables and figures, for the workbook and the book."""

from typing import Any

import numpy as np

from smallhydro_tables.core.charts import logarithmic
from smallhydro_tables.core.language import local, translated
from smallhydro_tables.core.printed import Crossing
from smallhydro_tables.core.release.store import rows
from smallhydro_tables.subjects.turbines.ranges import turbine_name
from smallhydro_tables.subjects.turbines.selection import FREQUENCY_HZ, machines

CROSSINGS = {
    "turbine_efficiency": Crossing(
        ("turbine", "head_m"), "design_flow_m3s", "flow_ratio", ("efficiency",), 3
    ),
}


def application_chart(
    axes: Any,
    site: tuple[float, float] | None = None,
    frequency_hz: float | None = None,
    altitude_m: float = 0,
) -> None:
    """Where one unit of each type suits. `site` is a net head and a unit's flow."""
    flows_m3s, heads_m = np.geomspace(0.003, 200, 130), np.geomspace(1.5, 1500, 110)
    for index, row in enumerate(rows("turbine_ranges")):
        found = machines(
            row["turbine"],
            heads_m[:, None],
            flows_m3s,
            FREQUENCY_HZ.require(frequency_hz),
            altitude_m,
        )
        suits, colour = np.isfinite(found.speed_rpm).astype(float), f"C{index}"
        axes.contourf(flows_m3s, heads_m, suits, [0.5, 1.5], colors=colour, alpha=0.1)
        axes.contour(flows_m3s, heads_m, suits, [0.5], colors=colour, linewidths=1.1)
        axes.plot([], [], color=colour, label=translated(turbine_name(row["turbine"])))
    if site:
        axes.plot(site[1], site[0], "k*", markersize=12, label=local("This site"))
    logarithmic(axes)
    axes.set(xlabel=local("Flow of one unit, m³/s"), ylabel=local("Net head, m"))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


FIGURES = {"turbine_ranges": lambda axes, words: application_chart(axes)}
