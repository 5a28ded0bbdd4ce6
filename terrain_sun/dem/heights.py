"""A DEM as the engine reads it: checked, in metres, in windows, on the grid it is stored on."""

from __future__ import annotations

import hashlib
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from terrain_sun.base.crs import crs_text
from terrain_sun.dem.grid import Grid, Window
from terrain_sun.dem.rasters.raster import Raster


@dataclass(frozen=True, eq=False)
class Dem:
    """Safe to share between threads. A pickle holds the names of files, not their cells."""

    raster: Raster
    sea_level: float | None = None

    @property
    def grid(self) -> Grid:
        return self.raster.grid

    @property
    def name(self) -> str:
        return self.raster.name

    @property
    def paths(self) -> tuple[str, ...]:
        return self.raster.paths

    def read(self, window: Window) -> np.ndarray:
        """Heights [m] as a fresh float32 array, NaN on voids. The window lies inside the grid."""
        heights = self.raster.read(window)
        if self.sea_level is not None:
            np.maximum(heights, self.sea_level, out=heights)
        return heights

    def describe(self) -> dict[str, Any]:
        grid, coding = self.grid, self.raster.coding
        described = {
            "name": self.name,
            "paths": list(self.paths),
            "crs": crs_text(grid.crs),
            "shape": [grid.height, grid.width],
            "transform": list(grid.transform[:6]),
            "height_unit": self.raster.unit,
            "nodata": next((float(v) for v in coding.nodata if math.isfinite(v)), None),
            "scale": coding.scale,
            "offset": coding.offset,
            "sea_level": self.sea_level,
        }
        if coding.packing:
            described["packing"] = coding.packing
        return described

    def fingerprint(self) -> str:
        """Changes when the data do. Stored runs hold it, so its recipe is fixed.

        It leaves out `band`, `variable` and `nodata`, which a run stores beside it.
        """
        parts = self.raster.fingerprint(), self.describe()
        return hashlib.sha256(repr(parts).encode()).hexdigest()

    def token(self) -> str:
        """Changes when the heights do, through the data or through any option. For dask's names."""
        parts = self.fingerprint(), self.raster.recipe()
        return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]
