"""Day length, and sums on level ground above the atmosphere, with Cooper's (1969) declination.

Duffie and Beckman, *Solar Engineering of Thermal Processes*, 2nd ed. (1991), chapter 1.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from terrain_sun.base.constants import SOLAR_CONSTANT
from terrain_sun.base.errors import OptionError
from terrain_sun.formulas._day import half_arc, hour_angle, zenith_terms

_REPRESENTATIVE = {
    "klein": (17, 47, 75, 105, 135, 162, 198, 228, 258, 288, 318, 344),
    "patras": (17, 46, 75, 105, 135, 162, 198, 228, 259, 289, 319, 345),
}


def representative_days(source: str = "klein") -> np.ndarray:
    """The 12 days of the year whose extraterrestrial sum is nearest their month's mean.

    ``source`` is ``klein`` (Klein 1977) or ``patras`` (Panagopoulos 2013, closer at 38 N).
    """
    if source not in _REPRESENTATIVE:
        raise OptionError(f"Unknown source {source!r}: use {' or '.join(_REPRESENTATIVE)}.")
    return np.array(_REPRESENTATIVE[source])


def sunset_hour_angle(latitude: ArrayLike, day_of_year: ArrayLike) -> np.ndarray:
    """Hour angle of sunset [degrees], without refraction: 0 in polar night, 180 in polar day."""
    return np.asarray(np.degrees(half_arc(*zenith_terms(latitude, day_of_year))))


def day_length(latitude: ArrayLike, day_of_year: ArrayLike) -> np.ndarray:
    """Hours from sunrise to sunset, without refraction."""
    return np.asarray(sunset_hour_angle(latitude, day_of_year) / 7.5)


def hourly_extraterrestrial(
    latitude: ArrayLike,
    day_of_year: ArrayLike,
    solar_hour: ArrayLike,
    *,
    hours: ArrayLike = 1.0,
    solar_constant: float = SOLAR_CONSTANT,
) -> np.ndarray:
    """Sum on level ground [kWh/m2] over the ``hours`` that *start* at ``solar_hour``.

    It is an integral, so an hour that holds sunrise or sunset counts in part.
    """
    level, swing = zenith_terms(latitude, day_of_year)
    sunset = half_arc(level, swing)

    def since_noon(angle: np.ndarray) -> np.ndarray:
        turns = np.round(angle / (2 * np.pi))
        rest = np.clip(angle - 2 * np.pi * turns, -sunset, sunset)
        return level * (rest + 2 * turns * sunset) + swing * (
            np.sin(rest) + 2 * turns * np.sin(sunset)
        )

    start = hour_angle(solar_hour)
    integral = since_noon(start + np.asarray(hours, float) * np.pi / 12) - since_noon(start)
    normal = solar_constant * (1 + 0.033 * np.cos(2 * np.pi * np.asarray(day_of_year) / 365))
    return np.asarray(12 / np.pi * normal / 1000 * np.maximum(integral, 0))


def daily_extraterrestrial(
    latitude: ArrayLike, day_of_year: ArrayLike, *, solar_constant: float = SOLAR_CONSTANT
) -> np.ndarray:
    """A day's sum on level ground above the atmosphere [kWh/m2]."""
    return hourly_extraterrestrial(
        latitude, day_of_year, 0.0, hours=24.0, solar_constant=solar_constant
    )
