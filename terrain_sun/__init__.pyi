"""How much sun every cell of a DEM gets, for every hour of a year.

Written by `make generated` from the declarations. Do not edit it.
"""

from collections.abc import Sequence
from datetime import date, tzinfo
from pathlib import Path

import xarray as xr

from terrain_sun import formulas
from terrain_sun._version import __version__
from terrain_sun.analysis.station.climate import StationAnalysis
from terrain_sun.api.points import to_table
from terrain_sun.api.records import MapRecord, PointsRecord, RunRecord, ShadowRecord, ZonesRecord
from terrain_sun.api.types import (
    CrsLike,
    CustomSky,
    FilePath,
    Horizon,
    Instant,
    Instants,
    Numbers,
    OnProgress,
    Places,
    Polygons,
    Raster,
    Scheduler,
    Weather,
)
from terrain_sun.base.errors import (
    InputError,
    OptionError,
    OutputError,
    RunError,
    TerrainSunError,
    TerrainSunWarning,
)
from terrain_sun.base.progress import Progress
from terrain_sun.options.declaration import Option
from terrain_sun.options.dem import HeightUnit, Packing
from terrain_sun.options.functions import options_of
from terrain_sun.options.names import LayerName, SkyName
from terrain_sun.options.output import FileFormat, ShadowLayer, Units
from terrain_sun.options.points import HorizonMode
from terrain_sun.options.sky import (
    Climate,
    DiffuseModel,
    GridStamp,
    MonthlySplit,
    SunshineModel,
    SunshineUnits,
)
from terrain_sun.options.sun import SunModel
from terrain_sun.options.surface import CompassPoint, ShadowSurface, SurfaceKind
from terrain_sun.options.time import Period
from terrain_sun.options.weather import (
    DateOrder,
    DecimalMark,
    HourlySplit,
    Profile,
    Stamp,
    StationUnits,
)
from terrain_sun.options.zones import ZoneMean
from terrain_sun.sky.interface import Conditions, Sky

__all__ = [
    "Conditions",
    "InputError",
    "MapRecord",
    "Option",
    "OptionError",
    "OutputError",
    "PointsRecord",
    "Progress",
    "RunError",
    "RunRecord",
    "ShadowRecord",
    "Sky",
    "StationAnalysis",
    "TerrainSunError",
    "TerrainSunWarning",
    "ZonesRecord",
    "__version__",
    "analyse_station",
    "at_points",
    "formulas",
    "horizon",
    "in_zones",
    "insolation",
    "open_dem",
    "options_of",
    "report",
    "run",
    "shadow",
    "sun_position",
    "sun_times",
    "to_table",
    "write",
    "write_points",
    "write_shadow",
    "write_zones",
]

