"""Speed, size and setting of a turbine (ESHA 2004, second-hand). Speeds are in rpm."""

import numpy as np

from smallhydro_tables.core.numeric import Floats
from smallhydro_tables.core.physics import GRAVITY
from smallhydro_tables.core.release.store import constant

# The rows of `constants` that each reaction turbine takes.
FAMILY = {"francis": "francis", "kaplan": "axial", "propeller": "axial"}


def synchronous_rpm(frequency_hz: float, poles: Floats) -> Floats:
    return 120 * frequency_hz / poles


def specific_speed(speed_rpm: Floats, flow_m3s: Floats, head_m: Floats) -> Floats:
    """nQE, which has no dimension."""
    return speed_rpm / 60 * np.sqrt(flow_m3s) / (GRAVITY * head_m) ** 0.75


def runner_m(turbine: str, speed_rpm: Floats, head_m: Floats, nqe: Floats) -> Floats:
    """The pitch diameter of an impulse runner, a Francis's outlet, or a Kaplan's tips."""
    if family := FAMILY.get(turbine):
        rim = constant(f"{family}_runner_base") + constant(f"{family}_runner_slope") * nqe
        return constant("reaction_runner_factor") * rim * np.sqrt(head_m) / speed_rpm
    if turbine == "crossflow":
        return constant("crossflow_speed_factor") * np.sqrt(head_m) / speed_rpm
    return constant(f"{turbine}_runner_factor") * np.sqrt(head_m) / (speed_rpm / 60)


def crossflow_m3s(runner_m: Floats, head_m: Floats) -> Floats:
    """The greatest flow of a cross-flow runner. Under a high head it must be narrow."""
    narrowing = np.minimum(constant("crossflow_full_width_head_m") / head_m, 1)
    return narrowing * constant("crossflow_unit_flow") * runner_m**2 * np.sqrt(head_m)


def suction_head_m(turbine: str, head_m: Floats, nqe: Floats, altitude_m: float) -> Floats:
    """The highest setting of a reaction runner above the tailwater, against cavitation.

    The outlet's velocity head stands both in Thoma's number and beside it, and so drops out.
    """
    thoma = constant(f"{FAMILY[turbine]}_thoma_factor") * nqe ** constant(
        f"{FAMILY[turbine]}_thoma_exponent"
    )
    air_kpa = constant("atmosphere_kpa") * np.exp(-altitude_m / constant("air_scale_height_m"))
    return (air_kpa - constant("vapour_pressure_kpa")) / GRAVITY - thoma * head_m
