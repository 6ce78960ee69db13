"""The flow and power of a river section (Asanov et al. 2021)."""

from __future__ import annotations

import numpy as np

from smallhydro_tables.core.arguments import FLOW_M3S, HEAD_M, arguments
from smallhydro_tables.core.names import by_code, codes, known
from smallhydro_tables.core.numeric import (
    Array,
    Condition,
    Floats,
    Names,
    Numbers,
    OutOfRange,
    evaluate,
)
from smallhydro_tables.core.physics import water_power_kw
from smallhydro_tables.core.public import look_up
from smallhydro_tables.core.release.store import arrays, constant
from smallhydro_tables.subjects.turbines.ranges import warn_outside_heads
from smallhydro_tables.subjects.units.formulas import section_flow_m3s

SECTION = arguments("units", "width_m", "depth_m", "velocity_ms")


@look_up("units")
def section_flow(
    width_m: Numbers, depth_m: Numbers, velocity_ms: Numbers, *, out_of_range: OutOfRange = "raise"
) -> Floats:
    """Flow in m3/s through a section of a mountain stream: 0.6 b h v.

    Returns
    -------
    The flow in m3/s: a float, or an array of the arguments' shape.

    References
    ----------
    Asanov et al. (2021).

    Examples
    --------
    >>> round(section_flow(2.1, 0.42, 0.56), 6)
    0.296352
    """
    return evaluate(
        section_flow_m3s,
        SECTION,
        out_of_range,
        width_m=width_m,
        depth_m=depth_m,
        velocity_ms=velocity_ms,
    )


@look_up("units")
def section_head(
    drop_m: Numbers, length_m: Numbers, *, out_of_range: OutOfRange = "raise"
) -> Floats:
    """The head of a section for portable units, in m: the river's mean drop over 100 m.

    Returns
    -------
    The head in m: a float, or an array of the arguments' shape.

    References
    ----------
    Asanov et al. (2021).

    Examples
    --------
    >>> section_head(drop_m=45, length_m=500)
    9.0
    """

    def formula(drop_m: Array, length_m: Array) -> Array:
        return drop_m / length_m * constant("section_length_m")

    return evaluate(
        formula,
        arguments("units", "drop_m", "length_m"),
        out_of_range,
        drop_m=drop_m,
        length_m=length_m,
    )


@look_up("units")
def turbine_power(
    turbine: Names, flow_m3s: Numbers, head_m: Numbers, *, out_of_range: OutOfRange = "raise"
) -> Floats:
    """Power in kW: 9.81 Q H, times the efficiency that `turbine_types` gives.

    Returns
    -------
    The power in kW: a float, or an array of the arguments' shape.

    References
    ----------
    Asanov et al. (2021), Table 5, for Banki, propeller and diagonal turbines.

    Examples
    --------
    >>> round(turbine_power("Banki", 0.296352, 9), 2)
    18.32
    """

    def formula(turbine: Array, flow_m3s: Array, head_m: Array) -> Floats:
        return water_power_kw(flow_m3s, head_m) * _efficiency(turbine)

    rated = Condition(
        lambda given: np.isnan(_efficiency(given["turbine"])),
        lambda given: explain_no_efficiency(known("turbine")[int(given["turbine"])]),
    )
    power_kw = evaluate(
        formula,
        (FLOW_M3S, HEAD_M, rated),
        out_of_range,
        turbine=codes("turbine", turbine),
        flow_m3s=flow_m3s,
        head_m=head_m,
    )
    warn_outside_heads(codes("turbine", turbine), head_m)
    return power_kw


def explain_no_efficiency(turbine: str) -> str:
    rated = ", ".join(arrays("turbine_types")["turbine"])
    return f"The source gives no efficiency for {turbine}. Use one of: {rated}."


def _efficiency(turbine: Array) -> Floats:
    table = arrays("turbine_types")
    return by_code("turbine", turbine, table["turbine"], table["efficiency"])
