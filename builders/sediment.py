"""Water, hydraulic size and particle limits (Gabayan 2025, Tables 1 and 2)."""

import polars as pl
from chemicals.iapws import iapws95_rho
from chemicals.viscosity import mu_IAPWS

from builders import catalog
from smallhydro_tables.formulas.settling import LAWS
from smallhydro_tables.lookups import settling
from smallhydro_tables.schemas.declare import arrays_of

ATMOSPHERE_PA = 101_325
ZERO_C_IN_K = 273.15


def build() -> catalog.Tables:
    water = _water()
    yield "water", water
    yield "hydraulic_size", _hydraulic_size(water)
    yield "particle_limits", particle_limits()


def _water() -> pl.DataFrame:
    rows = []
    for temp_c in catalog.axis("water", "temp_c"):
        density = iapws95_rho(temp_c + ZERO_C_IN_K, ATMOSPHERE_PA)
        rows.append((temp_c, density, mu_IAPWS(temp_c + ZERO_C_IN_K, density) / density))
    return pl.DataFrame(rows, schema=["temp_c", "density_kgm3", "viscosity_m2s"], orient="row")


def _hydraulic_size(water: pl.DataFrame) -> pl.DataFrame:
    grid = catalog.grid("hydraulic_size", "grain_density", "temp_c", "d_mm").join(water, "temp_c")
    d_mm, viscosity_m2s, temp_c = arrays_of(grid, "d_mm", "viscosity_m2s", "temp_c")
    r = (grid["grain_density"] / grid["density_kgm3"] - 1).to_numpy()
    computed = [
        grid.with_columns(
            method=pl.lit(method), velocity_mms=1000 * law(d_mm / 1000, r, viscosity_m2s, temp_c)
        )
        for method, law in LAWS.items()
    ]
    printed = catalog.csv("published/gabayan2025_hydraulic_size").select(
        "d_mm", method=pl.lit(settling.PRINTED_ONLY), velocity_mms="arkhangelsky_mms"
    )
    standard = grid.filter(temp_c=settling.STANDARD_TEMP_C, grain_density=settling.QUARTZ_KGM3)
    frame = pl.concat([*computed, standard.join(printed.drop_nulls(), "d_mm")])
    reynolds = settling.particle_reynolds(
        frame["d_mm"], frame["velocity_mms"], frame["viscosity_m2s"]
    )
    return frame.with_columns(reynolds=reynolds, valid=settling.is_valid(frame["method"], reynolds))


def particle_limits(*, as_printed: bool = False) -> pl.DataFrame:
    return (
        catalog.csv("published/gabayan2025_particle_limits", as_printed=as_printed)
        .unpivot(index=["head_m", "reference_plant"], variable_name="turbine", value_name="d_mm")
        .drop_nulls()
        .with_columns(pl.col("turbine").str.strip_suffix("_mm"))
    )
