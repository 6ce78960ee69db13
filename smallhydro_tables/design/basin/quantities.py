"""A laid-out basin's concrete, earthworks and cost."""

import math

import numpy as np

from smallhydro_tables.design.basin.brief import Brief, Parts

# Earthworks are summed over this many slices of the chamber, and one each of inlet and forebay.
SLICES = 6


def concrete(brief: Brief, parts: Parts) -> Parts:
    """A trough of one thickness, three walls across it, and one between each two chambers."""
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
    # A hopper's two slabs stand for the floor and the feet of the walls that they cut off.
    run_m, rise_m = (
        (parts["chamber_width_m"] - parts["gutter_width_m"]) / 2,
        parts["hopper_height_m"],
    )
    saved_m = 2 * brief.chambers * (run_m + rise_m - np.hypot(run_m, rise_m))
    between_m = (brief.chambers - 1) * (
        top_m - stretches[1][1] + wall_m + rise_m + parts["flushing_depth_m"]
    )
    trough_m3 = trough_m3 + parts["length_m"] * wall_m * (between_m - saved_m)
    dividing_m = parts["dividing_wall_level_m"] - deepest_m
    across_m = parts["supporting_wall_height_m"] + dividing_m + top_m - parts["forebay_bed_level_m"]
    mouths_m2 = brief.outlets * math.pi * brief.outlet.mouth_m**2 / 4
    return {
        "wall_m": wall_m,
        "max_water_depth_m": -deepest_m,
        "dividing_wall_height_m": dividing_m,
        "total_length_m": sum(length for length, _ in stretches),
        "concrete_m3": trough_m3 + wall_m * (width_m * across_m - mouths_m2),
    }


def earthworks(brief: Brief, parts: Parts) -> Parts:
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
    shares, half_m = (
        stations_m / parts["total_length_m"],
        (parts["width_m"] + (brief.chambers + 1) * parts["wall_m"]) / 2,
    )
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


def cost(brief: Brief, parts: Parts) -> Parts:
    settings = brief.settings
    structure_usd = brief.fixed_usd + brief.usd_per_m3 * parts["concrete_m3"]
    earth_usd = settings.earth_usd_per_m3 * (parts["excavation_m3"] + parts["fill_m3"])
    earth_usd = earth_usd + settings.protection_usd_per_m2 * parts["bank_protection_m2"]
    return {
        "structure_usd": structure_usd,
        "earthworks_usd": earth_usd,
        "cost_usd": structure_usd + earth_usd,
    }
