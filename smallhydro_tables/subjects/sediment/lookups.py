"""Hydraulic size: the velocity at which a grain settles in still water."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from smallhydro_tables.core import water
from smallhydro_tables.core.arguments import arguments
from smallhydro_tables.core.names import codes, known
from smallhydro_tables.core.numeric import (
    ROUNDING,
    Arguments,
    Array,
    Condition,
    Flags,
    Floats,
    Names,
    Numbers,
    OutOfRange,
    Range,
    choose,
    evaluate,
)
from smallhydro_tables.core.physics import GRAVITY
from smallhydro_tables.core.public import look_up
from smallhydro_tables.core.release.store import arrays, constant, per_release
from smallhydro_tables.subjects.sediment import formulas as settling

D_MM, TEMP_C, GRAIN_DENSITY = arguments("sediment", "d_mm", "temp_c", "grain_density")
PRINTED_ONLY = "arkhangelsky"


@look_up("sediment")
def settling_velocity(
    d_mm: Numbers,
    method: Names = "ferguson_church",
    *,
    temp_c: Numbers = TEMP_C.default,
    grain_density: Numbers = GRAIN_DENSITY.default,
    out_of_range: OutOfRange = "raise",
) -> Floats:
    """Hydraulic size in mm/s: how fast a grain settles in still water.

    By default w = R g d^2 / (18 nu + sqrt(0.75 R g d^3)), where R is the grain's density over the
    water's, less 1, and nu the water's viscosity.

    Returns
    -------
    The velocity in mm/s: a float, or an array of the arguments' shape.

    References
    ----------
    Gabayan (2025), Table 2, which recommends Ferguson and Church (2004).

    Examples
    --------
    >>> round(settling_velocity(0.2), 1)
    23.2
    """
    return evaluate(
        _velocity_mms,
        _VELOCITY_RULES,
        out_of_range,
        d_mm=d_mm,
        method=codes("method", method),
        temp_c=temp_c,
        grain_density=grain_density,
    )


@look_up("sediment")
def settling_diameter(
    velocity_mms: Numbers,
    method: Names = "ferguson_church",
    *,
    temp_c: Numbers = TEMP_C.default,
    grain_density: Numbers = GRAIN_DENSITY.default,
    out_of_range: OutOfRange = "raise",
) -> Floats:
    """The smallest grain, in mm, that settles at least this fast: `settling_velocity` reversed.

    Returns
    -------
    The grain's diameter in mm: a float, or an array of the arguments' shape.

    References
    ----------
    Gabayan (2025), Table 2.

    Examples
    --------
    >>> round(settling_diameter(23.2), 3)
    0.2
    """
    return evaluate(
        _diameter_mm,
        _DIAMETER_RULES,
        out_of_range,
        velocity_mms=velocity_mms,
        method=codes("method", method),
        temp_c=temp_c,
        grain_density=grain_density,
    )


def particle_reynolds(d_mm: Floats, velocity_mms: Floats, viscosity_m2s: Floats) -> Floats:
    return d_mm * velocity_mms * 1e-6 / viscosity_m2s


def is_valid(method: Any, reynolds: Floats) -> Flags:
    """Whether a method, by its standard name, holds at this particle Reynolds number."""
    return (method != "stokes") | (reynolds < constant("stokes_reynolds_limit"))


def printed_conditions() -> dict[str, float]:
    """The water and the grain of Gabayan's Table 2."""
    return {
        "temp_c": constant("printed_temp_c"),
        "grain_density": constant("printed_grain_density"),
    }


@per_release
def printed_curve() -> tuple[Array, Array]:
    """Arkhangelsky's diameters and velocities."""
    table = arrays("hydraulic_size")
    rows = table["method"] == PRINTED_ONLY
    return np.sort(table["d_mm"][rows]), np.sort(table["velocity_mms"][rows])


def _for_each_method(formula: Callable[[str], Floats], method: Array) -> Floats:
    names = known("method")
    if not method.ndim:
        return formula(names[int(method)]) if method == method else np.nan
    used = [code for code in range(len(names)) if (method == code).any()]
    values = [formula(names[code]) for code in used]
    return np.select([method == code for code in used], values, np.nan) if used else method


