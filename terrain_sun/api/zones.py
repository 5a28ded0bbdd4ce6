"""Series of means over basins, fields and stands."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from terrain_sun.analysis.zones.dataset import zones_dataset
from terrain_sun.analysis.zones.folder import write_folder
from terrain_sun.analysis.zones.outlines import file_of, sources_of
from terrain_sun.analysis.zones.run import ZoneRun
from terrain_sun.api.keywords import known_keywords, reporting_to, takes_options
from terrain_sun.api.records import ZonesRecord
from terrain_sun.api.types import FilePath, OnProgress, Polygons, Raster
from terrain_sun.options.checks import choice
from terrain_sun.options.output import FileOptions
from terrain_sun.options.points import IdOptions
from terrain_sun.options.run import RunOptions
from terrain_sun.options.time import PERIODS, Period
from terrain_sun.options.zones import ZoneOptions

if TYPE_CHECKING:
    import xarray as xr


def _prepared(
    dem: Raster, zones: Polygons, keywords: dict[str, Any], also: tuple[Period, ...] = ()
) -> ZoneRun:
    run_options, options = RunOptions.from_keywords(keywords), ZoneOptions.from_keywords(keywords)
    id_column = IdOptions.from_keywords(keywords).id_column
    return ZoneRun.prepare(dem, zones, run_options, options, id_column, also)


@takes_options
def in_zones(
    dem: Raster,
    zones: Polygons,
    period: Period = "daily",
    *,
    progress: OnProgress | None = None,
    **options: object,
) -> xr.Dataset:
    """The series of means over some polygons, without making their maps.

    Parameters
    ----------
    dem : Raster
        A raster that GDAL reads, a list or a folder of tiles, or a georeferenced DataArray.
    zones : Polygons
        A GeoPackage, Shapefile or GeoJSON, a GeoDataFrame, shapely polygons, or a box. Zones may
        overlap. One that has no cell with a height keeps its place, with NaN and a warning.
    period : {'annual', 'monthly', 'daily', 'hourly', 'total'}, default 'daily'
        What each value sums over.
    progress : callable, optional
        Called with a ``Progress`` as the work goes on.
    **options

    Returns
    -------
    xarray.Dataset
        A variable (time, zone) for each layer, or (time, zone, height_from) with `height_bands`.
        Radiation is in kWh/m2 a period, unless `units` says otherwise. The coordinates ``area``
        and ``sloping_area`` [m2] are of the ``covered_share`` of each zone.

    Examples
    --------
    >>> import terrain_sun as ts
    >>> series = ts.in_zones("data/jacksboro.tif", "data/zones.geojson", "annual")
    >>> round(series.radiation.sel(zone="Valley").item())
    2995
    """
    keywords = known_keywords(in_zones, options)
    keywords["periods"] = choice(period, "period", PERIODS)
    with reporting_to(progress) as tell:
        return zones_dataset(_prepared(dem, zones, keywords).compute(tell))


@takes_options
def write_zones(
    dem: Raster,
    zones: Polygons,
    output: FilePath,
    *,
    progress: OnProgress | None = None,
    **options: object,
) -> ZonesRecord:
    """Write the means over some polygons, a CSV a period: the twin of ``terrain-sun zones``.

    Parameters
    ----------
    dem : Raster
        A raster that GDAL reads, a list or a folder of tiles, or a georeferenced DataArray.
    zones : Polygons
        As for ``in_zones``.
    output : FilePath
        The folder for the results.
    progress : callable, optional
        Called with a ``Progress`` as the work goes on.
    **options

    Returns
    -------
    ZonesRecord
        What the folder's ``zones.json`` holds. The tables' headings carry their units.

    Examples
    --------
    >>> import terrain_sun as ts
    >>> record = ts.write_zones("data/jacksboro.tif", "data/zones.geojson", "basins")
    >>> record["zones"], record["files"]
    (3, ['annual.csv', 'monthly.csv', 'daily.csv', 'zones.csv'])
    """
    keywords = known_keywords(write_zones, options)
    overwrite = FileOptions.from_keywords(keywords).overwrite
    with reporting_to(progress) as tell:
        zone_run = _prepared(dem, zones, keywords, also=("daily",))
        files = [file[0] for file in map(file_of, sources_of(zones)) if file is not None]
        inputs = [*files, *sources_of(keywords.get("weather"))]
        record = write_folder(zone_run, Path(output), overwrite, inputs, tell)
    return cast(ZonesRecord, record)
