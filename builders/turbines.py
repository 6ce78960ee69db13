"""Turbine types and their part-load efficiencies."""

import polars as pl

from builders import catalog
from smallhydro_tables.subjects.turbines.efficiency import CURVES
from smallhydro_tables.subjects.turbines.tables import efficiency_of


def build() -> catalog.Tables:
    yield "turbine_ranges", catalog.csv("turbines/turbine_ranges")
    machines = pl.DataFrame(
        {"turbine": turbine, "head_m": head_m}
        for turbine in CURVES
        for head_m in catalog.axis("turbines", turbine)
    )
    grid = catalog.grid("turbines", "design_flow_m3s", "flow_ratio", onto=machines)
    yield "turbine_efficiency", grid.with_columns(efficiency=efficiency_of(grid))
