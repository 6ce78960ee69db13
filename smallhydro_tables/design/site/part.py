"""The questions that each part of a plant answers."""

from collections.abc import Iterator
from typing import Any, ClassVar

from pydantic import BaseModel

from smallhydro_tables.core.numeric import Floats
from smallhydro_tables.design.site.river import SiteRiver
from smallhydro_tables.reading.site_file import Site
from smallhydro_tables.subjects.costs.formulas import Prices

# What is known so far, by name: of one plant, or of many as columns with a row for each. Many
# plants share their `turbine` and `units`. `net_head_m` is what the parts upstream have left at
# full flow, and `static_head_m` what they leave at rest.
Plants = dict[str, Any]
# Sentences, with their rank.
Said = Iterator[tuple[int, str]]
# A label, a value and its unit.
Fact = tuple[str, float, str]


def is_one(plants: Plants) -> bool:
    return isinstance(plants["design_flow_m3s"], float)


class Part:
    """A part of one site. It reads its own keys, once."""

    # Its place along the water's way.
    order: ClassVar[int]
    title: ClassVar[str]
    # Its sections of the site file, and its items of the bill with their names.
    sections: ClassVar[dict[str, type[BaseModel]]] = {}
    items: ClassVar[dict[str, str]] = {}

    def __init__(self, inputs: Site, river: SiteRiver | None) -> None:
        # The items that the site file says nothing of, and what to call them.
        self.left_out: dict[str, str] = {}
        # What limits a search. Of many plants, `beyond_` and a limit's name marks those past it.
        self.limits_named: dict[str, str] = {}

    def size(self, plants: Plants) -> Plants:
        """Its dimensions. For one plant it chooses what is open; of many, `ok` marks the sound."""
        return {}

    def loss_m(self, plants: Plants, flow_m3s: Floats) -> Floats:
        return 0.0

    def cost_usd(self, plants: Plants, prices: Prices) -> dict[str, Floats]:
        """Each of its items. NaN where it cannot be built."""
        return {}

    def findings(self, plant: Plants, prices: Prices) -> Said:
        yield from ()

    def summary(self, plant: Plants) -> str | None:
        """Its line under "What to build"."""
        return None

    def facts(self, plant: Plants) -> list[Fact]:
        """Its sizes and quantities, for a section of the report."""
        return []

    def details(self, plant: Plants) -> dict[str, Any]:
        """Fields of `SiteDesign` that nothing downstream needs."""
        return {}
