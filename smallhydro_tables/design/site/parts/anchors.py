"""The penstock's anchors and piers. Steel lies above the ground, and other pipes are buried."""

import numpy as np

from smallhydro_tables.core.numeric import Floats
from smallhydro_tables.core.physics import GRAVITY
from smallhydro_tables.core.release.store import constant
from smallhydro_tables.core.text import say
from smallhydro_tables.design.site.findings import ASSUMED
from smallhydro_tables.design.site.part import Fact, Part, Plants, Said, is_one
from smallhydro_tables.subjects.costs.formulas import Prices
from smallhydro_tables.subjects.pipes import formulas
from smallhydro_tables.subjects.pipes.materials import MATERIALS


class Anchors(Part):
    order, title, items = 42, say("Anchors and piers"), {"anchors": say("Anchors and piers")}

    def size(self, plants: Plants) -> Plants:
        """A block's weight holds the thrust by friction, at each bend and at the closed valve."""
        if "bore_mm" not in plants:
            return {}
        route, bore_m, head_m = plants["route"], plants["bore_mm"] / 1000, plants["static_head_m"]
        rise_m = plants["max_pressure_m"] - head_m - route.dip_m
        holding = constant("anchor_density_kgm3") / 1000 * GRAVITY * constant("anchor_friction")
        m3_per_kn = constant("anchor_safety_factor") / holding
        least_m3 = (constant("anchor_least_bores") * bore_m) ** 3
        at_bends_kn = formulas.bend_thrust_kn(
            bore_m,
            route.pressure_m(route.distance_m[1:-1], head_m, rise_m),
            plants["design_flow_m3s"] / plants["pipes"],
            route.bends,
        )
        at_valve_m3 = m3_per_kn * formulas.end_thrust_kn(bore_m, head_m + rise_m)
        bends_m3 = np.sum(m3_per_kn * at_bends_kn, axis=-1, keepdims=not is_one(plants))
        is_exposed = plants["is_of"] == MATERIALS.index("steel")
        straight = is_exposed * (np.ceil(route.length_m / constant("anchor_spacing_m")) - 1)
        piers = is_exposed * np.floor(route.length_m / constant("pier_spacing_m")) - straight
        each_m3 = np.maximum(at_valve_m3, least_m3) + bends_m3 + straight * least_m3
        return {
            "anchors": plants["pipes"] * (1 + straight + np.count_nonzero(route.bends > 1e-9)),
            "piers": plants["pipes"] * piers,
            "anchors_m3": plants["pipes"] * (each_m3 + piers * bore_m**3),
        }

    def cost_usd(self, plants: Plants, prices: Prices) -> dict[str, Floats]:
        if "anchors_m3" not in plants:
            return {"anchors": 0.0}
        return {"anchors": plants["anchors_m3"] * prices["anchor_usd_per_m3"]}

    def findings(self, plant: Plants, prices: Prices) -> Said:
        if "anchors" in plant:
            note = say(
                "Anchors are sized against sliding alone, and only for the bends of a given "
                "profile. Steel is taken to lie on piers, and any other pipe to be buried."
            )
            yield ASSUMED, note

    def summary(self, plant: Plants) -> str | None:
        if "anchors" not in plant:
            return None
        counts = {name: int(plant[name]) for name in ("anchors", "piers")}
        return say("anchors: {anchors}, piers: {piers}", **counts)

    def facts(self, plant: Plants) -> list[Fact]:
        return [(say("Concrete"), plant["anchors_m3"], say("m³"))] if "anchors" in plant else []
