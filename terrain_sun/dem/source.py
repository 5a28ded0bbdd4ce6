"""Opens whatever the user gave as the DEM, and checks it."""

from __future__ import annotations

from typing import Any

from terrain_sun.base.crs import parse_crs
from terrain_sun.dem import checks, georef
from terrain_sun.dem.heights import Dem
from terrain_sun.dem.rasters.raster import Request
from terrain_sun.dem.tiles.gather import open_raster
from terrain_sun.options.dem import InputOptions

__all__ = ["Dem", "open_source"]


def open_source(dem: Any, options: InputOptions) -> Dem:
    """Open and check a path, a folder, a list of paths, or a DataArray."""
    if hasattr(dem, "dims") and options == InputOptions(sea_level=options.sea_level):
        from terrain_sun.dem.lazy import source_of

        if (known := source_of(dem)) is not None:
            levels = [level for level in (known.sea_level, options.sea_level) if level is not None]
            return Dem(known.raster, max(levels, default=None))
    crs = None if options.crs is None else parse_crs(options.crs)
    request = Request(crs, options.band, options.variable, options.voids, options.z_unit)
    raster = open_raster(dem, request)
    georef.check_grid(raster.grid, raster.name)
    checks.doubt_heights(raster, checks.sample(raster), options.sea_level)
    return Dem(raster, options.sea_level)
