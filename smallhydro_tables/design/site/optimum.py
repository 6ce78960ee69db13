"""`optimise_site`: the design that pays best."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from smallhydro_tables.core.arguments import Argument
from smallhydro_tables.core.errors import OutOfRangeError
from smallhydro_tables.core.numeric import Array, positive, require_choice
from smallhydro_tables.core.release.store import constant, rows
from smallhydro_tables.core.text import collect_warnings, say, warn
from smallhydro_tables.design.site.design import designed, inputs_of
from smallhydro_tables.design.site.estimates import PIPE_COLUMNS, Estimator
from smallhydro_tables.design.site.file import SiteFile, needed
from smallhydro_tables.design.site.plant import named_turbine
from smallhydro_tables.design.site.result import IN_DOUBT, TO_HEED, Findings, SiteDesign
from smallhydro_tables.design.site.river import Flows, mean_m3s
from smallhydro_tables.design.site.structures import basin_or_reason
from smallhydro_tables.reading.bytes.files import naming
from smallhydro_tables.reading.site_file import validated
from smallhydro_tables.subjects.costs.formulas import ITEMS
from smallhydro_tables.subjects.finance.lookups import finance
from smallhydro_tables.subjects.pipes.selection import options_for, size_of
from smallhydro_tables.subjects.turbines.selection import UNITS

OBJECTIVES = {"npv": -pl.col("npv_usd"), "lcoe": pl.col("lcoe_usd_per_kwh")}
LAYOUT = ("turbine", "units")
# The ratio of neighbouring design flows, in the first pass and in the second.
COARSE, FINE = 1.04, 1.004
# How many peaks get the second pass, and how many basins the first one designs for each grain.
PEAKS, BASINS = 6, 5
RESULTS = (
    "net_head_m",
    "power_kw",
    "energy_mwh",
    "capital_usd",
    "npv_usd",
    "lcoe_usd_per_kwh",
    "exact",
)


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
    objective: str = "npv",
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
        levelised cost.
    progress
        Called with a line for each step.
    """
    require_choice("objective", objective, list(OBJECTIVES))
    with naming(path):
        file, place, flows, findings = inputs_of(path)
        flows = needed(flows, "a [flow] section", "to find an optimum")
        if objective == "npv":
            needed(
                file.section("finance").get("tariff_usd_per_kwh"),
                "tariff_usd_per_kwh",
                "in [finance], or else the objective lcoe",
            )
        file = file.changed(finance={})
        with collect_warnings():
            # Mistaken terms stop the run here, not after the search.
            finance(1, 1, **file.section("finance"))
            estimator, flows_m3s = Estimator(file, place, flows), _flows_to_try(file, flows)
            found = _search(estimator, flows_m3s, OBJECTIVES[objective], progress)
            progress("Designing the best ones in full")
            found = _with_exact_top(estimator, found, OBJECTIVES[objective], place, flows)
        notes, flat = _notes(file, found, flows_m3s, objective), _flat_top(found, objective)
        findings.warn(IN_DOUBT, *notes[1:])
        findings.warn(TO_HEED, *flat)
        findings.notes.append(notes[0])
        best = designed(_with_choices(file, found.row(0, named=True)), place, flows, findings)
    notes += flat
    for caution in notes[1:]:
        warn(caution)
    return Optimum(
        objective,
        best,
        found.select(*LAYOUT, "design_flow_m3s", *PIPE_COLUMNS, *RESULTS),
        tuple(notes),
    )


def _spaced(low: float, high: float, ratio: float) -> Array:
    flows_m3s = np.geomspace(low, high, round(math.log(high / low) / math.log(ratio)) + 1)
    return np.unique([float(f"{each:.4g}") for each in flows_m3s])


def _flows_to_try(file: SiteFile, flows: Flows) -> Array:
    if file.design_flow_m3s is not None:
        return np.array([Argument("energy", "design_flow_m3s").require(file.design_flow_m3s)])
    mean = positive("mean flow").require(mean_m3s(flows))
    return _spaced(
        constant("least_searched_flow") * mean, constant("most_searched_flow") * mean, COARSE
    )


