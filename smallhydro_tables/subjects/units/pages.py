"""The subject's two-way tables and figures, for the workbook and the book."""

from typing import Any

import polars as pl

from smallhydro_tables.core.charts import logarithmic
from smallhydro_tables.core.language import Language, local
from smallhydro_tables.core.printed import label_axes


def _units(axes: Any, words: Language) -> None:
    units = words.table("units")
    for plausible, style, label in (
        (True, "o", words.title("units")),
        (False, "rx", local("impossible power")),
    ):
        rows = units.filter(plausible=plausible)
        axes.plot(rows["flow_m3s"], rows["head_m"], style, label=label)
    numbered = units.with_row_index("number", offset=1)
    # Units at nearly one point share a label.
    flow_band = pl.col("flow_m3s").log().mul(4).round()
    for _, rows in numbered.group_by("head_m", flow_band, maintain_order=True):
        point = rows["flow_m3s"].mean(), rows["head_m"][0]
        label = ", ".join(map(str, rows["number"]))
        axes.annotate(label, point, xytext=(0, 5), textcoords="offset points", size=7, ha="center")
    key = "\n".join(f"{number}. {name}" for number, name in numbered["number", "name"].rows())
    axes.text(1.02, 1, key, transform=axes.transAxes, va="top", size=8, linespacing=1.4)
    logarithmic(axes)
    axes.margins(0.05, 0.2)
    label_axes(axes, words, "units", "flow_m3s", "head_m", loc="upper left")


FIGURES = {"units": _units}
