"""Tables of penstocks."""

import polars as pl

from smallhydro_tables.core.declare import (
    Exact,
    above_zero,
    agrees,
    close,
    declare,
    flag,
    number,
    rises,
)
from smallhydro_tables.core.numeric import Flags, Numbers
from smallhydro_tables.core.release.store import constant
from smallhydro_tables.subjects.pipes import formulas as pipes
from smallhydro_tables.subjects.pipes.lookups import penstock

OUTER_MM = number("Outer diameter", "mm", low=90, high=1600)
SDR = number("Standard dimension ratio: diameter over wall", low=7.4, high=41)


def _geometry_holds(_: pl.DataFrame) -> pl.Expr:
    outer, wall, bore = pl.col("outer_mm"), pl.col("wall_mm"), pl.col("bore_mm")
    near_its_sdr = (wall - outer / pl.col("sdr")).abs() < 0.1 + 0.02 * wall
    return near_its_sdr & ((outer - 2 * wall - bore).abs() < 1e-9)


def _mass_and_wave_hold(frame: pl.DataFrame) -> Flags:
    moduli_pa = 1e6 * constant("pe_modulus_mpa"), 1e6 * constant("water_modulus_mpa")
    speed_ms = pipes.wave_speed_ms((frame["bore_mm"] / frame["wall_mm"]).to_numpy(), *moduli_pa)
    mass = pipes.wall_area_m2(
        frame["outer_mm"].to_numpy() / 1000, frame["wall_mm"].to_numpy() / 1000
    ) * constant("pe_density_kgm3")
    return close(frame["wave_speed_ms"], speed_ms) & close(frame["mass_kg_per_m"], mass)


def _penstock_of(frame: pl.DataFrame, flow_m3s: Numbers = 1) -> object:
    return penstock(
        1, flow_m3s, 1, outer_mm=frame["outer_mm"], sdr=frame["sdr"], out_of_range="nan"
    )


TABLES = [
    declare(
        "pe_pipes",
        "PE 100 pipes",
        "ISO 4427 sizes, with the least wall of each class. Walls over 100 mm are left out. The "
        "allowed pressure takes the three pressure factors in constants.",
        columns={
            "outer_mm": OUTER_MM,
            "sdr": SDR,
            "pn_bar": number("Nominal pressure", "bar", low=4, high=25),
            "wall_mm": above_zero("Least wall thickness", "mm"),
            "bore_mm": above_zero("Inner diameter", "mm"),
            "mass_kg_per_m": above_zero("Mass of a metre of pipe", "kg/m"),
            "wave_speed_ms": number("Speed of a pressure wave", "m/s", low=100, high=500),
            "allowed_pressure_m": above_zero("Allowed pressure, as head", "m"),
        },
        key=["outer_mm", "sdr"],
        role="read",
        sources=["pe100", "iso4427"],
        physics={
            "wall and bore follow from diameter and SDR": _geometry_holds,
            "a thinner wall holds less": lambda _: rises(-pl.col("pn_bar"), "sdr", "outer_mm"),
        },
        formula={
            "mass and wave speed follow from the wall": _mass_and_wave_hold,
            "the allowed pressure follows from the class": agrees(
                _penstock_of, "allowed_pressure_m"
            ),
        },
    ),
    declare(
        "penstock_losses",
        "Head loss in PE 100 pipes",
        "By Colebrook, with the default water temperature, roughness and share of local losses.",
        columns={
            "outer_mm": OUTER_MM,
            "sdr": SDR,
            "flow_m3s": above_zero("Flow", "m³/s"),
            "velocity_ms": above_zero("Velocity", "m/s"),
            "friction_factor": number("Darcy friction factor", low=0.005, high=0.1),
            "loss_m_per_m": above_zero("Head lost per metre, local losses included", "m/m"),
        },
        key=["sdr", "outer_mm", "flow_m3s"],
        role="printed",
        sources=["pe100", "iso4427", "iapws"],
        scales=dict.fromkeys(("flow_m3s", "velocity_ms", "friction_factor", "loss_m_per_m"), "log"),
        exact=Exact("penstock", lambda at: vars(_penstock_of(at, at["flow_m3s"]))),
        physics={
            "loss rises with flow": lambda _: rises(
                pl.col("loss_m_per_m"), "flow_m3s", "outer_mm", "sdr"
            ),
        },
        formula={
            "losses agree with the pipes": agrees(
                lambda frame: _penstock_of(frame, frame["flow_m3s"]),
                "velocity_ms",
                "friction_factor",
                "loss_m_per_m",
            ),
        },
    ),
    declare(
        "surge_bands",
        "Surge to design for",
        "The highest rise in pressure over static head that the closure should allow; linear "
        "between rows, and meant to hold the last row's ratio at any greater head. A sudden stop "
        "exceeds it.",
        columns={
            "head_m": number("Static head", "m", low=0),
            "surge_ratio": number("Rise in pressure over static head, Z", low=0, high=1),
            "head_is_assumed": flag(
                "Whether we chose the head, for a band that the PE 100 paper leaves open"
            ),
        },
        key=["head_m"],
        role="read",
        sources=["pe100"],
        scales={"head_m": "linear"},
        exact=Exact("penstock", lambda at: vars(penstock(at["head_m"], 1, 1))),
        physics={"the ratio falls with head": lambda _: rises(-pl.col("surge_ratio"), "head_m")},
    ),
]
