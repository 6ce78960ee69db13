"""Friction and water hammer in a full circular pipe."""

import math

import numpy as np

from smallhydro_tables.core.numeric import Floats, choose
from smallhydro_tables.core.physics import GRAVITY

LAMINAR_REYNOLDS = 2300.0
# From Haaland's estimate, this many Newton steps meet Colebrook's equation to 1e-12.
COLEBROOK_STEPS = 2


def velocity_ms(flow_m3s: Floats, bore_m: Floats) -> Floats:
    return flow_m3s / (np.pi * bore_m**2 / 4)


def bore_m(flow_m3s: float, velocity_ms: float) -> float:
    return math.sqrt(4 * flow_m3s / (math.pi * velocity_ms))


def wall_area_m2(outer_m: Floats, wall_m: Floats) -> Floats:
    return np.pi * (outer_m - wall_m) * wall_m


def friction_factor(reynolds: Floats, relative_roughness: Floats) -> Floats:
    """Darcy's factor: Colebrook's, or 64 / Re in laminar flow."""
    turbulent = np.maximum(reynolds, LAMINAR_REYNOLDS)
    rough, viscous = relative_roughness / 3.7, 2.51 / turbulent
    x = -1.8 * np.log10(rough**1.11 + 6.9 / turbulent)
    for _ in range(COLEBROOK_STEPS):
        inner = rough + viscous * x
        x = x - (x + 2 * np.log10(inner)) / (1 + 2 * viscous / (inner * np.log(10)))
    return choose(reynolds < LAMINAR_REYNOLDS, 64 / np.maximum(reynolds, 1e-300), 1 / x**2)


def friction_slope(factor: Floats, velocity_ms: Floats, bore_m: Floats) -> Floats:
    """Head lost per metre of pipe (Darcy and Weisbach)."""
    return factor * velocity_ms**2 / (2 * GRAVITY * bore_m)


def wave_speed_ms(bore_to_wall: Floats, wall_modulus_pa: float, water_modulus_pa: float) -> Floats:
    return 1 / np.sqrt(1000 * (1 / water_modulus_pa + bore_to_wall / wall_modulus_pa))


def sudden_surge_m(velocity_ms: Floats, wave_speed_ms: Floats) -> Floats:
    """Joukowsky: the rise when the flow stops before the wave has come back."""
    return wave_speed_ms * velocity_ms / GRAVITY


def surge_times_closure(velocity_ms: Floats, length_m: Floats) -> Floats:
    """Michaud: in a slower, even closure the rise in m is this over the time in s."""
    return 2 * length_m * velocity_ms / GRAVITY
