"""The release's own value of each printed number, and a proof of each erratum."""

from typing import Any

import polars as pl

from smallhydro_tables.core.evidence import Quantities, by_name, cell, frame
from smallhydro_tables.subjects.sediment.lookups import printed_conditions


def _velocity_mms(**key: Any) -> float:
    return cell("hydraulic_size", "velocity_mms", **key, **printed_conditions())


RECOMPUTED: Quantities = {
    "settling_velocity": _velocity_mms,
}
TRANSCRIBED: Quantities = {
    "printed_velocity": _velocity_mms,
    "particle_limit": lambda **key: cell("particle_limits", "d_mm", **key),
}


def _particle_limit_prose(_: pl.DataFrame) -> bool:
    limits_mm = frame("particle_limits").filter(turbine="francis")["d_mm"]
    return (limits_mm.min(), limits_mm.max()) == (0.1, 0.5)


PROOFS = by_name(_particle_limit_prose)
