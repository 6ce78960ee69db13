"""The papers' figures, redrawn from the release. Each stands with the table of the same name."""

from collections.abc import Callable
from typing import Any

import numpy as np
import polars as pl

from smallhydro_tables.lookups import flow, settling
from smallhydro_tables.office.charts import (
    logarithmic,
    percents_across_the_paper,
    probability_paper,
)
from smallhydro_tables.office.language import Language

CVS = (0.2, 0.4, 0.6, 1.0, 1.5)
RATIO = 2


def _label(axes: Any, words: Language, table: str, x: str, y: str, **legend: Any) -> None:
    axes.set(xlabel=words.header(table, x), ylabel=words.header(table, y))
    axes.legend(**legend)


def _density(axes: Any, words: Language) -> None:
    kp = np.linspace(0.01, 3, 300)
    for cv in CVS:
        axes.plot(kp, flow.density(kp, cv, RATIO), label=f"Cv = {cv:g}")
    axes.set(xlim=(0, 3), ylim=(0, 2.2))
    _label(axes, words, "km_density", "kp", "density", title=f"Cs/Cv = {RATIO}")


def _ordinates(axes: Any, words: Language) -> None:
    p_percent = percents_across_the_paper(100)
    for cv in CVS:
        axes.plot(p_percent, flow.ordinate(p_percent, cv, RATIO), label=f"Cv = {cv:g}")
    probability_paper(axes)
    axes.set_ylim(0, 8)
    _label(axes, words, "km_ordinates", "p_percent", "kp", title=f"Cs/Cv = {RATIO}")


def _hydraulic_size(axes: Any, words: Language) -> None:
    rows = words.table("hydraulic_size").filter(
        temp_c=settling.STANDARD_TEMP_C, grain_density=settling.QUARTZ_KGM3
    )
    for (method,), curve in rows.group_by("method", maintain_order=True):
        valid = curve.filter("valid")
        (line,) = axes.plot(valid["d_mm"], valid["velocity_mms"], label=method)
        axes.plot(curve["d_mm"], curve["velocity_mms"], ":", color=line.get_color())
    logarithmic(axes)
    axes.set_ylim(0.2, 600)
    title = f"{settling.STANDARD_TEMP_C} °C, {settling.QUARTZ_KGM3} {words.unit('kg/m³')}"
    _label(axes, words, "hydraulic_size", "d_mm", "velocity_mms", title=title)


def _particle_limits(axes: Any, words: Language) -> None:
    for (turbine,), rows in words.table("particle_limits").group_by("turbine", maintain_order=True):
        axes.step(rows["head_m"], rows["d_mm"], "o-", where="pre", label=turbine, alpha=0.75)
    logarithmic(axes, "x")
    axes.set_ylim(bottom=0)
    _label(axes, words, "particle_limits", "head_m", "d_mm")


def _units(axes: Any, words: Language) -> None:
    units = words.table("units")
    for plausible, style, label in (
        (True, "o", words.title("units")),
        (False, "rx", words.text["implausible"]),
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
    _label(axes, words, "units", "flow_m3s", "head_m", loc="upper left")


def _losses(axes: Any, words: Language) -> None:
    sizes = [110, 160, 250, 355, 500, 800, 1200, 1600]
    rows = words.table("penstock_losses").filter(pl.col("outer_mm").cast(int).is_in(sizes), sdr=17)
    for (outer_mm,), curve in rows.group_by("outer_mm", maintain_order=True):
        axes.plot(
            curve["flow_m3s"], curve["loss_m_per_m"], label=f"{outer_mm:g} {words.unit('mm')}"
        )
    logarithmic(axes)
    legend = {"title": "SDR 17", "loc": "upper left", "bbox_to_anchor": (1, 1)}
    _label(axes, words, "penstock_losses", "flow_m3s", "loss_m_per_m", **legend)


def _intake(axes: Any, words: Language) -> None:
    rows = words.table("winter_intake").filter(
        pl.col("h_rel").is_in([0.1, 0.2, 0.3, 0.4]), frazil_percent=0
    )
    for (h_rel,), curve in rows.group_by("h_rel", maintain_order=True):
        (line,) = axes.plot(curve["a_rel"], curve["gate_m3s"], label=f"h_rel = {h_rel:g}")
        axes.plot(curve["a_rel"], curve["crest_m3s"], "--", color=line.get_color())
    for style, column in (("k-", "gate_m3s"), ("k--", "crest_m3s")):
        axes.plot([], [], style, label=words.header("winter_intake", column))
    axes.set(
        xlabel=words.header("winter_intake", "a_rel"),
        ylabel=f"Q, {words.unit('m³/s')}",
        ylim=(0, 4),
    )
    axes.legend(loc="upper left", ncols=2)


FIGURES: dict[str, Callable[..., None]] = {
    "km_density": _density,
    "km_ordinates": _ordinates,
    "hydraulic_size": _hydraulic_size,
    "particle_limits": _particle_limits,
    "units": _units,
    "penstock_losses": _losses,
    "winter_intake": _intake,
}
