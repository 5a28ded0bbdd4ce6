"""Doubts about a DEM's values, from a sample whose size does not grow with the DEM."""

from __future__ import annotations

import numpy as np

from terrain_sun.base.errors import InputError, warn
from terrain_sun.dem import georef
from terrain_sun.dem.grid import Window
from terrain_sun.dem.rasters.raster import Raster

_WHOLE = 1 << 20  # rasters of up to so many cells are read whole
_SEARCHED = 50_000_000  # and up to so many are searched for one valid cell
_PATCH, _PATCHES = 128, 5
EARTHLY = (-11_100, 9000)  # [m]
_LOWEST_LAND = -450  # below the shore of the Dead Sea [m]
_STEEPEST_SITE = 10  # times as high as it is wide; land in degrees is thousands of times
_SEA_FLOOR_SHARE = 0.005  # of the cells; fewer may be spikes


def spread(begin: int, end: int, size: int, count: int) -> list[tuple[int, int]]:
    """At most ``count`` stretches of ``size``, evenly from the first to the last."""
    count = min(count, -(-(end - begin) // size))
    starts = np.linspace(begin, max(end - size, begin), count, dtype=int).tolist()
    return [(start, min(start + size, end)) for start in starts]


def patches(window: Window, size: int = _PATCH, count: int = _PATCHES) -> list[Window]:
    """Squares spread over a window. They include its corners, where a cut file ends."""
    columns = spread(window.left, window.right, size, count)
    rows = spread(window.top, window.bottom, size, count)
    return [Window(*row, *column) for row in rows for column in columns]


def sample(raster: Raster) -> np.ndarray:
    """Valid values from all over a raster. Empty only if it is too large to search."""
    whole = raster.grid.window
    cells = whole.bottom * whole.right
    parts = [raster.read(window) for window in ([whole] if cells <= _WHOLE else patches(whole))]
    values = parts[0].ravel() if len(parts) == 1 else np.concatenate(parts, None)
    void = np.isnan(values)
    if void.any():
        values = values[~void]
    if values.size or cells > _SEARCHED:
        return values
    for window in whole.tiles(1024):
        part = raster.read(window)
        if not np.isnan(part).all():
            return part[~np.isnan(part)]
    raise InputError(
        f"{raster.name} has no valid cell, only nodata: check the file, `band` and `nodata`."
    )


def check_place(raster: Raster, crs_is_stated: bool) -> None:
    """A grid must lie on the Earth. One that looks like degrees may be a drone's, in metres."""
    grid, name = raster.grid, raster.name
    if georef.looks_like_degrees(grid):
        heights = sample(raster)
        side = max(grid.window.shape) * georef.cell_metres(grid)
        could_be_a_site = not heights.size or np.ptp(heights) < _STEEPEST_SITE * side
        is_local = could_be_a_site and grid.crs.to_epsg() is None
        if not crs_is_stated and not is_local:
            raise InputError(
                f"The coordinates of {name} look like degrees, but its CRS, {grid.crs.name}, is "
                "projected: give the right one with `crs`, such as EPSG:4326, or state this one."
            )
        if not could_be_a_site:
            warn(
                f"In {grid.crs.name}, {name} is {side:.3g} m across and {np.ptp(heights):.0f} m "
                "high: if its coordinates are degrees, give `crs='EPSG:4326'`."
            )
    georef.check_grid(grid, name)


def doubt_heights(raster: Raster, heights: np.ndarray, sea_level: float | None) -> None:
    if not heights.size:
        return
    name, coding = raster.name, raster.coding
    low, high = float(heights.min()), float(heights.max())
    sunken = np.mean(heights < _LOWEST_LAND)
    if coding.picture:
        warn(f"{name} looks like a colour image, not a DEM: give a raster of heights.")
    elif _like_hillshade(raster, heights, low, high):
        warn(
            f"{name} holds only whole numbers from {low:g} to {high:g} and looks like a hillshade "
            "or another image, not a DEM: give a raster of heights."
        )
    elif low < EARTHLY[0] or high > EARTHLY[1]:
        warn(
            f"{name} has heights from {low:.0f} to {high:.0f} m, beyond any on the Earth: if they "
            "are in feet or centimetres give `z_unit`, and for a fill value `nodata`."
        )
    elif sea_level is None and sunken > _SEA_FLOOR_SHARE:
        warn(
            f"{name} seems to hold the sea floor ({sunken:.0%} of it is lower than any land, down "
            f"to {low:.0f} m): give `sea_level=0` to put the water's surface there."
        )
    elif low == 0 and _zero_stands_apart(heights):
        warn(
            f"{name} has cells at exactly 0 m, far below all its other ground: if they are "
            "voids, give `nodata=0`."
        )


def _like_hillshade(raster: Raster, heights: np.ndarray, low: float, high: float) -> bool:
    if raster.coding.scale != 1 or raster.unit_declared or low < 0 or high > 255:
        return False
    if raster.coding.dtype == np.uint8:
        return high > 100 and high > low
    return low <= 1 and high >= 254 and len(np.unique(heights)) in range(100, 257)


def _zero_stands_apart(heights: np.ndarray) -> bool:
    """Whether all other ground is high, and varied enough to be real terrain."""
    ground = heights[heights > 0]
    return bool(ground.size and ground.min() > 100 and len(np.unique(ground[:20_000])) > 50)
