"""Part-load efficiencies, and the norm's bias corrections."""

import polars as pl

from builders import catalog
from smallhydro_tables.formulas.efficiency import CURVES
from smallhydro_tables.schemas.energy import efficiency_of


def build() -> catalog.Tables:
    machines = pl.DataFrame(
        {"turbine": turbine, "head_m": head_m}
        for turbine in CURVES
        for head_m in catalog.axis("turbine_efficiency", turbine)
    )
    grid = catalog.grid("turbine_efficiency", "design_flow_m3s", "flow_ratio", onto=machines)
    yield "turbine_efficiency", grid.with_columns(efficiency=efficiency_of(grid))
    yield "bias_corrections", catalog.csv("bias_corrections")
