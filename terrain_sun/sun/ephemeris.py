"""Where the sun stands, by NREL SPA or by one of three textbook models."""

from __future__ import annotations

from functools import cache, lru_cache
from types import ModuleType
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from terrain_sun.base import pvlib_files

DAY = 86400.0
_DELTA_T = 67.0  # seconds; pvlib's default. A minute of error moves the sun by 0.0007 degrees.
_SPA_STEP = DAY / 4
_SPA_BATCH = 512  # steps that are worked out, and cached, together: 128 days


class Ephemeris(NamedTuple):
    """Declination [rad], true minus mean solar time [s], and (1 AU / distance) squared."""

    declination: np.ndarray
    equation_of_time: np.ndarray
    distance_factor: np.ndarray


@cache
def _pvlib_spa() -> ModuleType:
    # Importing the pvlib package takes over a second; its SPA module needs only NumPy.
    return pvlib_files.module_alone("spa")


@lru_cache(maxsize=512)
def _spa_batch(number: int) -> np.ndarray:
    spa = _pvlib_spa()
    seconds = (number * _SPA_BATCH + np.arange(_SPA_BATCH)) * _SPA_STEP
    sidereal, ascension, declination = spa.solar_position(
        seconds, 0, 0, 0, 0, 0, _DELTA_T, 0, numthreads=1, sst=True
    )
    mean_hour_angle = seconds % DAY / 240 - 180  # the Earth turns a degree in 240 s
    lead = (sidereal - ascension - mean_hour_angle + 180) % 360 - 180
    distance = spa.earthsun_distance(seconds, _DELTA_T, 1)
    return np.stack([seconds, np.radians(declination), lead * 240, distance**-2.0])


def _spa(utc: np.ndarray) -> Ephemeris:
    # All three change slowly: a line between values 6 hours apart is right to 0.0001 degrees.
    span = _SPA_STEP * _SPA_BATCH
    numbers = np.union1d(utc // span, (utc + _SPA_STEP) // span)
    table = np.hstack([_spa_batch(int(number)) for number in numbers])
    return Ephemeris(*(np.interp(utc, table[0], column) for column in table[1:]))


def _textbook(model: str, local: np.ndarray) -> Ephemeris:
    year = local.astype("datetime64[s]").astype("datetime64[Y]")
    elapsed = (local - year.astype("datetime64[s]").astype(float)) / DAY
    day = np.floor(elapsed) + 1
    angle = 2 * np.pi * day / 365
    if model == "cosine":  # Apostolidou (2007): constant through each day, in mean solar time
        declination = -0.409 * np.cos(angle + 0.16)
        return Ephemeris(declination, np.zeros_like(day), 1 + 0.034 * np.cos(angle - 0.05))

    from pvlib import irradiance, solarposition

    if model == "cooper":  # its hourly form: the day number is the hour of the year over 24
        # Spencer's series as textbooks print it; pvlib's constants differ by up to 1.5 s.
        g = angle - 2 * np.pi / 365
        series = 0.0075 + 0.1868 * np.cos(g) - 3.2077 * np.sin(g)
        lead = 60 * 2.2918 * (series - 1.4615 * np.cos(2 * g) - 4.089 * np.sin(2 * g))
        factor = irradiance.get_extra_radiation(day, 1.0, method="asce")
        return Ephemeris(solarposition.declination_cooper69(elapsed), lead, factor)
    lead = solarposition.equation_of_time_spencer71(day) * 60
    factor = irradiance.get_extra_radiation(day, 1.0, method="spencer")
    return Ephemeris(solarposition.declination_spencer71(day), lead, factor)


def ephemeris(utc: ArrayLike, model: str = "spa", local: ArrayLike | None = None) -> Ephemeris:
    """The sun's slow motions at ``utc`` (seconds since 1970).

    The textbook models count days on the clock: ``local`` is its reading, in the same unit.
    """
    utc = np.atleast_1d(np.asarray(utc, float))
    if utc.size == 0:
        return Ephemeris(utc, utc, utc)
    if model == "spa":
        return _spa(utc)
    return _textbook(model, utc if local is None else np.atleast_1d(np.asarray(local, float)))


def earth_fixed(utc: ArrayLike, sun: Ephemeris) -> np.ndarray:
    """Unit vectors to the sun, (3, n): x through Greenwich on the equator, z through the pole."""
    longitude = np.pi - (np.asarray(utc) % DAY + sun.equation_of_time) * (2 * np.pi / DAY)
    across = np.cos(sun.declination)
    return np.stack(
        [across * np.cos(longitude), across * np.sin(longitude), np.sin(sun.declination)]
    )


def local_axes(longitude: ArrayLike, latitude: ArrayLike) -> np.ndarray:
    """East, north and up at a place as Earth-fixed vectors, (3, 3, ...)."""
    lon, lat = np.broadcast_arrays(np.radians(longitude), np.radians(latitude))
    sin_lon, cos_lon, sin_lat, cos_lat = np.sin(lon), np.cos(lon), np.sin(lat), np.cos(lat)
    return np.array(
        [
            [-sin_lon, cos_lon, np.zeros_like(lon)],
            [-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat],
            [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat],
        ]
    )


def angles(vector: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Elevation and azimuth [degrees] of (east, north, up) vectors."""
    east, north, up = vector
    elevation = np.degrees(np.arctan2(up, np.hypot(east, north)))
    return elevation, np.degrees(np.arctan2(east, north)) % 360


def sun_at(
    utc: ArrayLike,
    longitude: float,
    latitude: float,
    model: str = "spa",
    local: ArrayLike | None = None,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Elevation, azimuth [degrees] and distance factor at ``utc`` (seconds since 1970)."""
    sun = ephemeris(utc, model, local)
    vector = np.einsum("ij,jn->in", local_axes(longitude, latitude), earth_fixed(utc, sun))
    return *angles(vector), sun.distance_factor
