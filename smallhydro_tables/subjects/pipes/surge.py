"""The slow swing of the water in a conduit, and the tank or valve that takes it."""

import numpy as np

from smallhydro_tables.core.numeric import Floats
from smallhydro_tables.core.physics import GRAVITY
from smallhydro_tables.core.release.store import constant


def water_starting_s(length_m: Floats, velocity_ms: Floats, head_m: Floats) -> Floats:
    """Tw: the time in which the head would bring the water from rest to its velocity."""
    return length_m * velocity_ms / (GRAVITY * head_m)


def thoma_area_m2(volume_m3: Floats, velocity_ms: Floats, loss_m: Floats, head_m: Floats) -> Floats:
    """The least tank whose swing dies away under a governor. The volume L A is the conduit's."""
    return volume_m3 * velocity_ms**2 / (2 * GRAVITY * loss_m * (head_m - loss_m))


def swing_m(volume_m3: Floats, velocity_ms: Floats, tank_m2: Floats) -> Floats:
    """Z: the rise of a tank's level after a sudden stop, without friction."""
    return velocity_ms * np.sqrt(volume_m3 / (GRAVITY * tank_m2))


def upsurge_m(swing_m: Floats, loss_m: Floats) -> Floats:
    """Z (1 - 2k/3 + k²/9), with k = h / Z. Past k = 1 that falls too fast, so k stays at 1."""
    k = np.minimum(loss_m / swing_m, 1)
    return swing_m * (1 - 2 * k / 3 + k**2 / 9)


def valve_bore_m(flow_m3s: Floats, head_m: Floats) -> Floats:
    """A relief valve that passes the whole flow."""
    jet_ms = constant("valve_discharge_coefficient") * np.sqrt(2 * GRAVITY * head_m)
    return np.sqrt(4 * flow_m3s / (np.pi * jet_ms))
