"""A DEM as the engine reads it: checked, in metres, in windows, on the grid it is stored on."""

from __future__ import annotations

import hashlib
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from terrain_sun.base.crs import crs_text, parse_crs
from terrain_sun.dem import checks, georef
from terrain_sun.dem.grid import Grid, Window
from terrain_sun.dem.rasters.mosaic import open_raster
from terrain_sun.dem.rasters.raster import Raster, Request
from terrain_sun.options.dem import InputOptions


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
        return {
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

    def fingerprint(self) -> str:
        """Changes when the data do."""
        parts = self.raster.fingerprint(), self.describe()
        return hashlib.sha256(repr(parts).encode()).hexdigest()


def open_source(dem: Any, options: InputOptions) -> Dem:
    """Open and check a path, a folder, a list of paths, or a DataArray."""
    if hasattr(dem, "dims") and options == InputOptions(sea_level=options.sea_level):
        from terrain_sun.dem.dataarray import source_of

        if (known := source_of(dem)) is not None:
            levels = [level for level in (known.sea_level, options.sea_level) if level is not None]
            return Dem(known.raster, max(levels, default=None))
    crs = None if options.crs is None else parse_crs(options.crs)
    request = Request(crs, options.band, options.variable, options.voids, options.z_unit)
    raster = open_raster(dem, request)
    georef.check_grid(raster.grid, raster.name)
    checks.doubt_heights(raster, checks.sample(raster), options.sea_level)
    return Dem(raster, options.sea_level)
