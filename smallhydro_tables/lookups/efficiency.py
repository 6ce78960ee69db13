"""Part-load efficiency of a turbine."""

from typing import Any

import numpy as np

from smallhydro_tables.errors import OutOfRangeError
from smallhydro_tables.expressions import takes_expressions
from smallhydro_tables.formulas import efficiency
from smallhydro_tables.lookups.names import codes, known, standard_name
from smallhydro_tables.lookups.turbines import HEAD_M
from smallhydro_tables.numeric import (
    Condition,
    Floats,
    Numbers,
    OutOfRange,
    Range,
    evaluate,
    positive,
)

DESIGN_FLOW_M3S = positive("design_flow_m3s")
JETS = Range("jets", 1, 6)
# An assumption, for Pelton and Turgo turbines.
USUAL_JETS = 2
FRANCIS_HEAD_M = Range(
    "head_m",
    round(efficiency.FRANCIS_LOWEST_HEAD_M, 2),
    excludes_low=True,
    advice="The Francis formula breaks down at lower net heads; try kaplan or crossflow.",
)


def curve_name(turbine: str) -> str:
    name = standard_name("turbine", turbine)
    if name not in efficiency.CURVES:
        curves = ", ".join(efficiency.CURVES)
        raise OutOfRangeError(
            f"There is no part-load curve for {name}. Give efficiency, or use: {curves}."
        )
    return name


def rated_heads(turbine: str) -> Range:
    return FRANCIS_HEAD_M if turbine == "francis" else HEAD_M


@takes_expressions
def turbine_efficiency(
    turbine: Any,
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
    types = known("turbine")
    code = codes("turbine", turbine)
    used = [curve_name(types[int(each)]) for each in np.unique(code) if each == each]

    def formula(turbine: Floats, **given: Floats) -> Floats:
        curves = [efficiency.part_load(name, *given.values()) for name in used]
        return np.select([turbine == types.index(name) for name in used] or [False], curves or [0])

    low_head = Condition(
        lambda given: (given["turbine"] == types.index("francis")) & FRANCIS_HEAD_M.broken(given),
        FRANCIS_HEAD_M.explain,
    )
    return evaluate(
        formula,
        (Range("flow_ratio", 0, 1), low_head, HEAD_M, DESIGN_FLOW_M3S, JETS),
        out_of_range,
        turbine=code,
        flow_ratio=flow_ratio,
        head_m=head_m,
        design_flow_m3s=design_flow_m3s,
        jets=jets,
    )
