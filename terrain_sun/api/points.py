"""Series, horizons, and first and last sun at chosen places."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, cast

from terrain_sun.analysis.points.datasets import (
    as_table,
    horizon_array,
    series_dataset,
    sun_times_dataset,
)
from terrain_sun.analysis.points.folder import write_folder
from terrain_sun.analysis.points.prepare import prepare_points
from terrain_sun.analysis.points.run import PROFILE_AZIMUTHS, PointRun
from terrain_sun.api.keywords import known_keywords, reporting_to, takes_options
from terrain_sun.api.records import PointsRecord
from terrain_sun.api.types import FilePath, OnProgress, Places, Raster
from terrain_sun.base.downloads.progress import downloads_told_to
from terrain_sun.base.errors import InputError
from terrain_sun.options.checks import choice, path
from terrain_sun.options.output import FileOptions
from terrain_sun.options.points import PointsFolderOptions
from terrain_sun.options.run import WantedPoints
from terrain_sun.options.time import PERIODS, Period

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr


def _prepare(
    dem: Raster,
    points: Places,
    keywords: dict[str, Any],
    also: tuple[Period, ...] = (),
    skylines: bool = True,
) -> PointRun:
    """The points also say where a service is asked, so they may be read more than once."""
    source = list(points) if isinstance(points, Iterator) else points
    reading = (keywords.get(name) for name in ("encoding", "decimal", "id_column"))
    wanted = {"points": WantedPoints(source, *reading)}
    return prepare_points(dem, source, keywords | wanted, also, skylines)


@takes_options
def at_points(
    dem: Raster, points: Places, period: Period = "hourly", **options: object
) -> xr.Dataset:
    """The series of the cells under some points.

    Parameters
    ----------
    dem : Raster
        A raster that GDAL reads, a list or a folder of tiles, or a georeferenced DataArray.
        ``"copernicus"`` downloads one round the points.
    points : Places
        A CSV or GeoJSON file, a (lon, lat) pair in degrees, a list of pairs, a dict from names to
        pairs, or a DataFrame. A point outside the DEM or on nodata is left out with a warning.
        With `surface='fixed'`, the columns tilt, facing and height give each its own panel.
    period : {'annual', 'monthly', 'daily', 'hourly', 'total'}, default 'hourly'
        What each value sums over.
    **options

    Returns
    -------
    xarray.Dataset
        A variable (time, point) for each layer. Radiation is in kWh/m2 a period, unless `units`
        says otherwise. The points' other columns are coordinates. ``to_table`` makes a DataFrame.

    Examples
    --------
    >>> import terrain_sun as ts
    >>> series = ts.at_points("data/jacksboro.tif", {"farm": (-84.25, 36.6)}, "annual")
    >>> round(series.radiation.sel(point="farm").item())
    3394
    """
    keywords = known_keywords(at_points, options)
    keywords["periods"] = choice(period, "period", PERIODS)
    return series_dataset(_prepare(dem, points, keywords, skylines=False))


@takes_options
def horizon(dem: Raster, points: Places, **options: object) -> xr.DataArray:
    """The skyline around some points.

    It takes the options of ``at_points``, so that one set serves both. Those of the input,
    `azimuths`, `height`, `max_distance` and a measured `horizon` shape the result.

    Parameters
    ----------
    dem : Raster
        A raster that GDAL reads, a list or a folder of tiles, or a georeferenced DataArray.
        ``"copernicus"`` downloads one round the points.
    points : Places
        As for ``at_points``.
    **options

    Returns
    -------
    xarray.DataArray
        The skyline's elevation [degrees], never below 0, as (point, azimuth). The azimuths are
        evenly spaced, clockwise from true north.

    Examples
    --------
    >>> import terrain_sun as ts
    >>> skyline = ts.horizon("data/jacksboro.tif", (-84.25, 36.6), height=2)
    >>> round(skyline.sel(azimuth=180).item())
    8
    """
    keywords = {"azimuths": PROFILE_AZIMUTHS} | known_keywords(horizon, options)
    return horizon_array(_prepare(dem, points, keywords))


@takes_options
def sun_times(dem: Raster, points: Places, **options: object) -> xr.Dataset:
    """When each day's sun first and last shows over the terrain at some points.

    It takes the options of ``at_points``, so that one set serves both. Those of the sky do not
    shape the result. On a fixed panel, the sun counts only while it is in front.

    Parameters
    ----------
    dem : Raster
        A raster that GDAL reads, a list or a folder of tiles, or a georeferenced DataArray.
        ``"copernicus"`` downloads one round the points.
    points : Places
        As for ``at_points``.
    **options

    Returns
    -------
    xarray.Dataset
        Readings of the run's clock, as (time, point). ``first_sun`` and ``last_sun`` are NaT on
        a day without sun. ``sunrise`` and ``sunset`` are those over a level horizon, and NaT in
        polar day and night.

    Examples
    --------
    >>> import terrain_sun as ts
    >>> times = ts.sun_times("data/jacksboro.tif", (-84.24, 36.59), tz="America/New_York")
    >>> day = times.sel(time="2022-12-21").squeeze()
    >>> day.sunrise.dt.strftime("%H:%M").item(), day.first_sun.dt.strftime("%H:%M").item()
    ('07:50', '08:15')
    """
    keywords = known_keywords(sun_times, options) | {"periods": "daily"}
    return sun_times_dataset(_prepare(dem, points, keywords))


@takes_options
def write_points(
    dem: Raster,
    points: Places,
    output: FilePath,
    *,
    progress: OnProgress | None = None,
    **options: object,
) -> PointsRecord:
    """Write series, sun times, horizons and charts: the twin of ``terrain-sun points``.

    Parameters
    ----------
    dem : Raster
        A raster that GDAL reads, a list or a folder of tiles, or a georeferenced DataArray.
        ``"copernicus"`` downloads one round the points.
    points : Places
        As for ``at_points``.
    output : FilePath
        The folder for the results.
    progress : callable, optional
        Called with a ``Progress`` as the work goes on.
    **options

    Returns
    -------
    PointsRecord
        What the folder's ``points.json`` holds. The tables' headings carry their units.

    Examples
    --------
    >>> import terrain_sun as ts
    >>> record = ts.write_points("data/jacksboro.tif", "data/places.csv", "sites", charts=False)
    >>> record["points"], record["files"][:2]
    (3, ['annual.csv', 'monthly.csv'])
    """
    keywords = known_keywords(write_points, options)
    files = PointsFolderOptions.from_keywords(keywords)
    overwrite = FileOptions.from_keywords(keywords).overwrite
    with reporting_to(progress) as tell, downloads_told_to(tell):
        point_run = _prepare(dem, points, keywords, ("daily", "hourly"), files.side_files)
        record = write_folder(point_run, path(output, "output"), files, overwrite, tell)
    return cast(PointsRecord, record)


def to_table(result: xr.Dataset | xr.DataArray) -> pd.DataFrame:
    """A plain table with a row for each point and time.

    xarray's own ``to_dataframe`` gives each row twice, once for either end of ``time_bounds``.

    Parameters
    ----------
    result : xarray.Dataset or xarray.DataArray
        What ``at_points``, ``in_zones``, ``sun_times`` or ``horizon`` gave, or a selection from it.

    Returns
    -------
    pandas.DataFrame
        The columns ``point`` (or ``zone``) and ``time`` (or ``azimuth``), then the variables in
        their own units, then the other coordinates. ``time_end`` is the end of each period.

    Examples
    --------
    >>> import terrain_sun as ts
    >>> table = ts.to_table(ts.at_points("data/jacksboro.tif", "data/places.csv", "monthly"))
    >>> len(table), list(table.columns[:3])
    (36, ['point', 'time', 'radiation'])
    """
    import xarray as xr

    if isinstance(result, xr.DataArray):
        result = result.to_dataset(name=result.name or "value")
    if not isinstance(result, xr.Dataset):
        raise InputError(
            f"Cannot make a table of a {type(result).__name__}: give what at_points, sun_times or "
            "horizon returned."
        )
    return as_table(result)
