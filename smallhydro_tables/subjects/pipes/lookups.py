"""Head loss and pressure check of a PE 100 penstock."""

from dataclasses import dataclass
from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray

from smallhydro_tables.core import water
from smallhydro_tables.core.arguments import arguments
from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.names import standard_name
from smallhydro_tables.core.numeric import (
    SLACK,
    Arguments,
    Array,
    Condition,
    Flags,
    Floats,
    Numbers,
    OutOfRange,
    Rule,
    checked,
    plain,
)
from smallhydro_tables.core.physics import water_power_kw
from smallhydro_tables.core.public import look_up
from smallhydro_tables.core.release.store import arrays, constant
from smallhydro_tables.subjects.pipes import formulas as pipes

OUTER_MM, SDR, TEMP_C, EFFICIENCY = arguments("pipes", "outer_mm", "sdr", "temp_c", "efficiency")


class PipeOptions(TypedDict, total=False):
    """The keyword arguments of `penstock`."""

    outer_mm: float
    sdr: float
    method: str
    surge_ratio: float | None
    closure_s: float | None
    temp_c: float
    local_share: float | None
    roughness_mm: float | None
    efficiency: float
    working_factor: float | None
    temperature_factor: float | None
    class_factor: float | None
    out_of_range: OutOfRange


class Pipe(PipeOptions):
    """A plant's penstock."""

    length_m: float


@dataclass(frozen=True)
class Penstock:
    """One pipe at one site. `ok` is the verdict and `reason` says why."""

    outer_mm: Floats
    sdr: Floats
    bore_mm: Floats
    velocity_ms: Floats
    friction_factor: Floats
    loss_m_per_m: Floats
    loss_m: Floats
    loss_percent: Floats
    net_head_m: Floats
    power_kw: Floats
    surge_ratio: Floats
    max_pressure_m: Floats
    allowed_pressure_m: Floats
    max_static_head_m: Floats
    sudden_stop_pressure_m: Floats
    min_closure_s: Floats
    ok: Any
    reason: Any


@look_up("pipes")
@np.errstate(all="ignore")
def penstock(
    head_m: Numbers,
    flow_m3s: Numbers,
    length_m: Numbers,
    *,
    outer_mm: Numbers = OUTER_MM.default,
    sdr: Numbers = SDR.default,
    method: str = "colebrook",
    surge_ratio: Numbers = None,
    closure_s: Numbers = None,
    temp_c: Numbers = TEMP_C.default,
    local_share: Numbers = None,
    roughness_mm: Numbers = None,
    efficiency: Numbers = EFFICIENCY.default,
    working_factor: Numbers = None,
    temperature_factor: Numbers = None,
    class_factor: Numbers = None,
    out_of_range: OutOfRange = "raise",
) -> Penstock:
    """Head loss and pressure check of a penstock.

    The loss is (1 + local_share) f L v^2 / (2 g D), with Colebrook's f. The surge is `surge_ratio`
    times the head, or follows from `closure_s` (Michaud, at most Joukowsky), or else from
    `surge_bands`, whose last ratio is meant to hold at any greater head.

    References
    ----------
    The paper on PE 100 penstocks at Gusar-1 and Balaken-1, whose authors our copy does not name;
    ISO 4427, second-hand.

    Examples
    --------
    >>> gusar = penstock(40.53, 1.17, 577, method="paper", surge_ratio=0.4)
    >>> round(gusar.loss_m, 2), round(gusar.max_pressure_m, 2), gusar.ok
    (4.24, 56.74, True)
    """
    if surge_ratio is not None and closure_s is not None:
        raise InputError("Give surge_ratio or closure_s, not both: each sets the surge.")
    optional = {
        "surge_ratio": surge_ratio,
        "closure_s": closure_s,
        "local_share": local_share,
        "roughness_mm": roughness_mm,
        "working_factor": working_factor,
        "temperature_factor": temperature_factor,
        "class_factor": class_factor,
    }
    ranged: dict[str, Any] = {name: value for name, value in optional.items() if value is not None}
    ranged |= {"head_m": head_m, "flow_m3s": flow_m3s, "length_m": length_m}
    ranged |= {"temp_c": temp_c, "efficiency": efficiency}
    as_paper = standard_name("friction method", method) == "paper"
    rules: list[Rule] = [
        *arguments("pipes", *ranged),
        _IS_MADE,
        *([_IS_PAPERS] if as_paper else []),
    ]
    given = checked(rules, out_of_range, outer_mm=outer_mm, sdr=sdr, **ranged)

    parts: dict[str, Any] = _losses(given, as_paper)
    parts |= _pressures(given, parts["velocity_ms"])
    holds = parts["max_pressure_m"] <= parts["allowed_pressure_m"] * SLACK
    reason = np.vectorize(_reason, otypes=[object])(
        holds, *(parts[name] for name in ("max_pressure_m", "allowed_pressure_m", "net_head_m"))
    )
    parts |= {"ok": holds & (parts["net_head_m"] > 0), "reason": reason}
    parts |= {"outer_mm": given["outer_mm"], "sdr": given["sdr"]}
    return Penstock(**{name: plain(value) for name, value in parts.items()})


