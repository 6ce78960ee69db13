"""Particle limits (Gabayan 2025), and the flow and power of a river section (Asanov 2021)."""

from typing import Any

import numpy as np

from smallhydro_tables.expressions import takes_expressions
from smallhydro_tables.formulas.hydropower import water_power_kw
from smallhydro_tables.lookups.names import by_code, codes, known
from smallhydro_tables.numeric import (
    Arguments,
    Condition,
    Floats,
    Numbers,
    OutOfRange,
    evaluate,
    positive,
    require_choice,
)
from smallhydro_tables.release.store import arrays, constant, per_release

HEAD_M = positive("head_m")
FLOW_M3S = positive("flow_m3s")
SECTION = (positive("width_m"), positive("depth_m"), positive("velocity_ms"))
LIMIT_INTERPOLATIONS = ("step", "linear")


@takes_expressions
def particle_limit(
    turbine: Any, head_m: Numbers, *, interp: str = "step", out_of_range: OutOfRange = "raise"
) -> Floats:
    """The largest grain, in mm, that may reach the turbine. A maker's warranty overrides it.

    A head takes the row of the next higher tabulated head, the safe side, unless `interp="linear"`.

    >>> particle_limit("francis", 120)
    0.25
    """
    require_choice("interp", interp, LIMIT_INTERPOLATIONS)

    def formula(turbine: Floats, head_m: Floats) -> Floats:
        limit_mm: Floats = np.nan
        for name, (heads_m, limits_mm) in limit_rows().items():
            if interp == "linear":
                value = np.interp(head_m, heads_m, limits_mm)
            else:
                value = limits_mm.take(np.searchsorted(heads_m, head_m), mode="clip")
            limit_mm = np.where(turbine == known("turbine").index(name), value, limit_mm)
        return limit_mm

    rules = (HEAD_M, Condition(_has_no_limit, _explain_no_limit))
    return evaluate(formula, rules, out_of_range, turbine=codes("turbine", turbine), head_m=head_m)


@takes_expressions
def section_flow(
    width_m: Numbers, depth_m: Numbers, velocity_ms: Numbers, *, out_of_range: OutOfRange = "raise"
) -> Floats:
    """Flow in m3/s through a section of a mountain stream: 0.6 b h v.

    >>> round(section_flow(2.1, 0.42, 0.56), 6)
    0.296352
    """

    def formula(width_m: Floats, depth_m: Floats, velocity_ms: Floats) -> Floats:
        return constant("section_flow_factor") * width_m * depth_m * velocity_ms

    return evaluate(
        formula, SECTION, out_of_range, width_m=width_m, depth_m=depth_m, velocity_ms=velocity_ms
    )


@takes_expressions
def turbine_power(
    turbine: Any, flow_m3s: Numbers, head_m: Numbers, *, out_of_range: OutOfRange = "raise"
) -> Floats:
    """Power in kW at the efficiency that `turbine_types` gives.

    >>> round(turbine_power("Banki", 0.296352, 9), 2)
    18.32
    """

    def formula(turbine: Floats, flow_m3s: Floats, head_m: Floats) -> Floats:
        return water_power_kw(flow_m3s, head_m) * _efficiency(turbine)

    rated = Condition(
        lambda given: np.isnan(_efficiency(given["turbine"])),
        lambda given: explain_no_efficiency(known("turbine")[int(given["turbine"])]),
    )
    return evaluate(
        formula,
        (FLOW_M3S, HEAD_M, rated),
        out_of_range,
        turbine=codes("turbine", turbine),
        flow_m3s=flow_m3s,
        head_m=head_m,
    )


@per_release
def limit_rows() -> dict[str, tuple[Floats, Floats]]:
    """Each turbine's tabulated heads, rising, and its limits."""
    table = arrays("particle_limits")
    order = np.argsort(table["head_m"], kind="stable")
    turbine, head_m, d_mm = (table[name][order] for name in ("turbine", "head_m", "d_mm"))
    return {name: (head_m[turbine == name], d_mm[turbine == name]) for name in sorted(set(turbine))}


def explain_no_limit(turbine: str) -> str:
    if turbine in limit_rows():
        scope = f"{turbine} above {limit_rows()[turbine][0][-1]:g} m"
    else:
        scope = f"{turbine}, only for {', '.join(limit_rows())}"
    return f"The source gives no limit for {scope}. Ask the turbine's maker."


def explain_no_efficiency(turbine: str) -> str:
    rated = ", ".join(arrays("turbine_types")["turbine"])
    return f"The source gives no efficiency for {turbine}. Use one of: {rated}."


def _efficiency(turbine: Floats) -> Floats:
    table = arrays("turbine_types")
    return by_code("turbine", turbine, table["turbine"], table["efficiency"])


def _has_no_limit(given: Arguments) -> Floats:
    rows = limit_rows()
    top_m = by_code("turbine", given["turbine"], list(rows), [row[0][-1] for row in rows.values()])
    return ~(given["head_m"] <= top_m)


def _explain_no_limit(given: Arguments) -> str:
    turbine = known("turbine")[int(given["turbine"])]
    return f"head_m={given['head_m']:.12g}: {explain_no_limit(turbine)}"
