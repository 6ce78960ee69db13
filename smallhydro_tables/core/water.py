"""Properties of fresh water, from the release's `water` table."""

import numpy as np

from smallhydro_tables.core.numeric import Array, Floats
from smallhydro_tables.core.release.store import arrays


def density_kgm3(temp_c: Floats) -> Array:
    table = arrays("water")
    return np.interp(temp_c, table["temp_c"], table["density_kgm3"])


def viscosity_m2s(temp_c: Floats) -> Array:
    table = arrays("water")
    return np.interp(temp_c, table["temp_c"], table["viscosity_m2s"])
