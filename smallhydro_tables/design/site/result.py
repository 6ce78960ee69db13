"""`design_site`, and what a site's design consists of."""

from __future__ import annotations

import copy
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from smallhydro_tables.core.release.store import constant, current
from smallhydro_tables.core.text import collect_warnings, joined, say
from smallhydro_tables.design.basin.result import Desander
from smallhydro_tables.design.energy.annual import Energy, energy_cautions
from smallhydro_tables.design.hydrology.fit import FlowFit
from smallhydro_tables.design.hydrology.regimes import FlowRegime
from smallhydro_tables.design.hydrology.regional import RegionalFlow
from smallhydro_tables.design.hydrology.seasons import named_months
from smallhydro_tables.design.site import outlook
from smallhydro_tables.design.site.brief import Brief, resolve
from smallhydro_tables.design.site.evaluate import evaluate
from smallhydro_tables.design.site.findings import (
    ASSUMED,
    FAILS,
    IN_DOUBT,
    TO_HEED,
    Finding,
    findings_of,
    sorted_out,
)
from smallhydro_tables.design.site.keys import picked
from smallhydro_tables.design.site.load import Load
from smallhydro_tables.design.site.operation import running
from smallhydro_tables.design.site.part import Fact, Plants, Said
from smallhydro_tables.design.site.parts import ITEMS
from smallhydro_tables.design.site.parts.headrace import HeadraceDesign
from smallhydro_tables.design.site.parts.machines import Machines
from smallhydro_tables.design.site.parts.surge import SurgeTank
from smallhydro_tables.reading.bytes.files import naming
from smallhydro_tables.reading.record import FlowRecord
from smallhydro_tables.reading.site_file import Site
from smallhydro_tables.subjects.costs.formulas import (
    SURCHARGES,
    capital_range_usd,
    price_year,
    range_note,
)
from smallhydro_tables.subjects.finance.cash import CashFlow
from smallhydro_tables.subjects.finance.lookups import Finance
from smallhydro_tables.subjects.intake.lookups import WinterIntake
from smallhydro_tables.subjects.pipes.lookups import Penstock
from smallhydro_tables.subjects.turbines.lookups import DESIGN_FLOW_M3S

# The part that findings on the return belong to. They say nothing against the plant itself.
RETURN = "return"


@dataclass(frozen=True)
class PartSummary:
    title: str
    size: str
    loss_m: float
    ok: bool
    # A label, a value and a unit for each size and quantity.
    facts: tuple[Fact, ...] = ()


@dataclass
class SiteDesign:
    """A part is None when the file has no input for it, or when `warnings` says why not.

    `warnings` come worst first, and `ok` is true if no part fails or is missing. `turbines` has the
    chosen type first. `sold_mwh` is at the generator, after outages. `costs` has `item` and `usd`,
    in dollars of `price_year`. `dry_finance` takes every year to be a dry one.
    """

    name: str
    release: str
    inputs: Site
    head_m: float
    design_flow_m3s: float
    net_head_m: float
    warnings: list[str]
    assumptions: list[str]
    regime: FlowRegime | None = None
    fit: FlowFit | None = None
    annual_fit: FlowFit | None = None
    design_flows: pl.DataFrame | None = None
    energy: Energy | None = None
    energy_sweep: pl.DataFrame | None = None
    penstock: Penstock | None = None
    units: pl.DataFrame | None = None
    basin: Desander | None = None
    basin_widths: pl.DataFrame | None = None
    winter: WinterIntake | None = None
    record: FlowRecord | None = None
    flood_fit: FlowFit | None = None
    floods: pl.DataFrame | None = None
    low_fit: FlowFit | None = None
    low_flows: pl.DataFrame | None = None
    sanitary_m3s: tuple[float, ...] = ()
    turbine: str | None = None
    unit_count: int = 1
    turbines: pl.DataFrame | None = None
    power_kw: float | None = None
    sold_mwh: float | None = None
    sold_dry_mwh: float | None = None
    price_year: int | None = None
    costs: pl.DataFrame | None = None
    capital_usd: float | None = None
    finance: Finance | None = None
    dry_finance: Finance | None = None
    # factor, change_percent, npv_usd
    sensitivity: pl.DataFrame | None = None
    ok: bool = True
    region: RegionalFlow | None = None
    # mean_m3s, sold_mwh and npv_usd, for the low end, the estimate and the high end of its interval
    flow_interval: pl.DataFrame | None = None
    # What to build, in the water's order.
    parts: tuple[PartSummary, ...] = ()
    headrace: HeadraceDesign | None = None
    # `penstock` is one of so many equal pipes, with the wall that it has at its lowest point.
    penstock_count: int = 1
    # from_m, to_m, wall_mm and mass_kg, which is that of all the pipes
    penstock_sections: pl.DataFrame | None = None
    # distance_m, elevation_m, grade_line_m
    penstock_profile: pl.DataFrame | None = None
    water_starting_s: float | None = None
    # The tank or valve that is built and priced, in words.
    surge_protection: str | None = None
    surge_tanks: tuple[SurgeTank, ...] = ()
    # Where the costs of real plants lie beside `capital_usd`.
    capital_range_usd: tuple[float, float] | None = None
    # After any loan and tax. `finance` is before them, at the one tariff that is worth as much.
    cash_flow: CashFlow | None = None
    dry_cash_flow: CashFlow | None = None
    # p_percent, npv_usd: the owner's NPV that is exceeded with this probability
    npv_spread: pl.DataFrame | None = None
    # The months, from 1, in which the plant makes next to nothing.
    lean_months: tuple[int, ...] = ()
    # month, load_mwh, served_mwh, surplus_mwh, short_mwh, short_days, backup_fuel_l, backup_usd
    supply: pl.DataFrame | None = None
    # For each kWh of the load: the plant and its backup, less any sales.
    supply_usd_per_kwh: float | None = None
    # `inputs` has absolute paths. This says how the site file wrote each one.
    written_paths: dict[str, str] | None = field(default=None, repr=False, compare=False)


