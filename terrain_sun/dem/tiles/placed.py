"""A tile in its place in a mosaic."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from terrain_sun.dem.grid import Window
from terrain_sun.dem.rasters.raster import Raster


class Placed(NamedTuple):
    raster: Raster
    place: Window

    def read(self, window: Window) -> np.ndarray:
        """The window counts the mosaic's cells, and lies inside ``place``."""
        return self.raster.read(window.moved(-self.place.top, -self.place.left))


def meeting(bounds: np.ndarray, window: Window) -> list[int]:
    """Which of some windows, given as rows of top, bottom, left and right, overlap this one."""
    top, bottom, left, right = bounds.T
    meets = (top < window.bottom) & (bottom > window.top)
    meets &= (left < window.right) & (right > window.left)
    return np.flatnonzero(meets).tolist()


def pairs(bounds: np.ndarray, margin: int = 0) -> list[tuple[int, int]]:
    """The windows that overlap, once one of them has grown by ``margin``."""
    return [
        (first, second)
        for first, edges in enumerate(bounds.tolist())
        for second in meeting(bounds, Window(*edges).grown(margin))
        if second > first
    ]
