"""The largest grain that a turbine bears, and its wear (Gabayan 2025)."""

from __future__ import annotations

import numpy as np

from smallhydro_tables.core.arguments import HEAD_M, arguments
from smallhydro_tables.core.names import by_code, codes, known
from smallhydro_tables.core.numeric import (
    Arguments,
    Array,
    Condition,
    Flags,
    Floats,
    Names,
    Numbers,
    OutOfRange,
    evaluate,
    require_choice,
)
from smallhydro_tables.core.public import look_up
from smallhydro_tables.core.release.store import arrays, per_release
from smallhydro_tables.core.text import say
from smallhydro_tables.subjects.turbines.ranges import warn_outside_heads

LIMIT_INTERPOLATIONS = ("step", "linear")
LIMIT_CAVEAT = say("The limit is indicative. A maker's warranty overrides it.")


@look_up("sediment")
def particle_limit(
    turbine: Names, head_m: Numbers, *, interp: str = "step", out_of_range: OutOfRange = "raise"
) -> Floats:
    """The largest grain, in mm, that may reach the turbine.

    Above the table's last row for the turbine there is no limit to give.

    Returns
    -------
    The grain's diameter in mm: a float, or an array of the arguments' shape.

    References
    ----------
    Gabayan (2025), Table 1. The limits are indicative; a maker's warranty overrides them.

    Examples
    --------
    >>> particle_limit("francis", 120)
    0.25
    """
    require_choice("interp", interp, LIMIT_INTERPOLATIONS)

    def formula(turbine: Array, head_m: Array) -> Floats:
        limit_mm: Floats = np.nan
        for name, (heads_m, limits_mm) in limit_rows().items():
            if interp == "linear":
                value = np.interp(head_m, heads_m, limits_mm)
            else:
                value = limits_mm.take(np.searchsorted(heads_m, head_m), mode="clip")
            limit_mm = np.where(turbine == known("turbine").index(name), value, limit_mm)
        return limit_mm

    rules = (HEAD_M, Condition(_has_no_limit, _explain_no_limit))
    code = codes("turbine", turbine)
    limit_mm = evaluate(formula, rules, out_of_range, turbine=code, head_m=head_m)
    warn_outside_heads(code, head_m)
    return limit_mm


@look_up("sediment")
def wear_ratio(
    concentration_ratio: Numbers = 1,
    d_ratio: Numbers = 1,
    velocity_ratio: Numbers = 1,
    *,
    d_exponent: Numbers,
    velocity_exponent: Numbers,
    out_of_range: OutOfRange = "raise",
) -> Floats:
    """Turbine wear in one condition over wear in another: C d^n v^m, each as a ratio.

    Returns
    -------
    The ratio of the two rates of wear: a float, or an array of the arguments' shape.

    References
    ----------
    Gabayan (2025), equation 1.

    Examples
    --------
    >>> wear_ratio(d_ratio=2, velocity_ratio=2, d_exponent=1, velocity_exponent=3)
    16.0
    """

    def formula(**given: Array) -> Array:
        by_size = given["d_ratio"] ** given["d_exponent"]
        by_velocity = given["velocity_ratio"] ** given["velocity_exponent"]
        return given["concentration_ratio"] * by_size * by_velocity

    ratios = {
        "concentration_ratio": concentration_ratio,
        "d_ratio": d_ratio,
        "velocity_ratio": velocity_ratio,
        "d_exponent": d_exponent,
        "velocity_exponent": velocity_exponent,
    }
    return evaluate(formula, arguments("sediment", *ratios), out_of_range, **ratios)


@per_release
def limit_rows() -> dict[str, tuple[Array, Array]]:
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


def _has_no_limit(given: Arguments) -> Flags:
    rows = limit_rows()
    top_m = by_code("turbine", given["turbine"], list(rows), [row[0][-1] for row in rows.values()])
    return ~(given["head_m"] <= top_m)


def _explain_no_limit(given: Arguments) -> str:
    turbine = known("turbine")[int(given["turbine"])]
    return f"head_m={given['head_m']:.12g}: {explain_no_limit(turbine)}"
