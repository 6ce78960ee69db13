"""The subject's two-way tables and figures, for the workbook and the book."""

from typing import Any

import polars as pl

from smallhydro_tables.core.language import Language, local
from smallhydro_tables.core.printed import Crossing

CROSSINGS = {
    "winter_intake": Crossing(("frazil_percent",), "h_rel", "a_rel", ("crest_m3s", "gate_m3s"), 3),
}


def _intake(axes: Any, words: Language) -> None:
    rows = words.table("winter_intake").filter(
        pl.col("h_rel").is_in([0.1, 0.2, 0.3, 0.4]), frazil_percent=0
    )
    for (h_rel,), curve in rows.group_by("h_rel", maintain_order=True):
        (line,) = axes.plot(curve["a_rel"], curve["gate_m3s"], label=local("h = {h:g}", h=h_rel))
        axes.plot(curve["a_rel"], curve["crest_m3s"], "--", color=line.get_color())
    for style, column in (("k-", "gate_m3s"), ("k--", "crest_m3s")):
        axes.plot([], [], style, label=words.header("winter_intake", column))
    axes.set(
        xlabel=words.header("winter_intake", "a_rel"),
        ylabel=f"Q, {words.unit('m³/s')}",
        ylim=(0, 4),
    )
    axes.legend(loc="upper left", ncols=2)


FIGURES = {"winter_intake": _intake}
