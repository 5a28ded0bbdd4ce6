"""A guess at whether ground beyond a DEM's edge would shade the cells being computed."""

from __future__ import annotations

from itertools import product

import numpy as np

from terrain_sun.base.errors import warn
from terrain_sun.dem import georef
from terrain_sun.dem.checks import spread
from terrain_sun.dem.geometry import Geometry
from terrain_sun.dem.grid import Window
from terrain_sun.dem.heights import Dem

_PLACES = 7  # cells tried along each side of the window
_STRETCH, _STRETCHES = 256, 8  # of each edge that are read
_HIGH = np.tan(np.radians(10))  # a lower horizon hides little of the year's sun
_RIM_CELLS = 600
_RIM_SHARE = 0.02  # of the rim, that must be high for a cell to count
_SHARE = 0.2  # of the cells tried


def warn_of_missing_shadows(dem: Dem, window: Window) -> None:
    """Warn if the DEM's edge stands high in the sky of many cells of ``window``.

    Ground that is high at the edge mostly rises further beyond it. It must also stand above the
    DEM's overall tilt, since a plane that goes on casts no new shadow.
    """
    rim = _rim(dem)
    rows, columns = (
        (a + (np.arange(_PLACES) + 0.5) * (b - a) / _PLACES).astype(int).tolist()
        for a, b in (window[:2], window[2:])
    )
    heights = [dem.read(Window(r, r + 1, c, c + 1))[0, 0] for r in rows for c in columns]
    cells = np.array([np.repeat(rows, _PLACES), np.tile(columns, _PLACES), heights])
    cells = cells[:, np.isfinite(cells[2])]
    if rim.shape[1] < 8 or not cells.size:
        return
    offset = (rim[:2, None] - cells[:2, :, None]) * _cell_metres(dem)[:, None, None]
    distance = np.maximum(np.hypot(*offset), 1e-9)
    rise = rim[2] - cells[2, :, None] - distance**2 / (2 * georef.EARTH_RADIUS)
    both = np.hstack([rim, cells])  # the overall tilt is that of a plane through these
    tilt = np.linalg.lstsq(np.c_[both[:2].T, np.ones(both.shape[1])], both[2])[0][:2]
    above_tilt = rise - (tilt @ rim[:2] - (tilt @ cells[:2])[:, None])
    high = (rise > _HIGH * distance) & (above_tilt > _HIGH / 2 * distance)
    share = np.mean(high.mean(axis=1) > _RIM_SHARE)
    if share >= _SHARE:
        warn(
            f"High ground at the edge of {dem.name} stands over about {share:.0%} of the map, so "
            "shadows from beyond it are probably missing: give a wider DEM with `context`."
        )


def _rim(dem: Dem) -> np.ndarray:
    """Row, column and height of some of the outermost valid cells on all four sides, (3, n)."""
    shape, parts = dem.grid.window.shape, []
    for axis, far_side in product((0, 1), (False, True)):
        for stretch in spread(0, shape[1 - axis], _STRETCH, _STRETCHES):
            parts.append(_outermost(dem, axis, far_side, stretch))
    rim = np.hstack(parts)
    rim = rim[:, np.isfinite(rim[2])]
    return rim[:, :: 1 + rim.shape[1] // _RIM_CELLS]


def _outermost(dem: Dem, axis: int, far_side: bool, stretch: tuple[int, int]) -> list[np.ndarray]:
    """Rows, columns and heights along a stretch of one side: top or bottom if ``axis`` is 0."""
    size = dem.grid.window.shape[axis]
    for depth in (1, min(_STRETCH, size)):  # the second looks behind a rim of voids
        span = (size - depth, size) if far_side else (0, depth)
        if axis == 0:
            heights = dem.read(Window(*span, *stretch))
        else:
            heights = dem.read(Window(*stretch, *span)).T
        if not np.isnan(heights).any():
            break
    lines = np.arange(*span)
    if far_side:
        heights, lines = heights[::-1], lines[::-1]
    first = np.isfinite(heights).argmax(0)
    along = np.arange(*stretch)
    rows, columns = (lines[first], along) if axis == 0 else (along, lines[first])
    return [rows, columns, heights[first, along - stretch[0]]]


def _cell_metres(dem: Dem) -> np.ndarray:
    """Ground distance from the middle cell to the next row and to the next column."""
    steps = Geometry(dem.grid).centre.steps
    return np.array([steps[2], np.hypot(steps[0], steps[1])], float)
