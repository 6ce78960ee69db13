"""`optimise_site`: the design that pays best. It only chooses; `evaluate` has the formulas."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from smallhydro_tables.core.errors import OutOfRangeError
from smallhydro_tables.core.numeric import Array, positive, require_choice
from smallhydro_tables.core.release.store import constant
from smallhydro_tables.core.text import collect_warnings, say, warn
from smallhydro_tables.design.site.brief import Brief, resolve
from smallhydro_tables.design.site.evaluate import evaluate, returns
from smallhydro_tables.design.site.findings import (
    ASSUMED,
    FAILS,
    IN_DOUBT,
    TO_HEED,
    Finding,
    findings_of,
)
from smallhydro_tables.design.site.keys import require_key
from smallhydro_tables.design.site.part import Plants
from smallhydro_tables.design.site.parts import ITEMS
from smallhydro_tables.design.site.parts.machines import Machines
from smallhydro_tables.design.site.parts.penstock import Penstock
from smallhydro_tables.design.site.result import SiteDesign, design, with_details
from smallhydro_tables.reading.bytes.files import naming
from smallhydro_tables.subjects.costs.formulas import SURCHARGES
from smallhydro_tables.subjects.pipes.selection import SIZE
from smallhydro_tables.subjects.turbines.selection import UNITS

OBJECTIVES = {"npv": -pl.col("npv_usd"), "lcoe": pl.col("lcoe_usd_per_kwh")}
LAYOUT, FLOW = ["turbine", "units"], "design_flow_m3s"
RESULTS = ["net_head_m", "power_kw", "energy_mwh", "capital_usd"]
# The ratio of neighbouring design flows, in the first pass and in the last.
COARSE, FINE = 1.04, 1.004
# How many peaks get the last pass. A peak is the best design of one layout with one pipe.
PEAKS, QUICK_PEAKS = 6, 4
# A quick search starts with one design flow in so many, and forgoes this share of the NPV.
STRIDE, FORGONE = 5, 0.002
# The items of the bill that grow with the plant.
SIZED_ITEMS = [item for item in ITEMS if item not in ("line", "road", *SURCHARGES)]
Design = tuple[Brief, Plants, list[Finding]]


class Searched(NamedTuple):
    objective: str
    best: Design
    candidates: pl.DataFrame
    notes: list[str]


@dataclass(frozen=True)
class Optimum:
    """`best` is a whole design, and `notes` say how far to trust its place.

    `candidates` has a row for each design that passes every check, best first. Rows that are not
    `exact` are estimates, whose basins are interpolated.
    """

    objective: str
    best: SiteDesign
    candidates: pl.DataFrame
    notes: tuple[str, ...]


def optimise_site(
    path: str | Path | Mapping[str, Any],
    *,
    objective: str | None = "npv",
    progress: Callable[[str], None] = lambda _: None,
) -> Optimum:
    """Search what a site file leaves open: turbine type, units, design flow and pipe, jointly.

    Only designs that pass every check count. The best one's `inputs` are the file with its choices
    added, so `design_site` repeats it.

    Parameters
    ----------
    path
        A site file, or a dict with the same keys. It needs a [flow] section.
    objective
        "npv" for the greatest net present value, which needs a tariff, or "lcoe" for the least
        levelised cost. None takes "npv", or "lcoe" if there is no tariff or nothing pays.
    progress
        Called with a line for each step.

    Returns
    -------
    An `Optimum`: the `best` design in full, all `candidates`, and `notes` on the search.
    """
    if objective is not None:
        require_choice("objective", objective, list(OBJECTIVES))
    with naming(path):
        objective, best, candidates, notes = optimise(resolve(path), objective, progress)
        site = with_details(*best)
    for caution in notes[1:]:
        warn(caution)
    return Optimum(objective, site, candidates, tuple(notes))


def optimise(
    brief: Brief,
    objective: str | None,
    progress: Callable[[str], None] = lambda _: None,
    quick: bool = False,
) -> Searched:
    """A `quick` search tries fewer designs far from the peaks."""
    if objective is None:
        # Where nothing pays, the greatest NPV is merely that of the smallest plant.
        has_tariff = math.isfinite(brief.tariff_usd_per_kwh)
        by_npv = optimise(brief, "npv", progress, quick) if has_tariff else None
        if by_npv and by_npv.candidates["npv_usd"][0] >= 0:
            return by_npv
        objective = "lcoe"
    river = require_key(brief.river, "a [flow] section", "to find an optimum")
    if objective == "npv" and math.isnan(brief.tariff_usd_per_kwh):
        require_key(None, "tariff_usd_per_kwh", "in [finance], or else the objective lcoe")
    flows_m3s = np.array([brief.design_flow_m3s])
    if brief.design_flow_m3s is None:
        mean_m3s = positive("mean flow").require(river.mean_m3s)
        low, high = (constant(f"{end}_searched_flow") * mean_m3s for end in ("least", "most"))
        flows_m3s = _spaced(low, high, COARSE)
    with collect_warnings():
        found = _search(brief, flows_m3s, OBJECTIVES[objective], progress, quick)
    progress("Designing the best ones in full")
    (chosen, plant, findings), found = _with_exact_top(
        brief, found, OBJECTIVES[objective], FORGONE * (quick and objective == "npv")
    )
    notes, flat = _notes(brief, found, flows_m3s, objective), _flat_top(found, objective)
    ranked = (ASSUMED, notes[:1]), (IN_DOUBT, notes[1:]), (TO_HEED, flat)
    own = [each for rank, said in ranked for each in findings_of("optimum", rank, said)]
    return Searched(objective, (chosen, plant, own + findings), found, notes + flat)


def _spaced(low: float, high: float, ratio: float) -> Array:
    flows_m3s = np.geomspace(low, high, round(math.log(high / low) / math.log(ratio)) + 1)
    return np.unique([float(f"{each:.4g}") for each in flows_m3s])


def _estimates(
    brief: Brief,
    layouts: Iterable[tuple[Any, ...]],
    flows_m3s: Array,
    basin_step: float,
    quick: bool,
) -> list[pl.DataFrame]:
    """Each layout with each pipe at each design flow, where it passes every check."""
    pipes = brief.part(Penstock).choices(flows_m3s, brief.prices if quick else None)
    choices: Plants = {column.name: column.to_numpy()[:, None] for column in pipes}
    choices |= {"row": np.arange(pipes.height)[:, None], "basin_step": basin_step}
    frames = []
    for turbine, units in layouts:
        if plants := evaluate(brief, choices | {"turbine": turbine, "units": units}):
            columns = {"turbine": turbine, "units": np.full(len(plants["row"]), units)}
            columns |= {name: plants[name].ravel() for name in RESULTS}
            frames.append(pipes[plants["row"].ravel()].hstack(pl.DataFrame(columns)))
    return frames


def _ranked(brief: Brief, found: pl.DataFrame, demerit: pl.Expr) -> pl.DataFrame:
    money = returns(brief, found["capital_usd"].to_numpy(), found["energy_mwh"].to_numpy())
    columns = (pl.Series(name, np.asarray(values)).fill_nan(None) for name, values in money.items())
    return found.with_columns(columns).sort(demerit, maintain_order=True)


def _search(
    brief: Brief, flows_m3s: Array, demerit: pl.Expr, progress: Callable[[str], None], quick: bool
) -> pl.DataFrame:
    def ranked(frames: list[pl.DataFrame]) -> pl.DataFrame:
        # A later pass has the closer estimate.
        every = pl.concat(frames).unique([*LAYOUT, FLOW, *SIZE], keep="last", maintain_order=True)
        return _ranked(brief, every, demerit)

    def around_peaks(count: int, flows_near: Callable[[float], Array]) -> list[pl.DataFrame]:
        best = ranked(frames).unique([*LAYOUT, *SIZE[:2]], keep="first", maintain_order=True)[
            :count
        ]
        near_m3s = np.unique(np.concatenate([flows_near(flow) for flow in best[FLOW]]))
        return _estimates(brief, dict.fromkeys(best[LAYOUT].rows()), near_m3s, 1 / 4, quick)

    progress("Trying each layout")
    layouts, stride = brief.part(Machines).layouts(), STRIDE if quick else 1
    frames = _estimates(brief, layouts, np.union1d(flows_m3s[::stride], flows_m3s[-1:]), 1, quick)
    if not frames:
        if quick:
            return _search(brief, flows_m3s, demerit, progress, False)
        raise OutOfRangeError(f"No design passes every check. {_first_fault(brief, flows_m3s)}")
    progress("Refining the best layouts")
    if len(flows_m3s) > 1:
        peaks = QUICK_PEAKS if quick else PEAKS
        reach, (low, high) = math.log(COARSE) * (max(stride, 3) + 0.5), flows_m3s[[0, -1]]
        frames += around_peaks(
            2 * peaks, lambda flow: flows_m3s[abs(np.log(flows_m3s / flow)) < reach]
        )
        frames += around_peaks(
            peaks, lambda flow: _spaced(max(flow / COARSE, low), min(flow * COARSE, high), FINE)
        )
    return ranked(frames).select(
        *LAYOUT, FLOW, *SIZE, *RESULTS, "npv_usd", "lcoe_usd_per_kwh", exact=False
    )


def _first_fault(brief: Brief, flows_m3s: Array) -> str:
    flow_m3s = float(np.median(flows_m3s))
    _, _, findings = design(brief.changed({"": {FLOW: flow_m3s}}))
    fault = next((each.sentence for each in findings if each.rank == FAILS), "It makes no energy.")
    return f"With {flow_m3s:.3g} m3/s, for example: {fault}"


def _with_exact_top(
    brief: Brief, found: pl.DataFrame, demerit: pl.Expr, forgone: float
) -> tuple[Design, pl.DataFrame]:
    """Design the leader in full and correct its neighbours, until a full design leads."""
    designs: dict[tuple[Any, ...], Design] = {}
    is_top, chosen = pl.int_range(pl.len()) == 0, [*LAYOUT, FLOW, *SIZE]
    while found.height:
        top, key = found.row(0, named=True), found[chosen].row(0)
        if top["exact"]:
            return designs[key], found
        keys = brief.part(Machines).keys_for(top) | brief.part(Penstock).keys_for(top)
        keys[""][FLOW], keys["finance"] = top[FLOW], {}
        _, plant, findings = designs[key] = design(brief.changed(keys))
        same_type = ~pl.col("exact") & (pl.col("turbine") == top["turbine"])
        if any(each.rank == FAILS for each in findings) or not plant["energy_mwh"] > 0:
            # Only the basin can fail here. It depends on the flow and the grain, and little else.
            found = found.filter(~(same_type & (pl.col(FLOW) == top[FLOW])))
            continue
        near = same_type & ((pl.col(FLOW) / top[FLOW]).log().abs() < math.log(COARSE))
        capital, energy = pl.col("capital_usd"), pl.col("energy_mwh")
        found = found.with_columns(
            pl.when(near)
            .then(capital + plant["capital_usd"] - top["capital_usd"])
            .otherwise(capital),
            pl.when(near & (pl.col("units") == top["units"]))
            .then(energy * plant["energy_mwh"] / top["energy_mwh"])
            .otherwise(energy),
            pl.col("exact") | is_top,
        )
        found = _ranked(brief, found, demerit - forgone * demerit.abs() * pl.col("exact"))
    raise OutOfRangeError(
        "No design passes every check. Run the site without optimising to see which fail."
    )


def _notes(brief: Brief, found: pl.DataFrame, flows_m3s: Array, objective: str) -> list[str]:
    """What was searched, and then the cautions."""
    best = found.row(0, named=True)
    aim = say("the greatest NPV") if objective == "npv" else say("the least levelised cost")
    notes: list[str] = [
        say(
            "Of {count:,} designs that pass every check, with design flows from {low:.3g} to "
            "{high:.3g} m3/s, this one has {aim}.",
            aim=aim,
            count=found.height,
            low=found["design_flow_m3s"].min(),
            high=found["design_flow_m3s"].max(),
        )
    ]
    if best["npv_usd"] is not None and not (found["npv_usd"] > 0).any():
        notes.append(
            say(
                "Nothing pays: every design has a negative NPV. The least levelised cost of any "
                "is {cost:.3f} USD/kWh.",
                cost=found["lcoe_usd_per_kwh"].min(),
            )
        )
        if objective == "npv":
            notes.append(
                say(
                    "The greatest NPV is then only the least loss. To see the design that would "
                    "pay first, take the objective lcoe."
                )
            )
    if len(flows_m3s) > 1:
        passing = found["design_flow_m3s"].to_numpy()
        if not passing.min() * COARSE < best["design_flow_m3s"] < passing.max() / COARSE:
            notes.append(
                say(
                    "The optimum lies at the edge of the search: no design flow beyond about "
                    "{flow:.3g} m3/s was tried or passes the checks.",
                    flow=best["design_flow_m3s"],
                )
            )
    if len(brief.part(Machines).counts) > 1 and best["units"] == UNITS.high:
        notes.append(
            say(
                "The optimum lies at the edge of the search: more than {count} units were not "
                "tried.",
                count=best["units"],
            )
        )
    if quoted := [item for item in SIZED_ITEMS if f"{item}_usd" in brief.prices]:
        notes.append(
            say(
                "A quotation ({items}) is the same for every design, which favours large ones. "
                "Fix the design that it was made for.",
                items=", ".join(quoted),
            )
        )
    return notes


def _flat_top(found: pl.DataFrame, objective: str) -> list[str]:
    best, share = found.row(0, named=True), constant("flat_top_share")
    is_equal = (
        pl.col("npv_usd") >= best["npv_usd"] - share * best["capital_usd"]
        if objective == "npv"
        else pl.col("lcoe_usd_per_kwh") <= best["lcoe_usd_per_kwh"] * (1 + share)
    )
    equal = found.filter(is_equal)["design_flow_m3s"].to_numpy()
    if equal.max() < constant("flat_top_span") * equal.min():
        return []
    return [
        say(
            "The top is flat: design flows from {low:.3g} to {high:.3g} m3/s do about as well. "
            "The smaller plant risks less.",
            low=equal.min(),
            high=equal.max(),
        )
    ]
