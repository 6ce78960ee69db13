"""Gross hydropower potential of a river (Asanov et al. 2021, equations 1 to 6)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from smallhydro_tables.errors import InputError
from smallhydro_tables.expressions import takes_expressions
from smallhydro_tables.formulas import HOURS_PER_YEAR
from smallhydro_tables.formulas.hydropower import water_power_kw
from smallhydro_tables.numeric import (
    SLACK,
    Condition,
    Floats,
    Numbers,
    OutOfRange,
    Range,
    checked,
    plain,
    positive,
)
from smallhydro_tables.release.store import constant

REACH = (
    # A reach may start at the river's source.
    Range("flow_start_m3s", 0),
    positive("flow_end_m3s"),
    positive("drop_m"),
    positive("length_km"),
    Condition(
        lambda given: given["drop_m"] > 1000 * given["length_km"],
        lambda given: f"drop_m={given['drop_m']:g} exceeds the reach's length. Check both units.",
    ),
)


@dataclass(frozen=True)
class Potential:
    """Before any loss. Energy is for a year, and the slope is in m/m."""

    power_kw: Floats
    energy_kwh: Floats
    kw_per_km: Floats
    kwh_per_km: Floats
    slope: Floats
    promising: Any


@takes_expressions
def river_potential(
    flow_start_m3s: Numbers,
    flow_end_m3s: Numbers,
    drop_m: Numbers,
    length_km: Numbers,
    *,
    total: bool = False,
    out_of_range: OutOfRange = "raise",
) -> Potential:
    """The potential of a reach, or of each of a chain of reaches; with `total`, of the whole chain.

    >>> round(river_potential(1.0, 1.4, drop_m=30, length_km=2).kw_per_km, 2)
    176.58
    """
    start, end, drop, length = checked(
        REACH,
        out_of_range,
        flow_start_m3s=flow_start_m3s,
        flow_end_m3s=flow_end_m3s,
        drop_m=drop_m,
        length_km=length_km,
    ).values()
    power_kw = water_power_kw((start + end) / 2, drop)
    if total:
        if not np.size(power_kw):
            raise InputError("The chain has no reaches. Give at least one.")
        power_kw, drop, length = np.sum(power_kw), np.sum(drop), np.sum(length)
    energy_kwh, slope = power_kw * HOURS_PER_YEAR, drop / (1000 * length)
    promising = slope > constant("promising_slope") * SLACK
    parts = power_kw, energy_kwh, power_kw / length, energy_kwh / length, slope, promising
    return Potential(*map(plain, parts))
