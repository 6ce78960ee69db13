"""Which types of turbine suit a head and a flow, and the machine of each."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from smallhydro_tables.core.arguments import FLOW_M3S, HEAD_M, arguments
from smallhydro_tables.core.numeric import Array, Flags, Floats
from smallhydro_tables.core.physics import water_power_kw
from smallhydro_tables.core.public import documented
from smallhydro_tables.core.release.store import constant, rows, rows_where
from smallhydro_tables.core.text import say, warn
from smallhydro_tables.subjects.turbines import efficiency, formulas

UNITS, FREQUENCY_HZ, ALTITUDE_M = arguments("turbines", "units", "frequency_hz", "altitude_m")
# The loads whose mean efficiency ranks the types.
RANKED_LOADS = (0.6, 0.8, 1)
COLUMNS: dict[str, Any] = (
    {"turbine": pl.String}
    | dict.fromkeys(("speed_rpm", "specific_speed", "runner_m"), pl.Float64)
    | {"jets": pl.Int64}
)
COLUMNS |= dict.fromkeys(("suction_head_m", "min_load", "efficiency", "power_kw"), pl.Float64)
COLUMNS["usual"] = pl.Boolean


class Machines(NamedTuple):
    """The best machine of one type for each head and flow. `speed_rpm` is NaN where none suits."""

    speed_rpm: Array
    jets: Array
    # The logarithm of its specific speed over the usual one.
    unusual: Array


@np.errstate(all="ignore")
def machines(
    turbine: str, head_m: Floats, unit_m3s: Floats, frequency_hz: float, altitude_m: float
) -> Machines:
    """The synchronous speed and number of jets that come nearest to the usual machine."""
    limits = rows_where("turbine_ranges", turbine=turbine)[0]
    head, flow = (np.asarray(each)[..., None] for each in np.broadcast_arrays(head_m, unit_m3s))
    if not ((head >= limits["micro_min_head_m"]) & (head <= limits["max_head_m"])).any():
        return Machines(*np.full((3, *head.shape[:-1]), np.nan))
    poles, jets = (
        axis.ravel()
        for axis in np.meshgrid(
            np.arange(2, constant("most_poles") + 1, 2),
            np.arange(1, limits["max_jets"] + 1, dtype=float),
        )
    )
    speed_rpm = np.asarray(formulas.synchronous_rpm(frequency_hz, poles))
    poles, jets, speed_rpm = (
        each[speed_rpm >= limits["min_speed_rpm"]] for each in (poles, jets, speed_rpm)
    )
    nqe = formulas.specific_speed(speed_rpm, flow / jets, head)
    runner_m = formulas.runner_m(turbine, speed_rpm, head, nqe)
    is_micro = water_power_kw(flow, head) < constant("micro_unit_kw")
    suits = (head >= np.where(is_micro, limits["micro_min_head_m"], limits["min_head_m"])) & (
        head <= limits["max_head_m"]
    )
    suits = (
        suits
        & (is_micro | (poles > 2))
        & (runner_m >= limits["min_runner_m"])
        & (runner_m <= limits["max_runner_m"])
    )
    if turbine == "crossflow":
        suits &= flow <= np.minimum(limits["max_flow_m3s"], formulas.crossflow_m3s(runner_m, head))
        over_usual = np.zeros(suits.shape)
    else:
        suits &= (nqe >= limits["min_specific_speed"]) & (nqe <= limits["max_specific_speed"])
        usual_nqe = limits["usual_speed_factor"] / head ** limits["usual_speed_exponent"]
        over_usual = np.log(nqe / usual_nqe)
    if turbine in formulas.FAMILY:
        suits &= formulas.suction_head_m(turbine, head, nqe, altitude_m) >= constant(
            "least_suction_head_m"
        )
    unusual = demerit = np.abs(over_usual)
    if limits["max_jets"] > 1:
        # Worst first: a slow generator, a large unit with one jet or too thick ones, many jets.
        slowness = np.maximum(np.log(constant("least_impulse_rpm") / speed_rpm), 0)
        is_large = water_power_kw(flow, head) >= constant("large_impulse_kw")
        crude = 2 * (jets < constant("usual_least_jets")) + (over_usual > 0)
        demerit = 1e4 * slowness + 100 * is_large * crude + 10 * jets + unusual
    demerit = np.where(suits, 1e5 * (poles == 2) + demerit, np.inf)
    best = demerit.argmin(axis=-1)
    found = np.where(suits.any(axis=-1), speed_rpm[best], np.nan)
    return Machines(found, jets[best], np.take_along_axis(unusual, best[..., None], -1)[..., 0])


def is_usual(
    turbine: str,
    head_m: Floats,
    unit_m3s: Floats,
    speed_rpm: Floats,
    *grid: float,
    idle_share: Floats = 0,
    static_head_m: Floats = 0,
) -> Flags:
    """Whether practice builds a unit that suits. `grid` is the frequency and the altitude.

    `idle_share` is the share of the time in which the river is too low for a Francis. A limit
    of head holds for the static head too, so that a narrow pipe is no way round it.
    """
    head_m, unit_m3s = np.broadcast_arrays(head_m, unit_m3s)
    most_m = np.maximum(head_m, static_head_m)
    if turbine == "crossflow":
        power_kw = constant("plant_efficiency") * water_power_kw(unit_m3s, head_m)
        return (power_kw <= constant("crossflow_usual_kw")) & (
            most_m <= constant("crossflow_usual_head_m")
        )
    yields = np.array((most_m >= constant("pelton_usual_head_m")) & (turbine != "pelton"))
    # A Turgo is less efficient than a Pelton, and few makers offer one.
    yields |= turbine == "turgo"
    if turbine == "francis":
        nqe = formulas.specific_speed(speed_rpm, unit_m3s, head_m)
        yields |= nqe < constant("francis_usual_specific_speed")
        yields |= idle_share > constant("francis_usual_idle_share")
    yields &= np.isfinite(speed_rpm)
    if yields.any():
        pelton = machines("pelton", head_m[yields], unit_m3s[yields], *grid)
        yields[yields.copy()] = np.isfinite(pelton.speed_rpm)
    return ~yields


@documented("turbines")
def select_turbines(
    head_m: float,
    flow_m3s: float,
    *,
    units: int = 1,
    frequency_hz: float = FREQUENCY_HZ.default,
    altitude_m: float = 0,
) -> pl.DataFrame:
    """The types of turbine that suit a net head and a flow, best first.

    A row is one unit, coupled to its generator: `speed_rpm`, `specific_speed` (nQE, for all its
    jets), `runner_m`, `jets`, `suction_head_m` (the highest setting above the tailwater),
    `min_load` and `efficiency` at full load. `power_kw` is that of all units, at their shafts.
    The types that are `usual` in practice come first. They rank by mean efficiency, less a little
    for a slow generator or an unusual specific speed. If none suits, the frame is empty and a
    warning says what would.

    Returns
    -------
    A Polars frame with a row for each type.

    References
    ----------
    ESHA (2004), second-hand. The ranking and the limits on size are assumptions.

    Examples
    --------
    >>> select_turbines(100, 0.9)["turbine", "speed_rpm"].row(0)
    ('francis', 1500.0)
    """
    head_m, flow_m3s, count = (
        HEAD_M.require(head_m),
        FLOW_M3S.require(flow_m3s),
        int(UNITS.require(units)),
    )
    grid = FREQUENCY_HZ.require(frequency_hz), ALTITUDE_M.require(altitude_m)
    frame = suiting(head_m, flow_m3s, count, *grid)
    if frame.is_empty():
        warn(explain_no_turbine(head_m, flow_m3s, count, *grid))
    return frame


def suiting(
    head_m: float,
    flow_m3s: float,
    units: int,
    frequency_hz: float,
    altitude_m: float,
    **site: Any,
) -> pl.DataFrame:
    """`site` is what `is_usual` may know of it."""
    found, unit_m3s = [], flow_m3s / units
    for limits in rows("turbine_ranges"):
        turbine = limits["turbine"]
        speed_rpm, jets, unusual = map(
            float, machines(turbine, head_m, unit_m3s, frequency_hz, altitude_m)
        )
        if math.isnan(speed_rpm):
            continue
        loads, nqe = np.array(RANKED_LOADS), formulas.specific_speed(speed_rpm, unit_m3s, head_m)
        shares = efficiency.part_load(turbine, loads, head_m, unit_m3s, jets) * (
            loads >= limits["min_load"]
        )
        slowness = max(math.log(formulas.synchronous_rpm(frequency_hz, 4) / speed_rpm), 0)
        score = (
            shares.mean()
            - constant("ranking_slowness") * slowness
            - constant("ranking_unusual_speed") * unusual
        )
        runner_m = formulas.runner_m(turbine, speed_rpm, head_m, nqe)
        setting_m = (
            formulas.suction_head_m(turbine, head_m, nqe, altitude_m)
            if turbine in formulas.FAMILY
            else None
        )
        machine = (
            speed_rpm,
            nqe,
            runner_m,
            int(jets) if limits["max_jets"] > 1 else None,
            setting_m,
            limits["min_load"],
        )
        power_kw = shares[-1] * water_power_kw(flow_m3s, head_m)
        unit = turbine, head_m, unit_m3s, speed_rpm
        usual = bool(is_usual(*unit, frequency_hz, altitude_m, **site))
        found.append((not usual, -score, turbine, *machine, shares[-1], power_kw, usual))
    return pl.DataFrame([row[2:] for row in sorted(found)], COLUMNS, orient="row")


def explain_no_turbine(
    head_m: float, flow_m3s: float, units: int, frequency_hz: float, altitude_m: float
) -> str:
    low, high = (
        min(row["micro_min_head_m"] for row in rows("turbine_ranges")),
        max(row["max_head_m"] for row in rows("turbine_ranges")),
    )
    others = sorted(range(1, int(UNITS.high) + 1), key=lambda count: abs(count - units))
    working = next(
        (
            count
            for count in others
            if suiting(head_m, flow_m3s, count, frequency_hz, altitude_m).height
        ),
        None,
    )
    if not low <= head_m <= high:
        cure = say("Turbines are made for heads of {low:g} to {high:g} m.", low=low, high=high)
    elif working:
        cure = say(
            "No runner of a usual size passes this flow at a synchronous speed without "
            "cavitation. {count} units would.",
            count=working,
        )
    elif water_power_kw(flow_m3s, head_m) < constant("micro_unit_kw"):
        cure = say(
            "The flow is too small for the smallest runner. See the catalogue of micro units, or "
            "a pump run as a turbine."
        )
    else:
        cure = say(
            "The flow is too large even for {count:g} units. Take less of it, or ask a maker of "
            "large turbines.",
            count=UNITS.high,
        )
    return say(
        "No type of turbine suits {head:.4g} m with {flow:.4g} m3/s for each unit. {cure}",
        head=head_m,
        flow=flow_m3s / units,
        cure=cure,
    )
