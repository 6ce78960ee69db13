"""Tables for fitting a record and computing its energy."""

import polars as pl

from smallhydro_tables.lookups.efficiency import USUAL_JETS, turbine_efficiency
from smallhydro_tables.numeric import Floats
from smallhydro_tables.schemas.declare import Exact, above_zero, close, declare, number, text


def efficiency_of(frame: pl.DataFrame) -> Floats:
    inputs = frame["turbine", "flow_ratio", "head_m", "design_flow_m3s"]
    return turbine_efficiency(*inputs, out_of_range="nan")


def _follows_the_curves(frame: pl.DataFrame) -> Floats:
    return close(frame["efficiency"], efficiency_of(frame), floor=1)


TABLES = [
    declare(
        "turbine_efficiency",
        "Part-load efficiency of turbines",
        "One turbine without its generator, for first estimates. Pelton and Turgo have "
        f"{USUAL_JETS} jets. Their curves and the cross-flow one do not depend on head.",
        columns={
            "turbine": text("Turbine type"),
            "head_m": above_zero("Rated head", "m"),
            "design_flow_m3s": above_zero("Design flow", "m³/s"),
            "flow_ratio": number("Flow over design flow", low=0, high=1),
            "efficiency": number("Efficiency", low=0, high=0.96),
        },
        key=["turbine", "head_m", "design_flow_m3s", "flow_ratio"],
        sources=["canmet"],
        scales={"head_m": "log", "design_flow_m3s": "log", "flow_ratio": "linear"},
        exact=Exact("turbine_efficiency", lambda at: {"efficiency": efficiency_of(at)}),
        physics={"efficiencies follow their curves": _follows_the_curves},
    ),
    declare(
        "bias_corrections",
        "Bias corrections of Cv and Cs",
        "Corrected x = (k1 + k2/n) + (k3 + k4/n) x + (k5 + k6/n) x², for a record of n years.",
        columns={
            "statistic": text("cv or cs"),
            "cs_cv": number("Cs/Cv; 0 where it does not matter", low=0, high=4),
            "lag_1": number("Correlation of neighbouring years", low=0, high=0.5),
            **{f"k{index}": number("Coefficient") for index in range(1, 7)},
        },
        key=["statistic", "cs_cv", "lag_1"],
        sources=["snip2_01_14"],
        scales={"cs_cv": "linear", "lag_1": "linear"},
        physics={
            "a long record needs almost no correction at x = 1/2": lambda _: (
                (pl.col("k1") + pl.col("k3") / 2 + pl.col("k5") / 4 - 0.5).abs() < 0.04
            )
        },
        internal=True,
    ),
]
