"""Hydraulic size: the velocity at which a grain settles in still water."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from smallhydro_tables.expressions import takes_expressions
from smallhydro_tables.formulas import GRAVITY, settling
from smallhydro_tables.lookups import water
from smallhydro_tables.lookups.names import codes, known
from smallhydro_tables.numeric import (
    ROUNDING,
    Arguments,
    Condition,
    Floats,
    Numbers,
    OutOfRange,
    Range,
    choose,
    evaluate,
)
from smallhydro_tables.release.store import arrays, per_release

D_MM = Range("d_mm", 0.02, 3)
TEMP_C = Range("temp_c", 0, 35)
GRAIN_DENSITY = Range("grain_density", 2000, 3000, advice="It is in kg/m3.")
# The conditions of Gabayan's Table 2, which are the defaults.
STANDARD_TEMP_C = 20
QUARTZ_KGM3 = 2650
STOKES_REYNOLDS_LIMIT = 1.0
PRINTED_ONLY = "arkhangelsky"


@takes_expressions
def settling_velocity(
    d_mm: Numbers,
    method: Any = "ferguson_church",
    *,
    temp_c: Numbers = STANDARD_TEMP_C,
    grain_density: Numbers = QUARTZ_KGM3,
    out_of_range: OutOfRange = "raise",
) -> Floats:
    """Hydraulic size in mm/s of a grain of `d_mm` and `grain_density` kg/m3.

    Methods: ferguson_church (which Gabayan 2025 recommends), rubey, goncharov, stokes (valid to
    about 0.1 mm) and arkhangelsky (printed values only).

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


@takes_expressions
def settling_diameter(
    velocity_mms: Numbers,
    method: Any = "ferguson_church",
    *,
    temp_c: Numbers = STANDARD_TEMP_C,
    grain_density: Numbers = QUARTZ_KGM3,
    out_of_range: OutOfRange = "raise",
) -> Floats:
    """The smallest grain, in mm, that settles at least as fast as `velocity_mms`.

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


def is_valid(method: Any, reynolds: Floats) -> Floats:
    """Whether a method, by its standard name, holds at this particle Reynolds number."""
    return (method != "stokes") | (reynolds < STOKES_REYNOLDS_LIMIT)


@per_release
def printed_curve() -> tuple[Floats, Floats]:
    """Arkhangelsky's diameters and velocities."""
    table = arrays("hydraulic_size")
    rows = table["method"] == PRINTED_ONLY
    return np.sort(table["d_mm"][rows]), np.sort(table["velocity_mms"][rows])


def _for_each_method(formula: Callable[[str], Floats], method: Floats) -> Floats:
    names = known("method")
    if not method.ndim:
        return formula(names[int(method)]) if method == method else np.nan
    return np.select([method == code for code in range(len(names))], [*map(formula, names)], np.nan)


def _medium(temp_c: Floats, grain_density: Floats) -> tuple[Floats, Floats, Floats]:
    return grain_density / water.density_kgm3(temp_c) - 1, water.viscosity_m2s(temp_c), temp_c


def _velocity_mms(d_mm: Floats, method: Floats, temp_c: Floats, grain_density: Floats) -> Floats:
    def by(name: str) -> Floats:
        if name == PRINTED_ONLY:
            return np.interp(d_mm, *printed_curve())
        return 1000 * settling.LAWS[name](d_mm / 1000, *_medium(temp_c, grain_density))

    return _for_each_method(by, method)


def _diameter_mm(
    velocity_mms: Floats, method: Floats, temp_c: Floats, grain_density: Floats
) -> Floats:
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


@functools.cache
def _dimensionless_curve(name: str) -> tuple[Floats, Floats]:
    """ln speed against ln size where R g = viscosity = 1. It serves every water and grain."""
    size = np.geomspace(0.1, 300, 20_000)
    return np.log(settling.LAWS[name](size, 1 / GRAVITY, 1.0, np.nan)), np.log(size)


def _is_printed_only(given: Arguments) -> Floats:
    return given["method"] == known("method").index(PRINTED_ONLY)


def _beyond_print(given: Arguments) -> Floats:
    printed_only = _is_printed_only(given)
    if not (printed_only.ndim or printed_only):
        return printed_only
    other = (given["temp_c"] != STANDARD_TEMP_C) | (given["grain_density"] != QUARTZ_KGM3)
    if "d_mm" in given:
        other = other | Range("d_mm", *printed_curve()[0][[0, -1]]).broken(given)
    return printed_only & other


def explain_print() -> str:
    sizes = printed_curve()[0]
    return (
        f"Arkhangelsky's values are printed for d_mm from {sizes[0]:g} to {sizes[-1]:g} at "
        f"temp_c={STANDARD_TEMP_C} and grain_density={QUARTZ_KGM3} only. Use another method."
    )


def _velocity_span(given: Arguments) -> list[Floats]:
    medium = given["method"], given["temp_c"], given["grain_density"]
    ends = zip((D_MM.low, D_MM.high), printed_curve()[0][[0, -1]], strict=True)
    printed_only = _is_printed_only(given)
    return [_velocity_mms(choose(printed_only, printed, end), *medium) for end, printed in ends]


def _velocity_outside(given: Arguments) -> Floats:
    low, high = _velocity_span(given)
    velocity_mms = given["velocity_mms"]
    return (velocity_mms < low * (1 - ROUNDING)) | (velocity_mms > high * (1 + ROUNDING))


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
        lambda given: Range("velocity_mms", *_velocity_span(given)).explain(given),
    ),
)
