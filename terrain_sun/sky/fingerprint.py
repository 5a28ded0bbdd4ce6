"""Tells one sky of the user's from another, by the light that it gives.

Its code would not do: a function can change through a global, a closure or a file that it reads,
and its code can change while its light does not.
"""

from __future__ import annotations

import hashlib
import math
from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np

from terrain_sun.base.constants import SOLAR_CONSTANT
from terrain_sun.sky.interface import Conditions, Sky
from terrain_sun.sun.ephemeris import DAY, sun_at

_STEP = 300  # seconds, as the engine's own steps
_THINNING = 97  # a prime, so that the sparse instants drift through the hours of the day
_MOST_AT_ONCE = 366  # days in one call, as in a run


def _altitudes(sky: Sky, relief: tuple[float, float]) -> list[float]:
    if not sky.uses_altitude:
        return [0.0]
    low, high = (height / sky.altitude_step for height in relief)
    return [step * sky.altitude_step for step in range(math.floor(low), math.ceil(high) + 1)]


def _places(sky: Sky, longitudes: np.ndarray, latitudes: np.ndarray) -> list[tuple[float, float]]:
    """The corners of a grid of places, and those between them at about the sky's spacing."""
    span = max(np.ptp(latitudes), np.ptp(longitudes))
    count = math.ceil(span / sky.spacing) + 1 if sky.spacing else 2
    picks = [np.unique(np.linspace(0, n - 1, max(count, 2), dtype=int)) for n in latitudes.shape]
    chosen = np.ix_(*picks)
    return list(
        zip(longitudes[chosen].ravel().tolist(), latitudes[chosen].ravel().tolist(), strict=True)
    )


def _conditions(
    solar_seconds: np.ndarray, place: tuple[float, float], altitudes: list[float]
) -> Iterator[Conditions]:
    longitude, latitude = place
    utc = solar_seconds - round(longitude * DAY / 360)
    elevation, azimuth, distance_factor = sun_at(utc, longitude, latitude)
    up = elevation > 0
    if up.any():
        time = utc[up].astype("datetime64[s]").astype("datetime64[ms]")
        sun = elevation[up], azimuth[up], SOLAR_CONSTANT * distance_factor[up]
        for altitude in altitudes:
            yield Conditions(time, *sun, latitude, longitude, altitude)


def _light(sky: Sky, at: Conditions) -> bytes:
    try:
        # Single precision hides the last digits, in which two machines may differ.
        return np.array(sky.function(at), np.float32).tobytes()
    except Exception as error:
        # The run may never ask for this place and height. If it does, it will fail with the cause.
        return type(error).__name__.encode()


def fingerprint(
    sky: Sky,
    days: Sequence[date],
    longitudes: np.ndarray,
    latitudes: np.ndarray,
    relief: tuple[float, float],
) -> str:
    """A digest of the sky's light on these days, over a grid of places and a range of heights.

    One place and height is sampled every five minutes, and all the others about once a day.
    """
    digest = hashlib.sha256(repr((sky.uses_altitude, sky.spacing, sky.altitude_step)).encode())
    places, altitudes = _places(sky, longitudes, latitudes), _altitudes(sky, relief)
    midnights = np.array(days, "datetime64[D]").astype(np.int64) * int(DAY)
    for first in range(0, len(midnights), _MOST_AT_ONCE):
        some = midnights[first : first + _MOST_AT_ONCE, None]
        instants = (some + np.arange(_STEP // 2, int(DAY), _STEP)).ravel()
        for at in _conditions(instants, places[0], altitudes[:1]):
            digest.update(_light(sky, at))
        # A short run has few instants, and can afford them all.
        sparse = instants[::_THINNING] if len(some) > 7 else instants
        for place in places:
            for at in _conditions(sparse, place, altitudes):
                digest.update(_light(sky, at))
    return digest.hexdigest()
