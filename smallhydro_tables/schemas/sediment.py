"""Tables of water, settling sand and particle limits."""

import polars as pl

from smallhydro_tables.lookups import settling, water
from smallhydro_tables.lookups.turbines import particle_limit
from smallhydro_tables.numeric import Floats
from smallhydro_tables.schemas.declare import (
    Exact,
    above_zero,
    arrays_of,
    close,
    declare,
    flag,
    number,
    rises,
    text,
)

TEMP_C = number("Water temperature", "°C", low=0, high=40)


def _velocity_mms(frame: pl.DataFrame) -> Floats:
    return settling.settling_velocity(
        frame["d_mm"],
        frame["method"],
        temp_c=frame["temp_c"],
        grain_density=frame["grain_density"],
        out_of_range="nan",
    )


def _reynolds_agrees(frame: pl.DataFrame) -> Floats:
    d_mm, velocity_mms, temp_c = arrays_of(frame, "d_mm", "velocity_mms", "temp_c")
    expected = settling.particle_reynolds(d_mm, velocity_mms, water.viscosity_m2s(temp_c))
    valid = settling.is_valid(frame["method"].to_numpy(), expected)
    return close(frame["reynolds"], expected) & (frame["valid"].to_numpy() == valid)


def _is_smooth(frame: pl.DataFrame) -> pl.Expr:
    """Second differences of real properties at this step stay well under these limits."""
    density = pl.col("density_kgm3").diff().diff().abs() < 2e-3
    viscosity = pl.col("viscosity_m2s").log().diff().diff().abs() < 1e-4
    return (density & viscosity).fill_null(True)


TABLES = [
    declare(
        "hydraulic_size",
        "Hydraulic size of sand",
        "Settling velocity in still water by five methods. Arkhangelsky's values are the printed "
        "ones. Stokes is valid only for a particle Reynolds number under 1.",
        columns={
            "method": text("Author of the formula"),
            "grain_density": number("Density of the grain", "kg/m³", low=2000, high=3000),
            "temp_c": TEMP_C,
            "d_mm": number("Grain diameter", "mm", low=0.02, high=3),
            "velocity_mms": above_zero("Hydraulic size", "mm/s"),
            "reynolds": above_zero("Particle Reynolds number"),
            "valid": flag("Whether the method holds here"),
        },
        key=["method", "grain_density", "temp_c", "d_mm"],
        sources=["gabayan2025", "iapws"],
        scales={
            "grain_density": "linear",
            "temp_c": "linear",
            "d_mm": "log",
            "velocity_mms": "log",
            "reynolds": "log",
        },
        exact=Exact("settling_velocity", lambda at: {"velocity_mms": _velocity_mms(at)}),
        physics={
            "velocity rises with diameter": lambda _: rises(
                pl.col("velocity_mms"), "d_mm", "method", "grain_density", "temp_c"
            ),
            "velocities agree with their formulas": lambda frame: close(
                frame["velocity_mms"], _velocity_mms(frame)
            ),
            "Reynolds number and validity follow from the velocity": _reynolds_agrees,
        },
    ),
    declare(
        "particle_limits",
        "Largest grain allowed at the turbine",
        "Indicative limits by head; a maker's warranty overrides them. A head takes the row of "
        "the next higher tabulated head.",
        columns={
            "turbine": text("Turbine type"),
            "head_m": above_zero("Head", "m"),
            "d_mm": number("Largest grain allowed", "mm", low=0.02, high=3),
            "reference_plant": text("Plant that the row is based on, as printed"),
        },
        key=["turbine", "head_m"],
        sources=["gabayan2025"],
        scales={"head_m": "linear"},
        exact=Exact(
            "particle_limit", lambda at: {"d_mm": particle_limit(at["turbine"], at["head_m"])}
        ),
        physics={
            "the limit never grows with head": lambda _: rises(
                -pl.col("d_mm"), "head_m", "turbine", strictly=False
            )
        },
    ),
    declare(
        "water",
        "Properties of water",
        "Fresh water at atmospheric pressure.",
        columns={
            "temp_c": TEMP_C,
            "density_kgm3": number("Density", "kg/m³", low=992, high=1000),
            "viscosity_m2s": number("Kinematic viscosity", "m²/s", low=6e-7, high=1.8e-6),
        },
        key=["temp_c"],
        sources=["iapws"],
        scales={"temp_c": "linear"},
        physics={
            "viscosity falls with temperature": lambda _: rises(-pl.col("viscosity_m2s"), "temp_c"),
            "properties change smoothly": _is_smooth,
        },
        internal=True,
    ),
]
