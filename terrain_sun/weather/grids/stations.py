"""The stations that stand beside a grid in ``weather``."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from terrain_sun.options.run import RunOptions
from terrain_sun.weather.daylight import Daylight, Days, View
from terrain_sun.weather.record import Record
from terrain_sun.weather.skies.measured import read_entry
from terrain_sun.weather.skies.network import list_stations
from terrain_sun.weather.skies.open_sky import OpenSky, open_sky


def open_stations(
    sources: Sequence[Any],
    options: RunOptions,
    view: Callable[[float, float], View | None],
    albedo: Sequence[float],
    crs: Any,
) -> list[tuple[Record, OpenSky]]:
    """Each record with its horizon taken out, as a grid's values are for open ground."""
    stated, stations = options.real_sky, []
    for entry in list_stations(sources, options.station, stated.lat, stated.lon, crs):
        record = read_entry(entry)
        place = record.longitude, record.latitude
        shaded = options.station.station_horizon and not record.open_ground
        horizon = view(*place) if shaded else None
        sun = Daylight(
            Days.around(record), *place, horizon, options.sun.sun_model, options.sun.solar_constant
        )
        sky_view = horizon.sky_view if horizon else 1
        stations.append((record, open_sky(record, sun, sky_view, albedo, entry.options)))
    return stations
