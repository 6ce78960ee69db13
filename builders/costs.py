"""Prices, and the costs of equipment and of basins."""

from collections.abc import Iterator

from builders import catalog
from builders.published import Printed, as_printed, cells
from smallhydro_tables.subjects.costs.tables import COST_INDEX

COUNTRY_COSTS = "costs/published/gabayan2025_country_costs"


def build() -> catalog.Tables:
    yield "equipment_costs", catalog.csv("costs/equipment_costs")
    yield "prices", catalog.csv("costs/prices")
    yield "basin_costs", catalog.csv(COUNTRY_COSTS).with_columns(cost_index=COST_INDEX)


def printed() -> Iterator[Printed]:
    costs = as_printed(COUNTRY_COSTS).unpivot(index="country", variable_name="column")
    yield from cells("gabayan2025", "Table 3", costs, ["country", "column"], country_cost="value")
