"""Tables of turbines."""

import polars as pl

from smallhydro_tables.core.arguments import Argument
from smallhydro_tables.core.declare import Exact, above_zero, close, declare, like, number, text
from smallhydro_tables.core.numeric import Flags, Floats
from smallhydro_tables.subjects.turbines.lookups import turbine_efficiency


def efficiency_of(frame: pl.DataFrame) -> Floats:
    inputs = frame["turbine", "flow_ratio", "head_m", "design_flow_m3s"]
    return turbine_efficiency(*inputs, out_of_range="nan")


def _follows_the_curves(frame: pl.DataFrame) -> Flags:
    return close(frame["efficiency"], efficiency_of(frame), floor=1)


TABLES = [
    declare(
        "turbine_efficiency",
        "Part-load efficiency of turbines",
        "One turbine without its generator, for first estimates. Pelton and Turgo have "
        "the default number of jets. Their curves and the cross-flow one do not depend on head.",
        columns={
            "turbine": text("Turbine type"),
            "head_m": above_zero("Rated head", "m"),
            "design_flow_m3s": above_zero("Design flow", "m³/s"),
            "flow_ratio": like(Argument("turbines", "flow_ratio")),
            "efficiency": number("Efficiency", low=0, high=0.96),
        },
        key=["turbine", "head_m", "design_flow_m3s", "flow_ratio"],
        role="printed",
        sources=["canmet"],
        scales={"head_m": "log", "design_flow_m3s": "log", "flow_ratio": "linear"},
        exact=Exact("turbine_efficiency", lambda at: {"efficiency": efficiency_of(at)}),
        formula={"efficiencies follow their curves": _follows_the_curves},
    ),
]
