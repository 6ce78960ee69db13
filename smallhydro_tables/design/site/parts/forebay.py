"""The forebay, where a basin does not hold it: after a canal, or at an intake with no basin."""

import numpy as np

from smallhydro_tables.core.arguments import Argument
from smallhydro_tables.core.numeric import Floats
from smallhydro_tables.core.release.store import constant
from smallhydro_tables.core.text import say
from smallhydro_tables.design.basin import formulas
from smallhydro_tables.design.site.part import Fact, Part, Plants
from smallhydro_tables.subjects.costs.formulas import Prices


def first_pipes(plants: Plants) -> tuple[Floats, Floats] | None:
    """The bore in m and the number of the first pipes that run full."""
    if plants.get("headrace") in ("pipe", "tunnel"):
        return plants["headrace_width_m"], 1
    return (plants["bore_mm"] / 1000, plants["pipes"]) if "bore_mm" in plants else None


def _usual(name: str) -> float:
    """The basin's default."""
    return Argument("basin", name).usual


class Forebay(Part):
    """A shallow pool for the live storage, and a pit that submerges the pipes."""

    order, title, items = 35, say("Forebay"), {"forebay": say("Forebay")}

    def designed(self, plants: Plants) -> Plants:
        after_canal, flow_m3s = plants.get("headrace") == "canal", plants["design_flow_m3s"]
        if (pipes := first_pipes(plants)) is None or (plants["has_basin"] and not after_canal):
            return {}
        (bore_m, count), margin_m = pipes, _usual("mouth_margin_m")
        outlet = formulas.outlet(flow_m3s / count, bore_m, _usual("mouth_velocity_ms"), margin_m)
        hold_s = constant("forebay_after_canal_s") if after_canal else _usual("forebay_s")
        pit_m2 = count * (outlet.mouth_m + 2 * margin_m) * 2 * outlet.mouth_m
        pool_m2 = np.maximum(hold_s * flow_m3s / outlet.live_m - pit_m2, 0)
        concrete_m3 = digging_m3 = 0 * flow_m3s
        for area_m2, depth_m in ((pool_m2, outlet.live_m + margin_m), (pit_m2, outlet.depth_m)):
            height_m = depth_m + _usual("freeboard_m")
            wall_m = np.maximum(_usual("min_wall_m"), _usual("wall_ratio") * height_m)
            concrete_m3 = concrete_m3 + wall_m * (area_m2 + 4 * np.sqrt(area_m2) * height_m)
            digging_m3 = digging_m3 + area_m2 * height_m
        return outlet._asdict() | {
            "area_m2": pool_m2 + pit_m2,
            "concrete_m3": concrete_m3,
            "digging_m3": digging_m3 + concrete_m3,
        }

    def cost_usd(self, plants: Plants, prices: Prices) -> dict[str, Floats]:
        found = self.designed(plants)
        concrete = found.get("concrete_m3", 0.0) * prices["structure_usd_per_m3"]
        return {"forebay": concrete + found.get("digging_m3", 0.0) * prices["earth_usd_per_m3"]}

    def summary(self, plant: Plants) -> str | None:
        if not (found := self.designed(plant)):
            return None
        return say(
            "{area:.3g} m² in plan, {depth:.1f} m deep at the pipe",
            area=found["area_m2"],
            depth=found["depth_m"],
        )

    def facts(self, plant: Plants) -> list[Fact]:
        if not (found := self.designed(plant)):
            return []
        return [
            (say("Live storage of the forebay"), found["area_m2"] * found["live_m"], say("m³")),
            (say("Depth of the pipe's axis"), found["axis_m"], say("m")),
            (say("Confusor mouth"), found["mouth_m"], say("m")),
            (say("Concrete"), found["concrete_m3"], say("m³")),
        ]
