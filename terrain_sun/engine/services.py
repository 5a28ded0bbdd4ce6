"""The parts of a run that come from a service which the user named."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from terrain_sun.base.downloads.service import Credit
from terrain_sun.base.errors import OptionError, held_warnings, warn
from terrain_sun.dem.copernicus.box import Box, box_of_area, box_of_points, read_positions
from terrain_sun.dem.copernicus.download import FAR
from terrain_sun.engine.cascade import reach_of
from terrain_sun.engine.skies import ChosenSky, choose_sky
from terrain_sun.options.run import RunOptions, WantedPoints
from terrain_sun.options.sun import SunOptions
from terrain_sun.sun.timeline import Timeline

if TYPE_CHECKING:
    from terrain_sun.dem.shapes.area import Area
    from terrain_sun.dem.terrain.pyramid import Terrain
    from terrain_sun.weather.services.interface import Place, WeatherService

# What a reply leaves open. It states the rest itself: its place, clock, columns and units.
_STILL_OPEN = ("split", "profile", "dhi_column", "dni_column", "station_horizon")
_OF_THE_POINTS = ("encoding", "decimal")
_TOO_SPARSE = 2.0  # times the spacing that a service's cells call for


def terrain_reach(sun: SunOptions) -> float:
    """How far round the site terrain is downloaded [m]."""
    if sun.no_shadows:
        return 0.0
    return FAR if sun.max_distance is None else reach_of(sun)


def site_box(area: object, points: WantedPoints | None) -> Box:
    if points is not None:
        return box_of_points(read_positions(points))
    return box_of_area(area)


def sky_from_service(
    name: str, options: RunOptions, terrain: Terrain, area: Area | None, timeline: Timeline
) -> tuple[ChosenSky, Credit]:
    """The replies are read as stations that no terrain shades."""
    from terrain_sun.weather.services.download import SERVICES, download_weather

    _refuse_file_options(name, options)
    source = SERVICES[name]()
    places = _places(source, terrain, area, options.points)
    with TemporaryDirectory(prefix="terrain-sun-") as folder:
        files, credit = download_weather(
            source, places, timeline, options.input.offline, Path(folder)
        )
        as_stations = replace(
            options,
            real_sky=replace(options.real_sky, weather=files),
            station=replace(options.station, station_horizon=False, encoding=None, decimal=None),
        )
        with held_warnings() as doubts:
            sky = choose_sky(as_stations, terrain, timeline)
    _pass_on(doubts, name)
    sky.options["weather"] = name
    if len(files) > 1:  # a line for each would bury the summary; the details keep them
        sky.notes = [note for note in sky.notes if not note.startswith(f"{name}_")]
    return sky, credit


def _pass_on(doubts: list[str], name: str) -> None:
    """A service's places mostly raise the same doubt each."""
    by_kind: dict[str, list[str]] = {}
    for doubt in doubts:
        kind = re.sub(rf"{name}_\S+|\d+", "", doubt)
        by_kind.setdefault(kind, []).append(doubt)
    for first, *others in by_kind.values():
        warn(f"{first} (So too at {len(others)} more of the places.)" if others else first)


def _refuse_file_options(name: str, options: RunOptions) -> None:
    allowed = _STILL_OPEN + (() if options.points is None else _OF_THE_POINTS)
    for option in options.sky_parameters():
        if option not in allowed:
            raise OptionError(f"`weather={name!r}` does not use `{option}`: leave it out.")


def _places(
    source: WeatherService, terrain: Terrain, area: Area | None, points: WantedPoints | None
) -> list[Place]:
    """Points are asked for themselves, unless they are more than a service should be asked."""
    from terrain_sun.weather.services.places import lattice, thinned

    dem = terrain.dem
    if points is not None:
        own = thinned(read_positions(points, dem.grid), source.spacing)
        if len(own) <= source.most_places:
            return own
    window, mask = (dem.grid.window, None) if area is None else (area.window, area.mask)
    places, spacing = lattice(dem, window, mask, source.spacing, source.most_places)
    if spacing > _TOO_SPARSE * source.spacing:
        warn(
            f"{source.service.title} is asked at no more than {source.most_places} places, which "
            f"lie about {spacing / 1000:.0f} km apart here, so finer patterns of cloud are "
            "missed: give a smaller `area`, or a grid as `weather`."
        )
    return places
