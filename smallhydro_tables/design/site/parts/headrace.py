"""The canal, low-pressure pipe or tunnel that carries the water along the slope."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from smallhydro_tables.core.arguments import Argument
from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.names import standard_name
from smallhydro_tables.core.numeric import Floats
from smallhydro_tables.core.release.store import arrays, constant, rows_where
from smallhydro_tables.core.text import known_as, say
from smallhydro_tables.design.site.findings import ASSUMED, FAILS, IN_DOUBT, TO_HEED
from smallhydro_tables.design.site.keys import TEXT, picked, require_key, section
from smallhydro_tables.design.site.part import Fact, Part, Plants, Said, is_one
from smallhydro_tables.design.site.river import SiteRiver
from smallhydro_tables.reading.site_file import Site
from smallhydro_tables.subjects.canals import formulas as manning
from smallhydro_tables.subjects.canals import lookups as canals
from smallhydro_tables.subjects.costs.formulas import Prices, laid_usd_per_kg
from smallhydro_tables.subjects.pipes import formulas as pipes
from smallhydro_tables.subjects.pipes.hydraulics import losses
from smallhydro_tables.subjects.pipes.lookups import TEMP_C

NUMBERS = ("length_m", "slope", "bore_m", "usd_per_m")


@dataclass(frozen=True)
class HeadraceDesign:
    """`width_m` and `depth_m` are a canal's water, a pipe's bore or a tunnel's section.

    A canal loses its whole fall at any flow. Quantities are for the whole length.
    """

    kind: str
    length_m: float
    slope: float
    width_m: float
    depth_m: float
    velocity_ms: float
    loss_m: float
    lining_m3: float
    digging_m3: float
    steel_kg: float


class Headrace(Part):
    order, title, items = 30, say("Headrace"), {"headrace": say("Headrace")}
    sections = {"headrace": section(NUMBERS, kind=TEXT, lining=TEXT)}

    def __init__(self, inputs: Site, river: SiteRiver | None) -> None:
        super().__init__(inputs, river)
        self.kind, self.temp_c = None, inputs[""].get("temp_c", TEMP_C.usual)
        if (keys := inputs.get("headrace")) is None:
            return
        self.kind = standard_name("headrace", keys.get("kind", "canal"))
        if (alien := "bore_m" if self.kind == "canal" else "lining") in keys:
            raise InputError(
                say(
                    "{alien} in [headrace] is not for a {kind}. Leave it out.",
                    alien=known_as(alien),
                    kind=known_as(self.kind),
                )
            )
        require_key(keys.get("length_m"), "length_m", "in [headrace]")
        self.keys = {
            name: Argument("canals", name).require(value)
            for name, value in picked(keys, *NUMBERS).items()
        }
        self.length_m = self.keys["length_m"]
        lining = standard_name("lining", keys.get("lining", "concrete"))
        self.lining = rows_where("canal_linings", lining=lining)[0]

    def size(self, plants: Plants) -> Plants:
        if not self.kind:
            return {}
        own = {"canal": self._canal, "pipe": self._pipe, "tunnel": self._tunnel}[self.kind](plants)
        found = {f"headrace_{name}": value for name, value in own.items()} | {"headrace": self.kind}
        loss_m = self.loss_m(found, plants["design_flow_m3s"])
        found |= {"headrace_loss_m": loss_m, "headrace_length_m": self.length_m}
        if self.kind == "canal":
            found["static_head_m"] = plants["static_head_m"] - loss_m
        is_sound = own.get("ok", True) & (loss_m < plants["net_head_m"])
        return found if is_one(plants) else found | {"ok": is_sound}

    def _as_canal(self, plants: Plants) -> canals.Canal:
        options = {"slope": self.keys.get("slope"), "lining": self.lining["lining"]}
        return canals.canal(plants["design_flow_m3s"], **options)

    def _canal(self, plants: Plants) -> Plants:
        return vars(self._as_canal(plants))

    def _pipe(self, plants: Plants) -> Plants:
        """Of steel. Its wall bears its own fall and the surge tank's highest level."""
        flow_m3s, slope = plants["design_flow_m3s"], self.keys.get("slope", constant("canal_slope"))
        least_m = self.keys.get("bore_m", pipes.bore_m(flow_m3s, constant("headrace_pipe_ms")))
        pressure_m = slope * self.length_m + 2 * constant("tank_swing_m")
        if "bore_m" in self.keys:
            bore_mm = 1000 * least_m + 0 * flow_m3s
            wall_mm = np.ceil(pipes.steel_wall_mm(bore_mm, pressure_m))
        else:
            outer_mm = np.sort(arrays("steel_pipes")["outer_mm"])
            walls_mm = pipes.steel_plate_mm(outer_mm, pressure_m)
            place = np.searchsorted(outer_mm - 2 * walls_mm, 1000 * least_m)
            wall_mm = np.take(walls_mm, place, mode="clip")
            bore_mm = np.take(outer_mm, place, mode="clip") - 2 * wall_mm
        steel_m2 = pipes.wall_area_m2((bore_mm + 2 * wall_mm) / 1000, wall_mm / 1000)
        return {
            "slope": slope,
            "width_m": bore_mm / 1000,
            "depth_m": bore_mm / 1000,
            "velocity_ms": pipes.velocity_ms(flow_m3s, bore_mm / 1000),
            "steel_kg_per_m": constant("steel_density_kgm3") * steel_m2,
        }

    def _tunnel(self, plants: Plants) -> Plants:
        """A square that runs full, lined with concrete."""
        flow_m3s = plants["design_flow_m3s"]
        usual_m = np.sqrt(flow_m3s / constant("tunnel_ms")).clip(constant("tunnel_least_width_m"))
        width_m = self.keys.get("bore_m", usual_m) + 0 * flow_m3s
        dug_m2 = (width_m + 2 * self.lining["wall_m"]) ** 2
        return {
            "slope": self.keys.get("slope", constant("canal_slope")),
            "width_m": width_m,
            "depth_m": width_m,
            "velocity_ms": flow_m3s / width_m**2,
            "lining_m3_per_m": dug_m2 - width_m**2,
            "digging_m3_per_m": dug_m2,
        }

    def loss_m(self, plants: Plants, flow_m3s: Floats) -> Floats:
        if not self.kind:
            return 0.0
        if self.kind == "canal":
            return plants["headrace_slope"] * self.length_m
        width_m = plants["headrace_width_m"]
        if self.kind == "pipe":
            given = {"flow_m3s": flow_m3s, "length_m": self.length_m, "temp_c": self.temp_c}
            given["roughness_mm"] = constant("steel_roughness_mm")
            return losses(given, 1000 * width_m)["loss_m"]
        velocity_ms = flow_m3s / width_m**2
        slope = manning.manning_slope(velocity_ms, width_m / 4, self.lining["manning_n"])
        entry_m = constant("least_fittings_k") * pipes.velocity_head_m(velocity_ms)
        return slope * self.length_m + entry_m

    def _quantities(self, plants: Plants) -> list[Floats]:
        names = "lining_m3", "digging_m3", "steel_kg"
        return [self.length_m * plants.get(f"headrace_{name}_per_m", 0.0) for name in names]

    def cost_usd(self, plants: Plants, prices: Prices) -> dict[str, Floats]:
        if not self.kind:
            return {"headrace": 0.0}
        if "usd_per_m" in self.keys:
            return {"headrace": self.keys["usd_per_m"] * self.length_m}
        lining_m3, digging_m3, steel_kg = self._quantities(plants)
        digging = prices["tunnel_usd_per_m3" if self.kind == "tunnel" else "earth_usd_per_m3"]
        lining = self.lining["wall_price_share"] * prices["structure_usd_per_m3"]
        steel = laid_usd_per_kg("steel", prices)
        return {"headrace": lining * lining_m3 + digging * digging_m3 + steel * steel_kg}

    def findings(self, plant: Plants, prices: Prices) -> Said:
        if not self.kind:
            return
        if plant["static_head_m"] <= 0 or (self.kind != "canal" and plant["net_head_m"] <= 0):
            note = say(
                "The headrace loses {loss:.3g} m and leaves no head. Make it flatter or wider.",
                loss=plant["headrace_loss_m"],
            )
            yield FAILS, note
        is_quoted = "usd_per_m" in self.keys or "headrace_usd" in prices
        if self.kind == "tunnel" and not is_quoted:
            note = say(
                "A tunnel's price depends on the rock, and ours is a guess for sound rock. Ask "
                "for one, and give it as usd_per_m in [headrace]."
            )
            yield IN_DOUBT, note
        elif not is_quoted:
            yield ASSUMED, say("The headrace is priced on an even bench, with no crossings.")
        if self.kind == "canal":
            yield from self._on_canal(self._as_canal(plant), plant["has_basin"])
        elif (velocity_ms := plant["headrace_velocity_ms"]) > constant("headrace_fastest_ms"):
            note = say("The headrace runs at {velocity:.1f} m/s. Widen it.", velocity=velocity_ms)
            yield IN_DOUBT, note

    def _on_canal(self, found: canals.Canal, has_basin: bool) -> Said:
        if not found.ok:
            yield FAILS, canals.velocity_fault(found, self.lining["lining"])
        yield from ((TO_HEED, each) for each in canals.velocity_cautions(found))
        if not has_basin and found.velocity_ms < (least_ms := constant("canal_sanding_ms")):
            note = say(
                "With no basin above it, any sand settles in a canal slower than {limit:g} m/s.",
                limit=least_ms,
            )
            yield TO_HEED, note

    def _designed(self, plant: Plants) -> HeadraceDesign:
        names = "length_m", "slope", "width_m", "depth_m", "velocity_ms", "loss_m"
        numbers = [*(plant[f"headrace_{name}"] for name in names), *self._quantities(plant)]
        return HeadraceDesign(str(self.kind), *map(float, numbers))

    def summary(self, plant: Plants) -> str | None:
        if not self.kind:
            return None
        found = self._designed(plant)
        sizes = {
            "canal": say(
                "canal in {lining}, water {width:.2f} × {depth:.2f} m",
                lining=canals.lining_name(self.lining["lining"]),
                width=found.width_m,
                depth=found.depth_m,
            ),
            "pipe": say("steel pipe, bore {width:.2f} m", width=found.width_m),
            "tunnel": say("tunnel, {width:.1f} × {width:.1f} m", width=found.width_m),
        }
        return say("{pipe}; {length:,.0f} m", pipe=sizes[self.kind], length=self.length_m)

    def facts(self, plant: Plants) -> list[Fact]:
        if not self.kind:
            return []
        found = self._designed(plant)
        return [
            (say("Slope of the bed"), found.slope, ""),
            (say("Velocity"), found.velocity_ms, say("m/s")),
            (say("Loss"), found.loss_m, say("m")),
            (say("Lining"), found.lining_m3 or math.nan, say("m³")),
            (say("Excavation"), found.digging_m3 or math.nan, say("m³")),
            (say("Mass"), found.steel_kg or math.nan, say("kg")),
        ]

    def details(self, plant: Plants) -> dict[str, Any]:
        return {"headrace": self._designed(plant)} if self.kind else {}
