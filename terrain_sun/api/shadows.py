"""Sun and shade at one instant."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any, cast

from terrain_sun.api.keywords import known_keywords, reporting_to, takes_options
from terrain_sun.api.records import ShadowRecord
from terrain_sun.api.types import FilePath, Instant, OnProgress, Raster
from terrain_sun.base.downloads.progress import downloads_told_to
from terrain_sun.base.downloads.service import Credit, acknowledged
from terrain_sun.base.errors import OptionError
from terrain_sun.dem.terrain.edges import warn_of_missing_shadows
from terrain_sun.engine import instant
from terrain_sun.engine.prepare import open_area, open_terrain
from terrain_sun.engine.surfaces import Surface
from terrain_sun.options.checks import path
from terrain_sun.options.dem import InputOptions, TerrainOptions
from terrain_sun.options.machine import MachineOptions
from terrain_sun.options.output import FileOptions, ShadowOptions
from terrain_sun.options.sun import SunOptions
from terrain_sun.options.surface import SurfaceOptions
from terrain_sun.output.shadow import ShadowMaps, lazy_shadow, write_shadow_file
from terrain_sun.sun.moment import Moment

if TYPE_CHECKING:
    import xarray as xr


def _warn_of_edges(maps: ShadowMaps) -> None:
    """As a run does, wherever cast shadows shape the map."""
    terrain = maps.instant.terrain
    if maps.instant.sun.no_shadows or not {"lit", "cast_shadow"}.intersection(maps.layers):
        return
    has_edge = terrain.context is None and not terrain.geometry.period
    if has_edge and maps.describe()["sun_elevation"] > 0:
        warn_of_missing_shadows(terrain.dem, maps.window)


def _prepare(
    dem: Raster, when: Instant, keywords: dict[str, Any]
) -> tuple[ShadowMaps, list[Credit]]:
    inputs = InputOptions.from_keywords(keywords)
    surroundings = TerrainOptions.from_keywords(keywords)
    sun, layers = SunOptions.from_keywords(keywords), ShadowOptions.from_keywords(keywords).layers
    surface = Surface(SurfaceOptions.from_keywords(keywords))
    if surface.moves:
        raise OptionError(
            f"A shadow needs a surface that stands still, not {surface.options.surface}: "
            "choose terrain, horizontal or fixed as the `surface`."
        )
    if re.fullmatch(r"[\d-]+", str(when).strip()):
        raise OptionError(f"{when} has no time of day: write it like 2022-12-21T09:30.")
    terrain, credits = open_terrain(dem, inputs, surroundings, sun)
    moment = Moment.of(when, keywords.get("tz"), float(terrain.geometry.centre.longitude))
    area = open_area(surroundings, terrain.dem.grid)
    maps = ShadowMaps(instant.Instant(terrain, moment, sun, surface), layers, area)
    _warn_of_edges(maps)
    return maps, credits


@takes_options
def shadow(dem: Raster, when: Instant, **options: object) -> xr.DataArray:
    """Which cells are in direct sun at one instant, as a lazy map.

    Parameters
    ----------
    dem : Raster
        A raster that GDAL reads, a list or a folder of tiles, or a georeferenced DataArray.
        ``"copernicus"`` downloads one for the `area`.
    when : Instant
        A datetime or ISO text. Without an offset it is read on the clock `tz`.
    **options

    Returns
    -------
    xarray.DataArray
        1 in direct sun and 0 in shade, as (y, x). Several layers come along a first dimension,
        ``layer``. The attributes hold the sun's angles at the DEM's centre [degrees].

    Examples
    --------
    >>> import terrain_sun as ts
    >>> lit = ts.shadow("data/jacksboro.tif", "2022-12-21T09:00-05:00")
    >>> round(lit.sun_elevation), round(float(lit.mean()), 2)
    (11, 0.75)
    """
    maps, credits = _prepare(dem, when, known_keywords(shadow, options))
    lit = lazy_shadow(maps)
    lit.attrs |= acknowledged(credits)
    return lit


@takes_options
def write_shadow(
    dem: Raster,
    when: Instant,
    output: FilePath,
    *,
    progress: OnProgress | None = None,
    **options: object,
) -> ShadowRecord:
    """Write ``shadow`` as a GeoTIFF with a band a layer: the twin of ``terrain-sun shadow``.

    Parameters
    ----------
    dem : Raster
        A raster that GDAL reads, a list or a folder of tiles, or a georeferenced DataArray.
        ``"copernicus"`` downloads one for the `area`.
    when : Instant
        A datetime or ISO text. Without an offset it is read on the clock `tz`.
    output : FilePath
        The file to write, whose name ends in .tif.
    progress : callable, optional
        Called with a ``Progress`` as the work goes on.
    **options

    Returns
    -------
    ShadowRecord
        The time, the clock, the sun's angles at the DEM's centre [degrees] and each layer's mean.

    Examples
    --------
    >>> import terrain_sun as ts
    >>> record = ts.write_shadow("data/jacksboro.tif", "2022-12-21T09:00-05:00", "morning.tif")
    >>> round(record["sun_azimuth"]), round(record["means"]["lit"], 2)
    (131, 0.75)
    """
    keywords = known_keywords(write_shadow, options)
    overwrite = FileOptions.from_keywords(keywords).overwrite
    workers = MachineOptions.from_keywords(keywords).workers
    with reporting_to(progress) as tell, downloads_told_to(tell):
        maps, credits = _prepare(dem, when, keywords)
        record = write_shadow_file(maps, path(output, "output"), overwrite, workers, tell)
    return cast(ShadowRecord, record | {"downloads": credits} if credits else record)