def design_site(path: str | Path | Mapping[str, Any]) -> SiteDesign:
    """Everything that `smallhydro site` reports. A part that cannot be designed gives a warning.

    Parameters
    ----------
    path
        A site file, or a dict with the same keys and a dict for each section.

    Returns
    -------
    A `SiteDesign`, with the river, each part of the plant, its energy, its cost and its return.

    Examples
    --------
    >>> site = design_site({"head_m": 400, "design_flow_m3s": 0.42, "turbine": "auto"})
    >>> site.turbine, site.unit_count
    ('pelton', 1)
    """
    with naming(path):
        return with_details(*design(resolve(path)))


def design(brief: Brief) -> tuple[Brief, Plants, list[Finding]]:
    """One plant and its findings: enough to judge it."""
    findings, design_m3s = list(brief.findings), brief.design_flow_m3s
    if brief.river:
        findings += brief.river.findings + brief.river.annual[1]
        if design_m3s is None:
            design_m3s = DESIGN_FLOW_M3S.require(brief.river.mean_m3s)
            note = say("No design flow was given, so it is the mean flow.")
            findings.append(Finding(ASSUMED, "river", note))
    with collect_warnings() as cautions:
        plant = evaluate(brief, {"design_flow_m3s": design_m3s})
    if plant["capital_usd"] > 0 and math.isfinite(plant["energy_mwh"]):
        with np.errstate(all="ignore"):
            plant |= {name: float(x) for name, x in brief.money.returns(plant).items()}
    for part in brief.parts:
        findings += [
            Finding(rank, part.title, said) for rank, said in part.findings(plant, brief.prices)
        ]
    if brief.river and "power_kw" in plant:
        cautions += energy_cautions([running(brief, plant)], brief.river.for_energy)
    findings += [Finding(rank, "money", said) for rank, said in _on_cost(brief, plant)]
    findings += [Finding(rank, RETURN, said) for rank, said in _on_return(brief, plant)]
    cautions += map(current().fallback_note, sorted(current().borrowed))
    return brief, plant, findings + findings_of("plant", IN_DOUBT, cautions)


def _on_cost(brief: Brief, plant: Plants) -> Said:
    if math.isnan(plant["capital_usd"]):
        yield (
            FAILS,
            say(
                "The plant is not priced, because a part could not be designed. A quotation for "
                "it under [prices] would do."
            ),
        )
        return
    yield (
        ASSUMED,
        say(
            "The cost is a screening estimate in USD of {year}, without tax or land. {range}",
            year=price_year(),
            range=range_note(),
        ),
    )
    left_out = {item: name for part in brief.parts for item, name in part.left_out.items()}
    if absent := [name for item, name in left_out.items() if f"{item}_usd" not in brief.prices]:
        yield IN_DOUBT, say("The cost leaves out {items}.", items=joined(absent))


def _on_return(brief: Brief, plant: Plants) -> Said:
    money = brief.money
    yield from ((IN_DOUBT, caution) for caution in money.terms.cautions())
    if brief.river is None:
        if money.has_income:
            yield FAILS, say("There is no [flow] section, so no energy and no return.")
        return
    if money.load:
        yield from _on_load(brief, money.load)
    if plant.get("beyond_dscr"):
        note = say(
            "In a dry year the debt cover falls to {cover:.2f}, below the {least:g} asked for. "
            "Borrow less, or for longer.",
            cover=plant["dry_dscr"],
            least=money.min_dscr,
        )
        yield FAILS, note
    if money.min_dscr and not brief.river.has_dry_year:
        note = say(
            "The flows give no dry year, so the debt cover assumes one with {share:g} of the mean "
            "energy. A lender will ask for a record.",
            share=constant("assumed_dry_share"),
        )
        yield IN_DOUBT, note
    if not plant.get("npv_usd", 0) < 0:
        return
    if money.load:
        yield IN_DOUBT, say("The backup alone would supply the load for less than this plant.")
    elif money.terms.is_plain:
        note = say(
            "The plant does not pay at this tariff and discount rate. It would at {tariff:.3f} "
            "USD/kWh.",
            tariff=plant["lcoe_usd_per_kwh"],
        )
        yield IN_DOUBT, note
    else:
        yield IN_DOUBT, say("The plant does not pay its owner on these terms.")


