"""Part-load efficiency of a turbine."""

import functools

from smallhydro_tables.errors import OutOfRangeError
from smallhydro_tables.formulas import efficiency
from smallhydro_tables.lookups.names import standard_name
from smallhydro_tables.lookups.turbines import HEAD_M
from smallhydro_tables.numeric import Floats, Numbers, OutOfRange, Range, evaluate, positive

DESIGN_FLOW_M3S = positive("design_flow_m3s")
JETS = Range("jets", 1, 6)
# An assumption, for Pelton and Turgo turbines.
USUAL_JETS = 2


def curve_name(turbine: str) -> str:
    name = standard_name("turbine", turbine)
    if name not in efficiency.CURVES:
        curves = ", ".join(efficiency.CURVES)
        raise OutOfRangeError(
            f"There is no part-load curve for {name}. Give efficiency, or use: {curves}."
        )
    return name


def rated_heads(turbine: str) -> Range:
    if turbine != "francis":
        return HEAD_M
    advice = "The Francis formula breaks down at lower net heads; try kaplan or crossflow."
    return Range(
        "head_m", round(efficiency.FRANCIS_LOWEST_HEAD_M, 2), excludes_low=True, advice=advice
    )


def turbine_efficiency(
    turbine: str,
    flow_ratio: Numbers,
    head_m: Numbers,
    design_flow_m3s: Numbers,
    *,
    jets: Numbers = USUAL_JETS,
    out_of_range: OutOfRange = "raise",
) -> Floats:
    """Efficiency at `flow_ratio` times the design flow, without the generator.

    >>> turbine_efficiency("crossflow", 1, head_m=20, design_flow_m3s=1)
    0.79
    """
    name = curve_name(turbine)
    curve = functools.partial(efficiency.part_load, name)
    return evaluate(
        lambda **given: curve(*given.values()),
        (Range("flow_ratio", 0, 1), rated_heads(name), DESIGN_FLOW_M3S, JETS),
        out_of_range,
        flow_ratio=flow_ratio,
        head_m=head_m,
        design_flow_m3s=design_flow_m3s,
        jets=jets,
    )
