"""The line to the grid, and the road."""

from smallhydro_tables.core.arguments import arguments
from smallhydro_tables.core.numeric import Floats
from smallhydro_tables.core.text import say
from smallhydro_tables.design.site.part import Part, Plants
from smallhydro_tables.design.site.river import SiteRiver
from smallhydro_tables.reading.site_file import Site
from smallhydro_tables.subjects.costs.formulas import Prices, access_usd


class Grid(Part):
    order, title = 60, say("Line")

    def __init__(self, inputs: Site, river: SiteRiver | None) -> None:
        top, lengths = inputs[""], arguments("costs", "line_km", "road_km")
        self.line_km, self.road_km = (each.require(top.get(each.name, 0)) for each in lengths)
        names = {"line": say("a line to the grid (line_km)"), "road": say("a road (road_km)")}
        self.left_out = {item: name for item, name in names.items() if f"{item}_km" not in top}

    def cost_usd(self, plants: Plants, prices: Prices) -> dict[str, Floats]:
        return access_usd(self.line_km, self.road_km, prices)
