"""The design's settings. Their defaults, ranges and origins are rows of `arguments`."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from smallhydro_tables.core.arguments import Argument, arguments
from smallhydro_tables.core.numeric import require_known

WIDTH_M = Argument("basin", "width_m")
# Stands for the default of the release in use.
USUAL = math.nan


@dataclass(frozen=True)
class Settings:
    air_temp_c: float = USUAL
    lapse_c_per_km: float = USUAL
    warming_km: float = USUAL
    grain_density: float = USUAL
    concentration_kgm3: float = USUAL
    flushing_interval_h: float = USUAL
    packing: float = USUAL
    min_length_to_width: float = USUAL
    min_trapped_share: float = USUAL
    min_width_m: float = USUAL
    max_width_m: float = USUAL
    max_length_m: float = USUAL
    min_depth_m: float = USUAL
    max_depth_m: float = USUAL
    freeboard_m: float = USUAL
    wall_above_ground_m: float = USUAL
    min_wall_m: float = USUAL
    wall_ratio: float = USUAL
    penstock_velocity_ms: float = USUAL
    mouth_velocity_ms: float = USUAL
    confusor_angle_deg: float = USUAL
    mouth_margin_m: float = USUAL
    forebay_s: float = USUAL
    rack_velocity_ms: float = USUAL
    winter_rack_velocity_ms: float = USUAL
    winter_flow_share: float = USUAL
    rack_shape: float = USUAL
    rack_angle_deg: float = USUAL
    rack_bar_mm: float = USUAL
    clogged_share: float = USUAL
    winter_clogged_share: float = USUAL
    max_rack_loss_m: float = USUAL
    flushing_flow_ratio: float = USUAL
    flushing_velocity_ms: float = USUAL
    max_bed_slope: float = USUAL
    inlet_velocity_ms: float = USUAL
    coarse_bar_to_gap: float = USUAL
    working_space_m: float = USUAL
    cut_slope: float = USUAL
    earth_usd_per_m3: float = USUAL
    protection_usd_per_m2: float = USUAL
    max_chamber_m3s: float = USUAL
    min_bed_slope: float = USUAL
    hopper_slope: float = USUAL
    min_flushing_m3s: float = USUAL

    def __post_init__(self) -> None:
        for name in FIELDS:
            if getattr(self, name) is USUAL:
                object.__setattr__(self, name, Argument("basin", name).usual)


FIELDS = {field.name: field for field in dataclasses.fields(Settings)}


def settings_with(changes: Mapping[str, float]) -> Settings:
    require_known(changes, FIELDS, "a setting of the basin")
    return Settings(**{name: Argument("basin", name).require(changes[name]) for name in changes})


def described(settings: Settings) -> list[dict[str, Any]]:
    """Each setting's name, value, unit, meaning and origin."""
    return [
        {
            "name": each.name,
            "value": getattr(settings, each.name),
            "unit": each.row["unit"] or "",
            "meaning": each.row["description"],
            "origin": each.row["origin"] if getattr(settings, each.name) == each.usual else "given",
        }
        for each in arguments("basin", *FIELDS)
    ]