def open_dem(
    dem: Raster,
    *,
    area: Polygons | None = None,
    crs: CrsLike | None = None,
    band: int | None = None,
    variable: str | None = None,
    nodata: Numbers | None = None,
    z_unit: HeightUnit | None = None,
    sea_level: float | None = None,
    packing: Packing | None = None,
    trust_tiles: bool = False,
    offline: bool = False,
) -> xr.DataArray:
    """Open a DEM lazily, as heights in metres on its own grid.

    Parameters
    ----------
    dem : Raster
        A raster that GDAL reads, a list or a folder of tiles, or a georeferenced DataArray.
        ``"copernicus"`` downloads the Copernicus DEM.
    area : Polygons, optional
        Only for ``"copernicus"``: a box or polygons, which come with 10 km of terrain round them.
    crs : CrsLike, optional
        The DEM's CRS, such as EPSG:32632, if it has none or a wrong one.
    band : int, optional
        The band that holds the heights, counted from 1.
    variable : str, optional
        The NetCDF variable, GeoPackage table or XYZ column that holds the heights.
    nodata : Numbers, optional
        Fill values that the file does not declare, as they are stored, such as -9999,0.
    z_unit : HeightUnit, optional
        The unit of the stored heights. Default: the file's own, or else metres. Choices: 'm', 'ft',
        'us-ft', 'dm', 'cm', 'mm', 'km'.
    sea_level : float, optional
        Lift all lower ground, such as the sea floor, to this height in metres.
    packing : Packing, optional
        How heights are packed into the red, green and blue of a DEM or context that is an image.
        Choices: 'mapbox', 'terrarium'.
    trust_tiles : bool, default False
        Join tiles even where their heights disagree. In an overlap the first by name wins.
    offline : bool, default False
        Never use the network: take copernicus, pvgis and nasa-power from the cache alone.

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

def insolation(
    dem: Raster,
    period: Period = "annual",
    *,
    crs: CrsLike | None = None,
    band: int | None = None,
    variable: str | None = None,
    nodata: Numbers | None = None,
    z_unit: HeightUnit | None = None,
    sea_level: float | None = None,
    packing: Packing | None = None,
    trust_tiles: bool = False,
    offline: bool = False,
    area: Polygons | Sequence[Polygons] | None = None,
    context: Raster | None = None,
    canopy: Raster | None = None,
    start: str | date | None = None,
    end: str | date | None = None,
    year: int | None = None,
    year_start: str | date | None = None,
    tz: str | tzinfo | None = None,
    sun_model: SunModel = "spa",
    solar_constant: float = 1367.0,
    azimuths: int = 144,
    max_distance: float | None = None,
    no_shadows: bool = False,
    sky: SkyName | CustomSky | None = None,
    albedo: Numbers | Raster | None = None,
    diffuse_model: DiffuseModel | None = None,
    linke: Numbers | None = None,
    transmittance: float | None = None,
    climate: Climate | None = None,
    water: float | None = None,
    dust: float | None = None,
    haze: float | None = None,
    weather: Weather | Sequence[Weather] | None = None,
    weather_variable: str | None = None,
    weather_units: str | None = None,
    weather_stamp: GridStamp | None = None,
    weather_tz: str | None = None,
    lat: Numbers | None = None,
    lon: Numbers | None = None,
    clearness: Numbers | None = None,
    sunshine: Numbers | None = None,
    sunshine_units: SunshineUnits | None = None,
    sunshine_model: SunshineModel | None = None,
    angstrom: Numbers | None = None,
    split: HourlySplit | MonthlySplit | None = None,
    profile: Profile = "collares-pereira-rabl",
    station_horizon: bool = True,
    time_column: str | None = None,
    ghi_column: str | None = None,
    dhi_column: str | None = None,
    dni_column: str | None = None,
    station_units: StationUnits | None = None,
    station_tz: str | None = None,
    stamp: Stamp | None = None,
    date_order: DateOrder | None = None,
    encoding: str | None = None,
    decimal: DecimalMark | None = None,
    surface: SurfaceKind = "terrain",
    tilt: float | None = None,
    facing: float | CompassPoint | None = None,
    height: float = 0.0,
    layers: LayerName | Sequence[LayerName] | None = None,
    units: Units = "kWh/m2",
    workers: int | None = None,
    memory: float | str | None = None,
    chunk_size: int | None = None,
    scheduler: Scheduler | None = None,
) -> xr.Dataset:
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
    crs : CrsLike, optional
        The DEM's CRS, such as EPSG:32632, if it has none or a wrong one.
    band : int, optional
        The band that holds the heights, counted from 1.
    variable : str, optional
        The NetCDF variable, GeoPackage table or XYZ column that holds the heights.
    nodata : Numbers, optional
        Fill values that the file does not declare, as they are stored, such as -9999,0.
    z_unit : HeightUnit, optional
        The unit of the stored heights. Default: the file's own, or else metres. Choices: 'm', 'ft',
        'us-ft', 'dm', 'cm', 'mm', 'km'.
    sea_level : float, optional
        Lift all lower ground, such as the sea floor, to this height in metres.
    packing : Packing, optional
        How heights are packed into the red, green and blue of a DEM or context that is an image.
        Choices: 'mapbox', 'terrarium'.
    trust_tiles : bool, default False
        Join tiles even where their heights disagree. In an overlap the first by name wins.
    offline : bool, default False
        Never use the network: take copernicus, pvgis and nasa-power from the cache alone.
    area : Polygons or Sequence[Polygons], optional
        Compute only in a box, W,S,E,N[,CRS], or in a file's polygons. All the DEM shades.
    context : Raster, optional
        A wider, coarser DEM in any CRS, for the far horizon, or copernicus to download one. Of
        several, the finest.
    canopy : Raster, optional
        Heights of trees or buildings above the ground, which shade it. Of several, the highest.
    start : str or date, optional
        The first day, as 03-21 or 2024-03-21.
    end : str or date, optional
        The last day, which is included.
    year : int, optional
        A real year. Default: a mean year of 365 days, dated 2022.
    year_start : str or date, optional
        The first day of each year, such as 10-01 for water years. `year` then names the year in
        which one begins. Default: 01-01.
    tz : str or tzinfo, optional
        The clock: Europe/Athens, +05:30, UTC or solar. Default: the whole-hour UTC offset nearest
        the place.
    sun_model : SunModel, default 'spa'
        How the sun's position is worked out. Choices: 'spa', 'cosine', 'cooper', 'spencer'.
    solar_constant : float, default 1367.0
        Irradiance above the atmosphere at 1 AU, in W/m2.
    azimuths : int, default 144
        The number of directions in which horizons are found.
    max_distance : float, optional
        Ignore terrain further away than this many metres. Default: no limit.
    no_shadows : bool, default False
        Leave out cast shadows; a slope still shades itself.
    sky : SkyName or CustomSky, optional
        A clear-sky model. Default: potential, which has no atmosphere. Choices: 'potential',
        'ashrae', 'barbaro', 'biga-rosa', 'brichambaut', 'campbell', 'esra', 'gates', 'hottel',
        'ineichen', 'quadratic', 'sahsamanoglou-makrogiannis'.
    albedo : Numbers or Raster, optional
        The share of light that the ground reflects, from 0 to 1: one value, one for each month, a
        raster, or the word weather for that of a weather grid. Default: 0.2.
    diffuse_model : DiffuseModel, optional
        How diffuse light is spread over the sky. Default: isotropic. Choices: 'isotropic',
        'hay-davies'.
    linke : Numbers, optional
        Linke turbidity, for esra and ineichen: one value, or one for each month. Default: a world
        map.
    transmittance : float, optional
        The share of an overhead sun's beam that arrives, for campbell. Default: 0.7.
    climate : Climate, optional
        The climate, for hottel. Default: standard. Choices: 'standard', 'tropical',
        'midlatitude-summer', 'subarctic-summer', 'midlatitude-winter'.
    water : float, optional
        Precipitable water in mm, for barbaro and gates. Default: 20.
    dust : float, optional
        Particles in a cm3, for barbaro. Default: 400.
    haze : float, optional
        The haze parameter, for gates. Default: 1.
    weather : Weather or Sequence[Weather], optional
        The real weather: stations' records or a table of them; grids in NetCDF, Zarr, GRIB or
        GeoTIFF; or the service pvgis or nasa-power. Stations beside a grid correct its bias.
    weather_variable : str, optional
        A grid's variable of global radiation, and if wanted that of direct radiation on level
        ground, as in ssrd,fdir. Default: found by name.
    weather_units : str, optional
        The unit of a grid's radiation, such as W/m2, J/m2 or MJ/m2/day. Default: the file's.
    weather_stamp : GridStamp, optional
        Which part of its interval a grid's stamp marks. Default: told from the file and the sun.
        Choices: 'start', 'middle', 'end', 'instant'.
    weather_tz : str, optional
        The offset from UTC of a grid's stamps, such as +01:00. Default: UTC.
    lat : Numbers, optional
        The station's latitude in degrees, one for each file, unless the files state them.
    lon : Numbers, optional
        The station's longitude in degrees, east positive, one for each file.
    clearness : Numbers, optional
        The clearness index K_T, from 0 to 1: one value, or one for each month.
    sunshine : Numbers, optional
        Sunshine duration in each month, in `sunshine_units`.
    sunshine_units : SunshineUnits, optional
        The unit of `sunshine`. Default: told from the values, where that is safe. Choices: 'h/day',
        'h/month', 'fraction', 'percent'.
    sunshine_model : SunshineModel, optional
        How sunshine is turned into clearness. Default: angstrom-prescott. Choices:
        'angstrom-prescott', 'rietveld', 'glover-mcculloch', 'tiwari', 'hay'.
    angstrom : Numbers, optional
        The site's own Angstrom-Prescott coefficients. Default: 0.25,0.5.
    split : HourlySplit or MonthlySplit, optional
        How global radiation is split into beam and diffuse, where these were not measured. For a
        record: erbs (default), orgill-hollands, reindl or karatasou. For monthly values: bendt
        (default), collares-pereira-rabl, liu-jordan, page or greek.
    profile : Profile, default 'collares-pereira-rabl'
        How a day's sum is spread over its hours. Choices: 'collares-pereira-rabl', 'liu-jordan',
        'kaplanis'.
    station_horizon : bool, default True
        Take the terrain's shade out of the readings of a station inside the DEM.
    time_column : str, optional
        The column of stamps, or several, as in Date,Time.
    ghi_column : str, optional
        The column of global horizontal radiation.
    dhi_column : str, optional
        The column of diffuse horizontal radiation, or none.
    dni_column : str, optional
        The column of direct normal radiation, or none.
    station_units : StationUnits, optional
        The unit of the readings. Default: the header's, or else W/m2. Choices: 'W/m2', 'kW/m2',
        'Wh/m2', 'kWh/m2', 'MJ/m2', 'kJ/m2', 'J/m2', 'J/cm2', 'cal/cm2'.
    station_tz : str, optional
        The clock of the stamps: a zone, an offset from UTC, UTC or solar.
    stamp : Stamp, optional
        Which part of its interval a stamp marks. For readings of an instant, give middle. Choices:
        'start', 'middle', 'end'.
    date_order : DateOrder, optional
        The order of day, month and year in the stamps. Choices: 'dmy', 'mdy', 'ymd'.
    encoding : str, optional
        The encoding of a CSV file, such as cp1253, if it is misread.
    decimal : DecimalMark, optional
        The decimal point or comma, if it is misread.
    surface : SurfaceKind, default 'terrain'
        What receives the sun: the sloping ground, or a panel. Choices: 'terrain', 'horizontal',
        'fixed', 'best-tilt', 'single-axis', 'two-axis'.
    tilt : float, optional
        The tilt of a fixed panel, in degrees from level.
    facing : float or CompassPoint, optional
        Where a fixed panel faces: degrees clockwise from true north, or a point of the compass such
        as SE. Default: the equator.
    height : float, default 0.0
        The height of the surface above the ground, in metres.
    layers : LayerName or Sequence[LayerName], optional
        The quantities to compute. Default: radiation, and best_tilt with `surface='best-tilt'`.
        Choices: 'radiation', 'beam', 'diffuse', 'reflected', 'sun_hours', 'flat_ratio',
        'equator_ratio', 'best_tilt', 'slope', 'aspect', 'sky_view'.
    units : Units, default 'kWh/m2'
        The unit of radiation: a sum over each period, or with W/m2 its mean. mol/m2 counts the
        photons that plants can use. Choices: 'kWh/m2', 'Wh/m2', 'MJ/m2', 'W/m2', 'mol/m2'.
    workers : int, optional
        The number of threads. Default: all cores.
    memory : float or str, optional
        The most memory to use, in bytes or as in 2GB. Default: half of what is free.
    chunk_size : int, optional
        The side of a tile, in cells. It changes no result. Default: 256.
    scheduler : Scheduler, optional
        Run on this dask.distributed cluster.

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

def run(
    dem: Raster,
    output: FilePath,
    *,
    progress: OnProgress | None = None,
    crs: CrsLike | None = None,
    band: int | None = None,
    variable: str | None = None,
    nodata: Numbers | None = None,
    z_unit: HeightUnit | None = None,
    sea_level: float | None = None,
    packing: Packing | None = None,
    trust_tiles: bool = False,
    offline: bool = False,
    area: Polygons | Sequence[Polygons] | None = None,
    context: Raster | None = None,
    canopy: Raster | None = None,
    periods: Period | Sequence[Period] | None = None,
    start: str | date | None = None,
    end: str | date | None = None,
    year: int | None = None,
    year_start: str | date | None = None,
    tz: str | tzinfo | None = None,
    sun_model: SunModel = "spa",
    solar_constant: float = 1367.0,
    azimuths: int = 144,
    max_distance: float | None = None,
    no_shadows: bool = False,
    sky: SkyName | CustomSky | None = None,
    albedo: Numbers | Raster | None = None,
    diffuse_model: DiffuseModel | None = None,
    linke: Numbers | None = None,
    transmittance: float | None = None,
    climate: Climate | None = None,
    water: float | None = None,
    dust: float | None = None,
    haze: float | None = None,
    weather: Weather | Sequence[Weather] | None = None,
    weather_variable: str | None = None,
    weather_units: str | None = None,
    weather_stamp: GridStamp | None = None,
    weather_tz: str | None = None,
    lat: Numbers | None = None,
    lon: Numbers | None = None,
    clearness: Numbers | None = None,
    sunshine: Numbers | None = None,
    sunshine_units: SunshineUnits | None = None,
    sunshine_model: SunshineModel | None = None,
    angstrom: Numbers | None = None,
    split: HourlySplit | MonthlySplit | None = None,
    profile: Profile = "collares-pereira-rabl",
    station_horizon: bool = True,
    time_column: str | None = None,
    ghi_column: str | None = None,
    dhi_column: str | None = None,
    dni_column: str | None = None,
    station_units: StationUnits | None = None,
    station_tz: str | None = None,
    stamp: Stamp | None = None,
    date_order: DateOrder | None = None,
    encoding: str | None = None,
    decimal: DecimalMark | None = None,
    surface: SurfaceKind = "terrain",
    tilt: float | None = None,
    facing: float | CompassPoint | None = None,
    height: float = 0.0,
    layers: LayerName | Sequence[LayerName] | None = None,
    units: Units = "kWh/m2",
    workers: int | None = None,
    memory: float | str | None = None,
    chunk_size: int | None = None,
    scheduler: Scheduler | None = None,
    format: FileFormat = "gtiff",
    overwrite: bool = False,
    resume: bool = False,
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
    crs : CrsLike, optional
        The DEM's CRS, such as EPSG:32632, if it has none or a wrong one.
    band : int, optional
        The band that holds the heights, counted from 1.
    variable : str, optional
        The NetCDF variable, GeoPackage table or XYZ column that holds the heights.
    nodata : Numbers, optional
        Fill values that the file does not declare, as they are stored, such as -9999,0.
    z_unit : HeightUnit, optional
        The unit of the stored heights. Default: the file's own, or else metres. Choices: 'm', 'ft',
        'us-ft', 'dm', 'cm', 'mm', 'km'.
    sea_level : float, optional
        Lift all lower ground, such as the sea floor, to this height in metres.
    packing : Packing, optional
        How heights are packed into the red, green and blue of a DEM or context that is an image.
        Choices: 'mapbox', 'terrarium'.
    trust_tiles : bool, default False
        Join tiles even where their heights disagree. In an overlap the first by name wins.
    offline : bool, default False
        Never use the network: take copernicus, pvgis and nasa-power from the cache alone.
    area : Polygons or Sequence[Polygons], optional
        Compute only in a box, W,S,E,N[,CRS], or in a file's polygons. All the DEM shades.
    context : Raster, optional
        A wider, coarser DEM in any CRS, for the far horizon, or copernicus to download one. Of
        several, the finest.
    canopy : Raster, optional
        Heights of trees or buildings above the ground, which shade it. Of several, the highest.
    periods : Period or Sequence[Period], optional
        The periods to sum over. Default: annual and monthly, with total in place of annual for part
        of a year. Choices: 'annual', 'monthly', 'daily', 'hourly', 'total'.
    start : str or date, optional
        The first day, as 03-21 or 2024-03-21.
    end : str or date, optional
        The last day, which is included.
    year : int, optional
        A real year. Default: a mean year of 365 days, dated 2022.
    year_start : str or date, optional
        The first day of each year, such as 10-01 for water years. `year` then names the year in
        which one begins. Default: 01-01.
    tz : str or tzinfo, optional
        The clock: Europe/Athens, +05:30, UTC or solar. Default: the whole-hour UTC offset nearest
        the place.
    sun_model : SunModel, default 'spa'
        How the sun's position is worked out. Choices: 'spa', 'cosine', 'cooper', 'spencer'.
    solar_constant : float, default 1367.0
        Irradiance above the atmosphere at 1 AU, in W/m2.
    azimuths : int, default 144
        The number of directions in which horizons are found.
    max_distance : float, optional
        Ignore terrain further away than this many metres. Default: no limit.
    no_shadows : bool, default False
        Leave out cast shadows; a slope still shades itself.
    sky : SkyName or CustomSky, optional
        A clear-sky model. Default: potential, which has no atmosphere. Choices: 'potential',
        'ashrae', 'barbaro', 'biga-rosa', 'brichambaut', 'campbell', 'esra', 'gates', 'hottel',
        'ineichen', 'quadratic', 'sahsamanoglou-makrogiannis'.
    albedo : Numbers or Raster, optional
        The share of light that the ground reflects, from 0 to 1: one value, one for each month, a
        raster, or the word weather for that of a weather grid. Default: 0.2.
    diffuse_model : DiffuseModel, optional
        How diffuse light is spread over the sky. Default: isotropic. Choices: 'isotropic',
        'hay-davies'.
    linke : Numbers, optional
        Linke turbidity, for esra and ineichen: one value, or one for each month. Default: a world
        map.
    transmittance : float, optional
        The share of an overhead sun's beam that arrives, for campbell. Default: 0.7.
    climate : Climate, optional
        The climate, for hottel. Default: standard. Choices: 'standard', 'tropical',
        'midlatitude-summer', 'subarctic-summer', 'midlatitude-winter'.
    water : float, optional
        Precipitable water in mm, for barbaro and gates. Default: 20.
    dust : float, optional
        Particles in a cm3, for barbaro. Default: 400.
    haze : float, optional
        The haze parameter, for gates. Default: 1.
    weather : Weather or Sequence[Weather], optional
        The real weather: stations' records or a table of them; grids in NetCDF, Zarr, GRIB or
        GeoTIFF; or the service pvgis or nasa-power. Stations beside a grid correct its bias.
    weather_variable : str, optional
        A grid's variable of global radiation, and if wanted that of direct radiation on level
        ground, as in ssrd,fdir. Default: found by name.
    weather_units : str, optional
        The unit of a grid's radiation, such as W/m2, J/m2 or MJ/m2/day. Default: the file's.
    weather_stamp : GridStamp, optional
        Which part of its interval a grid's stamp marks. Default: told from the file and the sun.
        Choices: 'start', 'middle', 'end', 'instant'.
    weather_tz : str, optional
        The offset from UTC of a grid's stamps, such as +01:00. Default: UTC.
    lat : Numbers, optional
        The station's latitude in degrees, one for each file, unless the files state them.
    lon : Numbers, optional
        The station's longitude in degrees, east positive, one for each file.
    clearness : Numbers, optional
        The clearness index K_T, from 0 to 1: one value, or one for each month.
    sunshine : Numbers, optional
        Sunshine duration in each month, in `sunshine_units`.
    sunshine_units : SunshineUnits, optional
        The unit of `sunshine`. Default: told from the values, where that is safe. Choices: 'h/day',
        'h/month', 'fraction', 'percent'.
    sunshine_model : SunshineModel, optional
        How sunshine is turned into clearness. Default: angstrom-prescott. Choices:
        'angstrom-prescott', 'rietveld', 'glover-mcculloch', 'tiwari', 'hay'.
    angstrom : Numbers, optional
        The site's own Angstrom-Prescott coefficients. Default: 0.25,0.5.
    split : HourlySplit or MonthlySplit, optional
        How global radiation is split into beam and diffuse, where these were not measured. For a
        record: erbs (default), orgill-hollands, reindl or karatasou. For monthly values: bendt
        (default), collares-pereira-rabl, liu-jordan, page or greek.
    profile : Profile, default 'collares-pereira-rabl'
        How a day's sum is spread over its hours. Choices: 'collares-pereira-rabl', 'liu-jordan',
        'kaplanis'.
    station_horizon : bool, default True
        Take the terrain's shade out of the readings of a station inside the DEM.
    time_column : str, optional
        The column of stamps, or several, as in Date,Time.
    ghi_column : str, optional
        The column of global horizontal radiation.
    dhi_column : str, optional
        The column of diffuse horizontal radiation, or none.
    dni_column : str, optional
        The column of direct normal radiation, or none.
    station_units : StationUnits, optional
        The unit of the readings. Default: the header's, or else W/m2. Choices: 'W/m2', 'kW/m2',
        'Wh/m2', 'kWh/m2', 'MJ/m2', 'kJ/m2', 'J/m2', 'J/cm2', 'cal/cm2'.
    station_tz : str, optional
        The clock of the stamps: a zone, an offset from UTC, UTC or solar.
    stamp : Stamp, optional
        Which part of its interval a stamp marks. For readings of an instant, give middle. Choices:
        'start', 'middle', 'end'.
    date_order : DateOrder, optional
        The order of day, month and year in the stamps. Choices: 'dmy', 'mdy', 'ymd'.
    encoding : str, optional
        The encoding of a CSV file, such as cp1253, if it is misread.
    decimal : DecimalMark, optional
        The decimal point or comma, if it is misread.
    surface : SurfaceKind, default 'terrain'
        What receives the sun: the sloping ground, or a panel. Choices: 'terrain', 'horizontal',
        'fixed', 'best-tilt', 'single-axis', 'two-axis'.
    tilt : float, optional
        The tilt of a fixed panel, in degrees from level.
    facing : float or CompassPoint, optional
        Where a fixed panel faces: degrees clockwise from true north, or a point of the compass such
        as SE. Default: the equator.
    height : float, default 0.0
        The height of the surface above the ground, in metres.
    layers : LayerName or Sequence[LayerName], optional
        The quantities to compute. Default: radiation, and best_tilt with `surface='best-tilt'`.
        Choices: 'radiation', 'beam', 'diffuse', 'reflected', 'sun_hours', 'flat_ratio',
        'equator_ratio', 'best_tilt', 'slope', 'aspect', 'sky_view'.
    units : Units, default 'kWh/m2'
        The unit of radiation: a sum over each period, or with W/m2 its mean. mol/m2 counts the
        photons that plants can use. Choices: 'kWh/m2', 'Wh/m2', 'MJ/m2', 'W/m2', 'mol/m2'.
    workers : int, optional
        The number of threads. Default: all cores.
    memory : float or str, optional
        The most memory to use, in bytes or as in 2GB. Default: half of what is free.
    chunk_size : int, optional
        The side of a tile, in cells. It changes no result. Default: 256.
    scheduler : Scheduler, optional
        Run on this dask.distributed cluster.
    format : FileFormat, default 'gtiff'
        The format of the maps. Choices: 'gtiff', 'netcdf', 'zarr'.
    overwrite : bool, default False
        Replace earlier results.
    resume : bool, default False
        Go on from the finished tiles of an interrupted run.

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

def write(
    maps: xr.Dataset | xr.DataArray,
    output: FilePath,
    *,
    progress: OnProgress | None = None,
    format: FileFormat = "gtiff",
    overwrite: bool = False,
    resume: bool = False,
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
    format : FileFormat, default 'gtiff'
        The format of the maps. Choices: 'gtiff', 'netcdf', 'zarr'.
    overwrite : bool, default False
        Replace earlier results.
    resume : bool, default False
        Go on from the finished tiles of an interrupted run.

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

def shadow(
    dem: Raster,
    when: Instant,
    *,
    crs: CrsLike | None = None,
    band: int | None = None,
    variable: str | None = None,
    nodata: Numbers | None = None,
    z_unit: HeightUnit | None = None,
    sea_level: float | None = None,
    packing: Packing | None = None,
    trust_tiles: bool = False,
    offline: bool = False,
    area: Polygons | Sequence[Polygons] | None = None,
    context: Raster | None = None,
    canopy: Raster | None = None,
    tz: str | tzinfo | None = None,
    sun_model: SunModel = "spa",
    max_distance: float | None = None,
    no_shadows: bool = False,
    surface: ShadowSurface = "terrain",
    tilt: float | None = None,
    facing: float | CompassPoint | None = None,
    height: float = 0.0,
    layers: ShadowLayer | Sequence[ShadowLayer] = "lit",
) -> xr.DataArray:
    """Which cells are in direct sun at one instant, as a lazy map.

    Parameters
    ----------
    dem : Raster
        A raster that GDAL reads, a list or a folder of tiles, or a georeferenced DataArray.
        ``"copernicus"`` downloads one for the `area`.
    when : Instant
        A datetime or ISO text. Without an offset it is read on the clock `tz`.
    crs : CrsLike, optional
        The DEM's CRS, such as EPSG:32632, if it has none or a wrong one.
    band : int, optional
        The band that holds the heights, counted from 1.
    variable : str, optional
        The NetCDF variable, GeoPackage table or XYZ column that holds the heights.
    nodata : Numbers, optional
        Fill values that the file does not declare, as they are stored, such as -9999,0.
    z_unit : HeightUnit, optional
        The unit of the stored heights. Default: the file's own, or else metres. Choices: 'm', 'ft',
        'us-ft', 'dm', 'cm', 'mm', 'km'.
    sea_level : float, optional
        Lift all lower ground, such as the sea floor, to this height in metres.
    packing : Packing, optional
        How heights are packed into the red, green and blue of a DEM or context that is an image.
        Choices: 'mapbox', 'terrarium'.
    trust_tiles : bool, default False
        Join tiles even where their heights disagree. In an overlap the first by name wins.
    offline : bool, default False
        Never use the network: take copernicus, pvgis and nasa-power from the cache alone.
    area : Polygons or Sequence[Polygons], optional
        Compute only in a box, W,S,E,N[,CRS], or in a file's polygons. All the DEM shades.
    context : Raster, optional
        A wider, coarser DEM in any CRS, for the far horizon, or copernicus to download one. Of
        several, the finest.
    canopy : Raster, optional
        Heights of trees or buildings above the ground, which shade it. Of several, the highest.
    tz : str or tzinfo, optional
        The clock: Europe/Athens, +05:30, UTC or solar. Default: the whole-hour UTC offset nearest
        the place.
    sun_model : SunModel, default 'spa'
        How the sun's position is worked out. Choices: 'spa', 'cosine', 'cooper', 'spencer'.
    max_distance : float, optional
        Ignore terrain further away than this many metres. Default: no limit.
    no_shadows : bool, default False
        Leave out cast shadows; a slope still shades itself.
    surface : ShadowSurface, default 'terrain'
        What receives the sun: the sloping ground, or a panel. Choices: 'terrain', 'horizontal',
        'fixed'.
    tilt : float, optional
        The tilt of a fixed panel, in degrees from level.
    facing : float or CompassPoint, optional
        Where a fixed panel faces: degrees clockwise from true north, or a point of the compass such
        as SE. Default: the equator.
    height : float, default 0.0
        The height of the surface above the ground, in metres.
    layers : ShadowLayer or Sequence[ShadowLayer], default 'lit'
        The quantities to compute, each as a band. Choices: 'lit', 'cos_incidence', 'cast_shadow',
        'self_shading'.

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

