"""Estimates of many designs: every layout, pipe and design flow, and more around the peaks."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import polars as pl

from smallhydro_tables.core.numeric import Array
from smallhydro_tables.core.text import say
from smallhydro_tables.design.site.brief import Brief
from smallhydro_tables.design.site.evaluate import evaluate, sized
from smallhydro_tables.design.site.money import INCOME
from smallhydro_tables.design.site.part import Plants
from smallhydro_tables.design.site.parts.machines import Machines
from smallhydro_tables.design.site.parts.penstock import Penstock
from smallhydro_tables.subjects.pipes.selection import SIZE

LAYOUT, FLOW = ["turbine", "units"], "design_flow_m3s"
CHOICES = [*LAYOUT, FLOW, *SIZE]
RESULTS = ["net_head_m", "power_kw", "energy_mwh", "capital_usd"]
# What a plant's return is computed from.
GROUNDS = ["capital_usd", "energy_mwh", "dry_share", *INCOME]
# The columns that mark a design as past a limit, and whether it is past any.
BEYOND = "^beyond_.*$"
IS_BEYOND = pl.any_horizontal(BEYOND, False)
# The ratio of neighbouring design flows, in the first pass and in the last.
COARSE, FINE = 1.04, 1.004
# How many peaks get the last pass. A peak is the best design of one layout with one pipe.
PEAKS, QUICK_PEAKS = 6, 4
# A quick search starts with one design flow in so many.
STRIDE = 5


def spaced(low: float, high: float, ratio: float) -> Array:
    flows_m3s = np.geomspace(low, high, round(math.log(high / low) / math.log(ratio)) + 1)
    return np.unique([float(f"{each:.4g}") for each in flows_m3s])


def estimates(
    brief: Brief,
    layouts: Iterable[tuple[Any, ...]],
    flows_m3s: Array,
    basin_step: float,
    quick: bool,
    rivers: pl.DataFrame | None = None,
) -> list[pl.DataFrame]:
    """Each layout with each pipe at each design flow, where it passes every check.

    `rivers` pairs design flows with a `scale` of the site's river, to try larger or smaller ones.
    """
    if not (upstream := sized(brief, {FLOW: flows_m3s[:, None]}, before=Penstock.order)):
        return []
    pipes = brief.part(Penstock).choices(upstream, brief.prices if quick else None)
    pipes = pipes if rivers is None else pipes.join(rivers, FLOW, maintain_order="left")
    choices: Plants = {column.name: column.to_numpy()[:, None] for column in pipes}
    choices |= {"row": np.arange(pipes.height)[:, None], "basin_step": basin_step}
    waterways, frames = sized(brief, choices, before=Machines.order), []
    pipes = pipes.select(FLOW, *SIZE, "pipes", "^scale$")
    for turbine, units in layouts if waterways else ():
        if plants := evaluate(brief, waterways | {"turbine": turbine, "units": units}):
            columns = {"turbine": turbine, "units": np.full(len(plants["row"]), units)}
            columns |= {
                name: values.ravel()
                for name, values in plants.items()
                if name in (*RESULTS, *GROUNDS) or name.startswith("beyond_")
            }
            frames.append(pipes[plants["row"].ravel()].hstack(pl.DataFrame(columns)))
    return frames


def ranked(brief: Brief, found: pl.DataFrame, demerit: pl.Expr) -> pl.DataFrame:
    grounds = {name: found[name].to_numpy() for name in GROUNDS if name in found}
    money = pl.DataFrame(brief.money.returns(grounds)).fill_nan(None)
    return found.with_columns(money).sort(demerit, maintain_order=True)


def search(
    brief: Brief, flows_m3s: Array, demerit: pl.Expr, progress: Callable[[str], None], quick: bool
) -> pl.DataFrame:
    """The estimates, best first, with those that are a little past a limit. There may be none."""

    def so_far() -> pl.DataFrame:
        # A later pass has the closer estimate.
        every = pl.concat(frames).unique(CHOICES, keep="last", maintain_order=True)
        return ranked(brief, every, demerit)

    def around_peaks(count: int, flows_near: Callable[[float], Array]) -> list[pl.DataFrame]:
        peaks = found.filter(~IS_BEYOND)
        best = peaks.unique([*LAYOUT, *SIZE[:2]], keep="first", maintain_order=True)[:count]
        near_m3s = np.unique(np.concatenate([flows_near(flow) for flow in best[FLOW]]))
        return estimates(brief, dict.fromkeys(best[LAYOUT].rows()), near_m3s, 1 / 4, quick)

    progress(say("Trying each layout"))
    layouts, stride = brief.part(Machines).layouts(), STRIDE if quick else 1
    frames = estimates(brief, layouts, np.union1d(flows_m3s[::stride], flows_m3s[-1:]), 1, quick)
    if not frames or (found := so_far()).filter(~IS_BEYOND).is_empty():
        if quick:
            return search(brief, flows_m3s, demerit, progress, False)
        return so_far() if frames else pl.DataFrame()
    progress(say("Refining the best layouts"))
    if len(flows_m3s) > 1:
        peaks = QUICK_PEAKS if quick else PEAKS
        reach, (low, high) = math.log(COARSE) * (max(stride, 3) + 0.5), flows_m3s[[0, -1]]
        frames += around_peaks(
            2 * peaks, lambda flow: flows_m3s[abs(np.log(flows_m3s / flow)) < reach]
        )
        found = so_far()
        frames += around_peaks(
            peaks, lambda flow: spaced(max(flow / COARSE, low), min(flow * COARSE, high), FINE)
        )
        return so_far()
    return found
