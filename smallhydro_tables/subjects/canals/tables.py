"""Tables of canals."""

import polars as pl

from smallhydro_tables.core.declare import (
    Exact,
    above_zero,
    agrees,
    close,
    declare,
    flag,
    like,
    number,
    text,
)
from smallhydro_tables.core.numeric import Flags
from smallhydro_tables.core.release.store import rows
from smallhydro_tables.subjects.canals.lookups import FLOW_M3S, SLOPE, Canal, canal


def canal_of(frame: pl.DataFrame) -> Canal:
    return canal(
        frame["flow_m3s"], slope=frame["slope"], lining=frame["lining"], out_of_range="nan"
    )


def _carries_its_flow(frame: pl.DataFrame) -> Flags:
    """Manning's formula on the section as it would be built."""
    linings = frame.select("lining").join(
        pl.DataFrame(rows("canal_linings")), "lining", "left", maintain_order="left"
    )
    bed_m, depth_m, side = frame["bed_width_m"], frame["depth_m"], linings["side_slope"]
    area_m2 = (bed_m + side * depth_m) * depth_m
    radius_m = area_m2 / (bed_m + 2 * depth_m * (1 + side**2).sqrt())
    flow_m3s = area_m2 * radius_m ** (2 / 3) * frame["slope"].sqrt() / linings["manning_n"]
    return close(flow_m3s, frame["flow_m3s"])


TABLES = [
    declare(
        "canal_linings",
        "Linings of canals",
        "Usual figures, all of them our assumptions.",
        columns={
            "lining": text("Lining"),
            "manning_n": number("Manning's roughness", "s/m^⅓", low=0.008, high=0.05),
            "side_slope": number("Run of a bank over its rise", low=0, high=2),
            "max_velocity_ms": above_zero("Greatest velocity", "m/s"),
            "wall_m": number("Thickness of the lining", "m", low=0),
            "wall_price_share": number("Its price over that of concrete", low=0),
        },
        key=["lining"],
        role="read",
        since="1.2.0",
        physics={
            "the section has the hydraulic radius of the best rectangle": lambda frame: close(
                2 * (1 + frame["side_slope"] ** 2).sqrt() - frame["side_slope"], 2
            )
        },
    ),
    declare(
        "canals",
        "Headrace canals",
        "The section of least wetted perimeter, by Manning's formula. Its mean width is twice its "
        "depth. A lined canal is a rectangle, and the banks of an earth canal run 4 for a rise of "
        "3. Keep the velocity above 0.3 m/s, and under 2.5 in concrete, 1.5 in masonry and 0.8 in "
        "earth.",
        columns={
            "lining": text("Lining"),
            "flow_m3s": like(FLOW_M3S),
            "slope": like(SLOPE, "Slope of the bed"),
            "depth_m": above_zero("Depth of water", "m"),
            "width_m": above_zero("Mean width", "m"),
            "bed_width_m": above_zero("Width of the bed", "m"),
            "velocity_ms": above_zero("Velocity", "m/s"),
            "freeboard_m": above_zero("Freeboard", "m"),
            "lining_m3_per_m": number("Lining", "m³/m", low=0),
            "digging_m3_per_m": above_zero("Excavation", "m³/m"),
            "ok": flag("Whether it neither silts nor scours"),
        },
        key=["lining", "flow_m3s", "slope"],
        role="printed",
        since="1.2.0",
        scales={"flow_m3s": "log", "slope": "log"},
        exact=Exact("canal", lambda at: vars(canal_of(at))),
        physics={"the section carries its flow": _carries_its_flow},
        formula={
            "sizes follow the formulas": agrees(
                canal_of,
                "width_m",
                "velocity_ms",
                "freeboard_m",
                "lining_m3_per_m",
                "digging_m3_per_m",
                "ok",
            )
        },
    ),
]
