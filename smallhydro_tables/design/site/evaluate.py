"""The parts in turn, then the year's operation and the bill: for one plant or for many.

One plant is designed in full. For many, the flows are gathered into bands and the basin's cost is
interpolated between designed ones.
"""

import math
from typing import Any

import numpy as np

from smallhydro_tables.design.site.brief import Brief
from smallhydro_tables.design.site.operation import operate
from smallhydro_tables.design.site.part import Plants, is_one
from smallhydro_tables.design.site.parts.machines import Machines
from smallhydro_tables.subjects.costs.formulas import bill


def evaluate(brief: Brief, choices: Plants) -> Plants:
    """The choices with all that follows from them. Of many, only those that pass every check."""
    if not (plants := sized(brief, choices)):
        return {}
    plants |= operate(brief, plants)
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
    if not (rows := np.flatnonzero(kept)).size:
        return {}
    if rows.size == np.size(kept):
        return plants
    return {name: x[rows] if getattr(x, "ndim", 0) else x for name, x in plants.items()}
