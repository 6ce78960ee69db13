"""Plots of a user's own river and plant."""

from typing import Any

import numpy as np
import polars as pl

from smallhydro_tables.core.axes import logarithmic, percents_across_the_paper, probability_paper
from smallhydro_tables.core.numeric import Floats
from smallhydro_tables.design.hydrology.fitting import FlowFit
from smallhydro_tables.design.hydrology.regimes import FlowRegime
from smallhydro_tables.reading.record import FlowRecord
from smallhydro_tables.subjects.flow.lookups import ordinate

MOST_POINTS = 400


def exceedance_curve(axes: Any, fit: FlowFit) -> None:
    """The record's points and the fitted curve, on probability paper."""
    flows_m3s = np.sort(fit.flows_m3s)[::-1]
    ranks = np.arange(1, fit.n + 1)
    if fit.n > MOST_POINTS:
        # A long record is thinned evenly along the paper, which keeps its tails.
        spacing = 1 / (1 + np.exp(np.linspace(-1, 1, MOST_POINTS) * -np.log(fit.n + 1)))
        ranks = np.unique((spacing * (fit.n + 1)).round().clip(1, fit.n)).astype(int)
    axes.plot(
        100 * ranks / (fit.n + 1),
        flows_m3s[ranks - 1],
        "o",
        markersize=3,
        label=f"Record, {fit.n:,} values",
    )
    if fit.in_range:
        curve(axes, fit.flow_m3s, fit.cv, fit.cs_cv)
    label_exceedance(
        axes,
        "Flow"
        if fit.series == "all"
        else "Peak flow"
        if fit.step == "peak"
        else "Annual mean flow",
    )
    if fit.series == "all" and not fit.zeros:
        logarithmic(axes, "y")
        axes.set_ylim(flows_m3s[-1] / 1.5, flows_m3s[0] * 1.5)


def curve(axes: Any, flow_at: Any, cv: float, cs_cv: float) -> None:
    p_percent = percents_across_the_paper(200)
    axes.plot(
        p_percent,
        flow_at(p_percent),
        color="C1",
        label=f"Kritsky–Menkel, Cv {cv:.3g}, Cs/Cv {cs_cv:.3g}",
    )


def label_exceedance(axes: Any, what: str) -> None:
    probability_paper(axes)
    axes.set(xlabel="Probability of exceedance, %", ylabel=f"{what}, m³/s")
    axes.legend()


def energy_curve(
    axes: Any, sweep: pl.DataFrame, design_flow_m3s: Floats, energy_mwh: Floats
) -> None:
    axes.plot(sweep["design_flow_m3s"], sweep["energy_mwh"])
    axes.plot(
        design_flow_m3s, energy_mwh, "o", label=f"{design_flow_m3s:.4g} m³/s, {energy_mwh:,.0f} MWh"
    )
    axes.set(xlabel="Design flow, m³/s", ylabel="Energy, MWh a year")
    axes.set_xlim(left=0)
    axes.set_ylim(bottom=0)
    axes.legend(loc="lower right")


def regime_curve(axes: Any, regime: FlowRegime) -> None:
    curve(
        axes,
        lambda p: regime.mean_m3s * ordinate(p, regime.cv, regime.cs_cv),
        regime.cv,
        regime.cs_cv,
    )
    logarithmic(axes, "y")
    axes.set_ylim(bottom=max(axes.get_ylim()[0], regime.mean_m3s / 200))
    label_exceedance(axes, "Flow")


def basin_cost_curve(axes: Any, widths: pl.DataFrame, width_m: float, cost_usd: float) -> None:
    # Where turbulence defeats the chamber, cost soars and would flatten the rest of the curve.
    widths = widths.filter(pl.col("cost_usd") <= 3 * cost_usd)
    axes.plot(widths["width_m"], widths["cost_usd"] / 1000)
    if (failing := widths.filter(~pl.col("ok"))).height:
        axes.plot(failing["width_m"], failing["cost_usd"] / 1000, "rx", label="A check fails")
    axes.plot(
        width_m,
        cost_usd / 1000,
        "o",
        color="C1",
        label=f"{width_m:.2f} m, {cost_usd / 1000:,.1f} thousand USD",
    )
    axes.set(xlabel="Width, m", ylabel="Cost, thousand USD")
    axes.legend()


def hydrograph(axes: Any, record: FlowRecord) -> None:
    """The record as it was read, with its gaps left open."""
    flows_m3s = record.values["flow_m3s"].to_numpy()
    along: Any = np.arange(1, len(flows_m3s) + 1)
    if record.step != "undated":
        along = record.values["date"].to_numpy()
        gaps = np.flatnonzero(np.diff(along).astype(float) > 1.9 * record.days().to_numpy()[1:]) + 1
        along, flows_m3s = np.insert(along, gaps, along[gaps]), np.insert(flows_m3s, gaps, np.nan)
    axes.plot(along, flows_m3s, ".-" if len(along) < 400 else "-", linewidth=0.5, markersize=3)
    axes.set(ylabel="Flow, m³/s", ylim=(0, None))
    axes.margins(x=0.01)
