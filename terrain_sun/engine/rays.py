"""Exact shadows of a tile at one instant, for rays short enough to be held in memory."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from terrain_sun.dem.geometry import Frames
from terrain_sun.dem.grid import Window
from terrain_sun.dem.terrain.pyramid import Terrain
from terrain_sun.engine.cascade import GREATEST_RELIEF
from terrain_sun_kernels import shade
from terrain_sun_kernels.lanes import LANES
from terrain_sun_kernels.shade import RIM, RUN

_LONGEST = 2500  # cells
_COARSEST = 300.0  # [m]; a vector of larger cells has no one direction to the sun


def _spans(ways: np.ndarray, reach: float) -> tuple[np.ndarray, np.ndarray]:
    """The rows and columns (2, ...) of a ray's step, and of all its stretch that can be hidden."""
    sine, across = ways[0].astype(float), np.stack([-ways[2], ways[1]])
    cosine = np.sqrt(np.maximum(1 - sine**2, 1e-12))
    length = np.minimum(GREATEST_RELIEF / np.maximum(sine, 1e-9), reach / cosine)
    return across / np.maximum(np.abs(across).max(0), 1e-12), across * length


def are_short(terrain: Terrain, way: Callable[[Frames], np.ndarray], reach: float) -> bool:
    """Judged for the whole DEM, so that every tile gets the same answer."""
    if terrain.context is not None or terrain.geometry.nominal_size > _COARSEST:
        return False
    if max(terrain.extent.shape) <= _LONGEST:
        return True
    spans = np.abs(_spans(way(terrain.geometry.sample), reach)[1]).max((1, 2))
    return bool(np.minimum(spans, terrain.extent.shape).max() <= _LONGEST)


class Rays:
    """``window`` is in whole vectors, and ``ways`` as the kernels take it."""

    def __init__(self, terrain: Terrain, window: Window, ways: np.ndarray, reach: float) -> None:
        self._ways, self._reach = ways, reach
        steps, spans = _spans(ways[:, :: max(1, min(16, ways.shape[1] - 1))], reach)
        rows, columns = ((min(one.min(), 0), max(one.max(), 0)) for one in 1.02 * spans)
        wide = Window(
            *(edge + int(more) for edge, more in zip(window, rows + columns, strict=True))
        )
        top, bottom, left, right = wide.grown(2).overlap(terrain.extent)
        right = max(right, window.right)
        region = Window(top, bottom, left - LANES, right + LANES).grown(RIM + 1)
        self._place = window.top - region.top, window.left - region.left
        self._raster = terrain.surface(0, region)
        self._ground = self._raster if terrain.canopy is None else terrain.ground(region)
        # The cells that a run of steps can touch, from where it starts.
        self._box = [
            (math.floor(min(one.min(), 0) - 0.1), math.ceil(max(one.max(), 0) + 0.1) + 1)
            for one in RUN * steps
        ]

    def facing(self) -> np.ndarray:
        _, rows, ends = self._ways.shape
        out = np.empty((rows, (ends - 1) * LANES), np.float32)
        shade.facing(self._ground, *self._place, self._ways, out)
        return out

    def hide(self, lit: np.ndarray, height: float) -> None:
        (above, below), (before, after) = self._box
        crests = np.empty_like(self._raster)
        highest = shade.crests(self._raster, below - above + 1, after - before + 1, crests)
        terrain = self._raster, crests, above * crests.shape[1] + before, highest
        shade.hide(*terrain, self._ground, *self._place, height, self._ways, self._reach, lit)