def write_shadow(
    dem: Raster,
    when: Instant,
    output: FilePath,
    *,
    progress: OnProgress | None = None,
    crs: CrsLike | None = None,
    band: int | None = None,
    variable: str | None = None,
    nodata: Numbers | None = None,
    z_unit: HeightUnit | None = None,
    sea_level: float | None = None,
    packing: Packing | None = None,
    trust_tiles: bool = False,
    offline: bool = False,
    area: Polygons | Sequence[Polygons] | None = None,
    context: Raster | None = None,
    canopy: Raster | None = None,
    tz: str | tzinfo | None = None,
    sun_model: SunModel = "spa",
    max_distance: float | None = None,
    no_shadows: bool = False,
    surface: ShadowSurface = "terrain",
    tilt: float | None = None,
    facing: float | CompassPoint | None = None,
    height: float = 0.0,
    layers: ShadowLayer | Sequence[ShadowLayer] = "lit",
    overwrite: bool = False,
    workers: int | None = None,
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
    crs : CrsLike, optional
        The DEM's CRS, such as EPSG:32632, if it has none or a wrong one.
    band : int, optional
        The band that holds the heights, counted from 1.
    variable : str, optional
        The NetCDF variable, GeoPackage table or XYZ column that holds the heights.
    nodata : Numbers, optional
        Fill values that the file does not declare, as they are stored, such as -9999,0.
    z_unit : HeightUnit, optional
        The unit of the stored heights. Default: the file's own, or else metres. Choices: 'm', 'ft',
        'us-ft', 'dm', 'cm', 'mm', 'km'.
    sea_level : float, optional
        Lift all lower ground, such as the sea floor, to this height in metres.
    packing : Packing, optional
        How heights are packed into the red, green and blue of a DEM or context that is an image.
        Choices: 'mapbox', 'terrarium'.
    trust_tiles : bool, default False
        Join tiles even where their heights disagree. In an overlap the first by name wins.
    offline : bool, default False
        Never use the network: take copernicus, pvgis and nasa-power from the cache alone.
    area : Polygons or Sequence[Polygons], optional
        Compute only in a box, W,S,E,N[,CRS], or in a file's polygons. All the DEM shades.
    context : Raster, optional
        A wider, coarser DEM in any CRS, for the far horizon, or copernicus to download one. Of
        several, the finest.
    canopy : Raster, optional
        Heights of trees or buildings above the ground, which shade it. Of several, the highest.
    tz : str or tzinfo, optional
        The clock: Europe/Athens, +05:30, UTC or solar. Default: the whole-hour UTC offset nearest
        the place.
    sun_model : SunModel, default 'spa'
        How the sun's position is worked out. Choices: 'spa', 'cosine', 'cooper', 'spencer'.
    max_distance : float, optional
        Ignore terrain further away than this many metres. Default: no limit.
    no_shadows : bool, default False
        Leave out cast shadows; a slope still shades itself.
    surface : ShadowSurface, default 'terrain'
        What receives the sun: the sloping ground, or a panel. Choices: 'terrain', 'horizontal',
        'fixed'.
    tilt : float, optional
        The tilt of a fixed panel, in degrees from level.
    facing : float or CompassPoint, optional
        Where a fixed panel faces: degrees clockwise from true north, or a point of the compass such
        as SE. Default: the equator.
    height : float, default 0.0
        The height of the surface above the ground, in metres.
    layers : ShadowLayer or Sequence[ShadowLayer], default 'lit'
        The quantities to compute, each as a band. Choices: 'lit', 'cos_incidence', 'cast_shadow',
        'self_shading'.
    overwrite : bool, default False
        Replace earlier results.
    workers : int, optional
        The number of threads. Default: all cores.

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

def at_points(
    dem: Raster,
    points: Places,
    period: Period = "hourly",
    *,
    id_column: str | None = None,
    horizon: Horizon | None = None,
    horizon_mode: HorizonMode = "higher",
    crs: CrsLike | None = None,
    band: int | None = None,
    variable: str | None = None,
    nodata: Numbers | None = None,
    z_unit: HeightUnit | None = None,
    sea_level: float | None = None,
    packing: Packing | None = None,
    trust_tiles: bool = False,
    offline: bool = False,
    context: Raster | None = None,
    canopy: Raster | None = None,
    start: str | date | None = None,
    end: str | date | None = None,
    year: int | None = None,
    year_start: str | date | None = None,
    tz: str | tzinfo | None = None,
    sun_model: SunModel = "spa",
    solar_constant: float = 1367.0,
    azimuths: int = 144,
    max_distance: float | None = None,
    no_shadows: bool = False,
    sky: SkyName | CustomSky | None = None,
    albedo: Numbers | Raster | None = None,
    diffuse_model: DiffuseModel | None = None,
    linke: Numbers | None = None,
    transmittance: float | None = None,
    climate: Climate | None = None,
    water: float | None = None,
    dust: float | None = None,
    haze: float | None = None,
    weather: Weather | Sequence[Weather] | None = None,
    weather_variable: str | None = None,
    weather_units: str | None = None,
    weather_stamp: GridStamp | None = None,
    weather_tz: str | None = None,
    lat: Numbers | None = None,
    lon: Numbers | None = None,
    clearness: Numbers | None = None,
    sunshine: Numbers | None = None,
    sunshine_units: SunshineUnits | None = None,
    sunshine_model: SunshineModel | None = None,
    angstrom: Numbers | None = None,
    split: HourlySplit | MonthlySplit | None = None,
    profile: Profile = "collares-pereira-rabl",
    station_horizon: bool = True,
    time_column: str | None = None,
    ghi_column: str | None = None,
    dhi_column: str | None = None,
    dni_column: str | None = None,
    station_units: StationUnits | None = None,
    station_tz: str | None = None,
    stamp: Stamp | None = None,
    date_order: DateOrder | None = None,
    encoding: str | None = None,
    decimal: DecimalMark | None = None,
    surface: SurfaceKind = "terrain",
    tilt: float | None = None,
    facing: float | CompassPoint | None = None,
    height: float = 0.0,
    layers: LayerName | Sequence[LayerName] | None = None,
    units: Units = "kWh/m2",
    workers: int | None = None,
    memory: float | str | None = None,
    chunk_size: int | None = None,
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
    id_column : str, optional
        The column or attribute that names each point. Default: one such as name or plot_id.
    horizon : Horizon, optional
        A measured horizon: a file of PVGIS's, or a table of azimuth and elevation in degrees. A
        point may name its own in a column horizon_file.
    horizon_mode : HorizonMode, default 'higher'
        Whether the higher of a measured horizon and the DEM's counts, or the measured one alone.
        Choices: 'higher', 'replace'.
    crs : CrsLike, optional
        The DEM's CRS, such as EPSG:32632, if it has none or a wrong one.
    band : int, optional
        The band that holds the heights, counted from 1.
    variable : str, optional
        The NetCDF variable, GeoPackage table or XYZ column that holds the heights.
    nodata : Numbers, optional
        Fill values that the file does not declare, as they are stored, such as -9999,0.
    z_unit : HeightUnit, optional
        The unit of the stored heights. Default: the file's own, or else metres. Choices: 'm', 'ft',
        'us-ft', 'dm', 'cm', 'mm', 'km'.
    sea_level : float, optional
        Lift all lower ground, such as the sea floor, to this height in metres.
    packing : Packing, optional
        How heights are packed into the red, green and blue of a DEM or context that is an image.
        Choices: 'mapbox', 'terrarium'.
    trust_tiles : bool, default False
        Join tiles even where their heights disagree. In an overlap the first by name wins.
    offline : bool, default False
        Never use the network: take copernicus, pvgis and nasa-power from the cache alone.
    context : Raster, optional
        A wider, coarser DEM in any CRS, for the far horizon, or copernicus to download one. Of
        several, the finest.
    canopy : Raster, optional
        Heights of trees or buildings above the ground, which shade it. Of several, the highest.
    start : str or date, optional
        The first day, as 03-21 or 2024-03-21.
    end : str or date, optional
        The last day, which is included.
    year : int, optional
        A real year. Default: a mean year of 365 days, dated 2022.
    year_start : str or date, optional
        The first day of each year, such as 10-01 for water years. `year` then names the year in
        which one begins. Default: 01-01.
    tz : str or tzinfo, optional
        The clock: Europe/Athens, +05:30, UTC or solar. Default: the whole-hour UTC offset nearest
        the place.
    sun_model : SunModel, default 'spa'
        How the sun's position is worked out. Choices: 'spa', 'cosine', 'cooper', 'spencer'.
    solar_constant : float, default 1367.0
        Irradiance above the atmosphere at 1 AU, in W/m2.
    azimuths : int, default 144
        The number of directions in which horizons are found.
    max_distance : float, optional
        Ignore terrain further away than this many metres. Default: no limit.
    no_shadows : bool, default False
        Leave out cast shadows; a slope still shades itself.
    sky : SkyName or CustomSky, optional
        A clear-sky model. Default: potential, which has no atmosphere. Choices: 'potential',
        'ashrae', 'barbaro', 'biga-rosa', 'brichambaut', 'campbell', 'esra', 'gates', 'hottel',
        'ineichen', 'quadratic', 'sahsamanoglou-makrogiannis'.
    albedo : Numbers or Raster, optional
        The share of light that the ground reflects, from 0 to 1: one value, one for each month, a
        raster, or the word weather for that of a weather grid. Default: 0.2.
    diffuse_model : DiffuseModel, optional
        How diffuse light is spread over the sky. Default: isotropic. Choices: 'isotropic',
        'hay-davies'.
    linke : Numbers, optional
        Linke turbidity, for esra and ineichen: one value, or one for each month. Default: a world
        map.
    transmittance : float, optional
        The share of an overhead sun's beam that arrives, for campbell. Default: 0.7.
    climate : Climate, optional
        The climate, for hottel. Default: standard. Choices: 'standard', 'tropical',
        'midlatitude-summer', 'subarctic-summer', 'midlatitude-winter'.
    water : float, optional
        Precipitable water in mm, for barbaro and gates. Default: 20.
    dust : float, optional
        Particles in a cm3, for barbaro. Default: 400.
    haze : float, optional
        The haze parameter, for gates. Default: 1.
    weather : Weather or Sequence[Weather], optional
        The real weather: stations' records or a table of them; grids in NetCDF, Zarr, GRIB or
        GeoTIFF; or the service pvgis or nasa-power. Stations beside a grid correct its bias.
    weather_variable : str, optional
        A grid's variable of global radiation, and if wanted that of direct radiation on level
        ground, as in ssrd,fdir. Default: found by name.
    weather_units : str, optional
        The unit of a grid's radiation, such as W/m2, J/m2 or MJ/m2/day. Default: the file's.
    weather_stamp : GridStamp, optional
        Which part of its interval a grid's stamp marks. Default: told from the file and the sun.
        Choices: 'start', 'middle', 'end', 'instant'.
    weather_tz : str, optional
        The offset from UTC of a grid's stamps, such as +01:00. Default: UTC.
    lat : Numbers, optional
        The station's latitude in degrees, one for each file, unless the files state them.
    lon : Numbers, optional
        The station's longitude in degrees, east positive, one for each file.
    clearness : Numbers, optional
        The clearness index K_T, from 0 to 1: one value, or one for each month.
    sunshine : Numbers, optional
        Sunshine duration in each month, in `sunshine_units`.
    sunshine_units : SunshineUnits, optional
        The unit of `sunshine`. Default: told from the values, where that is safe. Choices: 'h/day',
        'h/month', 'fraction', 'percent'.
    sunshine_model : SunshineModel, optional
        How sunshine is turned into clearness. Default: angstrom-prescott. Choices:
        'angstrom-prescott', 'rietveld', 'glover-mcculloch', 'tiwari', 'hay'.
    angstrom : Numbers, optional
        The site's own Angstrom-Prescott coefficients. Default: 0.25,0.5.
    split : HourlySplit or MonthlySplit, optional
        How global radiation is split into beam and diffuse, where these were not measured. For a
        record: erbs (default), orgill-hollands, reindl or karatasou. For monthly values: bendt
        (default), collares-pereira-rabl, liu-jordan, page or greek.
    profile : Profile, default 'collares-pereira-rabl'
        How a day's sum is spread over its hours. Choices: 'collares-pereira-rabl', 'liu-jordan',
        'kaplanis'.
    station_horizon : bool, default True
        Take the terrain's shade out of the readings of a station inside the DEM.
    time_column : str, optional
        The column of stamps, or several, as in Date,Time.
    ghi_column : str, optional
        The column of global horizontal radiation.
    dhi_column : str, optional
        The column of diffuse horizontal radiation, or none.
    dni_column : str, optional
        The column of direct normal radiation, or none.
    station_units : StationUnits, optional
        The unit of the readings. Default: the header's, or else W/m2. Choices: 'W/m2', 'kW/m2',
        'Wh/m2', 'kWh/m2', 'MJ/m2', 'kJ/m2', 'J/m2', 'J/cm2', 'cal/cm2'.
    station_tz : str, optional
        The clock of the stamps: a zone, an offset from UTC, UTC or solar.
    stamp : Stamp, optional
        Which part of its interval a stamp marks. For readings of an instant, give middle. Choices:
        'start', 'middle', 'end'.
    date_order : DateOrder, optional
        The order of day, month and year in the stamps. Choices: 'dmy', 'mdy', 'ymd'.
    encoding : str, optional
        The encoding of a CSV file, such as cp1253, if it is misread.
    decimal : DecimalMark, optional
        The decimal point or comma, if it is misread.
    surface : SurfaceKind, default 'terrain'
        What receives the sun: the sloping ground, or a panel. Choices: 'terrain', 'horizontal',
        'fixed', 'best-tilt', 'single-axis', 'two-axis'.
    tilt : float, optional
        The tilt of a fixed panel, in degrees from level, if a point has none.
    facing : float or CompassPoint, optional
        Where a fixed panel faces: degrees clockwise from true north, or a point of the compass such
        as SE. Default: the equator.
    height : float, default 0.0
        The height of the surface above the ground, in metres.
    layers : LayerName or Sequence[LayerName], optional
        The quantities to compute. Default: radiation, and best_tilt with `surface='best-tilt'`.
        Choices: 'radiation', 'beam', 'diffuse', 'reflected', 'sun_hours', 'flat_ratio',
        'equator_ratio', 'best_tilt', 'slope', 'aspect', 'sky_view'.
    units : Units, default 'kWh/m2'
        The unit of radiation: a sum over each period, or with W/m2 its mean. mol/m2 counts the
        photons that plants can use. Choices: 'kWh/m2', 'Wh/m2', 'MJ/m2', 'W/m2', 'mol/m2'.
    workers : int, optional
        The number of threads. Default: all cores.
    memory : float or str, optional
        The most memory to use, in bytes or as in 2GB. Default: half of what is free.
    chunk_size : int, optional
        The side of a tile, in cells. It changes no result. Default: 256.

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

def horizon(
    dem: Raster,
    points: Places,
    *,
    id_column: str | None = None,
    horizon: Horizon | None = None,
    horizon_mode: HorizonMode = "higher",
    crs: CrsLike | None = None,
    band: int | None = None,
    variable: str | None = None,
    nodata: Numbers | None = None,
    z_unit: HeightUnit | None = None,
    sea_level: float | None = None,
    packing: Packing | None = None,
    trust_tiles: bool = False,
    offline: bool = False,
    context: Raster | None = None,
    canopy: Raster | None = None,
    start: str | date | None = None,
    end: str | date | None = None,
    year: int | None = None,
    year_start: str | date | None = None,
    tz: str | tzinfo | None = None,
    sun_model: SunModel = "spa",
    solar_constant: float = 1367.0,
    azimuths: int = 360,
    max_distance: float | None = None,
    no_shadows: bool = False,
    sky: SkyName | CustomSky | None = None,
    albedo: Numbers | Raster | None = None,
    diffuse_model: DiffuseModel | None = None,
    linke: Numbers | None = None,
    transmittance: float | None = None,
    climate: Climate | None = None,
    water: float | None = None,
    dust: float | None = None,
    haze: float | None = None,
    weather: Weather | Sequence[Weather] | None = None,
    weather_variable: str | None = None,
    weather_units: str | None = None,
    weather_stamp: GridStamp | None = None,
    weather_tz: str | None = None,
    lat: Numbers | None = None,
    lon: Numbers | None = None,
    clearness: Numbers | None = None,
    sunshine: Numbers | None = None,
    sunshine_units: SunshineUnits | None = None,
    sunshine_model: SunshineModel | None = None,
    angstrom: Numbers | None = None,
    split: HourlySplit | MonthlySplit | None = None,
    profile: Profile = "collares-pereira-rabl",
    station_horizon: bool = True,
    time_column: str | None = None,
    ghi_column: str | None = None,
    dhi_column: str | None = None,
    dni_column: str | None = None,
    station_units: StationUnits | None = None,
    station_tz: str | None = None,
    stamp: Stamp | None = None,
    date_order: DateOrder | None = None,
    encoding: str | None = None,
    decimal: DecimalMark | None = None,
    surface: SurfaceKind = "terrain",
    tilt: float | None = None,
    facing: float | CompassPoint | None = None,
    height: float = 0.0,
    layers: LayerName | Sequence[LayerName] | None = None,
    units: Units = "kWh/m2",
    workers: int | None = None,
    memory: float | str | None = None,
    chunk_size: int | None = None,
) -> xr.DataArray:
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
    id_column : str, optional
        The column or attribute that names each point. Default: one such as name or plot_id.
    horizon : Horizon, optional
        A measured horizon: a file of PVGIS's, or a table of azimuth and elevation in degrees. A
        point may name its own in a column horizon_file.
    horizon_mode : HorizonMode, default 'higher'
        Whether the higher of a measured horizon and the DEM's counts, or the measured one alone.
        Choices: 'higher', 'replace'.
    crs : CrsLike, optional
        The DEM's CRS, such as EPSG:32632, if it has none or a wrong one.
    band : int, optional
        The band that holds the heights, counted from 1.
    variable : str, optional
        The NetCDF variable, GeoPackage table or XYZ column that holds the heights.
    nodata : Numbers, optional
        Fill values that the file does not declare, as they are stored, such as -9999,0.
    z_unit : HeightUnit, optional
        The unit of the stored heights. Default: the file's own, or else metres. Choices: 'm', 'ft',
        'us-ft', 'dm', 'cm', 'mm', 'km'.
    sea_level : float, optional
        Lift all lower ground, such as the sea floor, to this height in metres.
    packing : Packing, optional
        How heights are packed into the red, green and blue of a DEM or context that is an image.
        Choices: 'mapbox', 'terrarium'.
    trust_tiles : bool, default False
        Join tiles even where their heights disagree. In an overlap the first by name wins.
    offline : bool, default False
        Never use the network: take copernicus, pvgis and nasa-power from the cache alone.
    context : Raster, optional
        A wider, coarser DEM in any CRS, for the far horizon, or copernicus to download one. Of
        several, the finest.
    canopy : Raster, optional
        Heights of trees or buildings above the ground, which shade it. Of several, the highest.
    start : str or date, optional
        The first day, as 03-21 or 2024-03-21.
    end : str or date, optional
        The last day, which is included.
    year : int, optional
        A real year. Default: a mean year of 365 days, dated 2022.
    year_start : str or date, optional
        The first day of each year, such as 10-01 for water years. `year` then names the year in
        which one begins. Default: 01-01.
    tz : str or tzinfo, optional
        The clock: Europe/Athens, +05:30, UTC or solar. Default: the whole-hour UTC offset nearest
        the place.
    sun_model : SunModel, default 'spa'
        How the sun's position is worked out. Choices: 'spa', 'cosine', 'cooper', 'spencer'.
    solar_constant : float, default 1367.0
        Irradiance above the atmosphere at 1 AU, in W/m2.
    azimuths : int, default 360
        The number of directions in which horizons are found.
    max_distance : float, optional
        Ignore terrain further away than this many metres. Default: no limit.
    no_shadows : bool, default False
        Leave out cast shadows; a slope still shades itself.
    sky : SkyName or CustomSky, optional
        A clear-sky model. Default: potential, which has no atmosphere. Choices: 'potential',
        'ashrae', 'barbaro', 'biga-rosa', 'brichambaut', 'campbell', 'esra', 'gates', 'hottel',
        'ineichen', 'quadratic', 'sahsamanoglou-makrogiannis'.
    albedo : Numbers or Raster, optional
        The share of light that the ground reflects, from 0 to 1: one value, one for each month, a
        raster, or the word weather for that of a weather grid. Default: 0.2.
    diffuse_model : DiffuseModel, optional
        How diffuse light is spread over the sky. Default: isotropic. Choices: 'isotropic',
        'hay-davies'.
    linke : Numbers, optional
        Linke turbidity, for esra and ineichen: one value, or one for each month. Default: a world
        map.
    transmittance : float, optional
        The share of an overhead sun's beam that arrives, for campbell. Default: 0.7.
    climate : Climate, optional
        The climate, for hottel. Default: standard. Choices: 'standard', 'tropical',
        'midlatitude-summer', 'subarctic-summer', 'midlatitude-winter'.
    water : float, optional
        Precipitable water in mm, for barbaro and gates. Default: 20.
    dust : float, optional
        Particles in a cm3, for barbaro. Default: 400.
    haze : float, optional
        The haze parameter, for gates. Default: 1.
    weather : Weather or Sequence[Weather], optional
        The real weather: stations' records or a table of them; grids in NetCDF, Zarr, GRIB or
        GeoTIFF; or the service pvgis or nasa-power. Stations beside a grid correct its bias.
    weather_variable : str, optional
        A grid's variable of global radiation, and if wanted that of direct radiation on level
        ground, as in ssrd,fdir. Default: found by name.
    weather_units : str, optional
        The unit of a grid's radiation, such as W/m2, J/m2 or MJ/m2/day. Default: the file's.
    weather_stamp : GridStamp, optional
        Which part of its interval a grid's stamp marks. Default: told from the file and the sun.
        Choices: 'start', 'middle', 'end', 'instant'.
    weather_tz : str, optional
        The offset from UTC of a grid's stamps, such as +01:00. Default: UTC.
    lat : Numbers, optional
        The station's latitude in degrees, one for each file, unless the files state them.
    lon : Numbers, optional
        The station's longitude in degrees, east positive, one for each file.
    clearness : Numbers, optional
        The clearness index K_T, from 0 to 1: one value, or one for each month.
    sunshine : Numbers, optional
        Sunshine duration in each month, in `sunshine_units`.
    sunshine_units : SunshineUnits, optional
        The unit of `sunshine`. Default: told from the values, where that is safe. Choices: 'h/day',
        'h/month', 'fraction', 'percent'.
    sunshine_model : SunshineModel, optional
        How sunshine is turned into clearness. Default: angstrom-prescott. Choices:
        'angstrom-prescott', 'rietveld', 'glover-mcculloch', 'tiwari', 'hay'.
    angstrom : Numbers, optional
        The site's own Angstrom-Prescott coefficients. Default: 0.25,0.5.
    split : HourlySplit or MonthlySplit, optional
        How global radiation is split into beam and diffuse, where these were not measured. For a
        record: erbs (default), orgill-hollands, reindl or karatasou. For monthly values: bendt
        (default), collares-pereira-rabl, liu-jordan, page or greek.
    profile : Profile, default 'collares-pereira-rabl'
        How a day's sum is spread over its hours. Choices: 'collares-pereira-rabl', 'liu-jordan',
        'kaplanis'.
    station_horizon : bool, default True
        Take the terrain's shade out of the readings of a station inside the DEM.
    time_column : str, optional
        The column of stamps, or several, as in Date,Time.
    ghi_column : str, optional
        The column of global horizontal radiation.
    dhi_column : str, optional
        The column of diffuse horizontal radiation, or none.
    dni_column : str, optional
        The column of direct normal radiation, or none.
    station_units : StationUnits, optional
        The unit of the readings. Default: the header's, or else W/m2. Choices: 'W/m2', 'kW/m2',
        'Wh/m2', 'kWh/m2', 'MJ/m2', 'kJ/m2', 'J/m2', 'J/cm2', 'cal/cm2'.
    station_tz : str, optional
        The clock of the stamps: a zone, an offset from UTC, UTC or solar.
    stamp : Stamp, optional
        Which part of its interval a stamp marks. For readings of an instant, give middle. Choices:
        'start', 'middle', 'end'.
    date_order : DateOrder, optional
        The order of day, month and year in the stamps. Choices: 'dmy', 'mdy', 'ymd'.
    encoding : str, optional
        The encoding of a CSV file, such as cp1253, if it is misread.
    decimal : DecimalMark, optional
        The decimal point or comma, if it is misread.
    surface : SurfaceKind, default 'terrain'
        What receives the sun: the sloping ground, or a panel. Choices: 'terrain', 'horizontal',
        'fixed', 'best-tilt', 'single-axis', 'two-axis'.
    tilt : float, optional
        The tilt of a fixed panel, in degrees from level, if a point has none.
    facing : float or CompassPoint, optional
        Where a fixed panel faces: degrees clockwise from true north, or a point of the compass such
        as SE. Default: the equator.
    height : float, default 0.0
        The height of the surface above the ground, in metres.
    layers : LayerName or Sequence[LayerName], optional
        The quantities to compute. Default: radiation, and best_tilt with `surface='best-tilt'`.
        Choices: 'radiation', 'beam', 'diffuse', 'reflected', 'sun_hours', 'flat_ratio',
        'equator_ratio', 'best_tilt', 'slope', 'aspect', 'sky_view'.
    units : Units, default 'kWh/m2'
        The unit of radiation: a sum over each period, or with W/m2 its mean. mol/m2 counts the
        photons that plants can use. Choices: 'kWh/m2', 'Wh/m2', 'MJ/m2', 'W/m2', 'mol/m2'.
    workers : int, optional
        The number of threads. Default: all cores.
    memory : float or str, optional
        The most memory to use, in bytes or as in 2GB. Default: half of what is free.
    chunk_size : int, optional
        The side of a tile, in cells. It changes no result. Default: 256.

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

def sun_times(
    dem: Raster,
    points: Places,
    *,
    id_column: str | None = None,
    horizon: Horizon | None = None,
    horizon_mode: HorizonMode = "higher",
    crs: CrsLike | None = None,
    band: int | None = None,
    variable: str | None = None,
    nodata: Numbers | None = None,
    z_unit: HeightUnit | None = None,
    sea_level: float | None = None,
    packing: Packing | None = None,
    trust_tiles: bool = False,
    offline: bool = False,
    context: Raster | None = None,
    canopy: Raster | None = None,
    start: str | date | None = None,
    end: str | date | None = None,
    year: int | None = None,
    year_start: str | date | None = None,
    tz: str | tzinfo | None = None,
    sun_model: SunModel = "spa",
    solar_constant: float = 1367.0,
    azimuths: int = 144,
    max_distance: float | None = None,
    no_shadows: bool = False,
    sky: SkyName | CustomSky | None = None,
    albedo: Numbers | Raster | None = None,
    diffuse_model: DiffuseModel | None = None,
    linke: Numbers | None = None,
    transmittance: float | None = None,
    climate: Climate | None = None,
    water: float | None = None,
    dust: float | None = None,
    haze: float | None = None,
    weather: Weather | Sequence[Weather] | None = None,
    weather_variable: str | None = None,
    weather_units: str | None = None,
    weather_stamp: GridStamp | None = None,
    weather_tz: str | None = None,
    lat: Numbers | None = None,
    lon: Numbers | None = None,
    clearness: Numbers | None = None,
    sunshine: Numbers | None = None,
    sunshine_units: SunshineUnits | None = None,
    sunshine_model: SunshineModel | None = None,
    angstrom: Numbers | None = None,
    split: HourlySplit | MonthlySplit | None = None,
    profile: Profile = "collares-pereira-rabl",
    station_horizon: bool = True,
    time_column: str | None = None,
    ghi_column: str | None = None,
    dhi_column: str | None = None,
    dni_column: str | None = None,
    station_units: StationUnits | None = None,
    station_tz: str | None = None,
    stamp: Stamp | None = None,
    date_order: DateOrder | None = None,
    encoding: str | None = None,
    decimal: DecimalMark | None = None,
    surface: SurfaceKind = "terrain",
    tilt: float | None = None,
    facing: float | CompassPoint | None = None,
    height: float = 0.0,
    layers: LayerName | Sequence[LayerName] | None = None,
    units: Units = "kWh/m2",
    workers: int | None = None,
    memory: float | str | None = None,
    chunk_size: int | None = None,
) -> xr.Dataset:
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
    id_column : str, optional
        The column or attribute that names each point. Default: one such as name or plot_id.
    horizon : Horizon, optional
        A measured horizon: a file of PVGIS's, or a table of azimuth and elevation in degrees. A
        point may name its own in a column horizon_file.
    horizon_mode : HorizonMode, default 'higher'
        Whether the higher of a measured horizon and the DEM's counts, or the measured one alone.
        Choices: 'higher', 'replace'.
    crs : CrsLike, optional
        The DEM's CRS, such as EPSG:32632, if it has none or a wrong one.
    band : int, optional
        The band that holds the heights, counted from 1.
    variable : str, optional
        The NetCDF variable, GeoPackage table or XYZ column that holds the heights.
    nodata : Numbers, optional
        Fill values that the file does not declare, as they are stored, such as -9999,0.
    z_unit : HeightUnit, optional
        The unit of the stored heights. Default: the file's own, or else metres. Choices: 'm', 'ft',
        'us-ft', 'dm', 'cm', 'mm', 'km'.
    sea_level : float, optional
        Lift all lower ground, such as the sea floor, to this height in metres.
    packing : Packing, optional
        How heights are packed into the red, green and blue of a DEM or context that is an image.
        Choices: 'mapbox', 'terrarium'.
    trust_tiles : bool, default False
        Join tiles even where their heights disagree. In an overlap the first by name wins.
    offline : bool, default False
        Never use the network: take copernicus, pvgis and nasa-power from the cache alone.
    context : Raster, optional
        A wider, coarser DEM in any CRS, for the far horizon, or copernicus to download one. Of
        several, the finest.
    canopy : Raster, optional
        Heights of trees or buildings above the ground, which shade it. Of several, the highest.
    start : str or date, optional
        The first day, as 03-21 or 2024-03-21.
    end : str or date, optional
        The last day, which is included.
    year : int, optional
        A real year. Default: a mean year of 365 days, dated 2022.
    year_start : str or date, optional
        The first day of each year, such as 10-01 for water years. `year` then names the year in
        which one begins. Default: 01-01.
    tz : str or tzinfo, optional
        The clock: Europe/Athens, +05:30, UTC or solar. Default: the whole-hour UTC offset nearest
        the place.
    sun_model : SunModel, default 'spa'
        How the sun's position is worked out. Choices: 'spa', 'cosine', 'cooper', 'spencer'.
    solar_constant : float, default 1367.0
        Irradiance above the atmosphere at 1 AU, in W/m2.
    azimuths : int, default 144
        The number of directions in which horizons are found.
    max_distance : float, optional
        Ignore terrain further away than this many metres. Default: no limit.
    no_shadows : bool, default False
        Leave out cast shadows; a slope still shades itself.
    sky : SkyName or CustomSky, optional
        A clear-sky model. Default: potential, which has no atmosphere. Choices: 'potential',
        'ashrae', 'barbaro', 'biga-rosa', 'brichambaut', 'campbell', 'esra', 'gates', 'hottel',
        'ineichen', 'quadratic', 'sahsamanoglou-makrogiannis'.
    albedo : Numbers or Raster, optional
        The share of light that the ground reflects, from 0 to 1: one value, one for each month, a
        raster, or the word weather for that of a weather grid. Default: 0.2.
    diffuse_model : DiffuseModel, optional
        How diffuse light is spread over the sky. Default: isotropic. Choices: 'isotropic',
        'hay-davies'.
    linke : Numbers, optional
        Linke turbidity, for esra and ineichen: one value, or one for each month. Default: a world
        map.
    transmittance : float, optional
        The share of an overhead sun's beam that arrives, for campbell. Default: 0.7.
    climate : Climate, optional
        The climate, for hottel. Default: standard. Choices: 'standard', 'tropical',
        'midlatitude-summer', 'subarctic-summer', 'midlatitude-winter'.
    water : float, optional
        Precipitable water in mm, for barbaro and gates. Default: 20.
    dust : float, optional
        Particles in a cm3, for barbaro. Default: 400.
    haze : float, optional
        The haze parameter, for gates. Default: 1.
    weather : Weather or Sequence[Weather], optional
        The real weather: stations' records or a table of them; grids in NetCDF, Zarr, GRIB or
        GeoTIFF; or the service pvgis or nasa-power. Stations beside a grid correct its bias.
    weather_variable : str, optional
        A grid's variable of global radiation, and if wanted that of direct radiation on level
        ground, as in ssrd,fdir. Default: found by name.
    weather_units : str, optional
        The unit of a grid's radiation, such as W/m2, J/m2 or MJ/m2/day. Default: the file's.
    weather_stamp : GridStamp, optional
        Which part of its interval a grid's stamp marks. Default: told from the file and the sun.
        Choices: 'start', 'middle', 'end', 'instant'.
    weather_tz : str, optional
        The offset from UTC of a grid's stamps, such as +01:00. Default: UTC.
    lat : Numbers, optional
        The station's latitude in degrees, one for each file, unless the files state them.
    lon : Numbers, optional
        The station's longitude in degrees, east positive, one for each file.
    clearness : Numbers, optional
        The clearness index K_T, from 0 to 1: one value, or one for each month.
    sunshine : Numbers, optional
        Sunshine duration in each month, in `sunshine_units`.
    sunshine_units : SunshineUnits, optional
        The unit of `sunshine`. Default: told from the values, where that is safe. Choices: 'h/day',
        'h/month', 'fraction', 'percent'.
    sunshine_model : SunshineModel, optional
        How sunshine is turned into clearness. Default: angstrom-prescott. Choices:
        'angstrom-prescott', 'rietveld', 'glover-mcculloch', 'tiwari', 'hay'.
    angstrom : Numbers, optional
        The site's own Angstrom-Prescott coefficients. Default: 0.25,0.5.
    split : HourlySplit or MonthlySplit, optional
        How global radiation is split into beam and diffuse, where these were not measured. For a
        record: erbs (default), orgill-hollands, reindl or karatasou. For monthly values: bendt
        (default), collares-pereira-rabl, liu-jordan, page or greek.
    profile : Profile, default 'collares-pereira-rabl'
        How a day's sum is spread over its hours. Choices: 'collares-pereira-rabl', 'liu-jordan',
        'kaplanis'.
    station_horizon : bool, default True
        Take the terrain's shade out of the readings of a station inside the DEM.
    time_column : str, optional
        The column of stamps, or several, as in Date,Time.
    ghi_column : str, optional
        The column of global horizontal radiation.
    dhi_column : str, optional
        The column of diffuse horizontal radiation, or none.
    dni_column : str, optional
        The column of direct normal radiation, or none.
    station_units : StationUnits, optional
        The unit of the readings. Default: the header's, or else W/m2. Choices: 'W/m2', 'kW/m2',
        'Wh/m2', 'kWh/m2', 'MJ/m2', 'kJ/m2', 'J/m2', 'J/cm2', 'cal/cm2'.
    station_tz : str, optional
        The clock of the stamps: a zone, an offset from UTC, UTC or solar.
    stamp : Stamp, optional
        Which part of its interval a stamp marks. For readings of an instant, give middle. Choices:
        'start', 'middle', 'end'.
    date_order : DateOrder, optional
        The order of day, month and year in the stamps. Choices: 'dmy', 'mdy', 'ymd'.
    encoding : str, optional
        The encoding of a CSV file, such as cp1253, if it is misread.
    decimal : DecimalMark, optional
        The decimal point or comma, if it is misread.
    surface : SurfaceKind, default 'terrain'
        What receives the sun: the sloping ground, or a panel. Choices: 'terrain', 'horizontal',
        'fixed', 'best-tilt', 'single-axis', 'two-axis'.
    tilt : float, optional
        The tilt of a fixed panel, in degrees from level, if a point has none.
    facing : float or CompassPoint, optional
        Where a fixed panel faces: degrees clockwise from true north, or a point of the compass such
        as SE. Default: the equator.
    height : float, default 0.0
        The height of the surface above the ground, in metres.
    layers : LayerName or Sequence[LayerName], optional
        The quantities to compute. Default: radiation, and best_tilt with `surface='best-tilt'`.
        Choices: 'radiation', 'beam', 'diffuse', 'reflected', 'sun_hours', 'flat_ratio',
        'equator_ratio', 'best_tilt', 'slope', 'aspect', 'sky_view'.
    units : Units, default 'kWh/m2'
        The unit of radiation: a sum over each period, or with W/m2 its mean. mol/m2 counts the
        photons that plants can use. Choices: 'kWh/m2', 'Wh/m2', 'MJ/m2', 'W/m2', 'mol/m2'.
    workers : int, optional
        The number of threads. Default: all cores.
    memory : float or str, optional
        The most memory to use, in bytes or as in 2GB. Default: half of what is free.
    chunk_size : int, optional
        The side of a tile, in cells. It changes no result. Default: 256.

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

def write_points(
    dem: Raster,
    points: Places,
    output: FilePath,
    *,
    progress: OnProgress | None = None,
    id_column: str | None = None,
    horizon: Horizon | None = None,
    horizon_mode: HorizonMode = "higher",
    crs: CrsLike | None = None,
    band: int | None = None,
    variable: str | None = None,
    nodata: Numbers | None = None,
    z_unit: HeightUnit | None = None,
    sea_level: float | None = None,
    packing: Packing | None = None,
    trust_tiles: bool = False,
    offline: bool = False,
    context: Raster | None = None,
    canopy: Raster | None = None,
    periods: Period | Sequence[Period] | None = None,
    start: str | date | None = None,
    end: str | date | None = None,
    year: int | None = None,
    year_start: str | date | None = None,
    tz: str | tzinfo | None = None,
    sun_model: SunModel = "spa",
    solar_constant: float = 1367.0,
    azimuths: int = 144,
    max_distance: float | None = None,
    no_shadows: bool = False,
    sky: SkyName | CustomSky | None = None,
    albedo: Numbers | Raster | None = None,
    diffuse_model: DiffuseModel | None = None,
    linke: Numbers | None = None,
    transmittance: float | None = None,
    climate: Climate | None = None,
    water: float | None = None,
    dust: float | None = None,
    haze: float | None = None,
    weather: Weather | Sequence[Weather] | None = None,
    weather_variable: str | None = None,
    weather_units: str | None = None,
    weather_stamp: GridStamp | None = None,
    weather_tz: str | None = None,
    lat: Numbers | None = None,
    lon: Numbers | None = None,
    clearness: Numbers | None = None,
    sunshine: Numbers | None = None,
    sunshine_units: SunshineUnits | None = None,
    sunshine_model: SunshineModel | None = None,
    angstrom: Numbers | None = None,
    split: HourlySplit | MonthlySplit | None = None,
    profile: Profile = "collares-pereira-rabl",
    station_horizon: bool = True,
    time_column: str | None = None,
    ghi_column: str | None = None,
    dhi_column: str | None = None,
    dni_column: str | None = None,
    station_units: StationUnits | None = None,
    station_tz: str | None = None,
    stamp: Stamp | None = None,
    date_order: DateOrder | None = None,
    encoding: str | None = None,
    decimal: DecimalMark | None = None,
    surface: SurfaceKind = "terrain",
    tilt: float | None = None,
    facing: float | CompassPoint | None = None,
    height: float = 0.0,
    layers: LayerName | Sequence[LayerName] | None = None,
    units: Units = "kWh/m2",
    workers: int | None = None,
    memory: float | str | None = None,
    chunk_size: int | None = None,
    charts: bool = True,
    side_files: bool = True,
    overwrite: bool = False,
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
    id_column : str, optional
        The column or attribute that names each point. Default: one such as name or plot_id.
    horizon : Horizon, optional
        A measured horizon: a file of PVGIS's, or a table of azimuth and elevation in degrees. A
        point may name its own in a column horizon_file.
    horizon_mode : HorizonMode, default 'higher'
        Whether the higher of a measured horizon and the DEM's counts, or the measured one alone.
        Choices: 'higher', 'replace'.
    crs : CrsLike, optional
        The DEM's CRS, such as EPSG:32632, if it has none or a wrong one.
    band : int, optional
        The band that holds the heights, counted from 1.
    variable : str, optional
        The NetCDF variable, GeoPackage table or XYZ column that holds the heights.
    nodata : Numbers, optional
        Fill values that the file does not declare, as they are stored, such as -9999,0.
    z_unit : HeightUnit, optional
        The unit of the stored heights. Default: the file's own, or else metres. Choices: 'm', 'ft',
        'us-ft', 'dm', 'cm', 'mm', 'km'.
    sea_level : float, optional
        Lift all lower ground, such as the sea floor, to this height in metres.
    packing : Packing, optional
        How heights are packed into the red, green and blue of a DEM or context that is an image.
        Choices: 'mapbox', 'terrarium'.
    trust_tiles : bool, default False
        Join tiles even where their heights disagree. In an overlap the first by name wins.
    offline : bool, default False
        Never use the network: take copernicus, pvgis and nasa-power from the cache alone.
    context : Raster, optional
        A wider, coarser DEM in any CRS, for the far horizon, or copernicus to download one. Of
        several, the finest.
    canopy : Raster, optional
        Heights of trees or buildings above the ground, which shade it. Of several, the highest.
    periods : Period or Sequence[Period], optional
        The periods to sum over. Default: from annual to hourly. Choices: 'annual', 'monthly',
        'daily', 'hourly', 'total'.
    start : str or date, optional
        The first day, as 03-21 or 2024-03-21.
    end : str or date, optional
        The last day, which is included.
    year : int, optional
        A real year. Default: a mean year of 365 days, dated 2022.
    year_start : str or date, optional
        The first day of each year, such as 10-01 for water years. `year` then names the year in
        which one begins. Default: 01-01.
    tz : str or tzinfo, optional
        The clock: Europe/Athens, +05:30, UTC or solar. Default: the whole-hour UTC offset nearest
        the place.
    sun_model : SunModel, default 'spa'
        How the sun's position is worked out. Choices: 'spa', 'cosine', 'cooper', 'spencer'.
    solar_constant : float, default 1367.0
        Irradiance above the atmosphere at 1 AU, in W/m2.
    azimuths : int, default 144
        The number of directions in which horizons are found.
    max_distance : float, optional
        Ignore terrain further away than this many metres. Default: no limit.
    no_shadows : bool, default False
        Leave out cast shadows; a slope still shades itself.
    sky : SkyName or CustomSky, optional
        A clear-sky model. Default: potential, which has no atmosphere. Choices: 'potential',
        'ashrae', 'barbaro', 'biga-rosa', 'brichambaut', 'campbell', 'esra', 'gates', 'hottel',
        'ineichen', 'quadratic', 'sahsamanoglou-makrogiannis'.
    albedo : Numbers or Raster, optional
        The share of light that the ground reflects, from 0 to 1: one value, one for each month, a
        raster, or the word weather for that of a weather grid. Default: 0.2.
    diffuse_model : DiffuseModel, optional
        How diffuse light is spread over the sky. Default: isotropic. Choices: 'isotropic',
        'hay-davies'.
    linke : Numbers, optional
        Linke turbidity, for esra and ineichen: one value, or one for each month. Default: a world
        map.
    transmittance : float, optional
        The share of an overhead sun's beam that arrives, for campbell. Default: 0.7.
    climate : Climate, optional
        The climate, for hottel. Default: standard. Choices: 'standard', 'tropical',
        'midlatitude-summer', 'subarctic-summer', 'midlatitude-winter'.
    water : float, optional
        Precipitable water in mm, for barbaro and gates. Default: 20.
    dust : float, optional
        Particles in a cm3, for barbaro. Default: 400.
    haze : float, optional
        The haze parameter, for gates. Default: 1.
    weather : Weather or Sequence[Weather], optional
        The real weather: stations' records or a table of them; grids in NetCDF, Zarr, GRIB or
        GeoTIFF; or the service pvgis or nasa-power. Stations beside a grid correct its bias.
    weather_variable : str, optional
        A grid's variable of global radiation, and if wanted that of direct radiation on level
        ground, as in ssrd,fdir. Default: found by name.
    weather_units : str, optional
        The unit of a grid's radiation, such as W/m2, J/m2 or MJ/m2/day. Default: the file's.
    weather_stamp : GridStamp, optional
        Which part of its interval a grid's stamp marks. Default: told from the file and the sun.
        Choices: 'start', 'middle', 'end', 'instant'.
    weather_tz : str, optional
        The offset from UTC of a grid's stamps, such as +01:00. Default: UTC.
    lat : Numbers, optional
        The station's latitude in degrees, one for each file, unless the files state them.
    lon : Numbers, optional
        The station's longitude in degrees, east positive, one for each file.
    clearness : Numbers, optional
        The clearness index K_T, from 0 to 1: one value, or one for each month.
    sunshine : Numbers, optional
        Sunshine duration in each month, in `sunshine_units`.
    sunshine_units : SunshineUnits, optional
        The unit of `sunshine`. Default: told from the values, where that is safe. Choices: 'h/day',
        'h/month', 'fraction', 'percent'.
    sunshine_model : SunshineModel, optional
        How sunshine is turned into clearness. Default: angstrom-prescott. Choices:
        'angstrom-prescott', 'rietveld', 'glover-mcculloch', 'tiwari', 'hay'.
    angstrom : Numbers, optional
        The site's own Angstrom-Prescott coefficients. Default: 0.25,0.5.
    split : HourlySplit or MonthlySplit, optional
        How global radiation is split into beam and diffuse, where these were not measured. For a
        record: erbs (default), orgill-hollands, reindl or karatasou. For monthly values: bendt
        (default), collares-pereira-rabl, liu-jordan, page or greek.
    profile : Profile, default 'collares-pereira-rabl'
        How a day's sum is spread over its hours. Choices: 'collares-pereira-rabl', 'liu-jordan',
        'kaplanis'.
    station_horizon : bool, default True
        Take the terrain's shade out of the readings of a station inside the DEM.
    time_column : str, optional
        The column of stamps, or several, as in Date,Time.
    ghi_column : str, optional
        The column of global horizontal radiation.
    dhi_column : str, optional
        The column of diffuse horizontal radiation, or none.
    dni_column : str, optional
        The column of direct normal radiation, or none.
    station_units : StationUnits, optional
        The unit of the readings. Default: the header's, or else W/m2. Choices: 'W/m2', 'kW/m2',
        'Wh/m2', 'kWh/m2', 'MJ/m2', 'kJ/m2', 'J/m2', 'J/cm2', 'cal/cm2'.
    station_tz : str, optional
        The clock of the stamps: a zone, an offset from UTC, UTC or solar.
    stamp : Stamp, optional
        Which part of its interval a stamp marks. For readings of an instant, give middle. Choices:
        'start', 'middle', 'end'.
    date_order : DateOrder, optional
        The order of day, month and year in the stamps. Choices: 'dmy', 'mdy', 'ymd'.
    encoding : str, optional
        The encoding of a CSV file, such as cp1253, if it is misread.
    decimal : DecimalMark, optional
        The decimal point or comma, if it is misread.
    surface : SurfaceKind, default 'terrain'
        What receives the sun: the sloping ground, or a panel. Choices: 'terrain', 'horizontal',
        'fixed', 'best-tilt', 'single-axis', 'two-axis'.
    tilt : float, optional
        The tilt of a fixed panel, in degrees from level, if a point has none.
    facing : float or CompassPoint, optional
        Where a fixed panel faces: degrees clockwise from true north, or a point of the compass such
        as SE. Default: the equator.
    height : float, default 0.0
        The height of the surface above the ground, in metres.
    layers : LayerName or Sequence[LayerName], optional
        The quantities to compute. Default: radiation, and best_tilt with `surface='best-tilt'`.
        Choices: 'radiation', 'beam', 'diffuse', 'reflected', 'sun_hours', 'flat_ratio',
        'equator_ratio', 'best_tilt', 'slope', 'aspect', 'sky_view'.
    units : Units, default 'kWh/m2'
        The unit of radiation: a sum over each period, or with W/m2 its mean. mol/m2 counts the
        photons that plants can use. Choices: 'kWh/m2', 'Wh/m2', 'MJ/m2', 'W/m2', 'mol/m2'.
    workers : int, optional
        The number of threads. Default: all cores.
    memory : float or str, optional
        The most memory to use, in bytes or as in 2GB. Default: half of what is free.
    chunk_size : int, optional
        The side of a tile, in cells. It changes no result. Default: 256.
    charts : bool, default True
        Draw a chart of the sun's paths at each point.
    side_files : bool, default True
        Write each point's sun times, horizon and chart beside the series.
    overwrite : bool, default False
        Replace earlier results.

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

def in_zones(
    dem: Raster,
    zones: Polygons,
    period: Period = "daily",
    *,
    progress: OnProgress | None = None,
    id_column: str | None = None,
    height_bands: Numbers | None = None,
    zone_mean: ZoneMean = "of-maps",
    crs: CrsLike | None = None,
    band: int | None = None,
    variable: str | None = None,
    nodata: Numbers | None = None,
    z_unit: HeightUnit | None = None,
    sea_level: float | None = None,
    packing: Packing | None = None,
    trust_tiles: bool = False,
    offline: bool = False,
    area: Polygons | Sequence[Polygons] | None = None,
    context: Raster | None = None,
    canopy: Raster | None = None,
    start: str | date | None = None,
    end: str | date | None = None,
    year: int | None = None,
    year_start: str | date | None = None,
    tz: str | tzinfo | None = None,
    sun_model: SunModel = "spa",
    solar_constant: float = 1367.0,
    azimuths: int = 144,
    max_distance: float | None = None,
    no_shadows: bool = False,
    sky: SkyName | CustomSky | None = None,
    albedo: Numbers | Raster | None = None,
    diffuse_model: DiffuseModel | None = None,
    linke: Numbers | None = None,
    transmittance: float | None = None,
    climate: Climate | None = None,
    water: float | None = None,
    dust: float | None = None,
    haze: float | None = None,
    weather: Weather | Sequence[Weather] | None = None,
    weather_variable: str | None = None,
    weather_units: str | None = None,
    weather_stamp: GridStamp | None = None,
    weather_tz: str | None = None,
    lat: Numbers | None = None,
    lon: Numbers | None = None,
    clearness: Numbers | None = None,
    sunshine: Numbers | None = None,
    sunshine_units: SunshineUnits | None = None,
    sunshine_model: SunshineModel | None = None,
    angstrom: Numbers | None = None,
    split: HourlySplit | MonthlySplit | None = None,
    profile: Profile = "collares-pereira-rabl",
    station_horizon: bool = True,
    time_column: str | None = None,
    ghi_column: str | None = None,
    dhi_column: str | None = None,
    dni_column: str | None = None,
    station_units: StationUnits | None = None,
    station_tz: str | None = None,
    stamp: Stamp | None = None,
    date_order: DateOrder | None = None,
    encoding: str | None = None,
    decimal: DecimalMark | None = None,
    surface: SurfaceKind = "terrain",
    tilt: float | None = None,
    facing: float | CompassPoint | None = None,
    height: float = 0.0,
    layers: LayerName | Sequence[LayerName] | None = None,
    units: Units = "kWh/m2",
    workers: int | None = None,
    memory: float | str | None = None,
    chunk_size: int | None = None,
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
    id_column : str, optional
        The attribute that names each zone. Default: one such as name or basin_id.
    height_bands : Numbers, optional
        Split each zone by the ground's height in metres: a step such as 200, or edges such as
        1000,1500,2500.
    zone_mean : ZoneMean, default 'of-maps'
        The mean of the maps, weighted by true map area; or a zone's total over its sloping area, or
        over its map area. Only the last two give that total back. Choices: 'of-maps',
        'per-sloping-area', 'per-map-area'.
    crs : CrsLike, optional
        The DEM's CRS, such as EPSG:32632, if it has none or a wrong one.
    band : int, optional
        The band that holds the heights, counted from 1.
    variable : str, optional
        The NetCDF variable, GeoPackage table or XYZ column that holds the heights.
    nodata : Numbers, optional
        Fill values that the file does not declare, as they are stored, such as -9999,0.
    z_unit : HeightUnit, optional
        The unit of the stored heights. Default: the file's own, or else metres. Choices: 'm', 'ft',
        'us-ft', 'dm', 'cm', 'mm', 'km'.
    sea_level : float, optional
        Lift all lower ground, such as the sea floor, to this height in metres.
    packing : Packing, optional
        How heights are packed into the red, green and blue of a DEM or context that is an image.
        Choices: 'mapbox', 'terrarium'.
    trust_tiles : bool, default False
        Join tiles even where their heights disagree. In an overlap the first by name wins.
    offline : bool, default False
        Never use the network: take copernicus, pvgis and nasa-power from the cache alone.
    area : Polygons or Sequence[Polygons], optional
        Compute only in a box, W,S,E,N[,CRS], or in a file's polygons. All the DEM shades.
    context : Raster, optional
        A wider, coarser DEM in any CRS, for the far horizon, or copernicus to download one. Of
        several, the finest.
    canopy : Raster, optional
        Heights of trees or buildings above the ground, which shade it. Of several, the highest.
    start : str or date, optional
        The first day, as 03-21 or 2024-03-21.
    end : str or date, optional
        The last day, which is included.
    year : int, optional
        A real year. Default: a mean year of 365 days, dated 2022.
    year_start : str or date, optional
        The first day of each year, such as 10-01 for water years. `year` then names the year in
        which one begins. Default: 01-01.
    tz : str or tzinfo, optional
        The clock: Europe/Athens, +05:30, UTC or solar. Default: the whole-hour UTC offset nearest
        the place.
    sun_model : SunModel, default 'spa'
        How the sun's position is worked out. Choices: 'spa', 'cosine', 'cooper', 'spencer'.
    solar_constant : float, default 1367.0
        Irradiance above the atmosphere at 1 AU, in W/m2.
    azimuths : int, default 144
        The number of directions in which horizons are found.
    max_distance : float, optional
        Ignore terrain further away than this many metres. Default: no limit.
    no_shadows : bool, default False
        Leave out cast shadows; a slope still shades itself.
    sky : SkyName or CustomSky, optional
        A clear-sky model. Default: potential, which has no atmosphere. Choices: 'potential',
        'ashrae', 'barbaro', 'biga-rosa', 'brichambaut', 'campbell', 'esra', 'gates', 'hottel',
        'ineichen', 'quadratic', 'sahsamanoglou-makrogiannis'.
    albedo : Numbers or Raster, optional
        The share of light that the ground reflects, from 0 to 1: one value, one for each month, a
        raster, or the word weather for that of a weather grid. Default: 0.2.
    diffuse_model : DiffuseModel, optional
        How diffuse light is spread over the sky. Default: isotropic. Choices: 'isotropic',
        'hay-davies'.
    linke : Numbers, optional
        Linke turbidity, for esra and ineichen: one value, or one for each month. Default: a world
        map.
    transmittance : float, optional
        The share of an overhead sun's beam that arrives, for campbell. Default: 0.7.
    climate : Climate, optional
        The climate, for hottel. Default: standard. Choices: 'standard', 'tropical',
        'midlatitude-summer', 'subarctic-summer', 'midlatitude-winter'.
    water : float, optional
        Precipitable water in mm, for barbaro and gates. Default: 20.
    dust : float, optional
        Particles in a cm3, for barbaro. Default: 400.
    haze : float, optional
        The haze parameter, for gates. Default: 1.
    weather : Weather or Sequence[Weather], optional
        The real weather: stations' records or a table of them; grids in NetCDF, Zarr, GRIB or
        GeoTIFF; or the service pvgis or nasa-power. Stations beside a grid correct its bias.
    weather_variable : str, optional
        A grid's variable of global radiation, and if wanted that of direct radiation on level
        ground, as in ssrd,fdir. Default: found by name.
    weather_units : str, optional
        The unit of a grid's radiation, such as W/m2, J/m2 or MJ/m2/day. Default: the file's.
    weather_stamp : GridStamp, optional
        Which part of its interval a grid's stamp marks. Default: told from the file and the sun.
        Choices: 'start', 'middle', 'end', 'instant'.
    weather_tz : str, optional
        The offset from UTC of a grid's stamps, such as +01:00. Default: UTC.
    lat : Numbers, optional
        The station's latitude in degrees, one for each file, unless the files state them.
    lon : Numbers, optional
        The station's longitude in degrees, east positive, one for each file.
    clearness : Numbers, optional
        The clearness index K_T, from 0 to 1: one value, or one for each month.
    sunshine : Numbers, optional
        Sunshine duration in each month, in `sunshine_units`.
    sunshine_units : SunshineUnits, optional
        The unit of `sunshine`. Default: told from the values, where that is safe. Choices: 'h/day',
        'h/month', 'fraction', 'percent'.
    sunshine_model : SunshineModel, optional
        How sunshine is turned into clearness. Default: angstrom-prescott. Choices:
        'angstrom-prescott', 'rietveld', 'glover-mcculloch', 'tiwari', 'hay'.
    angstrom : Numbers, optional
        The site's own Angstrom-Prescott coefficients. Default: 0.25,0.5.
    split : HourlySplit or MonthlySplit, optional
        How global radiation is split into beam and diffuse, where these were not measured. For a
        record: erbs (default), orgill-hollands, reindl or karatasou. For monthly values: bendt
        (default), collares-pereira-rabl, liu-jordan, page or greek.
    profile : Profile, default 'collares-pereira-rabl'
        How a day's sum is spread over its hours. Choices: 'collares-pereira-rabl', 'liu-jordan',
        'kaplanis'.
    station_horizon : bool, default True
        Take the terrain's shade out of the readings of a station inside the DEM.
    time_column : str, optional
        The column of stamps, or several, as in Date,Time.
    ghi_column : str, optional
        The column of global horizontal radiation.
    dhi_column : str, optional
        The column of diffuse horizontal radiation, or none.
    dni_column : str, optional
        The column of direct normal radiation, or none.
    station_units : StationUnits, optional
        The unit of the readings. Default: the header's, or else W/m2. Choices: 'W/m2', 'kW/m2',
        'Wh/m2', 'kWh/m2', 'MJ/m2', 'kJ/m2', 'J/m2', 'J/cm2', 'cal/cm2'.
    station_tz : str, optional
        The clock of the stamps: a zone, an offset from UTC, UTC or solar.
    stamp : Stamp, optional
        Which part of its interval a stamp marks. For readings of an instant, give middle. Choices:
        'start', 'middle', 'end'.
    date_order : DateOrder, optional
        The order of day, month and year in the stamps. Choices: 'dmy', 'mdy', 'ymd'.
    encoding : str, optional
        The encoding of a CSV file, such as cp1253, if it is misread.
    decimal : DecimalMark, optional
        The decimal point or comma, if it is misread.
    surface : SurfaceKind, default 'terrain'
        What receives the sun: the sloping ground, or a panel. Choices: 'terrain', 'horizontal',
        'fixed', 'best-tilt', 'single-axis', 'two-axis'.
    tilt : float, optional
        The tilt of a fixed panel, in degrees from level.
    facing : float or CompassPoint, optional
        Where a fixed panel faces: degrees clockwise from true north, or a point of the compass such
        as SE. Default: the equator.
    height : float, default 0.0
        The height of the surface above the ground, in metres.
    layers : LayerName or Sequence[LayerName], optional
        The quantities to compute. Default: radiation, and best_tilt with `surface='best-tilt'`.
        Choices: 'radiation', 'beam', 'diffuse', 'reflected', 'sun_hours', 'flat_ratio',
        'equator_ratio', 'best_tilt', 'slope', 'aspect', 'sky_view'.
    units : Units, default 'kWh/m2'
        The unit of radiation: a sum over each period, or with W/m2 its mean. mol/m2 counts the
        photons that plants can use. Choices: 'kWh/m2', 'Wh/m2', 'MJ/m2', 'W/m2', 'mol/m2'.
    workers : int, optional
        The number of threads. Default: all cores.
    memory : float or str, optional
        The most memory to use, in bytes or as in 2GB. Default: half of what is free.
    chunk_size : int, optional
        Has no effect here: zones are always summed in tiles of 256 cells.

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

def write_zones(
    dem: Raster,
    zones: Polygons,
    output: FilePath,
    *,
    progress: OnProgress | None = None,
    id_column: str | None = None,
    height_bands: Numbers | None = None,
    zone_mean: ZoneMean = "of-maps",
    crs: CrsLike | None = None,
    band: int | None = None,
    variable: str | None = None,
    nodata: Numbers | None = None,
    z_unit: HeightUnit | None = None,
    sea_level: float | None = None,
    packing: Packing | None = None,
    trust_tiles: bool = False,
    offline: bool = False,
    area: Polygons | Sequence[Polygons] | None = None,
    context: Raster | None = None,
    canopy: Raster | None = None,
    periods: Period | Sequence[Period] | None = None,
    start: str | date | None = None,
    end: str | date | None = None,
    year: int | None = None,
    year_start: str | date | None = None,
    tz: str | tzinfo | None = None,
    sun_model: SunModel = "spa",
    solar_constant: float = 1367.0,
    azimuths: int = 144,
    max_distance: float | None = None,
    no_shadows: bool = False,
    sky: SkyName | CustomSky | None = None,
    albedo: Numbers | Raster | None = None,
    diffuse_model: DiffuseModel | None = None,
    linke: Numbers | None = None,
    transmittance: float | None = None,
    climate: Climate | None = None,
    water: float | None = None,
    dust: float | None = None,
    haze: float | None = None,
    weather: Weather | Sequence[Weather] | None = None,
    weather_variable: str | None = None,
    weather_units: str | None = None,
    weather_stamp: GridStamp | None = None,
    weather_tz: str | None = None,
    lat: Numbers | None = None,
    lon: Numbers | None = None,
    clearness: Numbers | None = None,
    sunshine: Numbers | None = None,
    sunshine_units: SunshineUnits | None = None,
    sunshine_model: SunshineModel | None = None,
    angstrom: Numbers | None = None,
    split: HourlySplit | MonthlySplit | None = None,
    profile: Profile = "collares-pereira-rabl",
    station_horizon: bool = True,
    time_column: str | None = None,
    ghi_column: str | None = None,
    dhi_column: str | None = None,
    dni_column: str | None = None,
    station_units: StationUnits | None = None,
    station_tz: str | None = None,
    stamp: Stamp | None = None,
    date_order: DateOrder | None = None,
    encoding: str | None = None,
    decimal: DecimalMark | None = None,
    surface: SurfaceKind = "terrain",
    tilt: float | None = None,
    facing: float | CompassPoint | None = None,
    height: float = 0.0,
    layers: LayerName | Sequence[LayerName] | None = None,
    units: Units = "kWh/m2",
    workers: int | None = None,
    memory: float | str | None = None,
    chunk_size: int | None = None,
    overwrite: bool = False,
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
    id_column : str, optional
        The attribute that names each zone. Default: one such as name or basin_id.
    height_bands : Numbers, optional
        Split each zone by the ground's height in metres: a step such as 200, or edges such as
        1000,1500,2500.
    zone_mean : ZoneMean, default 'of-maps'
        The mean of the maps, weighted by true map area; or a zone's total over its sloping area, or
        over its map area. Only the last two give that total back. Choices: 'of-maps',
        'per-sloping-area', 'per-map-area'.
    crs : CrsLike, optional
        The DEM's CRS, such as EPSG:32632, if it has none or a wrong one.
    band : int, optional
        The band that holds the heights, counted from 1.
    variable : str, optional
        The NetCDF variable, GeoPackage table or XYZ column that holds the heights.
    nodata : Numbers, optional
        Fill values that the file does not declare, as they are stored, such as -9999,0.
    z_unit : HeightUnit, optional
        The unit of the stored heights. Default: the file's own, or else metres. Choices: 'm', 'ft',
        'us-ft', 'dm', 'cm', 'mm', 'km'.
    sea_level : float, optional
        Lift all lower ground, such as the sea floor, to this height in metres.
    packing : Packing, optional
        How heights are packed into the red, green and blue of a DEM or context that is an image.
        Choices: 'mapbox', 'terrarium'.
    trust_tiles : bool, default False
        Join tiles even where their heights disagree. In an overlap the first by name wins.
    offline : bool, default False
        Never use the network: take copernicus, pvgis and nasa-power from the cache alone.
    area : Polygons or Sequence[Polygons], optional
        Compute only in a box, W,S,E,N[,CRS], or in a file's polygons. All the DEM shades.
    context : Raster, optional
        A wider, coarser DEM in any CRS, for the far horizon, or copernicus to download one. Of
        several, the finest.
    canopy : Raster, optional
        Heights of trees or buildings above the ground, which shade it. Of several, the highest.
    periods : Period or Sequence[Period], optional
        The periods to sum over. Default: from annual to daily. Choices: 'annual', 'monthly',
        'daily', 'hourly', 'total'.
    start : str or date, optional
        The first day, as 03-21 or 2024-03-21.
    end : str or date, optional
        The last day, which is included.
    year : int, optional
        A real year. Default: a mean year of 365 days, dated 2022.
    year_start : str or date, optional
        The first day of each year, such as 10-01 for water years. `year` then names the year in
        which one begins. Default: 01-01.
    tz : str or tzinfo, optional
        The clock: Europe/Athens, +05:30, UTC or solar. Default: the whole-hour UTC offset nearest
        the place.
    sun_model : SunModel, default 'spa'
        How the sun's position is worked out. Choices: 'spa', 'cosine', 'cooper', 'spencer'.
    solar_constant : float, default 1367.0
        Irradiance above the atmosphere at 1 AU, in W/m2.
    azimuths : int, default 144
        The number of directions in which horizons are found.
    max_distance : float, optional
        Ignore terrain further away than this many metres. Default: no limit.
    no_shadows : bool, default False
        Leave out cast shadows; a slope still shades itself.
    sky : SkyName or CustomSky, optional
        A clear-sky model. Default: potential, which has no atmosphere. Choices: 'potential',
        'ashrae', 'barbaro', 'biga-rosa', 'brichambaut', 'campbell', 'esra', 'gates', 'hottel',
        'ineichen', 'quadratic', 'sahsamanoglou-makrogiannis'.
    albedo : Numbers or Raster, optional
        The share of light that the ground reflects, from 0 to 1: one value, one for each month, a
        raster, or the word weather for that of a weather grid. Default: 0.2.
    diffuse_model : DiffuseModel, optional
        How diffuse light is spread over the sky. Default: isotropic. Choices: 'isotropic',
        'hay-davies'.
    linke : Numbers, optional
        Linke turbidity, for esra and ineichen: one value, or one for each month. Default: a world
        map.
    transmittance : float, optional
        The share of an overhead sun's beam that arrives, for campbell. Default: 0.7.
    climate : Climate, optional
        The climate, for hottel. Default: standard. Choices: 'standard', 'tropical',
        'midlatitude-summer', 'subarctic-summer', 'midlatitude-winter'.
    water : float, optional
        Precipitable water in mm, for barbaro and gates. Default: 20.
    dust : float, optional
        Particles in a cm3, for barbaro. Default: 400.
    haze : float, optional
        The haze parameter, for gates. Default: 1.
    weather : Weather or Sequence[Weather], optional
        The real weather: stations' records or a table of them; grids in NetCDF, Zarr, GRIB or
        GeoTIFF; or the service pvgis or nasa-power. Stations beside a grid correct its bias.
    weather_variable : str, optional
        A grid's variable of global radiation, and if wanted that of direct radiation on level
        ground, as in ssrd,fdir. Default: found by name.
    weather_units : str, optional
        The unit of a grid's radiation, such as W/m2, J/m2 or MJ/m2/day. Default: the file's.
    weather_stamp : GridStamp, optional
        Which part of its interval a grid's stamp marks. Default: told from the file and the sun.
        Choices: 'start', 'middle', 'end', 'instant'.
    weather_tz : str, optional
        The offset from UTC of a grid's stamps, such as +01:00. Default: UTC.
    lat : Numbers, optional
        The station's latitude in degrees, one for each file, unless the files state them.
    lon : Numbers, optional
        The station's longitude in degrees, east positive, one for each file.
    clearness : Numbers, optional
        The clearness index K_T, from 0 to 1: one value, or one for each month.
    sunshine : Numbers, optional
        Sunshine duration in each month, in `sunshine_units`.
    sunshine_units : SunshineUnits, optional
        The unit of `sunshine`. Default: told from the values, where that is safe. Choices: 'h/day',
        'h/month', 'fraction', 'percent'.
    sunshine_model : SunshineModel, optional
        How sunshine is turned into clearness. Default: angstrom-prescott. Choices:
        'angstrom-prescott', 'rietveld', 'glover-mcculloch', 'tiwari', 'hay'.
    angstrom : Numbers, optional
        The site's own Angstrom-Prescott coefficients. Default: 0.25,0.5.
    split : HourlySplit or MonthlySplit, optional
        How global radiation is split into beam and diffuse, where these were not measured. For a
        record: erbs (default), orgill-hollands, reindl or karatasou. For monthly values: bendt
        (default), collares-pereira-rabl, liu-jordan, page or greek.
    profile : Profile, default 'collares-pereira-rabl'
        How a day's sum is spread over its hours. Choices: 'collares-pereira-rabl', 'liu-jordan',
        'kaplanis'.
    station_horizon : bool, default True
        Take the terrain's shade out of the readings of a station inside the DEM.
    time_column : str, optional
        The column of stamps, or several, as in Date,Time.
    ghi_column : str, optional
        The column of global horizontal radiation.
    dhi_column : str, optional
        The column of diffuse horizontal radiation, or none.
    dni_column : str, optional
        The column of direct normal radiation, or none.
    station_units : StationUnits, optional
        The unit of the readings. Default: the header's, or else W/m2. Choices: 'W/m2', 'kW/m2',
        'Wh/m2', 'kWh/m2', 'MJ/m2', 'kJ/m2', 'J/m2', 'J/cm2', 'cal/cm2'.
    station_tz : str, optional
        The clock of the stamps: a zone, an offset from UTC, UTC or solar.
    stamp : Stamp, optional
        Which part of its interval a stamp marks. For readings of an instant, give middle. Choices:
        'start', 'middle', 'end'.
    date_order : DateOrder, optional
        The order of day, month and year in the stamps. Choices: 'dmy', 'mdy', 'ymd'.
    encoding : str, optional
        The encoding of a CSV file, such as cp1253, if it is misread.
    decimal : DecimalMark, optional
        The decimal point or comma, if it is misread.
    surface : SurfaceKind, default 'terrain'
        What receives the sun: the sloping ground, or a panel. Choices: 'terrain', 'horizontal',
        'fixed', 'best-tilt', 'single-axis', 'two-axis'.
    tilt : float, optional
        The tilt of a fixed panel, in degrees from level.
    facing : float or CompassPoint, optional
        Where a fixed panel faces: degrees clockwise from true north, or a point of the compass such
        as SE. Default: the equator.
    height : float, default 0.0
        The height of the surface above the ground, in metres.
    layers : LayerName or Sequence[LayerName], optional
        The quantities to compute. Default: radiation, and best_tilt with `surface='best-tilt'`.
        Choices: 'radiation', 'beam', 'diffuse', 'reflected', 'sun_hours', 'flat_ratio',
        'equator_ratio', 'best_tilt', 'slope', 'aspect', 'sky_view'.
    units : Units, default 'kWh/m2'
        The unit of radiation: a sum over each period, or with W/m2 its mean. mol/m2 counts the
        photons that plants can use. Choices: 'kWh/m2', 'Wh/m2', 'MJ/m2', 'W/m2', 'mol/m2'.
    workers : int, optional
        The number of threads. Default: all cores.
    memory : float or str, optional
        The most memory to use, in bytes or as in 2GB. Default: half of what is free.
    chunk_size : int, optional
        Has no effect here: zones are always summed in tiles of 256 cells.
    overwrite : bool, default False
        Replace earlier results.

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

def sun_position(
    when: Instants,
    lon: float,
    lat: float,
    *,
    tz: str | tzinfo | None = None,
    sun_model: SunModel = "spa",
) -> xr.Dataset:
    """Where the sun stands at a place, at one time or at many.

    Parameters
    ----------
    when : Instants
        A datetime, ISO text, or a list or an index of them. Times without an offset are read on
        the clock `tz`.
    lon, lat : float
        The place, in degrees. East and north are positive.
    tz : str or tzinfo, optional
        The clock: Europe/Athens, +05:30, UTC or solar. Default: the whole-hour UTC offset nearest
        the place.
    sun_model : SunModel, default 'spa'
        How the sun's position is worked out. Choices: 'spa', 'cosine', 'cooper', 'spencer'.

    Returns
    -------
    xarray.Dataset
        ``elevation``, ``azimuth`` (clockwise from true north), ``declination`` and ``hour_angle``
        in degrees, ``solar_time`` in hours and ``equation_of_time`` in minutes. ``time`` holds the
        times as they were written, without their zone. ``time_utc`` and ``time_local`` hold the
        same instants in UTC and in your zone, which is `tz` or else the times' own. Readings of
        solar time have neither.

    Examples
    --------
    >>> import terrain_sun as ts
    >>> sun = ts.sun_position("2022-06-21T13:30", 23.73, 37.98, tz="Europe/Athens")
    >>> round(float(sun.elevation), 1), round(float(sun.azimuth))
    (75.4, 183)
    """

def analyse_station(
    file: Weather,
    *,
    lat: float | None = None,
    lon: float | None = None,
    time_column: str | None = None,
    ghi_column: str | None = None,
    dhi_column: str | None = None,
    dni_column: str | None = None,
    station_units: StationUnits | None = None,
    station_tz: str | None = None,
    stamp: Stamp | None = None,
    date_order: DateOrder | None = None,
    encoding: str | None = None,
    decimal: DecimalMark | None = None,
    split: HourlySplit | None = None,
    profile: Profile = "collares-pereira-rabl",
) -> StationAnalysis:
    """Read a station's record, check it and sum it up: the twin of ``terrain-sun station``.

    Parameters
    ----------
    file : Weather
        A file in any of the formats that the manual lists, or a DataFrame with its stamps as the
        index.
    lat : float, optional
        The station's latitude in degrees, unless the file states it.
    lon : float, optional
        The station's longitude in degrees, east positive.
    time_column : str, optional
        The column of stamps, or several, as in Date,Time.
    ghi_column : str, optional
        The column of global horizontal radiation.
    dhi_column : str, optional
        The column of diffuse horizontal radiation, or none.
    dni_column : str, optional
        The column of direct normal radiation, or none.
    station_units : StationUnits, optional
        The unit of the readings. Default: the header's, or else W/m2. Choices: 'W/m2', 'kW/m2',
        'Wh/m2', 'kWh/m2', 'MJ/m2', 'kJ/m2', 'J/m2', 'J/cm2', 'cal/cm2'.
    station_tz : str, optional
        The clock of the stamps: a zone, an offset from UTC, UTC or solar.
    stamp : Stamp, optional
        Which part of its interval a stamp marks. For readings of an instant, give middle. Choices:
        'start', 'middle', 'end'.
    date_order : DateOrder, optional
        The order of day, month and year in the stamps. Choices: 'dmy', 'mdy', 'ymd'.
    encoding : str, optional
        The encoding of a CSV file, such as cp1253, if it is misread.
    decimal : DecimalMark, optional
        The decimal point or comma, if it is misread.
    split : HourlySplit, optional
        How global radiation is split where diffuse was not measured. Default: erbs. Choices:
        'erbs', 'orgill-hollands', 'reindl', 'karatasou'.
    profile : Profile, default 'collares-pereira-rabl'
        How a day's sum is spread over its hours. Choices: 'collares-pereira-rabl', 'liu-jordan',
        'kaplanis'.

    Returns
    -------
    StationAnalysis
        Hourly, daily and monthly sums [kWh/m2], the mean year and what the checks found. Its
        ``write`` method saves them.

    Examples
    --------
    >>> from importlib.resources import files
    >>> import terrain_sun as ts
    >>> greensboro = ts.analyse_station(str(files("pvlib") / "data" / "723170TYA.CSV"))
    >>> round(greensboro.monthly["ghi_kwh_m2"].sum()), round(greensboro.clearness, 2)
    (1566, 0.52)
    """

def report(
    folder: FilePath,
    *,
    progress: OnProgress | None = None,
    points: Places | None = None,
    zones: Polygons | None = None,
    id_column: str | None = None,
    encoding: str | None = None,
    overwrite: bool = False,
) -> Path:
    """Sum up a finished run on one HTML page: the twin of ``terrain-sun report``.

    The tables go beside the page as CSV, in the folder ``report``, in the units of the run. An
    earlier report is replaced.

    Parameters
    ----------
    folder : FilePath
        The folder that ``run`` wrote.
    progress : callable, optional
        Called with a ``Progress`` as the work goes on.
    points : Places, optional
        Named places, as CSV or GeoJSON.
    zones : Polygons, optional
        Polygons such as basins, parcels or roofs, as GeoJSON, GeoPackage or Shapefile.
    id_column : str, optional
        The column or attribute that names each point and zone. Default: one such as name or
        plot_id.
    encoding : str, optional
        The encoding of a CSV file, such as cp1253, if it is misread.
    overwrite : bool, default False
        Also replace files that no report wrote.

    Returns
    -------
    pathlib.Path
        The page.

    Examples
    --------
    >>> import terrain_sun as ts
    >>> _ = ts.run("data/jacksboro.tif", "valley")
    >>> ts.report("valley", points="data/places.csv").name
    'report.html'
    """