def _medium(temp_c: Array, grain_density: Array) -> tuple[Array, Array, Array]:
    return grain_density / water.density_kgm3(temp_c) - 1, water.viscosity_m2s(temp_c), temp_c


def _velocity_mms(d_mm: Array, method: Array, temp_c: Array, grain_density: Array) -> Floats:
    def by(name: str) -> Floats:
        if name == PRINTED_ONLY:
            return np.interp(d_mm, *printed_curve())
        return 1000 * settling.LAWS[name](d_mm / 1000, *_medium(temp_c, grain_density))

    return _for_each_method(by, method)


def _diameter_mm(velocity_mms: Array, method: Array, temp_c: Array, grain_density: Array) -> Array:
    r, viscosity_m2s, _ = medium = _medium(temp_c, grain_density)

    def by(name: str) -> Floats:
        if name == PRINTED_ONLY:
            return np.interp(velocity_mms, *printed_curve()[::-1])
        if name == "goncharov":
            return 1000 * settling.goncharov_diameter(velocity_mms / 1000, *medium)
        speed = velocity_mms / 1000 / np.cbrt(r * GRAVITY * viscosity_m2s)
        size = np.exp(np.interp(np.log(speed), *_dimensionless_curve(name)))
        return 1000 * size * np.cbrt(viscosity_m2s**2 / (r * GRAVITY))

    # Rounding must not carry the answer for the slowest or fastest grain out of range.
    return np.clip(_for_each_method(by, method), D_MM.low, D_MM.high)


@per_release
def _dimensionless_curve(name: str) -> tuple[Array, Array]:
    """ln speed against ln size where R g = viscosity = 1. It serves every water and grain."""
    size = np.geomspace(0.1, 300, 20_000)
    return np.log(settling.LAWS[name](size, 1 / GRAVITY, 1.0, np.nan)), np.log(size)


def _is_printed_only(given: Arguments) -> Flags:
    return given["method"] == known("method").index(PRINTED_ONLY)


def _beyond_print(given: Arguments) -> Flags:
    printed_only = _is_printed_only(given)
    if not (printed_only.ndim or printed_only):
        return printed_only
    printed = printed_conditions()
    other = (given["temp_c"] != printed["temp_c"]) | (
        given["grain_density"] != printed["grain_density"]
    )
    if "d_mm" in given:
        other = other | Range("d_mm", *printed_curve()[0][[0, -1]]).broken(given)
    return printed_only & other


def explain_print() -> str:
    sizes, printed = printed_curve()[0], printed_conditions()
    return (
        f"Arkhangelsky's values are printed for d_mm from {sizes[0]:g} to {sizes[-1]:g} at "
        f"temp_c={printed['temp_c']:g} and grain_density={printed['grain_density']:g} only. "
        "Use another method."
    )


def _velocity_span(given: Arguments) -> list[Floats]:
    medium = given["method"], given["temp_c"], given["grain_density"]
    ends = zip((D_MM.low, D_MM.high), printed_curve()[0][[0, -1]], strict=True)
    printed_only = _is_printed_only(given)
    return [_velocity_mms(choose(printed_only, printed, end), *medium) for end, printed in ends]


def _velocity_outside(given: Arguments) -> Flags:
    low, high = _velocity_span(given)
    velocity_mms = given["velocity_mms"]
    return (velocity_mms < low * (1 - ROUNDING)) | (velocity_mms > high * (1 + ROUNDING))


def _explain_velocity(given: Arguments) -> str:
    low, high = _velocity_span(given)
    return Range("velocity_mms", float(low), float(high)).explain(given)


def _explain_beyond_print(given: Arguments) -> str:
    values = ", ".join(f"{name}={value:g}" for name, value in given.items() if name != "method")
    return f"Out of range: {values}. {explain_print()}"


_PRINTED = Condition(_beyond_print, _explain_beyond_print)
_VELOCITY_RULES = (D_MM, TEMP_C, GRAIN_DENSITY, _PRINTED)
_DIAMETER_RULES = (
    TEMP_C,
    GRAIN_DENSITY,
    _PRINTED,
    Condition(
        _velocity_outside,
        _explain_velocity,
    ),
)
