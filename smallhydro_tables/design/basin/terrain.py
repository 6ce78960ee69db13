"""Steps 1 and 2: the river above the intake, and the ground at the basin."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.numeric import Array, Floats, Range, as_floats
from smallhydro_tables.core.text import known_as, say
from smallhydro_tables.design.basin.settings import Settings

# Beyond any pit. Ground is taken as level from a cross-section's last point to here.
FAR_M = 1e5


def points(name: str, pairs: Any) -> tuple[Array, Array]:
    """The two columns of a list of [distance, elevation] pairs."""
    table = as_floats(name, pairs)
    shaped = table.ndim == 2 and table.shape[1] == 2 and 2 <= len(table) <= 500
    if not (shaped and (np.abs(table) < FAR_M).all() and (np.diff(table[:, 0]) > 0).all()):
        raise InputError(
            say(
                "{name} must be 2 to 500 [distance, elevation] pairs, with distances that rise.",
                name=known_as(name),
            )
        )
    return table[:, 0], table[:, 1]


def river_temp_c(river_profile: Any, settings: Settings) -> float:
    """Water leaves the glacier at 0 °C and relaxes towards the air, which is colder higher up."""
    distance_km, elevation_m = points("river_profile", river_profile)
    if elevation_m[0] < elevation_m[-1]:
        raise InputError(
            say("river_profile runs uphill. List it from the glacier down to the intake.")
        )
    along_km = np.linspace(distance_km[0], distance_km[-1], 401)
    above_km = (
        np.interp((along_km[1:] + along_km[:-1]) / 2, distance_km, elevation_m) - elevation_m[-1]
    ) / 1000
    kept = math.exp(-(along_km[1] - along_km[0]) / settings.warming_km)
    temp_c = 0.0
    for air_c in settings.air_temp_c - settings.lapse_c_per_km * above_km:
        temp_c = max(air_c + (temp_c - air_c) * kept, 0)
    return float(temp_c)


class Earthworks(NamedTuple):
    """For one metre of the basin's length."""

    cut_m2: Array
    fill_m2: Array
    protection_m: Array


@dataclass(frozen=True)
class Terrain:
    """Ground along the axis, and across it at the structure's two ends, relative to the axis."""

    profile: tuple[Array, Array]
    offsets_m: Array
    ends: tuple[Array, Array]

    @property
    def surveyed_length_m(self) -> float:
        return float(self.profile[0][-1])

    def ground_m(self, station_m: Array, share: Array, offset_m: Floats) -> Array:
        """Elevation at a station, which is this share of the way along, and an offset."""
        first, last = (np.interp(offset_m, self.offsets_m, end) for end in self.ends)
        return np.interp(station_m, *self.profile) + first + share * (last - first)

    def earthworks(
        self,
        station_m: Array,
        share: Array,
        floor_m: Array,
        half_width_m: Floats,
        backfill_m: Array,
        cut_slope: float,
    ) -> Earthworks:
        """The pit at a station, integrated exactly between the breaks in the ground."""
        cut_m2 = fill_m2 = protection_m = np.zeros(())
        for side in (1, -1):
            breaks = np.sort(side * self.offsets_m[side * self.offsets_m >= 0])[:, None, None]
            inside, outside = np.minimum(breaks, half_width_m), np.maximum(breaks, half_width_m)
            over_floor = self.ground_m(station_m, share, side * inside) - floor_m
            over_face = self.ground_m(station_m, share, side * outside) - floor_m
            over_face -= (outside - half_width_m) / cut_slope
            face_m2, face_run_m = _above_zero(outside, over_face)
            cut_m2 = cut_m2 + _above_zero(inside, over_floor)[0] + face_m2
            fill_m2 = fill_m2 + _above_zero(inside, -over_floor)[0]
            # The pit is refilled up to the wall's ground line, so only the bank above it is bare.
            bare_m = np.maximum(
                floor_m + face_run_m / cut_slope - np.maximum(backfill_m, floor_m), 0
            )
            protection_m = protection_m + bare_m.round(9) * math.hypot(1, cut_slope)
        return Earthworks(cut_m2, fill_m2, protection_m)


def _above_zero(x: Array, height: Array) -> tuple[Array, Array]:
    """The area and the length over which a broken line, along axis 0, lies above zero."""
    above = np.maximum(height, 0)
    positive, span = above[1:] + above[:-1], np.abs(height[1:]) + np.abs(height[:-1])
    length = np.diff(x, axis=0) * positive / (span + 1e-300)
    return (length * positive).sum(axis=0) / 2, length.sum(axis=0)


def terrain_of(
    cross_slope: float, profile: Any, cross_sections: Any, settings: Settings
) -> Terrain:
    advice = say("It is rise over run, and must be flatter than the cut; lower cut_slope for rock.")
    slope = Range("cross_slope", 0, 0.95 / settings.cut_slope, advice=advice).require(cross_slope)
    stations_m, levels_m = points(
        "profile", [[0, 0], [FAR_M / 2, 0]] if profile is None else profile
    )
    offsets_m = np.array([-FAR_M, 0, FAR_M])
    ends = [slope * offsets_m] * 2
    if cross_sections is not None:
        if slope:
            raise InputError(say("Give cross_slope or cross_sections, not both."))
        if not isinstance(cross_sections, list | tuple | np.ndarray) or len(cross_sections) != 2:
            raise InputError(
                say("cross_sections must be two lists of points: at the inlet and at the forebay.")
            )
        sections = [points("each of cross_sections", section) for section in cross_sections]
        if not all(offsets[0] < 0 < offsets[-1] for offsets, _ in sections):
            raise InputError(
                say("Each of cross_sections must reach both sides of the axis, which is offset 0.")
            )
        offsets_m = np.unique(np.concatenate([offsets_m, *(offsets for offsets, _ in sections)]))
        ends = [np.interp(offsets_m, *section) - np.interp(0, *section) for section in sections]
        if profile is None:
            raise InputError(
                say("cross_sections need a profile, which gives their levels. A level one will do.")
            )
    return Terrain((stations_m - stations_m[0], levels_m), offsets_m, (ends[0], ends[1]))
