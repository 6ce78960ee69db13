"""The power of falling water, and the conventions that all formulas share."""

from smallhydro_tables.core.numeric import Floats

GRAVITY = 9.81
HOURS_PER_YEAR = 8760


def water_power_kw(flow_m3s: Floats, head_m: Floats) -> Floats:
    """Before any loss, for water of 1000 kg/m3."""
    return GRAVITY * flow_m3s * head_m