def _search(
    estimator: Estimator, flows_m3s: Array, demerit: pl.Expr, progress: Callable[[str], None]
) -> pl.DataFrame:
    named, stated = named_turbine(estimator.file), estimator.stated.get("units")
    types = [row["turbine"] for row in rows("turbine_ranges") if named in (None, row["turbine"])]
    counts = range(1, int(UNITS.high) + 1) if stated is None else [int(UNITS.require(stated))]
    pipes, why_not = estimator.pipes(flows_m3s)
    if pipes.is_empty():
        raise OutOfRangeError(f"No design passes every check. {why_not}")
    parts = []
    for step, turbine in enumerate(types, start=1):
        progress(f"[{step}/{len(types)}] {turbine}")
        if plants := [
            each for count in counts if (each := estimator.plants(turbine, count, pipes)).height
        ]:
            parts += plants
            feasible = np.unique(pl.concat(plants)["design_flow_m3s"])
            # Types that share their basins then share most of these flows too.
            spread = np.unique(
                flows_m3s[np.linspace(0, len(flows_m3s) - 1, BASINS).round().astype(int)]
            )
            first, last = (
                spread.searchsorted(feasible[0], "right") - 1,
                spread.searchsorted(feasible[-1]),
            )
            estimator.basin(turbine).design(spread[first : last + 1])
    if not parts:
        raise OutOfRangeError(
            "No design passes every check: no turbine of this type and number suits the head and "
            "makes energy at any flow tried. See `smallhydro turbines`."
        )

    def ranked() -> pl.DataFrame:
        plants = pl.concat(parts).unique(
            [*LAYOUT, "design_flow_m3s", *PIPE_COLUMNS], keep="first", maintain_order=True
        )
        return estimator.priced(estimator.with_basins(plants)).sort(demerit, maintain_order=True)

    if (found := ranked()).is_empty():
        head_m, turbine, options = estimator.basin(parts[0]["turbine"][0]).brief
        why = basin_or_reason(parts[0]["design_flow_m3s"][0], head_m, turbine, options)
        raise OutOfRangeError(
            "No design passes every check: each one's basin fails. "
            f"{why if isinstance(why, str) else why.notes[-1]}"
        )
    progress("Refining the best layouts")
    # Basins are designed where the leaders stand, and then the leaders may change.
    for turbine, flow_m3s in _leaders(found):
        estimator.basin(turbine).close_in(flow_m3s)
    for turbine, flow_m3s in _leaders(found := ranked())[:3]:
        near = flows_m3s.searchsorted(flow_m3s) + np.array(
            [-5, 0, 5] if turbine == found["turbine"][0] else [0]
        )
        estimator.basin(turbine).design(flows_m3s.take(near, mode="clip"))
        estimator.basin(turbine).close_in(flow_m3s)
    peaks = (
        ranked().unique([*LAYOUT, *PIPE_COLUMNS[:2]], keep="first", maintain_order=True).head(PEAKS)
    )
    windows = [
        _spaced(max(flow / COARSE, flows_m3s[0]), min(flow * COARSE, flows_m3s[-1]), FINE)
        for flow in peaks["design_flow_m3s"]
    ]
    if (
        len(flows_m3s) > 1
        and (pipes := estimator.pipes(np.unique(np.concatenate(windows)))[0]).height
    ):
        finer = (
            estimator.plants(turbine, units, pipes)
            for turbine, units in dict.fromkeys(peaks[list(LAYOUT)].rows())
        )
        parts += [each for each in finer if each.height]
    return ranked()


def _leaders(found: pl.DataFrame) -> list[tuple[Any, ...]]:
    """Each type's best design flow, the best type first."""
    return found.unique("turbine", keep="first", maintain_order=True)[
        "turbine", "design_flow_m3s"
    ].rows()


def _with_exact_top(
    estimator: Estimator, found: pl.DataFrame, demerit: pl.Expr, place: Path, flows: Flows
) -> pl.DataFrame:
    """Design the leader in full and correct its neighbours, until a full design leads."""
    while found.height and not found["exact"][0]:
        top = found.row(0, named=True)
        site = designed(_with_choices(estimator.file, top), place, flows, Findings(), in_full=False)
        is_top = pl.int_range(pl.len()) == 0
        if not (site.ok and site.basin and site.sold_mwh):
            same = pl.col("turbine", "design_flow_m3s")
            found = found.filter(
                ~(
                    is_top
                    if site.basin and site.basin.ok
                    else pl.all_horizontal(same == same.first())
                )
            )
            continue
        near = (
            ~pl.col("exact")
            & (pl.col("turbine") == top["turbine"])
            & ((pl.col("design_flow_m3s") / top["design_flow_m3s"]).log().abs() < math.log(COARSE))
        )
        basin, energy = pl.col("basin_usd"), pl.col("energy_mwh")
        found = found.with_columns(
            pl.when(near).then(basin * site.basin.cost_usd / top["basin_usd"]).otherwise(basin),
            pl.when(near & (pl.col("units") == top["units"]))
            .then(energy * site.sold_mwh / top["energy_mwh"])
            .otherwise(energy),
            pl.col("exact") | is_top,
        )
        found = estimator.priced(found).sort(demerit, maintain_order=True)
    if found.is_empty():
        raise OutOfRangeError(
            "No design passes every check. Run the site without optimising to see which fail."
        )
    return found


def _with_choices(file: SiteFile, row: Mapping[str, Any]) -> SiteFile:
    file = file.changed(
        turbine=row["turbine"],
        design_flow_m3s=row["design_flow_m3s"],
        plant={"units": row["units"]},
    )
    if file.penstock is None:
        return file
    limits = file.section("penstock", "max_loss_percent", "max_velocity_ms")
    return validated(
        SiteFile,
        file.given() | {"penstock": options_for(file.section("penstock"), size_of(row)) | limits},
    )


def _notes(file: SiteFile, found: pl.DataFrame, flows_m3s: Array, objective: str) -> list[str]:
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
    if "units" not in file.section("plant") and best["units"] == UNITS.high:
        notes.append(
            say(
                "The optimum lies at the edge of the search: more than {count} units were not "
                "tried.",
                count=best["units"],
            )
        )
    if quoted := [item for item in ITEMS[:5] if f"{item}_usd" in file.section("prices")]:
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
