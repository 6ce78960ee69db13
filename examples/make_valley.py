"""Writes valley.tif, a synthetic valley with one tributary: `python examples/make_valley.py`."""

from pathlib import Path

import numpy as np
import rasterio

CELL_M, ROWS, COLUMNS = 40, 200, 150
# The upper left corner in UTM zone 43, and the cell of the gauge.
CRS, WEST_M, NORTH_M, OUTLET = "EPSG:32643", 460_000, 4_720_000, (15, 75)


def valley() -> np.ndarray:
    """The river flows north. It has a steep reach in its middle, and ridges on three sides."""
    south, east = np.indices((ROWS, COLUMNS)) * float(CELL_M)
    east -= OUTLET[1] * CELL_M
    bed = 1500 + 0.025 * south + 0.16 * (south - 2600).clip(0, 1200)
    side = np.abs(east)
    # The tributary comes from the east, 2 km above the gauge.
    slope = np.minimum(0.35 * side, np.where(east > 0, 0.12 * side + 0.3 * abs(south - 2400), 1e9))
    to_ridge = np.minimum(2700 - side, 7600 - south)
    # A spur below the gauge closes the catchment.
    ground = bed + slope + 0.15 * side * (abs(south - 650) < 200)
    return np.where(to_ridge < 0, ground + 1.5 * to_ridge, ground).astype(np.float32)


def write(path: Path, elevation_m: np.ndarray, **changes) -> Path:
    profile = {"driver": "GTiff", "count": 1, "dtype": elevation_m.dtype, "compress": "deflate"}
    profile |= {"height": elevation_m.shape[0], "width": elevation_m.shape[1], "crs": CRS}
    profile["transform"] = rasterio.Affine(CELL_M, 0, WEST_M, 0, -CELL_M, NORTH_M)
    with rasterio.open(path, "w", **profile | changes) as file:
        file.write(elevation_m, 1)
    return path


if __name__ == "__main__":
    write(Path(__file__).with_name("valley.tif"), valley().round().astype(np.int16), predictor=2)
