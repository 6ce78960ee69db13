"""Gross hydropower potential of a river (Asanov et al. 2021, equations 1 to 6)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from smallhydro_tables.core.arguments import arguments
from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.numeric import (
    SLACK,
    Condition,
    Floats,
    Numbers,
    OutOfRange,
    Rule,
    checked,
    plain,
)
from smallhydro_tables.core.physics import HOURS_PER_YEAR, water_power_kw
from smallhydro_tables.core.public import look_up
from smallhydro_tables.core.release.store import constant

REACH: tuple[Rule, ...] = (
    *arguments("potential", "flow_start_m3s", "flow_end_m3s", "drop_m", "length_km"),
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


@look_up("potential")
def river_potential(
    flow_start_m3s: Numbers,
    flow_end_m3s: Numbers,
    drop_m: Numbers,
    length_km: Numbers,
    *,
    total: bool = False,
    out_of_range: OutOfRange = "raise",
) -> Potential:
    """The gross potential of a reach, or of each of a chain: 9.81 (Q1 + Q2) / 2 H.

    Returns
    -------
    A `Potential`, with `power_kw`, `energy_kwh`, both for each km, `slope` and `promising`.

    References
    ----------
    Asanov et al. (2021), equations 1 to 6.

    Examples
    --------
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
        power_kw, drop, length = (np.asarray(np.sum(each)) for each in (power_kw, drop, length))
    energy_kwh, slope = power_kw * HOURS_PER_YEAR, drop / (1000 * length)
    promising = slope > constant("promising_slope") * SLACK
    parts = power_kw, energy_kwh, power_kw / length, energy_kwh / length, slope, promising
    return Potential(*map(plain, parts))
