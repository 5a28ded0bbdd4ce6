"""A DEM as xarray."""

from __future__ import annotations

from typing import TYPE_CHECKING

from terrain_sun.api.keywords import known_keywords, takes_options
from terrain_sun.api.types import Polygons, Raster
from terrain_sun.base.downloads.service import COPERNICUS, acknowledged, is_named, refuse_addresses
from terrain_sun.base.errors import OptionError
from terrain_sun.dem.lazy import lazy_heights
from terrain_sun.dem.source import open_source
from terrain_sun.options.dem import InputOptions

if TYPE_CHECKING:
    import xarray as xr


@takes_options
def open_dem(dem: Raster, *, area: Polygons | None = None, **options: object) -> xr.DataArray:
    """Open a DEM lazily, as heights in metres on its own grid.

    Parameters
    ----------
    dem : Raster
        A raster that GDAL reads, a list or a folder of tiles, or a georeferenced DataArray.
        ``"copernicus"`` downloads the Copernicus DEM.
    area : Polygons, optional
        Only for ``"copernicus"``: a box or polygons, which come with 10 km of terrain round them.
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
    if not is_named(dem, COPERNICUS):
        if area is not None:
            raise OptionError(
                "A file is opened whole: give `area` to the function that computes the maps."
            )
        if inputs.offline:
            refuse_addresses(dem)
        return lazy_heights(open_source(dem, inputs))

    from terrain_sun.dem.copernicus import box, download, opening

    source, _, credits = opening.open_dem(box.box_of_area(area), inputs, download.NEAR, far=False)
    heights = lazy_heights(source)
    heights.attrs |= acknowledged(credits)
    return heights
