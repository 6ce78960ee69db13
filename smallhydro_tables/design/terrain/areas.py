"""The cells that a survey must leave alone, from GeoJSON."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from rasterio import features, warp
from scipy import ndimage

from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.numeric import Flags
from smallhydro_tables.core.release.store import constant
from smallhydro_tables.core.text import say, warn
from smallhydro_tables.design.terrain.ground import WGS84, Ground
from smallhydro_tables.reading.bytes.encodings import decode
from smallhydro_tables.reading.bytes.files import naming, read_bytes

NOT_GEOJSON = "It is not valid GeoJSON. Export the layer from QGIS as GeoJSON, in WGS 84."


def excluded_cells(ground: Ground, exclude: Any) -> Flags:
    """A point or a line, such as a plant that exists, gets a margin."""
    cells = np.zeros(ground.elevation_m.shape, bool)
    sources = exclude if isinstance(exclude, list | tuple) else [exclude] * (exclude is not None)
    for source in sources:
        with naming(source):
            own = _cells_of(ground, _parsed(source))
        if not own.any():
            warn(
                say(
                    "An excluded area lies wholly outside the elevation model. GeoJSON gives the "
                    "longitude first."
                )
            )
        cells |= own
    return cells


def _parsed(source: Any) -> Any:
    if isinstance(source, str | Path):
        try:
            return json.loads(decode(read_bytes(source), []))
        except (json.JSONDecodeError, RecursionError):
            raise InputError(NOT_GEOJSON) from None
    return getattr(source, "__geo_interface__", source)


def _geometries(item: Any) -> Iterator[Mapping[str, Any]]:
    if item["type"] == "Feature":
        yield from _geometries(item["geometry"]) if item["geometry"] else ()
    elif item["type"] in ("FeatureCollection", "GeometryCollection"):
        for each in item.get("features") or item.get("geometries") or ():
            yield from _geometries(each)
    elif features.is_valid_geom(item):
        yield item
    else:
        raise ValueError


def _cells_of(ground: Ground, document: Any) -> Flags:
    try:
        crs = (document.get("crs") or {}).get("properties", {}).get("name", WGS84)
        shapes = list(_geometries(document))
        if crs == WGS84 and any(np.abs(features.bounds(each)).max() > 360 for each in shapes):
            raise ValueError
        shapes = [warp.transform_geom(crs, ground.crs, each) for each in shapes]
    except Exception:
        # GDAL has its own errors for coordinates and systems.
        raise InputError(NOT_GEOJSON) from None
    cells = np.zeros(ground.elevation_m.shape, bool)
    for is_area in (False, True):
        if own := [each for each in shapes if each["type"].endswith("Polygon") == is_area]:
            grid = {"out_shape": cells.shape, "transform": ground.transform, "dtype": "uint8"}
            cells |= features.rasterize(own, all_touched=True, **grid) > 0
            if not is_area:
                reach = [
                    round(constant("excluded_margin_m") / each.mean()) for each in ground.cell_m
                ]
                cells = ndimage.maximum_filter(cells, 2 * np.array(reach) + 1)
    return cells
