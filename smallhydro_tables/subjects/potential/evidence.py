"""The release's own value of each printed number, and a proof of each erratum."""

import numpy as np
import polars as pl

from smallhydro_tables.core.evidence import by_name
from smallhydro_tables.core.physics import GRAVITY
from smallhydro_tables.subjects.potential.lookups import river_potential


def _slope_units(_: pl.DataFrame) -> bool:
    reach = river_potential(1, 1, drop_m=15, length_km=1)
    in_m_per_km = np.isclose(reach.kw_per_km, GRAVITY * 1000 * reach.slope)
    return bool(in_m_per_km) and reach.promising and not river_potential(1, 1, 5, 1).promising


PROOFS = by_name(_slope_units)
