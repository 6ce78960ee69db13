"""Penstocks."""

import polars as pl

from builders import catalog
from smallhydro_tables.core.release.store import constant
from smallhydro_tables.subjects.pipes import formulas as pipes
from smallhydro_tables.subjects.pipes.lookups import penstock
from smallhydro_tables.subjects.pipes.tables import steel_wall_of


def build() -> catalog.Tables:
    pe_pipes = _pe_pipes()
    yield "pe_pipes", pe_pipes
    yield "surge_bands", catalog.csv("pipes/surge_bands")
    yield "penstock_losses", _losses(pe_pipes)
    yield "steel_pipes", catalog.csv("pipes/steel_pipes")
    walls = catalog.grid("pipes", "bore_mm", "pressure_m")
    yield "steel_walls", walls.with_columns(wall_mm=steel_wall_of(walls))
    yield "ductile_pipes", catalog.csv("pipes/ductile_pipes")


def _pe_pipes() -> pl.DataFrame:
    frame = catalog.grid("pipes", "outer_mm", onto=catalog.csv("pipes/pe_classes"))
    # The pipe series S is an exact R10 preferred number, not the rounded (SDR - 1) / 2.
    series = 10 ** (pl.col("r10_step") / 10)
    # Rounding to 0.01 mm comes first: makers list 14.8 mm for 250 mm SDR 17, which is 14.805.
    wall_mm = (10 * pl.col("outer_mm") / (2 * series + 1)).round(1).ceil() / 10
    frame = frame.with_columns(
        wall_mm=wall_mm.round(1), bore_mm=(pl.col("outer_mm") - 2 * wall_mm).round(1)
    )
    frame = frame.filter(pl.col("wall_mm") <= constant("thickest_wall_mm"))
    factors = constant("working_factor") * constant("temperature_factor") * constant("class_factor")
    return frame.with_columns(
        mass_kg_per_m=constant("pe_density_kgm3")
        * pipes.wall_area_m2(
            frame["outer_mm"].to_numpy() / 1000, frame["wall_mm"].to_numpy() / 1000
        ),
        wave_speed_ms=pipes.wave_speed_ms(
            (frame["bore_mm"] / frame["wall_mm"]).to_numpy(),
            1e6 * constant("pe_modulus_mpa"),
            1e6 * constant("water_modulus_mpa"),
        ),
        allowed_pressure_m=factors * pl.col("pn_bar") * constant("head_per_bar_m"),
    )


def _losses(pe_pipes: pl.DataFrame) -> pl.DataFrame:
    grid = catalog.grid("pipes", "flow_m3s", onto=pe_pipes["outer_mm", "sdr"])
    slowest, fastest = catalog.axis("pipes", "velocity_ms")
    # With a share for local losses, loss per metre depends on neither head nor length.
    result = penstock(
        1,
        grid["flow_m3s"],
        1,
        outer_mm=grid["outer_mm"],
        sdr=grid["sdr"],
        local_share=constant("local_share"),
    )
    return grid.with_columns(
        velocity_ms=result.velocity_ms,
        friction_factor=result.friction_factor,
        loss_m_per_m=result.loss_m_per_m,
    ).filter(pl.col("velocity_ms").is_between(slowest, fastest))
