"""Winter flow through an intake's sluiceway, fitted on one model of one structure."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from smallhydro_tables.core.arguments import FLOW_M3S, arguments
from smallhydro_tables.core.errors import OutOfRangeError
from smallhydro_tables.core.numeric import (
    SLACK,
    Array,
    Condition,
    Floats,
    Numbers,
    OutOfRange,
    checked,
    evaluate,
    plain,
)
from smallhydro_tables.core.public import documented, look_up
from smallhydro_tables.core.release.store import arrays, constant, per_release
from smallhydro_tables.core.text import say
from smallhydro_tables.subjects.intake import formulas as intake

H_REL, A_REL, FRAZIL_PERCENT, DEPTH_M = arguments(
    "intake", "h_rel", "a_rel", "frazil_percent", "depth_m"
)
CAVEAT = say(
    "The fit comes from one 1:20 model of one structure, the Issyk-Ata intake. It holds only for "
    "a geometrically similar one, and may overstate the flow over the crest (see the errata)."
)


@dataclass(frozen=True)
class WinterIntake:
    """The gate feeds the turbines; the crest spills frazil. A coefficient is NaN without flow."""

    h_rel: Floats
    a_rel: Floats
    frazil_percent: Floats
    depth_m: Floats
    width_m: Floats
    crest_head_m: Floats
    opening_m: Floats
    crest_m3s: Floats
    gate_m3s: Floats
    total_m3s: Floats
    weir_coefficient: Floats
    gate_coefficient: Floats
    passes_frazil: Any


@look_up("intake")
@np.errstate(invalid="ignore")
def winter_intake(
    h_rel: Numbers,
    a_rel: Numbers,
    frazil_percent: Numbers = 0,
    *,
    depth_m: Numbers = None,
    out_of_range: OutOfRange = "raise",
) -> WinterIntake:
    """Winter flow over an intake's crest and under its gate.

    Returns
    -------
    A `WinterIntake`, with `crest_m3s`, `gate_m3s`, `total_m3s` and `passes_frazil`.

    References
    ----------
    Lavrov, Shipilov and Loginov (2013), equations 4 and 5: a fit to one model of one structure.
    They state no tested ranges, so ours are assumed from the values that they mention.

    Examples
    --------
    >>> round(winter_intake(0.3, 0.55).gate_m3s / 1.6, 3)
    1.814
    """
    given = checked(
        (H_REL, A_REL, FRAZIL_PERCENT, DEPTH_M),
        out_of_range,
        h_rel=h_rel,
        a_rel=a_rel,
        frazil_percent=frazil_percent,
        depth_m=DEPTH_M.usual if depth_m is None else depth_m,
    )
    h, a, frazil, depth = given.values()
    scale = depth / constant("intake_depth_m")
    unit_m3s, width_m = (
        constant("intake_unit_flow_m3s") * scale**2.5,
        constant("intake_width_m") * scale,
    )
    crest_m3s = unit_m3s * intake.crest_flow(coefficients(4), h, a, frazil)
    gate_m3s = unit_m3s * intake.gate_flow(coefficients(5), h, a, frazil)
    parts = given | {
        "width_m": width_m,
        "crest_head_m": h * depth,
        "opening_m": a * depth,
        "crest_m3s": crest_m3s,
        "gate_m3s": gate_m3s,
        "total_m3s": crest_m3s + gate_m3s,
        "weir_coefficient": intake.weir_coefficient(crest_m3s, h * depth, width_m),
        "gate_coefficient": intake.gate_coefficient(
            gate_m3s, a * depth, width_m, depth, constant("jet_contraction")
        ),
        "passes_frazil": h > constant("frazil_passes_above_h_rel") * SLACK,
    }
    return WinterIntake(**{name: plain(value) for name, value in parts.items()})


@documented("intake")
def winter_gate_opening(
    flow_m3s: float, h_rel: float, frazil_percent: float = 0, *, depth_m: float | None = None
) -> WinterIntake:
    """The smallest gate opening that gives the turbines `flow_m3s` while frazil passes.

    Returns
    -------
    A `WinterIntake`, whose `opening_m` is the answer.

    References
    ----------
    Lavrov, Shipilov and Loginov (2013), equation 5.

    Examples
    --------
    >>> round(winter_gate_opening(1.6, h_rel=0.3).a_rel, 3)
    0.242
    """
    flow_m3s = FLOW_M3S.require(flow_m3s)
    h_rel, frazil_percent = H_REL.require(h_rel), FRAZIL_PERCENT.require(frazil_percent)
    depth_m = None if depth_m is None else DEPTH_M.require(depth_m)
    openings = np.linspace(A_REL.low, A_REL.high, 6001)
    rating = winter_intake(h_rel, openings, frazil_percent, depth_m=depth_m)
    if not rating.passes_frazil.any():
        raise OutOfRangeError(
            say(
                "No opening lets frazil pass at h_rel={h_rel:g}. Lower the crest until h_rel is "
                "above {least:g}.",
                h_rel=h_rel,
                least=constant("frazil_passes_above_h_rel"),
            )
        )
    # With much frazil the fitted flow peaks before the gate is fully open.
    rising = slice(np.argmax(rating.gate_m3s) + 1)
    flows_m3s, openings = np.asarray(rating.gate_m3s)[rising], openings[rising]
    if flow_m3s > flows_m3s[-1] * SLACK:
        raise OutOfRangeError(
            say(
                "No opening delivers {flow:.4g} m3/s at h_rel={h_rel:g} with {frazil:g} % "
                "frazil. The most is {most:.3f} m3/s, at a_rel={a_rel:.2f}.",
                flow=flow_m3s,
                h_rel=h_rel,
                frazil=frazil_percent,
                most=flows_m3s[-1],
                a_rel=openings[-1],
            )
        )
    a_rel = np.interp(flow_m3s, flows_m3s, openings)
    return winter_intake(h_rel, a_rel, frazil_percent, depth_m=depth_m)


@look_up("intake")
def frazil_concentration(
    frazil_gate_m3s: Numbers,
    frazil_crest_m3s: Numbers,
    gate_m3s: Numbers,
    crest_m3s: Numbers,
    *,
    out_of_range: OutOfRange = "raise",
) -> Floats:
    """Frazil in per cent of the flow of water and frazil together.

    Returns
    -------
    The concentration in per cent: a float, or an array of the arguments' shape.

    References
    ----------
    Lavrov, Shipilov and Loginov (2013), equation 6.

    Examples
    --------
    >>> frazil_concentration(0.005, 0.015, 1.5, 0.5)
    1.0
    """
    flows = {
        "frazil_gate_m3s": frazil_gate_m3s,
        "frazil_crest_m3s": frazil_crest_m3s,
        "gate_m3s": gate_m3s,
        "crest_m3s": crest_m3s,
    }

    def percent(**q: Array) -> Array:
        return (
            100 * (q["frazil_gate_m3s"] + q["frazil_crest_m3s"]) / (q["gate_m3s"] + q["crest_m3s"])
        )

    possible = Condition(
        lambda given: ~(percent(**given) <= 100),
        lambda _: "gate_m3s and crest_m3s include the frazil: make them above zero and above it.",
    )
    return evaluate(percent, [*arguments("intake", *flows), possible], out_of_range, **flows)


@per_release
def coefficients(equation: int) -> dict[int, float]:
    table = arrays("intake_coefficients")
    rows = zip(table["equation"], table["coefficient"], table["value"], strict=True)
    return {int(name[1:]): float(value) for number, name, value in rows if number == equation}
