"""Turns the sky options of a run into its atmosphere."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

import numpy as np

from terrain_sun.base.errors import OptionError
from terrain_sun.dem.terrain.pyramid import Terrain
from terrain_sun.engine.atmosphere import ALBEDO, Atmosphere
from terrain_sun.options.checks import monthly_values
from terrain_sun.options.run import RunOptions
from terrain_sun.options.sky import RealSkyOptions
from terrain_sun.options.sun import SunOptions
from terrain_sun.options.weather import StationOptions
from terrain_sun.sky.catalogue import SKY_PARAMETERS, make_sky, warn_outside_range
from terrain_sun.sun.timeline import Timeline

_SPREADING = ("profile", "split")
_USED_BY = {
    "weather": ("lat", "lon", *(f.name for f in fields(StationOptions))),
    "clearness": _SPREADING,
    "sunshine": ("sunshine_model", "sunshine_units", "angstrom", *_SPREADING),
}


class View(NamedTuple):
    """What a level sensor sees."""

    azimuth: np.ndarray
    elevation: np.ndarray
    sky_view: float


@dataclass
class ChosenSky:
    """``options`` is what run.json says of it; ``repeatable`` if they suffice to rebuild it."""

    atmosphere: Atmosphere
    options: dict[str, Any]
    repeatable: bool = True
    details: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def _refuse_unused(given: dict[str, Any], used: tuple[str, ...], sky: str) -> None:
    for name in given.keys() - set(used):
        raise OptionError(f"{sky} does not use `{name}`: leave it out, or choose another sky.")


def _is_raster(albedo: Any) -> bool:
    if hasattr(albedo, "dims"):
        return len(albedo.dims) > 1
    if not isinstance(albedo, str):
        return hasattr(albedo, "__fspath__")
    return bool(set(albedo) - set("0123456789.,;+-e "))


def choose_sky(run_options: RunOptions, terrain: Terrain, timeline: Timeline) -> ChosenSky:
    options, real, inputs = run_options.sky, run_options.real_sky, run_options.input
    parameters = run_options.sky_parameters()
    kind = next((name for name in _USED_BY if getattr(real, name) is not None), None)
    if kind is None:
        sky = make_sky(
            "potential" if options.sky is None else options.sky,
            **{name: value for name, value in parameters.items() if name in SKY_PARAMETERS},
        )
        _refuse_unused(parameters, tuple(SKY_PARAMETERS), f"`sky={sky.name!r}`")
        if sky.name == "potential" and isinstance(options.sky, str | None):
            unused = {n: 1 for n in ("albedo", "diffuse_model") if getattr(options, n) is not None}
            _refuse_unused(unused, (), "`sky='potential'`")
            return ChosenSky(Atmosphere(), {"sky": "potential"})
    else:
        _refuse_unused(parameters, _USED_BY[kind], f"`{kind}`")

    raster = None
    albedo: tuple[float, ...] = (ALBEDO,) * 12
    if _is_raster(options.albedo):
        from terrain_sun.dem.terrain.overlay import open_overlay

        raster = open_overlay(options.albedo, "albedo", terrain.dem, inputs)
    elif options.albedo is not None:
        albedo = monthly_values(options.albedo, "albedo", 0, 1)
    model = options.diffuse_model or "isotropic"
    chosen = ChosenSky(
        Atmosphere(),
        {"albedo": raster.describe() if raster else list(albedo), "diffuse_model": model},
    )
    weights = None
    if kind == "weather":
        weather = _weather(real, run_options.station, terrain, timeline, run_options.sun, albedo)
        skies, weights = tuple(weather.skies), weather.weights
        chosen.options |= {"sky": "weather", **run_options.station.record()}
        chosen.repeatable, chosen.details, chosen.notes = False, weather.describe(), weather.notes
    else:
        if kind is None:
            chosen.repeatable = isinstance(options.sky, str)
            latitudes = terrain.geometry.sample.latitude
            warn_outside_range(
                sky, latitudes=(latitudes.min(), latitudes.max()), altitudes=terrain.relief()
            )
        else:
            from terrain_sun.sky.monthly import clearness_sky, sunshine_sky

            if kind == "clearness":
                sky = clearness_sky(real.clearness, **parameters)
            else:
                sky = sunshine_sky(real.sunshine, albedo=albedo, **parameters)
        skies = (sky,)
        chosen.options |= {"sky": sky.name, **sky.settings}
    chosen.atmosphere = Atmosphere(
        skies, weights, model == "hay-davies", (1.0,) * 12 if raster else albedo, raster
    )
    return chosen


def _weather(
    options: RealSkyOptions,
    reading: StationOptions,
    terrain: Terrain,
    timeline: Timeline,
    sun: SunOptions,
    albedo: tuple[float, ...],
) -> Any:
    from terrain_sun.dem.shapes.places import read_places
    from terrain_sun.engine.skyline import skyline
    from terrain_sun.weather.skies.measured import weather_skies

    def view(lon: float, lat: float) -> View | None:
        places, _ = read_places([(lon, lat)], terrain.dem.grid)
        if not places or sun.no_shadows:
            return None
        found = skyline(terrain, places[0].row, places[0].col, sun)
        if found is None:
            return None
        return View(*found, float(np.mean(np.cos(np.radians(found[1])) ** 2)))

    years = tuple(range(timeline.first.year, timeline.last.year + 1))
    return weather_skies(
        options.weather,
        reading,
        terrain.geometry.sample[:2],
        lat=options.lat,
        lon=options.lon,
        years=None if timeline.mean_year else years,
        days=timeline.days,
        view=view,
        albedo=albedo,
        sun_model=sun.sun_model,
        solar_constant=sun.solar_constant,
        crs=terrain.grid.crs,
    )
