"""Tables of penstocks, the winter intake and basin costs."""

import polars as pl

from smallhydro_tables.formulas import pipes
from smallhydro_tables.lookups.intake import winter_intake
from smallhydro_tables.lookups.pipes import RIVER_TEMP_C, penstock
from smallhydro_tables.numeric import Floats
from smallhydro_tables.release.store import constant
from smallhydro_tables.schemas.declare import (
    Exact,
    above_zero,
    agrees,
    close,
    declare,
    flag,
    integer,
    number,
    rises,
    text,
)

OUTER_MM = number("Outer diameter", "mm", low=90, high=1600)
SDR = number("Standard dimension ratio: diameter over wall", low=7.4, high=41)
COST_INDEX = pl.col("concrete_usd_per_m3") / pl.col("concrete_usd_per_m3").min()


def _geometry_holds(_: pl.DataFrame) -> pl.Expr:
    outer, wall, bore = pl.col("outer_mm"), pl.col("wall_mm"), pl.col("bore_mm")
    near_its_sdr = (wall - outer / pl.col("sdr")).abs() < 0.1 + 0.02 * wall
    return near_its_sdr & ((outer - 2 * wall - bore).abs() < 1e-9)


def _mass_and_wave_hold(frame: pl.DataFrame) -> Floats:
    moduli_pa = 1e6 * constant("pe_modulus_mpa"), 1e6 * constant("water_modulus_mpa")
    speed_ms = pipes.wave_speed_ms((frame["bore_mm"] / frame["wall_mm"]).to_numpy(), *moduli_pa)
    mass = pipes.wall_area_m2(frame["outer_mm"] / 1000, frame["wall_mm"] / 1000) * constant(
        "pe_density_kgm3"
    )
    return close(frame["wave_speed_ms"], speed_ms) & close(frame["mass_kg_per_m"], mass)


def _penstock_of(frame: pl.DataFrame, flow_m3s: Floats = 1) -> object:
    return penstock(
        1, flow_m3s, 1, outer_mm=frame["outer_mm"], sdr=frame["sdr"], out_of_range="nan"
    )


def _intake_of(frame: pl.DataFrame) -> object:
    return winter_intake(
        frame["h_rel"], frame["a_rel"], frame["frazil_percent"], out_of_range="nan"
    )


TABLES = [
    declare(
        "pe_pipes",
        "PE 100 pipes",
        "ISO 4427 sizes, with the least wall of each class. Walls over 100 mm are left out. The "
        "allowed pressure takes the paper's factors 0.96, 0.80 and 0.98.",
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
        sources=["pe100", "iso4427"],
        physics={
            "wall and bore follow from diameter and SDR": _geometry_holds,
            "mass and wave speed follow from the wall": _mass_and_wave_hold,
            "the allowed pressure follows from the class": agrees(
                _penstock_of, "allowed_pressure_m"
            ),
            "a thinner wall holds less": lambda _: rises(-pl.col("pn_bar"), "sdr", "outer_mm"),
        },
    ),
    declare(
        "penstock_losses",
        "Head loss in PE 100 pipes",
        f"By Colebrook for water at {RIVER_TEMP_C} °C, with 15 % added for local losses.",
        columns={
            "outer_mm": OUTER_MM,
            "sdr": SDR,
            "flow_m3s": above_zero("Flow", "m³/s"),
            "velocity_ms": above_zero("Velocity", "m/s"),
            "friction_factor": number("Darcy friction factor", low=0.005, high=0.1),
            "loss_m_per_m": above_zero("Head lost per metre, local losses included", "m/m"),
        },
        key=["sdr", "outer_mm", "flow_m3s"],
        sources=["pe100", "iso4427", "iapws"],
        scales=dict.fromkeys(("flow_m3s", "velocity_ms", "friction_factor", "loss_m_per_m"), "log"),
        exact=Exact("penstock", lambda at: vars(_penstock_of(at, at["flow_m3s"]))),
        physics={
            "loss rises with flow": lambda _: rises(
                pl.col("loss_m_per_m"), "flow_m3s", "outer_mm", "sdr"
            ),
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
        "between rows. A sudden stop exceeds it.",
        columns={
            "head_m": number("Static head", "m", low=0),
            "surge_ratio": number("Rise in pressure over static head, Z", low=0, high=1),
            "head_is_assumed": flag(
                "Whether we chose the head, for a band that the paper leaves open"
            ),
        },
        key=["head_m"],
        sources=["pe100"],
        scales={"head_m": "linear"},
        exact=Exact("penstock", lambda at: vars(penstock(at["head_m"], 1, 1))),
        physics={"the ratio falls with head": lambda _: rises(-pl.col("surge_ratio"), "head_m")},
    ),
    declare(
        "winter_intake",
        "Winter flow through the intake",
        "From one 1:20 model of the Issyk-Ata intake, 1.85 m deep and 1 m wide. The range of the "
        "table is an assumption: the paper states none.",
        columns={
            "frazil_percent": number("Frazil concentration by volume", "%", low=0, high=1.5),
            "h_rel": number("Head over the crest, over depth", low=0, high=0.4),
            "a_rel": number("Gate opening over depth", low=0, high=0.6),
            "crest_m3s": number("Flow over the crest", "m³/s", low=0),
            "gate_m3s": number("Flow under the gate, to the turbines", "m³/s", low=0),
            "total_m3s": number("Both flows together", "m³/s", low=0),
            "weir_coefficient": above_zero("Discharge coefficient of the crest", nullable=True),
            "gate_coefficient": above_zero("Discharge coefficient of the gate", nullable=True),
            "passes_frazil": flag("Whether frazil passes over the crest"),
        },
        key=["frazil_percent", "h_rel", "a_rel"],
        sources=["lavrov2013"],
        scales=dict.fromkeys(("frazil_percent", "h_rel", "a_rel"), "linear"),
        exact=Exact("winter_intake", lambda at: vars(_intake_of(at))),
        physics={
            "flows agree with the coefficients": agrees(
                _intake_of,
                "crest_m3s",
                "gate_m3s",
                "total_m3s",
                "weir_coefficient",
                "gate_coefficient",
                "passes_frazil",
            )
        },
    ),
    declare(
        "intake_coefficients",
        "Coefficients of the winter intake",
        "Equation 4 is the crest and 5 the gate. No covariances are published, so no confidence "
        "band follows from the standard errors.",
        columns={
            "equation": integer("Equation in the paper"),
            "coefficient": text("Coefficient"),
            "value": number("Value"),
            "standard_error": above_zero("Standard error"),
        },
        key=["equation", "coefficient"],
        sources=["lavrov2013"],
    ),
    declare(
        "basin_costs",
        "Cost of a sedimentation basin",
        "Cost = A × concrete volume + B, in thousand USD without VAT, at the paper's prices.",
        columns={
            "country": text("Country"),
            "a_kusd_per_m3": above_zero("A, cost for each cubic metre of concrete", "1000 USD/m³"),
            "b_kusd": above_zero("B, fixed cost", "1000 USD"),
            "concrete_usd_per_m3": above_zero("Price of placed reinforced concrete", "USD/m³"),
            "cost_index": number("K, the price over the lowest price", low=1),
        },
        key=["country"],
        sources=["gabayan2025"],
        physics={
            "the index follows from the price": lambda frame: close(
                frame["cost_index"], frame.select(COST_INDEX).to_series()
            )
        },
    ),
]