def closure_note(pipe: Penstock) -> str:
    """What the operator must know about closing one pipe."""
    if np.isinf(pipe.min_closure_s):
        return "No closure is slow enough: the static head alone reaches the allowed pressure."
    if pipe.min_closure_s == 0:
        return "The pipe withstands even a sudden stop."
    return (
        f"Closing must take at least {np.ceil(10 * pipe.min_closure_s) / 10:g} s. "
        f"A sudden stop would reach {pipe.sudden_stop_pressure_m:.0f} m."
    )


def _pipe(column: str, given: Arguments) -> Array:
    """A column of `pe_pipes`, or NaN where there is no such pipe."""
    table = arrays("pe_pipes")
    sizes, classes = np.unique(table["outer_mm"]), np.unique(table["sdr"])
    # One more row and column, of NaN, stand for any other size and class.
    crossed = np.full((len(sizes) + 1, len(classes) + 1), np.nan)
    crossed[_position(sizes, table["outer_mm"]), _position(classes, table["sdr"])] = table[column]
    return crossed[_position(sizes, given["outer_mm"]), _position(classes, given["sdr"])]


def _position(listed: Array, wanted: Array) -> NDArray[np.intp]:
    """The index of each wanted value in a rising list, or the list's length if it is not there."""
    index = np.searchsorted(listed, wanted * (1 - 1e-9))
    return np.where(np.isclose(listed.take(index, mode="clip"), wanted, 1e-9), index, len(listed))


def _losses(given: Arguments, as_paper: bool) -> dict[str, Floats]:
    present = given["head_m"] * 0 + 1
    bore_mm = constant("paper_bore_mm") * present if as_paper else _pipe("bore_mm", given)
    velocity_ms = pipes.velocity_ms(given["flow_m3s"], bore_mm / 1000)
    if as_paper:
        factor: Floats = constant("paper_friction_factor") * present
    else:
        reynolds = velocity_ms * bore_mm / 1000 / water.viscosity_m2s(given["temp_c"])
        factor = pipes.friction_factor(reynolds, _setting("roughness_mm", given) / bore_mm)
    slope = pipes.friction_slope(factor, velocity_ms, bore_mm / 1000)
    loss_m_per_m = slope * (1 + _setting("local_share", given))
    loss_m = loss_m_per_m * given["length_m"]
    net_head_m = given["head_m"] - loss_m
    return {
        "bore_mm": bore_mm,
        "velocity_ms": velocity_ms,
        "friction_factor": factor,
        "loss_m_per_m": loss_m_per_m,
        "loss_m": loss_m,
        "loss_percent": 100 * loss_m / given["head_m"],
        "net_head_m": net_head_m,
        "power_kw": given["efficiency"]
        * water_power_kw(given["flow_m3s"], np.maximum(net_head_m, 0)),
    }


