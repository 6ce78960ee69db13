"""Every default of the design, with its range and its origin."""

import dataclasses
import difflib
from dataclasses import dataclass
from typing import Any

from smallhydro_tables.errors import InputError
from smallhydro_tables.numeric import Range

PAPER, PRACTICE, ASSUMED = "Gabayan 2025", "common practice, second-hand", "assumption"
WIDTH_M = Range("width_m", 0.1, 200)


def _default(value: float, low: float, high: float, meaning: str, origin: str = ASSUMED) -> Any:
    return dataclasses.field(
        default=value, metadata={"range": (low, high), "meaning": meaning, "origin": origin}
    )


@dataclass(frozen=True)
class Settings:
    air_temp_c: float = _default(
        15, 0, 35, "Air at the intake in the flood season, with a river profile"
    )
    lapse_c_per_km: float = _default(6.5, 0, 12, "Cooling of the air with height")
    warming_km: float = _default(
        20, 0.1, 500, "Distance in which the river closes 63 % of its gap to the air"
    )
    grain_density: float = _default(2650, 2000, 3000, "Density of the grains, kg/m³", PAPER)
    concentration_kgm3: float = _default(2, 0, 100, "Sediment in flood")
    flushing_interval_h: float = _default(8, 0, 2000, "Time between flushes in flood")
    packing: float = _default(0.5, 0.2, 1, "Share of solids in the deposit", PRACTICE)
    min_length_to_width: float = _default(
        8, 1, 50, "Least length of the chamber over its width", PAPER
    )
    min_trapped_share: float = _default(
        0.7, 0.01, 0.999, "Least share of the design grain trapped, by Vetter"
    )
    min_width_m: float = _default(0.6, 0.1, 100, "Least width in which one can work")
    max_width_m: float = _default(
        60, WIDTH_M.low, WIDTH_M.high, "Greatest width that the site allows"
    )
    max_length_m: float = _default(1000, 1, 5000, "Greatest length of the whole structure")
    min_depth_m: float = _default(0.5, 0.1, 10, "Least depth of flow in the chamber")
    max_depth_m: float = _default(15, 0.5, 40, "Greatest depth of water that can still be drained")
    freeboard_m: float = _default(0.5, 0.1, 3, "Wall above the normal water level")
    wall_above_ground_m: float = _default(
        1, 0, 5, "Wall top above the ground on the lower side", PAPER
    )
    min_wall_m: float = _default(0.25, 0.1, 2, "Least thickness of walls and floor")
    wall_ratio: float = _default(0.1, 0.02, 0.5, "Thickness over the height of the wall")
    penstock_velocity_ms: float = _default(3, 0.5, 8, "Sets the penstock's bore when none is given")
    mouth_velocity_ms: float = _default(1, 0.3, 3, "Velocity into the confusor")
    confusor_angle_deg: float = _default(30, 5, 90, "Full angle of its cone")
    mouth_margin_m: float = _default(0.3, 0.05, 2, "Room around the mouth: beside, above and below")
    forebay_s: float = _default(
        30, 1, 600, "Forebay volume in seconds of flow; 15 to 180 is usual", PRACTICE
    )
    rack_velocity_ms: float = _default(
        0.6, 0.1, 2, "Approach to the fine rack; 0.6 to 1 is usual", PRACTICE
    )
    winter_rack_velocity_ms: float = _default(0.5, 0.1, 2, "The same with frazil")
    winter_flow_share: float = _default(0.5, 0, 1, "Winter flow over design flow")
    rack_shape: float = _default(
        2.42, 0.5, 3, "Kirschmer's factor: 2.42 square, 1.79 round bars", PRACTICE
    )
    rack_angle_deg: float = _default(70, 30, 90, "Slope of both racks")
    rack_bar_mm: float = _default(10, 2, 50, "Bar of the fine rack")
    clogged_share: float = _default(0.25, 0, 0.9, "Clogged share of the racks")
    winter_clogged_share: float = _default(0.6, 0, 0.95, "Clogged share of the fine rack in winter")
    max_rack_loss_m: float = _default(0.1, 0.001, 1, "Greatest loss at the fine rack")
    flushing_flow_ratio: float = _default(1.2, 0.5, 5, "Flushing flow over design flow", PRACTICE)
    flushing_velocity_ms: float = _default(1.5, 0.5, 5, "Velocity of flushing", PRACTICE)
    max_bed_slope: float = _default(0.1, 0.001, 0.5, "Steepest bed")
    inlet_velocity_ms: float = _default(0.8, 0.2, 2, "Greatest velocity in the inlet channel")
    coarse_bar_to_gap: float = _default(0.2, 0.02, 1, "Bar over clearance of the coarse rack")
    working_space_m: float = _default(0.5, 0, 3, "Width of the pit beside each wall")
    cut_slope: float = _default(0.5, 0.05, 3, "Run over rise of the pit's sides")
    earth_usd_per_m3: float = _default(10, 0, 1000, "Price of excavation and of fill")
    protection_usd_per_m2: float = _default(40, 0, 2000, "Price of protecting the cut bank")


FIELDS = {field.name: field for field in dataclasses.fields(Settings)}


def settings_with(changes: dict[str, Any]) -> Settings:
    for name in changes.keys() - FIELDS.keys():
        (nearest,) = difflib.get_close_matches(name, FIELDS, 1, 0)
        raise InputError(f"{name} is not a setting of the basin. Did you mean {nearest}?")
    return Settings(
        **{
            name: Range(name, *FIELDS[name].metadata["range"]).require(value)
            for name, value in changes.items()
        }
    )


def described(settings: Settings) -> list[dict[str, Any]]:
    """Each setting's name, value, meaning and origin."""
    return [
        {
            "name": name,
            "value": getattr(settings, name),
            "meaning": field.metadata["meaning"],
            "origin": field.metadata["origin"]
            if getattr(settings, name) == field.default
            else "given",
        }
        for name, field in FIELDS.items()
    ]
