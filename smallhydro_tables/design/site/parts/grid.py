"""The transformer, the line to the grid and its connection, and the road."""

import math

import numpy as np

from smallhydro_tables.core.arguments import Argument, arguments
from smallhydro_tables.core.numeric import Floats
from smallhydro_tables.core.release.store import constant
from smallhydro_tables.core.text import say
from smallhydro_tables.design.site.part import Part, Plants
from smallhydro_tables.design.site.river import SiteRiver
from smallhydro_tables.reading.site_file import Site
from smallhydro_tables.subjects.costs import formulas as costs
from smallhydro_tables.subjects.costs.formulas import Prices

# Its keys stand at the top of a site file.
KEYS = ("line_km", "road_km", "line_kv")


class Grid(Part):
    order, title = 60, say("Line")

    def __init__(self, inputs: Site, river: SiteRiver | None) -> None:
        super().__init__(inputs, river)
        top, lengths = inputs[""], arguments("costs", "line_km", "road_km")
        self.line_km, self.road_km = (each.require(top.get(each.name, 0)) for each in lengths)
        self.line_kv = "line_kv" in top and Argument("costs", "line_kv").require(top["line_kv"])
        names = {"line": say("a line to the grid (line_km)"), "road": say("a road (road_km)")}
        # A plant for a village meets the grid only if it sells its surplus.
        self.is_connected = "load" not in inputs or "tariff_usd_per_kwh" in inputs.get(
            "finance", {}
        )
        if not self.is_connected:
            names["line"] = say("a line to the village (line_km)")
        self.left_out = {item: name for item, name in names.items() if f"{item}_km" not in top}

    def size(self, plants: Plants) -> Plants:
        """A micro plant with a short line needs no higher voltage than its generator's."""
        power_kw = plants.get("power_kw", math.inf)
        is_low = (power_kw <= constant("micro_plant_kw")) & self._is_short
        usual_kv = np.where(is_low, constant("generator_kv"), costs.usual_line_kv(power_kw))
        return {"line_kv": self.line_kv or usual_kv}

    @property
    def _is_short(self) -> bool:
        return self.line_km <= constant("low_voltage_km")

    def cost_usd(self, plants: Plants, prices: Prices) -> dict[str, Floats]:
        power_kw, line_kv = np.maximum(plants.get("power_kw", math.nan), 0), plants["line_kv"]
        found = costs.access_usd(self.line_km, self.road_km, prices)
        if self._is_short:
            least_usd = min(prices["micro_line_usd_per_km"] * self.line_km, found["line"])
            found["line"] = least_usd + (found["line"] - least_usd) * costs.full_size_share(
                power_kw
            )
        transformer_usd = costs.transformer_usd(power_kw, plants["units"], line_kv, prices)
        meter_usd = prices["micro_meter_usd_per_kw"] * power_kw
        return found | {
            "transformer": transformer_usd * (line_kv > constant("generator_kv")),
            "connection": np.minimum(prices["connection_point_usd"], meter_usd) * self.is_connected,
        }

    def summary(self, plant: Plants) -> str | None:
        if not self.line_km:
            return None
        return say("{length:g} km at {kv:g} kV", length=self.line_km, kv=float(plant["line_kv"]))
