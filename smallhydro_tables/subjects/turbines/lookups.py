"""Part-load efficiency of a turbine."""

from __future__ import annotations

import numpy as np

from smallhydro_tables.core.arguments import HEAD_M, arguments
from smallhydro_tables.core.errors import OutOfRangeError
from smallhydro_tables.core.names import codes, known, standard_name
from smallhydro_tables.core.numeric import (
    Array,
    Condition,
    Floats,
    Names,
    Numbers,
    OutOfRange,
    Range,
    evaluate,
)
from smallhydro_tables.core.public import look_up
from smallhydro_tables.core.text import say
from smallhydro_tables.subjects.turbines import efficiency
from smallhydro_tables.subjects.turbines.ranges import warn_outside_heads

FLOW_RATIO, DESIGN_FLOW_M3S, JETS = arguments("turbines", "flow_ratio", "design_flow_m3s", "jets")


def curve_name(turbine: str) -> str:
    name = standard_name("turbine", turbine)
    if name not in efficiency.CURVES:
        curves = ", ".join(efficiency.CURVES)
        raise OutOfRangeError(
            say(
                "There is no part-load curve for {name}. Give efficiency, or use: {curves}.",
                name=name,
                curves=curves,
            )
        )
    return name


def rated_heads(turbine: str) -> Range:
    """The heads at which a curve gives a number."""
    if turbine != "francis":
        return HEAD_M.span
    advice = "The Francis formula breaks down at lower net heads; try kaplan or crossflow."
    return Range(
        "head_m", round(efficiency.francis_lowest_head_m(), 2), excludes_low=True, advice=advice
    )


@look_up("turbines")
def turbine_efficiency(
    turbine: Names,
    flow_ratio: Numbers,
    head_m: Numbers,
    design_flow_m3s: Numbers,
    *,
    jets: Numbers = JETS.default,
    out_of_range: OutOfRange = "raise",
) -> Floats:
    """Efficiency of one turbine at part load, without its generator.

    There are curves for francis, kaplan, propeller, pelton, turgo and crossflow. The last three
    lose a tenth of their efficiency for each tenfold design flow below 0.1 m3/s, which is an
    assumption.

    Returns
    -------
    The efficiency as a share: a float, or an array of the arguments' shape.

    References
    ----------
    The CANMET formulas, as used by RETScreen; seen second-hand. Their coefficients are in
    `constants`.

    Examples
    --------
    >>> turbine_efficiency("crossflow", 1, head_m=20, design_flow_m3s=1)
    0.79
    """
    types = known("turbine")
    code = codes("turbine", turbine)
    used = [curve_name(types[int(each)]) for each in np.unique(code) if each == each]

    def formula(turbine: Array, **given: Array) -> Array:
        curves = [efficiency.part_load(name, *given.values()) for name in used]
        return np.select([turbine == types.index(name) for name in used] or [False], curves or [0])

    low_head = Condition(
        lambda given: (
            (given["turbine"] == types.index("francis")) & rated_heads("francis").broken(given)
        ),
        rated_heads("francis").explain,
    )
    found = evaluate(
        formula,
        (FLOW_RATIO, low_head, HEAD_M, DESIGN_FLOW_M3S, JETS),
        out_of_range,
        turbine=code,
        flow_ratio=flow_ratio,
        head_m=head_m,
        design_flow_m3s=design_flow_m3s,
        jets=jets,
    )
    warn_outside_heads(code, head_m)
    return found
