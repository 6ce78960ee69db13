"""The subject's two-way tables and figures, for the workbook and the book."""

from typing import Any

import polars as pl

from smallhydro_tables.core.charts import logarithmic
from smallhydro_tables.core.language import Language
from smallhydro_tables.core.printed import Crossing, label_axes

CROSSINGS = {
    "gate_closures": Crossing((), "rho", "rise_share", ("round_trips",), 2),
    "steel_walls": Crossing((), "bore_mm", "pressure_m", ("wall_mm",), 1),
    "penstock_losses": Crossing(("sdr",), "flow_m3s", "outer_mm", ("loss_m_per_m",)),
}


def _losses(axes: Any, words: Language) -> None:
    sizes = [110, 160, 250, 355, 500, 800, 1200, 1600]
    rows = words.table("penstock_losses").filter(pl.col("outer_mm").cast(int).is_in(sizes), sdr=17)
    for (outer_mm,), curve in rows.group_by("outer_mm", maintain_order=True):
        axes.plot(
            curve["flow_m3s"], curve["loss_m_per_m"], label=f"{outer_mm:g} {words.unit('mm')}"
        )
    logarithmic(axes)
    legend = {"title": "SDR 17", "loc": "upper left", "bbox_to_anchor": (1, 1)}
    label_axes(axes, words, "penstock_losses", "flow_m3s", "loss_m_per_m", **legend)


FIGURES = {"penstock_losses": _losses}