def _pressures(given: Arguments, velocity_ms: Array) -> dict[str, Floats]:
    head_m = given["head_m"]
    warm = [constant("temperature_factor"), constant("temperature_factor_at_40_c")]
    derating = given.get(
        "temperature_factor",
        np.interp(given["temp_c"], [constant("derating_from_c"), constant("derating_to_c")], warm),
    )
    allowed_m = _pipe("pn_bar", given) * constant("head_per_bar_m") * derating
    allowed_m = allowed_m * _setting("working_factor", given) * _setting("class_factor", given)
    sudden_m = pipes.sudden_surge_m(velocity_ms, _pipe("wave_speed_ms", given))
    gradual = pipes.surge_times_closure(velocity_ms, given["length_m"])

    if "closure_s" in given:
        rise_m = np.minimum(sudden_m, gradual / given["closure_s"])
        max_static_m = np.maximum(allowed_m - rise_m, 0)
    elif "surge_ratio" in given:
        rise_m = head_m * given["surge_ratio"]
        max_static_m = allowed_m / (1 + given["surge_ratio"])
    else:
        rise_m = head_m * _band_ratio(head_m)
        heads_m = np.linspace(0, 250, 5001)
        max_static_m = np.interp(allowed_m, heads_m * (1 + _band_ratio(heads_m)), heads_m)

    margin_m = np.maximum(allowed_m - head_m, 0)
    return {
        "surge_ratio": rise_m / head_m,
        "max_pressure_m": head_m + rise_m,
        "allowed_pressure_m": allowed_m,
        "max_static_head_m": max_static_m,
        "sudden_stop_pressure_m": head_m + sudden_m,
        "min_closure_s": np.where(sudden_m <= margin_m, 0.0, gradual / margin_m),
    }


def _setting(name: str, given: Arguments) -> Floats:
    return given.get(name, constant(name))


def _band_ratio(head_m: Array) -> Array:
    bands = arrays("surge_bands")
    return np.interp(head_m, bands["head_m"], bands["surge_ratio"])


def _reason(holds: bool, pressure_m: float, allowed_m: float, net_head_m: float) -> str:
    if np.isnan(pressure_m):
        return "An input is missing or out of range."
    comparison = "is within" if holds else "exceeds"
    reason = (
        f"The highest pressure, {pressure_m:.2f} m, {comparison} the {allowed_m:.2f} m allowed."
    )
    if not holds:
        reason += " Use a heavier class or limit the surge."
    if net_head_m <= 0:
        reason += " The loss exceeds the head, so this flow cannot pass. Use a wider pipe."
    return reason


def _explain_unmade(given: Arguments) -> str:
    table = arrays("pe_pipes")
    classes = table["sdr"][table["outer_mm"] == given["outer_mm"]]
    name, choices = ("sdr", classes) if classes.size else ("outer_mm", np.unique(table["outer_mm"]))
    return (
        f"pe_pipes has no pipe with outer_mm={given['outer_mm']:g} and sdr={given['sdr']:g}. "
        f"Use {name} {', '.join(f'{choice:g}' for choice in choices)}."
    )


def is_papers_pipe(outer_mm: Array, sdr: Array) -> Flags:
    return (outer_mm == constant("paper_outer_mm")) & (sdr == constant("paper_sdr"))


def explain_papers_pipe() -> str:
    return (
        f"The method of the PE 100 paper is for outer_mm={constant('paper_outer_mm'):g} with "
        f"sdr={constant('paper_sdr'):g} only. Use the method colebrook."
    )


_IS_MADE = Condition(lambda given: np.isnan(_pipe("bore_mm", given)), _explain_unmade)
_IS_PAPERS = Condition(
    lambda given: ~is_papers_pipe(given["outer_mm"], given["sdr"]),
    lambda _: explain_papers_pipe(),
)
