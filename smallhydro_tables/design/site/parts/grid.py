"""The transformer, the line to the grid and its connection, and the road."""

import math

import numpy as np

from smallhydro_tables.core.arguments import Argument, arguments
from smallhydro_tables.core.numeric import Floats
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
        self.left_out = {item: name for item, name in names.items() if f"{item}_km" not in top}

    def size(self, plants: Plants) -> Plants:
        return {"line_kv": self.line_kv or costs.usual_line_kv(plants.get("power_kw", 0))}

    def cost_usd(self, plants: Plants, prices: Prices) -> dict[str, Floats]:
        power_kw = np.maximum(plants.get("power_kw", math.nan), 0)
        return costs.access_usd(self.line_km, self.road_km, prices) | {
            "transformer": costs.transformer_usd(
                power_kw, plants["units"], plants["line_kv"], prices
            ),
            "connection": prices["connection_point_usd"],
        }

    def summary(self, plant: Plants) -> str | None:
        if not self.line_km:
            return None
        return say("{length:g} km at {kv:g} kV", length=self.line_km, kv=float(plant["line_kv"]))
