"""The surge tank of a headrace that runs full, and the relief of a long penstock."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from smallhydro_tables.core.arguments import Argument
from smallhydro_tables.core.numeric import SLACK, Floats
from smallhydro_tables.core.release.store import constant
from smallhydro_tables.core.text import joined, say
from smallhydro_tables.design.site.findings import FAILS, IN_DOUBT, TO_HEED
from smallhydro_tables.design.site.keys import SWITCH, section
from smallhydro_tables.design.site.part import Fact, Part, Plants, Said
from smallhydro_tables.design.site.river import SiteRiver
from smallhydro_tables.reading.site_file import Site
from smallhydro_tables.subjects.costs.formulas import Prices
from smallhydro_tables.subjects.pipes import surge

# Their deflectors shed the load at once, so the needles may close slowly.
DEFLECTED = ("pelton", "turgo")


@dataclass(frozen=True)
class SurgeTank:
    """`upsurge_m` is above the static level, after a sudden stop at full flow."""

    diameter_m: Floats
    thoma_area_m2: Floats
    upsurge_m: Floats
    height_m: Floats
    concrete_m3: Floats


class Surge(Part):
    order, title = 55, say("Protection from surge")
    items = {"surge": say("Surge tank or relief valve")}
    sections = {"surge": section(["tank_diameter_m"], relief=SWITCH)}

    def __init__(self, inputs: Site, river: SiteRiver | None) -> None:
        super().__init__(inputs, river)
        keys, diameter = inputs.get("surge", {}), Argument("pipes", "tank_diameter_m")
        self.wanted = keys.get("relief")
        self.limits_named = {"starting_time": say("the water starting time (relief = false)")}
        self.diameter_m = diameter.name in keys and diameter.require(keys[diameter.name])

    def size(self, plants: Plants) -> Plants:
        """The time counts from the last free surface: the forebay, or the headrace's tank."""
        if "bore_mm" not in plants:
            return {}
        length_m, head_m = plants["route"].length_m, plants["static_head_m"]
        starting_s = surge.water_starting_s(length_m, plants["velocity_ms"], head_m)
        # A micro plant sheds its load into a ballast, and its flow does not change.
        is_governed = plants.get("power_kw", np.inf) >= constant("micro_plant_kw")
        is_governed &= plants["turbine"] not in DEFLECTED
        needs = is_governed & (starting_s > constant("starting_time_most_s"))
        found = {"water_starting_s": starting_s, "is_governed": is_governed, "needs_relief": needs}
        if self.wanted is False and np.ndim(needs):
            found["beyond_starting_time"] = needs
        return found | {"has_relief": needs if self.wanted is None else self.wanted}

    @np.errstate(all="ignore")
    def _tank(
        self, length_m: float, velocity_ms: Floats, loss_m: Floats, plants: Plants, is_tower: bool
    ) -> SurgeTank:
        head_m, conduit_m2 = plants["static_head_m"], plants["design_flow_m3s"] / velocity_ms
        conduit = length_m * conduit_m2, velocity_ms
        thoma_m2 = surge.thoma_area_m2(*conduit, loss_m, head_m)
        most_m = np.minimum(constant("tank_swing_m"), constant("tank_swing_share") * head_m)
        calm_m2 = np.maximum((surge.swing_m(*conduit, 1) / most_m) ** 2, conduit_m2)
        area_m2 = np.maximum(constant("thoma_safety_factor") * thoma_m2, calm_m2)
        diameter_m = self.diameter_m or np.sqrt(4 * area_m2 / np.pi)
        swing_m = surge.swing_m(*conduit, np.pi * diameter_m**2 / 4)
        upsurge_m = surge.upsurge_m(swing_m, loss_m)
        # A start lowers the level by less than the swing and the loss together.
        cover_m = constant("tank_submergence_bores") * np.sqrt(4 * conduit_m2 / np.pi)
        below_m = head_m if is_tower else swing_m + loss_m + cover_m
        height_m = below_m + upsurge_m + constant("tank_freeboard_m")
        wall_m = constant("tank_wall_m")
        shell_m2 = np.pi * (diameter_m + wall_m) * height_m + np.pi * diameter_m**2 / 4
        return SurgeTank(diameter_m, thoma_m2, upsurge_m, height_m, wall_m * shell_m2)

    def _headrace_tank(self, plants: Plants) -> SurgeTank | None:
        if plants.get("headrace") not in ("pipe", "tunnel") or np.max(plants["net_head_m"]) <= 0:
            return None
        length_m, velocity_ms, loss_m = (
            plants[f"headrace_{name}"] for name in ("length_m", "velocity_ms", "loss_m")
        )
        return self._tank(length_m, velocity_ms, loss_m, plants, is_tower=False)

    def _tower(self, plants: Plants) -> SurgeTank | None:
        """At the powerhouse. A higher head would need too tall a one, and takes a valve."""
        if "bore_mm" not in plants or np.max(plants["static_head_m"]) > constant("tower_head_m"):
            return None
        pipe = plants["route"].length_m, plants["velocity_ms"], plants["pipe_loss_m"]
        return self._tank(*pipe, plants, is_tower=True)

    def _relief_usd(self, plants: Plants, prices: Prices) -> Floats:
        if tower := self._tower(plants):
            return tower.concrete_m3 * prices["structure_usd_per_m3"]
        return self._valve_m(plants) * prices["valve_usd_per_m"]

    def _valve_m(self, plants: Plants) -> Floats:
        return surge.valve_bore_m(plants["design_flow_m3s"], np.maximum(plants["net_head_m"], 1e-9))

    def cost_usd(self, plants: Plants, prices: Prices) -> dict[str, Floats]:
        tank = self._headrace_tank(plants)
        usd = tank.concrete_m3 * prices["structure_usd_per_m3"] if tank else 0.0
        if np.any(has_relief := plants.get("has_relief", False)):
            usd = usd + np.where(has_relief, self._relief_usd(plants, prices), 0)
        return {"surge": usd}

    def _relief_name(self, plant: Plants) -> str:
        if tower := self._tower(plant):
            return _tank_name(tower)
        return say("relief valve of {bore:.0f} mm", bore=1000 * self._valve_m(plant))

    def _tanks(self, plant: Plants) -> list[SurgeTank]:
        tower = self._tower(plant) if plant.get("has_relief") else None
        return [tank for tank in (self._headrace_tank(plant), tower) if tank]

    def findings(self, plant: Plants, prices: Prices) -> Said:
        for tank in self._tanks(plant):
            least_m = np.sqrt(4 * constant("thoma_safety_factor") * tank.thoma_area_m2 / np.pi)
            if tank.diameter_m * SLACK < least_m:
                note = say(
                    "The surge tank is too narrow for its swing to die away. Make it at least "
                    "{diameter:.1f} m across.",
                    diameter=np.ceil(10 * least_m) / 10,
                )
                yield FAILS, note
        free_s, starting_s = constant("starting_time_free_s"), plant.get("water_starting_s", 0)
        if not plant.get("is_governed") or starting_s < free_s:
            return
        values = {"time": starting_s, "relief": self._relief_name(plant)}
        if plant["has_relief"]:
            note = say(
                "The water starting time is {time:.1f} s, so the plant has protection from surge: "
                "a {relief}. The maker must confirm that the governor is stable.",
                **values,
            )
            yield TO_HEED, note
            return
        note = say(
            "The water starting time is {time:.1f} s, and the price has no protection from surge. "
            "Above {free:g} s ask the maker; above {most:g} s it is needed. Widen the pipe, or set "
            "relief = true in [surge] for a {relief}, at about {usd:,.0f} USD.",
            **values,
            free=free_s,
            most=constant("starting_time_most_s"),
            usd=float(f"{self._relief_usd(plant, prices):.2g}"),
        )
        yield FAILS if plant["needs_relief"] else IN_DOUBT, note

    def summary(self, plant: Plants) -> str | None:
        names = [_tank_name(tank)] if (tank := self._headrace_tank(plant)) else []
        names += [self._relief_name(plant)] if plant.get("has_relief") else []
        return joined(names, "; ") if names else None

    def facts(self, plant: Plants) -> list[Fact]:
        return [
            fact
            for tank in self._tanks(plant)
            for fact in (
                (say("Thoma's area"), float(tank.thoma_area_m2), say("m²")),
                (say("Highest rise in the tank"), float(tank.upsurge_m), say("m")),
                (say("Concrete"), float(tank.concrete_m3), say("m³")),
            )
        ]

    def details(self, plant: Plants) -> dict[str, Any]:
        tanks = [SurgeTank(*map(float, vars(tank).values())) for tank in self._tanks(plant)]
        return {
            "surge_protection": self.summary(plant),
            "surge_tanks": tuple(tanks),
            "water_starting_s": float(plant["water_starting_s"]) if "bore_mm" in plant else None,
        }


def _tank_name(tank: SurgeTank) -> str:
    return say(
        "surge tank {diameter:.1f} m across and {height:.0f} m high",
        diameter=tank.diameter_m,
        height=tank.height_m,
    )
