"""A DEM as xarray."""

from __future__ import annotations

from typing import TYPE_CHECKING

from terrain_sun.api.keywords import known_keywords, takes_options
from terrain_sun.api.types import Raster
from terrain_sun.dem.lazy import lazy_heights
from terrain_sun.dem.source import open_source
from terrain_sun.options.dem import InputOptions

if TYPE_CHECKING:
    import xarray as xr


@takes_options
def open_dem(dem: Raster, **options: object) -> xr.DataArray:
    """Open a DEM lazily, as heights in metres on its own grid.

    Parameters
    ----------
    dem : Raster
        A raster that GDAL reads, a list or a folder of tiles, or a georeferenced DataArray.
    **options

    Returns
    -------
    xarray.DataArray
        Heights [m] as float32 (y, x), with NaN on voids and rioxarray's georeferencing.

    Examples
    --------
    >>> import terrain_sun as ts
    >>> dem = ts.open_dem("data/jacksboro.tif")
    >>> float(dem.max())
    1076.0
    """
    inputs = InputOptions.from_keywords(known_keywords(open_dem, options))
    return lazy_heights(open_source(dem, inputs))
