"""Steps 4 to 9 and the quantities, for any number of widths and depths at once.

Along the flow: inlet channel with the coarse rack, supporting wall, settling chamber, dividing
wall with the fine rack, forebay, confusor. Levels are above the chamber's normal water level.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from smallhydro_tables.core.numeric import Floats
from smallhydro_tables.core.release.store import constant
from smallhydro_tables.design.basin import formulas as basin
from smallhydro_tables.design.basin.settings import Settings
from smallhydro_tables.design.basin.terrain import Terrain
from smallhydro_tables.subjects.pipes import formulas as pipes

# Earthworks are summed over this many slices of the chamber, and one each of inlet and forebay.
SLICES = 6
Parts = dict[str, Floats]


@dataclass(frozen=True)
class Brief:
    """What steps 1 to 3 settle, whatever the width."""

    flow_m3s: float
    d_mm: float
    settling_ms: float
    rack_clearance_mm: float
    bore_m: float
    terrain: Terrain
    settings: Settings
    price_usd: Callable[[Floats], Floats]

    @property
    def mouth_m(self) -> float:
        return max(pipes.bore_m(self.flow_m3s, self.settings.mouth_velocity_ms), self.bore_m)

    @property
    def least_width_m(self) -> float:
        return max(self.mouth_m + 2 * self.settings.mouth_margin_m, self.settings.min_width_m)


def lay_out(brief: Brief, width_m: Floats, depth_m: Floats) -> Parts:
    """Every dimension and quantity, for one-dimensional arrays of widths and flow depths."""
    parts = {"width_m": width_m, "depth_m": depth_m}
    for step in (_forebay, _chamber, _fine_rack, _bed, _inlet, _concrete, _earthworks, _cost):
        parts |= step(brief, parts)
    return parts


def _forebay(brief: Brief, parts: Parts) -> Parts:
    """Step 4."""
    settings, mouth_m = brief.settings, brief.mouth_m
    velocity_ms = float(pipes.velocity_ms(brief.flow_m3s, brief.bore_m))
    axis_m = max(
        basin.submergence_m(velocity_ms, brief.bore_m), mouth_m / 2 + settings.mouth_margin_m
    )
    depth_m = axis_m + mouth_m / 2 + settings.mouth_margin_m
    length_m = np.maximum(
        settings.forebay_s * brief.flow_m3s / (parts["width_m"] * depth_m), 2 * mouth_m
    )
    return {
        "penstock_bore_m": brief.bore_m,
        "confusor_mouth_m": mouth_m,
        "confusor_length_m": (mouth_m - brief.bore_m)
        / 2
        / math.tan(math.radians(settings.confusor_angle_deg / 2)),
        "least_width_m": brief.least_width_m,
        "penstock_axis_level_m": -axis_m,
        "forebay_bed_level_m": -depth_m,
        "forebay_length_m": length_m,
        "forebay_m3": length_m * parts["width_m"] * depth_m,
        "entry_loss_m": constant("entry_loss_heads") * basin.velocity_head_m(velocity_ms),
    }


def _chamber(brief: Brief, parts: Parts) -> Parts:
    """Step 5: the length that settles the grain, traps enough of it, and is slender enough."""
    settings, width_m, depth_m = brief.settings, parts["width_m"], parts["depth_m"]
    velocity_ms = brief.flow_m3s / (width_m * depth_m)
    net_ms = basin.net_settling_ms(brief.settling_ms, velocity_ms, depth_m)
    # Where turbulence outweighs the grain no length will do, and a criterion fails.
    settling_m = depth_m * velocity_ms / np.maximum(net_ms, 0.01 * brief.settling_ms)
    trapping_m = (
        -math.log1p(-settings.min_trapped_share) * brief.flow_m3s / (brief.settling_ms * width_m)
    )
    length_m = np.maximum(
        np.maximum(settling_m, trapping_m), settings.min_length_to_width * width_m
    )
    return {
        "velocity_ms": velocity_ms,
        "turbulent_lift_mms": 1000 * (brief.settling_ms - net_ms),
        "length_m": length_m,
        "area_m2": length_m * width_m,
        "spillway_head_m": basin.spillway_head_m(brief.flow_m3s, length_m),
    }


def _fine_rack(brief: Brief, parts: Parts) -> Parts:
    """Step 6. The rack stands on the dividing wall, which holds back at least half the depth."""
    settings, width_m, depth_m = brief.settings, parts["width_m"], parts["depth_m"]
    fastest_ms = min(
        settings.rack_velocity_ms,
        settings.winter_rack_velocity_ms / max(settings.winter_flow_share, 1e-9),
    )
    over_wall_m = np.clip(brief.flow_m3s / (width_m * fastest_ms), depth_m / 2, depth_m)
    velocity_ms = brief.flow_m3s / (width_m * over_wall_m)
    winter_ms = velocity_ms * settings.winter_flow_share
    rack = (
        settings.rack_shape,
        settings.rack_bar_mm / brief.rack_clearance_mm,
        settings.rack_angle_deg,
    )
    return {
        "dividing_wall_level_m": -over_wall_m,
        "rack_area_m2": width_m * over_wall_m / math.sin(math.radians(settings.rack_angle_deg)),
        "rack_velocity_ms": velocity_ms,
        "winter_rack_velocity_ms": winter_ms,
        "rack_loss_m": basin.rack_loss_m(velocity_ms, *rack, settings.clogged_share),
        "winter_rack_loss_m": basin.rack_loss_m(winter_ms, *rack, settings.winter_clogged_share),
    }


def _bed(brief: Brief, parts: Parts) -> Parts:
    """Steps 7 and 8. The wedge over the sloping bed is part of the dead storage."""
    settings, width_m = brief.settings, parts["width_m"]
    flushing_m = (
        settings.flushing_flow_ratio * brief.flow_m3s / (settings.flushing_velocity_ms * width_m)
    )
    slope = basin.bed_slope(settings.flushing_velocity_ms, width_m, flushing_m)
    fall_m = slope * parts["length_m"]
    sediment_kg = brief.flow_m3s * settings.concentration_kgm3 * settings.flushing_interval_h * 3600
    deposit_m3 = sediment_kg / (settings.packing * settings.grain_density)
    layer_m = np.maximum(deposit_m3 / parts["area_m2"] - fall_m / 2, 0)
    # The forebay's own levels are measured from its water, which the rack has lowered.
    drawdown_m = np.maximum(parts["rack_loss_m"], parts["winter_rack_loss_m"])
    return {
        "bed_slope": slope,
        "deposit_m3": deposit_m3,
        "dead_storage_m3": (layer_m + fall_m / 2) * parts["area_m2"],
        "bed_start_level_m": -parts["depth_m"] - layer_m,
        "bed_end_level_m": -parts["depth_m"] - layer_m - fall_m,
        "forebay_water_level_m": -drawdown_m,
        "forebay_bed_level_m": parts["forebay_bed_level_m"] - drawdown_m,
        "penstock_axis_level_m": parts["penstock_axis_level_m"] - drawdown_m,
    }


def _inlet(brief: Brief, parts: Parts) -> Parts:
    """Step 9. The coarse rack stands on the wall that supports the step down into the chamber."""
    settings, width_m = brief.settings, parts["width_m"]
    depth_m = np.maximum(
        brief.flow_m3s / (width_m * settings.inlet_velocity_ms), constant("least_inlet_depth_m")
    )
    depth_m = np.minimum(depth_m, parts["depth_m"])
    velocity_ms = brief.flow_m3s / (width_m * depth_m)
    rack = settings.rack_shape, settings.coarse_bar_to_gap, settings.rack_angle_deg
    rack_m = basin.rack_loss_m(velocity_ms, *rack, settings.clogged_share)
    loss_m = rack_m + basin.velocity_head_m(velocity_ms - parts["velocity_ms"])
    return {
        "inlet_length_m": np.maximum(width_m, constant("least_inlet_length_m")),
        "inlet_velocity_ms": velocity_ms,
        "inlet_bed_level_m": -depth_m,
        "inlet_water_level_m": loss_m,
        "coarse_rack_loss_m": rack_m,
        "coarse_rack_area_m2": width_m * depth_m / math.sin(math.radians(settings.rack_angle_deg)),
        "supporting_wall_height_m": -depth_m - parts["bed_start_level_m"],
        "head_loss_m": loss_m + parts["rack_loss_m"] + parts["entry_loss_m"],
        "wall_top_level_m": settings.freeboard_m,
    }


def _concrete(brief: Brief, parts: Parts) -> Parts:
    """A trough of one thickness, and three walls across it."""
    settings, width_m, top_m = brief.settings, parts["width_m"], parts["wall_top_level_m"]
    deepest_m = np.minimum(parts["bed_end_level_m"], parts["forebay_bed_level_m"])
    wall_m = np.maximum(settings.min_wall_m, settings.wall_ratio * (top_m - deepest_m))
    stretches = (
        (parts["inlet_length_m"], parts["inlet_bed_level_m"]),
        (parts["length_m"], (parts["bed_start_level_m"] + parts["bed_end_level_m"]) / 2),
        (parts["forebay_length_m"] + 2 * wall_m, parts["forebay_bed_level_m"]),
    )
    trough_m3 = sum(
        length * wall_m * (2 * (top_m - bed) + width_m + 2 * wall_m) for length, bed in stretches
    )
    dividing_m = parts["dividing_wall_level_m"] - deepest_m
    across_m = parts["supporting_wall_height_m"] + dividing_m + top_m - parts["forebay_bed_level_m"]
    return {
        "wall_m": wall_m,
        "max_water_depth_m": -deepest_m,
        "dividing_wall_height_m": dividing_m,
        "total_length_m": sum(length for length, _ in stretches),
        "concrete_m3": trough_m3 + wall_m * (width_m * across_m - math.pi * brief.mouth_m**2 / 4),
    }


def _earthworks(brief: Brief, parts: Parts) -> Parts:
    """Step 2. The basin is set into the bank, with its lower wall at the natural ground."""
    settings, terrain = brief.settings, brief.terrain
    middles = (np.arange(SLICES)[:, None] + 0.5) / SLICES
    chamber_beds = parts["bed_start_level_m"] - middles * parts["bed_slope"] * parts["length_m"]
    beds_m = np.vstack([parts["inlet_bed_level_m"], chamber_beds, parts["forebay_bed_level_m"]])
    lengths_m = np.vstack(
        [
            parts["inlet_length_m"],
            *[parts["length_m"] / SLICES] * SLICES,
            parts["forebay_length_m"] + 2 * parts["wall_m"],
        ]
    )
    stations_m = lengths_m.cumsum(axis=0) - lengths_m / 2
    shares, half_m = stations_m / parts["total_length_m"], parts["width_m"] / 2 + parts["wall_m"]
    lower_m = np.minimum(*(terrain.ground_m(stations_m, shares, side * half_m) for side in (1, -1)))
    ground_m = (lower_m * lengths_m).sum(axis=0) / parts["total_length_m"]
    water_m = ground_m + settings.wall_above_ground_m - parts["wall_top_level_m"]
    floor_m, pit_m = water_m + beds_m - parts["wall_m"], half_m + settings.working_space_m
    pit = terrain.earthworks(stations_m, shares, floor_m, pit_m, ground_m, settings.cut_slope)
    cut_m3, fill_m3, protection_m2 = ((each * lengths_m).sum(axis=0) for each in pit)
    return {
        "water_elevation_m": water_m,
        "excavation_m3": cut_m3,
        "fill_m3": fill_m3,
        "bank_protection_m2": protection_m2,
    }


def _cost(brief: Brief, parts: Parts) -> Parts:
    settings = brief.settings
    structure_usd = brief.price_usd(parts["concrete_m3"])
    earth_usd = settings.earth_usd_per_m3 * (parts["excavation_m3"] + parts["fill_m3"])
    earth_usd = earth_usd + settings.protection_usd_per_m2 * parts["bank_protection_m2"]
    return {
        "structure_usd": structure_usd,
        "earthworks_usd": earth_usd,
        "cost_usd": structure_usd + earth_usd,
    }
