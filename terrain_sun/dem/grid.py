"""Where the cells of a raster lie."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from affine import Affine
from numpy.typing import ArrayLike
from pyproj import CRS, Transformer


class Window(NamedTuple):
    """Rows ``top <= r < bottom`` and columns ``left <= c < right``."""

    top: int
    bottom: int
    left: int
    right: int

    @property
    def shape(self) -> tuple[int, int]:
        return self.bottom - self.top, self.right - self.left

    @property
    def empty(self) -> bool:
        return self.bottom <= self.top or self.right <= self.left

    def grown(self, cells: int) -> Window:
        return Window(self.top - cells, self.bottom + cells, self.left - cells, self.right + cells)

    def moved(self, down: int, right: int) -> Window:
        return Window(self.top + down, self.bottom + down, self.left + right, self.right + right)

    def overlap(self, other: Window) -> Window:
        return Window(
            max(self.top, other.top),
            min(self.bottom, other.bottom),
            max(self.left, other.left),
            min(self.right, other.right),
        )

    def joined(self, other: Window) -> Window:
        """The smallest window that holds both."""
        return Window(
            min(self.top, other.top),
            max(self.bottom, other.bottom),
            min(self.left, other.left),
            max(self.right, other.right),
        )

    def within(self, outer: Window) -> tuple[slice, slice]:
        """Index of this window in an array that holds ``outer``."""
        return (
            slice(self.top - outer.top, self.bottom - outer.top),
            slice(self.left - outer.left, self.right - outer.left),
        )

    def tiles(self, size: int) -> list[Window]:
        """Cut into squares, row by row from the top left corner."""
        return [
            Window(top, top + size, left, left + size).overlap(self)
            for top in range(self.top, self.bottom, size)
            for left in range(self.left, self.right, size)
        ]


@lru_cache(maxsize=32)
def _to_degrees(crs_wkt: str) -> Transformer:
    return Transformer.from_crs(crs_wkt, "EPSG:4326", always_xy=True)


@dataclass(frozen=True)
class Grid:
    """A horizontal CRS, an affine transform of cell corners, and a size."""

    crs: CRS
    transform: Affine
    height: int
    width: int

    @property
    def window(self) -> Window:
        return Window(0, self.height, 0, self.width)

    def cut(self, window: Window) -> Grid:
        shift = Affine.translation(window.left, window.top)
        return Grid(self.crs, self.transform @ shift, *window.shape)

    def xy(self, rows: ArrayLike, cols: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """Map coordinates of cell centres; indices may be fractional, and they broadcast."""
        r, c = np.asarray(rows, float) + 0.5, np.asarray(cols, float) + 0.5
        t = self.transform
        return t.a * c + t.b * r + t.c, t.d * c + t.e * r + t.f

    def lonlat(self, rows: ArrayLike, cols: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """Longitude and latitude of cell centres; infinite where a cell is off the Earth."""
        lon, lat = _to_degrees(self.crs.srs).transform(*self.xy(rows, cols))
        return np.asarray(lon), np.asarray(lat)
