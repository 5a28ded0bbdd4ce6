"""Maps of a whole DEM: lazily as xarray, or straight into a folder."""

from __future__ import annotations

import time
from typing import TYPE_CHECKING, cast

from terrain_sun.api.keywords import known_keywords, reporting_to, takes_options
from terrain_sun.api.records import RunRecord
from terrain_sun.api.types import FilePath, OnProgress, Raster
from terrain_sun.base.downloads.progress import downloads_told_to
from terrain_sun.base.downloads.service import acknowledged
from terrain_sun.base.errors import OptionError
from terrain_sun.engine.prepare import prepare, warn_of_edges
from terrain_sun.options.checks import choice, path
from terrain_sun.options.output import FileOptions
from terrain_sun.options.run import RunOptions
from terrain_sun.options.time import PERIODS, Period
from terrain_sun.output.folder import defaults_of_stored_run
from terrain_sun.output.source import source_of_run
from terrain_sun.output.stream import write_maps

if TYPE_CHECKING:
    import xarray as xr


@takes_options
def insolation(dem: Raster, period: Period = "annual", **options: object) -> xr.Dataset:
    """The sun that each cell of a DEM gets, as lazy maps.

    The call returns at once, and a selection computes only its own days and tiles. dask's own
    settings say where that happens; `workers` and `scheduler` hold when the maps go to ``write``.

    Parameters
    ----------
    dem : Raster
        A raster that GDAL reads, a list or a folder of tiles, or a georeferenced DataArray.
        ``"copernicus"`` downloads one for the `area`.
    period : {'annual', 'monthly', 'daily', 'hourly', 'total'}, default 'annual'
        What each map sums over.
    **options

    Returns
    -------
    xarray.Dataset
        A variable (time, y, x) for each layer. Radiation is in kWh/m2 a period, unless `units`
        says otherwise. ``time`` is the start of each period on the run's clock.

    Examples
    --------
    >>> import terrain_sun as ts
    >>> maps = ts.insolation("data/jacksboro.tif", period="monthly", sky="esra")
    >>> december = maps.radiation.sel(time="2022-12")
    >>> round(float(december.mean())), december.units
    (93, 'kWh/m2')
    """
    from terrain_sun.output.lazy import lazy_maps

    keywords = known_keywords(insolation, options)
    keywords["periods"] = choice(period, "period", PERIODS)
    prepared = prepare(dem, RunOptions.from_keywords(keywords))
    warn_of_edges(prepared)
    maps = lazy_maps(prepared)
    maps.attrs |= acknowledged(prepared.record.get("downloads", []))
    return maps


@takes_options
def run(
    dem: Raster, output: FilePath, *, progress: OnProgress | None = None, **options: object
) -> RunRecord:
    """Compute several periods in one pass and write them: the twin of ``terrain-sun run``.

    Parameters
    ----------
    dem : Raster
        A raster that GDAL reads, a list or a folder of tiles, or a georeferenced DataArray.
        ``"copernicus"`` downloads one for the `area`.
    output : FilePath
        The folder for the results.
    progress : callable, optional
        Called with a ``Progress`` as the work goes on.
    **options

    Returns
    -------
    RunRecord
        What the folder's ``run.json`` holds. Radiation is in kWh/m2 a period, unless `units`
        says otherwise.

    Examples
    --------
    >>> import terrain_sun as ts
    >>> record = ts.run("data/jacksboro.tif", "maps")
    >>> [f"{entry['files'][0]}: {entry['mean']:.0f}" for entry in record["maps"]]
    ['radiation_annual.tif: 2911', 'radiation_monthly.tif: 243']
    """
    began = time.perf_counter()
    keywords = known_keywords(run, options)
    files = FileOptions.from_keywords(keywords)
    if files.resume:
        keywords = defaults_of_stored_run(path(output, "output")) | keywords
    checked = RunOptions.from_keywords(keywords)
    with reporting_to(progress) as tell, downloads_told_to(tell):
        prepared = prepare(dem, checked)
        warn_of_edges(prepared)
        record = write_maps(source_of_run(prepared), path(output, "output"), files, tell, began)
    return cast(RunRecord, record)


@takes_options
def write(
    maps: xr.Dataset | xr.DataArray,
    output: FilePath,
    *,
    progress: OnProgress | None = None,
    **options: object,
) -> RunRecord:
    """Stream maps into a folder, tile by tile.

    Parameters
    ----------
    maps : xarray.Dataset or xarray.DataArray
        What ``insolation`` gave. Maps that were cut, resampled, grouped or converted since are
        written too, with their attributes, but cannot be resumed. While they are lazy, their units
        and periods are worked out from the operations; a warning says what could not be.
    output : FilePath
        The folder for the results.
    progress : callable, optional
        Called with a ``Progress`` as the work goes on.
    **options

    Returns
    -------
    RunRecord
        What the folder's ``run.json`` holds.

    Examples
    --------
    >>> import terrain_sun as ts
    >>> maps = ts.insolation("data/jacksboro.tif", period="monthly")
    >>> record = ts.write(maps.sel(time=slice("2022-04", "2022-09")), "summer", format="netcdf")
    >>> record["files"]
    ['radiation_monthly.nc']
    """
    import xarray as xr

    from terrain_sun.output.arrays import source_of_dataset

    began = time.perf_counter()
    files = FileOptions.from_keywords(known_keywords(write, options))
    if isinstance(maps, xr.DataArray):
        maps = maps.to_dataset(name=maps.name or "map")
    if not isinstance(maps, xr.Dataset):
        raise OptionError(f"Cannot write a {type(maps).__name__}: give what insolation() returns.")
    source = source_of_dataset(maps)
    with reporting_to(progress) as tell:
        return cast(RunRecord, write_maps(source, path(output, "output"), files, tell, began))
