"""The micro-HPP catalogue, rivers and sections (Asanov et al. 2021, Tables 1 to 5)."""

import polars as pl

from builders import catalog
from smallhydro_tables.release.store import constant
from smallhydro_tables.schemas.plants import with_derived_columns

CLEAN_NAME = pl.col("name").str.replace(r"\s*[–-]\s*(\d+)$", "-$1").str.replace(",", ".")


def build() -> catalog.Tables:
    units = catalog.csv("published/asanov2021_units").with_columns(
        name=CLEAN_NAME, printed_name=pl.col("name")
    )
    area_times_velocity = pl.col("width_m") * pl.col("depth_m") * pl.col("velocity_ms")
    yield "units", with_derived_columns(units)
    yield "turbine_types", catalog.csv("turbine_types")
    yield "rivers", catalog.csv("rivers")
    yield (
        "sections",
        catalog.csv("published/asanov2021_sections").with_columns(
            flow_m3s=constant("section_flow_factor") * area_times_velocity
        ),
    )
