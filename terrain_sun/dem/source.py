"""Opens whatever the user gave as the DEM, and checks it."""

from __future__ import annotations

from typing import Any

from terrain_sun.base.crs import parse_crs
from terrain_sun.dem import checks
from terrain_sun.dem.heights import Dem
from terrain_sun.dem.rasters.raster import Request
from terrain_sun.dem.tiles.gather import open_tiles
from terrain_sun.options.dem import InputOptions

__all__ = ["Dem", "open_source"]


def open_source(dem: Any, options: InputOptions) -> Dem:
    """Open and check a file, an archive, a folder or a DataArray, or a list of those."""
    if hasattr(dem, "dims") and options.stated().keys() <= {"sea_level", "offline"}:
        from terrain_sun.dem.lazy import source_of

        if (known := source_of(dem)) is not None:
            levels = [level for level in (known.sea_level, options.sea_level) if level is not None]
            return Dem(known.raster, max(levels, default=None))
    crs = None if options.crs is None else parse_crs(options.crs)
    request = Request(
        crs,
        options.band,
        options.variable,
        options.voids,
        options.z_unit,
        packing=options.packing,
        trust_tiles=options.trust_tiles,
    )
    tiles = open_tiles(dem, request)
    raster = tiles[0]
    if len(tiles) > 1:
        from terrain_sun.dem.tiles.joining import join

        raster = join(tiles, request)
    checks.check_place(raster, crs_is_stated=crs is not None)
    checks.doubt_heights(raster, checks.sample(raster), options.sea_level)
    return Dem(raster, options.sea_level)
