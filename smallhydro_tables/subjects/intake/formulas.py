"""The Issyk-Ata sluiceway (Lavrov, Shipilov and Loginov 2013).

h is the head over the crest and a the gate opening, both over the upstream depth. Frazil is in per
cent by volume. Flows are relative to one turbine's. c holds their coefficients from c[1].
"""

from collections.abc import Mapping

import numpy as np

from smallhydro_tables.core.numeric import Floats
from smallhydro_tables.core.physics import GRAVITY


def crest_flow(c: Mapping[int, float], h: Floats, a: Floats, frazil: Floats) -> Floats:
    """Equation 4."""
    return h * (c[1] + h * (c[2] + c[3] * frazil + c[4] * h) + a * (c[5] + c[6] * h))


def gate_flow(c: Mapping[int, float], h: Floats, a: Floats, frazil: Floats) -> Floats:
    """Equation 5."""
    with_opening = a * (c[2] + c[3] * a + c[4] * frazil + c[5] * h)
    return a * (c[1] + with_opening + frazil * (c[6] + c[7] * h) + c[8] * h)


def gate_coefficient(
    flow_m3s: Floats, opening_m: Floats, width_m: Floats, depth_m: Floats, contraction: float
) -> Floats:
    """Equation 1."""
    jet_ms = np.sqrt(2 * GRAVITY * (depth_m - contraction * opening_m))
    return flow_m3s / (opening_m * width_m * jet_ms)


def weir_coefficient(flow_m3s: Floats, head_m: Floats, width_m: Floats) -> Floats:
    """Equation 2, with its misprint mended and the approach velocity ignored."""
    return flow_m3s / (width_m * np.sqrt(2 * GRAVITY) * head_m**1.5)
