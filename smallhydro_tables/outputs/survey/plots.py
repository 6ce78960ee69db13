"""A survey's relief, its map and its long profile."""

import math
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps, patheffects
from matplotlib.collections import LineCollection
from matplotlib.colors import LightSource

from smallhydro_tables.core.language import local
from smallhydro_tables.core.numeric import Array
from smallhydro_tables.design.terrain.survey import Survey

MOST_PIXELS, MARGIN = 900, 8
HALO = [patheffects.withStroke(linewidth=2.5, foreground="white")]


class Relief(NamedTuple):
    """A picture of the catchment, and each place of the network on it."""

    colours: Array
    x: Array
    y: Array
    # Of one pixel.
    height_km: float
    width_km: float


def relief_of(found: Survey) -> Relief:
    inside, ground = found.catchment.is_inside, found.catchment.ground
    rows, columns = (np.flatnonzero(inside.any(axis=axis)) for axis in (1, 0))
    step = math.ceil(max(len(rows), len(columns)) / MOST_PIXELS)
    top, left = (max(each[0] - MARGIN * step, 0) for each in (rows, columns))
    box = np.s_[top : rows[-1] + MARGIN * step : step, left : columns[-1] + MARGIN * step : step]
    height_m, width_m = (step * float(each[rows].mean()) for each in ground.cell_m)
    elevation_m = ground.elevation_m[box]
    elevation_m = np.nan_to_num(elevation_m, nan=float(np.nanmin(elevation_m)))
    light = LightSource().hillshade(elevation_m, dx=width_m, dy=height_m)[..., None]
    shares = (elevation_m - elevation_m.min()) / (np.ptp(elevation_m) or 1)
    tints = np.where(inside[box][..., None], colormaps["terrain"](0.35 + 0.65 * shares)[..., :3], 1)
    x, y = (
        (found.network[name].to_numpy() - start) / step + 0.5
        for name, start in (("column", left), ("row", top))
    )
    colours = (0.45 + 0.55 * tints) * (0.45 + 0.55 * light)
    return Relief(colours, x, y, height_m / 1000, width_m / 1000)


def _reaches(found: Survey, x: Array, y: Array) -> LineCollection:
    points, below = np.c_[x, y], found.network["below"].to_numpy()[:-1]
    widths = 0.5 + 1.5 * np.sqrt(found.network["area_km2"].to_numpy()[:-1] / found.area_km2)
    segments: Any = np.stack([points[:-1], points[below]], axis=1)
    return LineCollection(segments, colors="C0", linewidths=widths, label=local("Rivers"))


def _plants(axes: Any, found: Survey, x: Array, y: Array) -> None:
    axes.add_collection(_reaches(found, x, y))
    for rank, route in enumerate(found.routes, start=1):
        axes.plot(x[route], y[route], "C3", linewidth=2, label=local("Waterway") * (rank == 1))
        for end, marker, label in ((0, "^", local("Intake")), (-1, "s", local("Powerhouse"))):
            place = x[route[end]], y[route[end]]
            axes.plot(*place, f"k{marker}", markersize=3.5, label=label * (rank == 1))
        middle = route[len(route) // 2]
        style = {"textcoords": "offset points", "path_effects": HALO, "weight": "bold"}
        axes.annotate(str(rank), (x[middle], y[middle]), (4, 4), **style)
    axes.plot(x[-1], y[-1], "o", color="C1", markeredgecolor="k", label=local("Outlet"))
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=5, frameon=False)


def network_map(axes: Any, found: Survey, relief: Relief) -> None:
    height_km, width_km = np.multiply(relief.colours.shape[:2], relief[-2:])
    axes.imshow(relief.colours, extent=(0, width_km, 0, height_km))
    _plants(axes, found, relief.x * relief.width_km, height_km - relief.y * relief.height_km)
    axes.set(xlabel=local("Eastwards, km"), ylabel=local("Northwards, km"))
    axes.grid(False)


def long_profile(axes: Any, found: Survey) -> None:
    distance_m, elevation_m = found.network["from_outlet_m", "elevation_m"].to_numpy().T
    _plants(axes, found, distance_m / 1000, elevation_m)
    axes.set(xlabel=local("Distance from the outlet, km"), ylabel=local("Elevation, m"))
