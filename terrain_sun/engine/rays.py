"""Exact shadows of a tile at one instant, for rays short enough to be held in memory.

``sun`` is as ``terrain_sun_kernels.shade`` takes it, (3, ...): the sine of its elevation, and the
columns to the right and the rows up the grid that a metre towards it crosses.
"""

from __future__ import annotations

import math

import numpy as np

from terrain_sun.dem.grid import Window
from terrain_sun.dem.terrain.pyramid import Terrain
from terrain_sun.engine.cascade import GREATEST_RELIEF
from terrain_sun_kernels import shade
from terrain_sun_kernels.lanes import LANES
from terrain_sun_kernels.shade import RIM, RUN

_LONGEST = 2500  # cells; a tile holds all the terrain that its rays can cross
_COARSEST = 300.0  # [m]; a vector of larger cells has no one direction to the sun
# A tile's rays are judged from some of its rows, with room for the others to differ a little.
_ROWS_APART, _SPARE_LENGTH, _SPARE_CELLS = 16, 1.02, 0.1


def _cells_per_metre(sun: np.ndarray) -> np.ndarray:
    """Rows down and columns to the right, (2, ...)."""
    return np.stack([-sun[2], sun[1]])


def _one_step(sun: np.ndarray) -> np.ndarray:
    """The rows and columns (2, ...) of a ray's step: the larger of the two is 1."""
    per_metre = _cells_per_metre(sun)
    return per_metre / np.maximum(np.abs(per_metre).max(0), 1e-12)


def _whole_ray(sun: np.ndarray, reach: float) -> np.ndarray:
    """The rows and columns (2, ...) until a ray is above any terrain, or out of reach."""
    sine = sun[0].astype(float)
    cosine = np.sqrt(np.maximum(1 - sine**2, 1e-12))
    metres = np.minimum(GREATEST_RELIEF / np.maximum(sine, 1e-9), reach / cosine)
    return _cells_per_metre(sun) * metres


def are_short(terrain: Terrain, sun: np.ndarray, reach: float) -> bool:
    """Judged from the sun all over the DEM, so that every tile gets the same answer."""
    if terrain.context is not None or terrain.geometry.nominal_size > _COARSEST:
        return False
    longest = np.abs(_whole_ray(sun, reach)).max((1, 2))
    return bool(np.minimum(longest, terrain.extent.shape).max() <= _LONGEST)


def _region_crossed(terrain: Terrain, window: Window, rays: np.ndarray) -> Window:
    """The cells that these rays can reach from a window, with the rim that the kernel needs."""
    down, right = rays
    crossed = Window(
        window.top + int(min(down.min(), 0)),
        window.bottom + int(max(down.max(), 0)),
        window.left + int(min(right.min(), 0)),
        window.right + int(max(right.max(), 0)),
    )
    inside = crossed.grown(2).overlap(terrain.extent)  # for the rounding, and a step's other cell
    right_edge = max(inside.right, window.right)  # the window's padding may pass the DEM's edge
    return Window(inside.top, inside.bottom, inside.left - LANES, right_edge + LANES).grown(RIM + 1)


def _touched(moves: np.ndarray) -> range:
    """The rows, or columns, that such moves can touch, counted from where they start."""
    first = math.floor(min(moves.min(), 0) - _SPARE_CELLS)
    last = math.ceil(max(moves.max(), 0) + _SPARE_CELLS) + 1
    return range(first, last + 1)


class Rays:
    """The rays of the cells of ``window``, which is made of whole vectors."""

    def __init__(self, terrain: Terrain, window: Window, sun: np.ndarray, reach: float) -> None:
        self._sun, self._reach = sun, reach
        rows = window.shape[0]
        sample = sun[:, :: max(1, min(_ROWS_APART, rows - 1))]
        region = _region_crossed(terrain, window, _SPARE_LENGTH * _whole_ray(sample, reach))
        self._top, self._left = window.top - region.top, window.left - region.left
        self._shape = window.shape
        self._surface = terrain.surface(0, region)
        self._ground = self._surface if terrain.canopy is None else terrain.ground(region)
        self._run_rows, self._run_columns = (_touched(moves) for moves in RUN * _one_step(sample))

    def facing(self) -> np.ndarray:
        """1 where the sun is up and in front of the ground's slope, else 0; NaN on voids."""
        out = np.empty(self._shape, np.float32)
        shade.facing(self._ground, self._top, self._left, self._sun, out)
        return out

    def hide(self, lit: np.ndarray, height: float) -> None:
        """Set ``lit`` to 0 where terrain hides the sun from this height above the ground [m]."""
        rows, columns = self._run_rows, self._run_columns
        crests = np.empty_like(self._surface)
        highest = shade.crests(self._surface, len(rows), len(columns), crests)
        corner = rows.start * crests.shape[1] + columns.start
        occluders = self._surface, crests, corner, highest
        viewers = self._ground, self._top, self._left, height
        shade.hide(*occluders, *viewers, self._sun, self._reach, lit)
