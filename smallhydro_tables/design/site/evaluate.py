"""The parts in turn, then the energy, the bill and the return: for one plant or for many.

One plant is designed in full. For many, the flows are gathered into bands and the basin's cost is
interpolated between designed ones.
"""

import dataclasses
import math
from typing import Any

import numpy as np

from smallhydro_tables.core.numeric import Floats
from smallhydro_tables.design.energy.annual import results
from smallhydro_tables.design.energy.bands import banded_energy_mwh
from smallhydro_tables.design.energy.plant import Plant
from smallhydro_tables.design.site.brief import Brief
from smallhydro_tables.design.site.part import Plants, is_one
from smallhydro_tables.design.site.parts.machines import Machines
from smallhydro_tables.design.site.parts.tailwater import Tailwater
from smallhydro_tables.subjects.costs.formulas import bill
from smallhydro_tables.subjects.finance import formulas as money


def evaluate(brief: Brief, choices: Plants) -> Plants:
    """The choices with all that follows from them. Of many, only those that pass every check."""
    if not (plants := sized(brief, choices)):
        return {}
    plants["energy_mwh"] = energy_mwh(brief, plants)
    works = {
        item: usd
        for part in brief.parts
        for item, usd in part.cost_usd(plants, brief.prices).items()
    }
    items = bill(works, brief.prices)
    # A quotation gives no price to a plant without machines.
    plants["capital_usd"] = sum(items.values()) + 0 * works["equipment"]
    if is_one(plants):
        return plants | {"bill": items}
    # Nor does it mend a part that fails.
    return _only(np.isfinite(sum(works.values())) & (plants["energy_mwh"] > 0), plants)


def sized(brief: Brief, choices: Plants, before: float = math.inf) -> Plants:
    """The water goes through the parts that it has not yet passed, up to the order `before`."""
    head_m = brief.head_m + 0 * choices["design_flow_m3s"]
    plants = {"net_head_m": head_m, "static_head_m": head_m} | choices | {"sized_before": before}
    plants["release_m3s"] = brief.part(Machines).mean_release_m3s
    for part in brief.parts:
        if not choices.get("sized_before", 0) <= part.order < before:
            continue
        plants |= part.size(plants)
        if "ok" in plants and not (plants := _only(plants.pop("ok"), plants)):
            return {}
        plants["net_head_m"] = plants["net_head_m"] - part.loss_m(plants, plants["design_flow_m3s"])
    return plants


def _only(kept: Any, plants: Plants) -> Plants:
    rows = kept.ravel()
    return {
        name: value[rows] if np.ndim(value) else value
        for name, value in plants.items()
        if rows.any()
    }


def running(brief: Brief, plants: Plants) -> Plant:
    """The power at any flow, with each part's loss at that flow."""

    def net_head_m(flow_m3s: Floats) -> Floats:
        return brief.head_m - sum(part.loss_m(plants, flow_m3s) for part in brief.parts)

    return dataclasses.replace(
        brief.part(Machines).running(plants),
        net_head_m=net_head_m,
        tailwater=brief.part(Tailwater).by_available_flow(plants),
    )


def energy_mwh(brief: Brief, plants: Plants, flow_factor: float = 1) -> Floats:
    """A mean year's, at the generator and after outages. `flow_factor` is for one plant."""
    if brief.river is None or "power_kw" not in plants:
        return math.nan
    plant, river = running(brief, plants), brief.river.for_energy
    availability = brief.part(Machines).availability(plants["units"])
    if is_one(plants):
        return float(results([plant], river, availability, flow_factor)["energy_mwh"][0])
    return availability * banded_energy_mwh(plant, river)


def returns(brief: Brief, capital_usd: Floats, energy_mwh: Floats) -> dict[str, Floats]:
    discount, years, running_percent = brief.terms.values()
    income = money.net_income_usd(
        capital_usd, energy_mwh, brief.tariff_usd_per_kwh, running_percent
    )
    annuity = money.annuity(discount / 100, years)
    return {
        "npv_usd": money.npv_usd(capital_usd, income, annuity),
        "lcoe_usd_per_kwh": money.lcoe_usd_per_kwh(
            capital_usd, energy_mwh, annuity, running_percent
        ),
    }
