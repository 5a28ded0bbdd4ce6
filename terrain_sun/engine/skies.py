"""Turns the sky options of a run into its atmosphere.

A run has a clear sky unless one of the options in ``_REAL_SKIES`` is given. A new kind of real
sky is a function from a ``_Request`` to a ``ChosenSky``, and an entry there.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from terrain_sun.base.errors import OptionError
from terrain_sun.dem.terrain.pyramid import Terrain
from terrain_sun.engine.atmosphere import ALBEDO, Atmosphere, DenseWeights, SparseWeights
from terrain_sun.engine.skyline import skyline
from terrain_sun.options.checks import monthly_values
from terrain_sun.options.run import RunOptions
from terrain_sun.options.sun import SunOptions
from terrain_sun.options.weather import StationOptions
from terrain_sun.sky.catalogue import SKY_PARAMETERS, make_sky, warn_outside_range
from terrain_sun.sky.interface import Sky
from terrain_sun.sun.timeline import Timeline

if TYPE_CHECKING:
    from terrain_sun.dem.terrain.overlay import Overlay
    from terrain_sun.weather.grids.files.find import GridSource

_NO_ALBEDO = "`albedo='weather'` needs a grid as `weather`: give one, or give `albedo` as numbers."


@dataclass
class ChosenSky:
    """``options`` is what run.json says of it; ``repeatable`` if they suffice to rebuild it."""

    atmosphere: Atmosphere
    options: dict[str, Any]
    repeatable: bool = True
    details: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


class _Albedo(NamedTuple):
    """With a raster, ``monthly`` holds the default, for what needs one value for the region."""

    monthly: tuple[float, ...] = (ALBEDO,) * 12
    raster: Overlay | None = None
    from_weather: bool = False


class _Request(NamedTuple):
    """What any kind of sky is made from."""

    options: RunOptions
    terrain: Terrain
    timeline: Timeline
    albedo: _Albedo

    def chosen(
        self,
        skies: Sequence[Sky],
        record: dict[str, Any],
        weights: DenseWeights | SparseWeights | None = None,
    ) -> ChosenSky:
        """These skies with what all kinds share. ``record`` is their own part of run.json."""
        monthly, raster, _ = self.albedo
        model = self.options.sky.diffuse_model or "isotropic"
        atmosphere = Atmosphere(
            tuple(skies),
            weights,
            circumsolar=model == "hay-davies",
            albedo=monthly if raster is None else (1.0,) * 12,
            albedo_raster=raster,
        )
        albedo = list(monthly) if raster is None else raster.describe()
        return ChosenSky(atmosphere, {"albedo": albedo, "diffuse_model": model, **record})

    def one_sky(self, sky: Sky) -> ChosenSky:
        return self.chosen([sky], {"sky": sky.name, **sky.settings})


def choose_sky(run_options: RunOptions, terrain: Terrain, timeline: Timeline) -> ChosenSky:
    for option, kind in _REAL_SKIES.items():
        if getattr(run_options.real_sky, option) is not None:
            _refuse_unused(run_options.sky_parameters(), kind.parameters, f"`{option}`")
            albedo = _albedo(run_options, terrain)
            return kind.make(_Request(run_options, terrain, timeline, albedo))
    return _clear_sky(run_options, terrain, timeline)


def _refuse_unused(stated: Iterable[str], used: Collection[str], sky: str) -> None:
    unused = [name for name in stated if name not in used]
    if unused:
        raise OptionError(f"{sky} does not use `{unused[0]}`: leave it out, or choose another sky.")


def _is_raster(albedo: Any) -> bool:
    """A DataArray of two dimensions, a path, or text that is more than numbers."""
    if hasattr(albedo, "dims"):
        return len(albedo.dims) > 1
    if isinstance(albedo, str):
        return not set(albedo) <= set("0123456789.,;+-e ")
    return hasattr(albedo, "__fspath__")


def _albedo(options: RunOptions, terrain: Terrain) -> _Albedo:
    stated = options.sky.albedo
    if stated is None:
        return _Albedo()
    if (
        isinstance(stated, str)
        and stated.strip().lower() == "weather"
        and not Path(stated).is_file()
    ):
        if options.real_sky.weather is None:
            raise OptionError(_NO_ALBEDO)
        return _Albedo(from_weather=True)
    if _is_raster(stated):
        from terrain_sun.dem.terrain.overlay import open_overlay

        return _Albedo(raster=open_overlay(stated, "albedo", terrain.dem, options.input))
    return _Albedo(monthly_values(stated, "albedo", 0, 1))


# Clear skies, and the user's own


def _clear_sky(options: RunOptions, terrain: Terrain, timeline: Timeline) -> ChosenSky:
    stated = "potential" if options.sky.sky is None else options.sky.sky
    parameters = options.sky_parameters()
    own = {name: value for name, value in parameters.items() if name in SKY_PARAMETERS}
    sky = make_sky(stated, **own)
    _refuse_unused(parameters, own, f"`sky={sky.name!r}`")
    by_name = isinstance(stated, str)
    if by_name and sky.name == "potential":
        # With no atmosphere nothing is scattered.
        scattering = [n for n in ("albedo", "diffuse_model") if getattr(options.sky, n) is not None]
        _refuse_unused(scattering, (), "`sky='potential'`")
        return ChosenSky(Atmosphere(), {"sky": "potential"})

    chosen = _Request(options, terrain, timeline, _albedo(options, terrain)).one_sky(sky)
    chosen.repeatable = by_name
    latitude = terrain.geometry.sample.latitude
    warn_outside_range(sky, latitudes=(latitude.min(), latitude.max()), altitudes=terrain.relief())
    return chosen


# Skies from monthly numbers


def _from_clearness(request: _Request) -> ChosenSky:
    from terrain_sun.sky.monthly import clearness_sky

    options = request.options
    return request.one_sky(clearness_sky(options.real_sky.clearness, **options.sky_parameters()))


def _from_sunshine(request: _Request) -> ChosenSky:
    from terrain_sun.sky.monthly import sunshine_sky

    options, albedo = request.options, request.albedo.monthly
    sky = sunshine_sky(options.real_sky.sunshine, albedo=albedo, **options.sky_parameters())
    return request.one_sky(sky)


# Skies from stations' records


class View(NamedTuple):
    """What a level sensor sees."""

    azimuth: np.ndarray
    elevation: np.ndarray
    sky_view: float


def _sensor_view(terrain: Terrain, sun: SunOptions, lon: float, lat: float) -> View | None:
    """None outside the DEM, on a void, or in a run without shadows."""
    from terrain_sun.dem.shapes.places import read_places

    places, _ = read_places([(lon, lat)], terrain.dem.grid)
    if not places or sun.no_shadows:
        return None
    horizon = skyline(terrain, places[0].row, places[0].col, sun)
    if horizon is None:
        return None
    azimuth, elevation = horizon
    return View(azimuth, elevation, float(np.mean(np.cos(np.radians(elevation)) ** 2)))


def _from_stations(request: _Request) -> ChosenSky:
    from terrain_sun.weather.skies.measured import weather_skies

    options, terrain, timeline, albedo = request
    samples = terrain.geometry.sample
    years = tuple(range(timeline.first.year, timeline.last.year + 1))
    weather = weather_skies(
        options.real_sky.weather,
        options.station,
        (samples.longitude, samples.latitude),
        lat=options.real_sky.lat,
        lon=options.real_sky.lon,
        years=None if timeline.mean_year else years,
        days=timeline.days,
        view=partial(_sensor_view, terrain, options.sun),
        albedo=albedo.monthly,
        sun_model=options.sun.sun_model,
        solar_constant=options.sun.solar_constant,
        crs=terrain.grid.crs,
    )
    record = {"sky": "weather", **options.station.record()}
    chosen = request.chosen(weather.skies, record, weather.weights)
    chosen.repeatable = False
    chosen.details, chosen.notes = weather.describe(), weather.notes
    return chosen


# Skies from gridded weather

_OF_STATIONS = ("lat", "lon", *(one.name for one in fields(StationOptions)))
_OF_GRIDS = ("weather_variable", "weather_units", "weather_stamp", "weather_tz")
_COUNTERPARTS = {  # of a station's options, for a grid
    "ghi_column": "weather_variable",
    "station_units": "weather_units",
    "stamp": "weather_stamp",
    "station_tz": "weather_tz",
}


def _from_weather(request: _Request) -> ChosenSky:
    from terrain_sun.weather.grids.files.find import grids_and_stations

    stated = request.options.sky_parameters()
    grids, stations = grids_and_stations(request.options.real_sky.weather)
    if not grids:
        if request.albedo.from_weather:
            raise OptionError(_NO_ALBEDO)
        _refuse_unused(stated, _OF_STATIONS, "A station's record")
        return _from_stations(request)
    if not stations:
        for name, counterpart in _COUNTERPARTS.items():
            if name in stated:
                raise OptionError(f"`{name}` is for stations: for a grid, give `{counterpart}`.")
        # The encoding and the decimal mark may be those of a file of points.
        used = (*_OF_GRIDS, "split", "profile", "encoding", "decimal")
        _refuse_unused(stated, used, "A grid without stations")
    return _from_grids(request, grids, stations)


def _from_grids(request: _Request, grids: list[GridSource], stations: list[Any]) -> ChosenSky:
    from terrain_sun.engine.weather_nodes import region_of, sun_places
    from terrain_sun.weather.grids.sky import grid_weather
    from terrain_sun.weather.grids.stations import open_stations

    options, terrain, timeline, albedo = request
    view = partial(_sensor_view, terrain, options.sun)
    read_stations = partial(
        open_stations, stations, options, view, albedo.monthly, terrain.grid.crs
    )
    weather = grid_weather(
        grids,
        options,
        region_of(terrain, options.terrain.area),
        timeline,
        albedo.from_weather,
        read_stations if stations else None,
    )
    own = {name: getattr(options.real_sky, name) for name in _OF_GRIDS}
    record = {"sky": "weather", **own, **options.station.record()}
    if albedo.from_weather:
        record["albedo"] = "weather"
    chosen = request.chosen(weather.skies, record, weather.nodes)
    atmosphere = replace(
        chosen.atmosphere,
        places=sun_places(weather.nodes, terrain.geometry),
        covers=weather.nodes.covers if weather.nodes.has_holes else None,
        albedo_from_skies=albedo.from_weather,
    )
    return ChosenSky(atmosphere, chosen.options, False, weather.details, weather.notes)


class _Kind(NamedTuple):
    make: Callable[[_Request], ChosenSky]
    parameters: tuple[str, ...]  # the options that it uses; any other sky's is refused


_FROM_MONTHS = ("profile", "split")  # how a month's light is spread over hours, beam and diffuse
_REAL_SKIES = {
    "weather": _Kind(_from_weather, (*_OF_STATIONS, *_OF_GRIDS)),
    "clearness": _Kind(_from_clearness, _FROM_MONTHS),
    "sunshine": _Kind(
        _from_sunshine, ("sunshine_model", "sunshine_units", "angstrom", *_FROM_MONTHS)
    ),
}
