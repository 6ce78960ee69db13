"""Settling velocity of sand grains, in SI units. R is the grain's density over water's, less 1."""

import numpy as np

from smallhydro_tables.core.numeric import Floats, choose
from smallhydro_tables.core.physics import GRAVITY

GONCHAROV_LAMINAR_TO_M = 0.15e-3
GONCHAROV_TURBULENT_FROM_M = 1.5e-3


def stokes(d_m: Floats, r: Floats, viscosity_m2s: Floats, temp_c: Floats) -> Floats:
    """Viscous drag on a sphere. Holds for a particle Reynolds number under 1."""
    return r * GRAVITY * d_m**2 / (18 * viscosity_m2s)


def rubey(d_m: Floats, r: Floats, viscosity_m2s: Floats, temp_c: Floats) -> Floats:
    viscous = 36 * viscosity_m2s**2 / (r * GRAVITY * d_m**3)
    return (np.sqrt(2 / 3 + viscous) - np.sqrt(viscous)) * np.sqrt(r * GRAVITY * d_m)


def ferguson_church(d_m: Floats, r: Floats, viscosity_m2s: Floats, temp_c: Floats) -> Floats:
    """Natural sand, from viscous to turbulent settling."""
    viscous_drag = 18 * viscosity_m2s
    form_drag = np.sqrt(0.75 * r * GRAVITY * d_m**3)
    return r * GRAVITY * d_m**2 / (viscous_drag + form_drag)


def goncharov(d_m: Floats, r: Floats, viscosity_m2s: Floats, temp_c: Floats) -> Floats:
    """Three branches, which do not meet exactly."""
    laminar = r * GRAVITY * d_m**2 / (24 * viscosity_m2s)
    transitional = r * (67.6 * d_m + 0.0052 * (temp_c / 26 - 1))
    turbulent = 1.068 * np.sqrt(r * GRAVITY * d_m)
    coarse = choose(d_m <= GONCHAROV_TURBULENT_FROM_M, transitional, turbulent)
    return choose(d_m <= GONCHAROV_LAMINAR_TO_M, laminar, coarse)


def goncharov_diameter(
    velocity_ms: Floats, r: Floats, viscosity_m2s: Floats, temp_c: Floats
) -> Floats:
    """The smallest grain that settles at least this fast: a step between branches has no other."""
    laminar = np.sqrt(24 * viscosity_m2s * velocity_ms / (r * GRAVITY))
    transitional = (velocity_ms / r - 0.0052 * (temp_c / 26 - 1)) / 67.6
    turbulent = (velocity_ms / 1.068) ** 2 / (r * GRAVITY)
    coarse = choose(
        transitional <= GONCHAROV_TURBULENT_FROM_M * (1 + 1e-12),
        np.maximum(transitional, GONCHAROV_LAMINAR_TO_M),
        np.maximum(turbulent, GONCHAROV_TURBULENT_FROM_M),
    )
    return choose(laminar <= GONCHAROV_LAMINAR_TO_M * (1 + 1e-12), laminar, coarse)


LAWS = {
    "stokes": stokes,
    "goncharov": goncharov,
    "rubey": rubey,
    "ferguson_church": ferguson_church,
}
