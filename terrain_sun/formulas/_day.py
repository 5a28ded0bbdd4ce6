"""The textbook day, with one declination from midnight to midnight. Angles are in radians."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from terrain_sun.base.errors import OptionError


def within(name: str, values: ArrayLike, low: float, high: float) -> np.ndarray:
    """``values`` as floats. NaN passes; anything else outside the range is refused."""
    array = np.asarray(values, float)
    outside = (array < low) | (array > high)
    if outside.any():
        raise OptionError(f"{name} is {array[outside][0]:g}: give a value from {low} to {high}.")
    return array


def latitude_radians(latitude: ArrayLike) -> np.ndarray:
    return np.radians(within("latitude", latitude, -90, 90))


def declination(day_of_year: ArrayLike) -> np.ndarray:
    from pvlib.solarposition import declination_cooper69

    return np.asarray(declination_cooper69(within("day_of_year", day_of_year, 0, 367)))


def zenith_terms(latitude: ArrayLike, day_of_year: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """``level`` and ``swing`` such that cos(zenith) = level + swing * cos(hour angle)."""
    lat, dec = latitude_radians(latitude), declination(day_of_year)
    return np.sin(lat) * np.sin(dec), np.cos(lat) * np.cos(dec)


def half_arc(level: np.ndarray, swing: np.ndarray) -> np.ndarray:
    """The angle, 0 to pi, up to which level + swing * cos(angle) is positive."""
    return np.arccos(np.clip(-level / np.maximum(swing, 1e-300), -1, 1))


def hour_angle(solar_hour: ArrayLike) -> np.ndarray:
    return (np.asarray(solar_hour, float) - 12) * np.pi / 12


def ratio(above: ArrayLike, below: ArrayLike, otherwise: float = np.nan) -> np.ndarray:
    """``above / below``, and ``otherwise`` where there is nothing to divide by."""
    top, bottom = np.broadcast_arrays(np.asarray(above, float), np.asarray(below, float))
    return np.divide(top, bottom, out=np.full(top.shape, float(otherwise)), where=~(bottom <= 0))
