"""The power of falling water."""

from smallhydro_tables.formulas import GRAVITY
from smallhydro_tables.numeric import Floats


def water_power_kw(flow_m3s: Floats, head_m: Floats) -> Floats:
    """Before any loss, for water of 1000 kg/m3."""
    return GRAVITY * flow_m3s * head_m