def _on_load(brief: Brief, load: Load) -> Said:
    note = say(
        "The day's load runs from {night:g} to {peak:g} times its mean. Nothing is stored. The "
        "backup is one diesel set for the year's peak, and costs {usd:g} USD/kWh.",
        night=constant("night_load_share") if load.peak_ratio > 1 else 1,
        peak=load.peak_ratio,
        usd=load.backup_usd_per_kwh,
    )
    yield ASSUMED, note
    if "backup_usd_per_kwh" not in brief.inputs["load"]:
        yield IN_DOUBT, say("The backup's cost is a guess. Give backup_usd_per_kwh in [load].")
    if brief.river and not brief.river.has_seasons:
        note = say(
            "The flows have no seasons, so the shortage is spread over all months. It will really "
            "fall in the dry ones."
        )
        yield IN_DOUBT, note


def with_details(brief: Brief, plant: Plants, findings: list[Finding]) -> SiteDesign:
    """All that a report shows."""
    fields = picked(plant, "design_flow_m3s", "turbine", "turbines", "winter")
    with collect_warnings() as cautions:
        for part in brief.parts:
            fields |= part.details(plant)
    findings = findings + findings_of("plant", IN_DOUBT, cautions)
    if "power_kw" in plant:
        fields["power_kw"] = float(plant["power_kw"])
        fields["sanitary_m3s"] = brief.part(Machines).limits.sanitary_m3s
    if math.isfinite(plant["capital_usd"]):
        fields |= _bill(brief, plant)
    if brief.river:
        extremes, more = brief.river.extremes
        # A copy, because the river is kept for the next site.
        fields |= copy.deepcopy(brief.river.annual[0] | extremes | {"region": brief.river.region})
        findings += more
    if math.isfinite(plant["energy_mwh"]):
        with collect_warnings():
            more_fields, more = _outlook(brief, plant | picked(fields, "capital_range_usd"))
        fields, findings = fields | more_fields, findings + more
    failing = {finding.part for finding in findings if finding.rank == FAILS}
    warnings, assumptions, ok = sorted_out(findings)
    return SiteDesign(
        brief.name,
        current().version,
        brief.inputs,
        brief.head_m,
        net_head_m=float(plant["net_head_m"]),
        warnings=warnings,
        assumptions=assumptions,
        ok=ok,
        unit_count=plant["units"],
        parts=tuple(
            PartSummary(
                part.title,
                size,
                float(part.loss_m(plant, plant["design_flow_m3s"])),
                part.title not in failing,
                tuple((label, float(value), unit) for label, value, unit in part.facts(plant)),
            )
            for part in brief.parts
            if (size := part.summary(plant))
        ),
        written_paths=brief.written_paths,
        **fields,
    )


def _bill(brief: Brief, plant: Plants) -> dict[str, Any]:
    items = sorted(dict.fromkeys([*ITEMS, *plant["bill"]]), key=lambda item: item in SURCHARGES)
    bill, capital_usd = {item: float(plant["bill"][item]) for item in items}, plant["capital_usd"]
    works = {item: usd for item, usd in bill.items() if item not in SURCHARGES}
    known = [item for item in works if item not in ITEMS or item in brief.quoted]
    known_usd = capital_usd * sum(works[item] for item in known) / (sum(works.values()) or 1)
    return {
        "costs": pl.DataFrame({"item": list(bill), "usd": list(bill.values())}),
        "capital_usd": float(capital_usd),
        "capital_range_usd": capital_range_usd(float(capital_usd), float(known_usd)),
        "price_year": price_year(),
    }


def _outlook(brief: Brief, plant: Plants) -> tuple[dict[str, Any], list[Finding]]:
    fields = outlook.energy_fields(brief, plant)
    fields["flow_interval"] = outlook.flow_interval(brief, plant)
    findings = findings_of("energy", ASSUMED, fields["energy"].notes)
    if lean := fields["lean_months"]:
        findings.append(Finding(TO_HEED, "energy", lean_note(lean)))
    if (supply := fields["supply"]) is not None:
        findings += findings_of("load", IN_DOUBT, outlook.fuel_caution(supply))
    if plant["capital_usd"] > 0:
        money, notes = outlook.money_fields(brief, plant, fields["energy"])
        fields |= money | picked(plant, "supply_usd_per_kwh")
        findings += findings_of("money", ASSUMED, notes)
        findings += findings_of("money", IN_DOUBT, outlook.cover_caution(money.get("cash_flow")))
        findings += findings_of("money", TO_HEED, getattr(money.get("cash_flow"), "notes", ()))
    return fields, findings


def lean_note(months: Sequence[int]) -> str:
    return say(
        "The plant makes next to nothing in the months {months}.", months=named_months(months)
    )
