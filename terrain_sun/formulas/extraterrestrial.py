"""Day length, and sums on level ground above the atmosphere, with Cooper's (1969) declination.

Duffie and Beckman, *Solar Engineering of Thermal Processes*, 2nd ed. (1991), chapter 1.
"""

from __future__ import annotations

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from terrain_sun.base.constants import SOLAR_CONSTANT
from terrain_sun.base.errors import OptionError
from terrain_sun.formulas._day import half_arc, hour_angle, zenith_terms

_REPRESENTATIVE = {
    "klein": (17, 47, 75, 105, 135, 162, 198, 228, 258, 288, 318, 344),
    "patras": (17, 46, 75, 105, 135, 162, 198, 228, 259, 289, 319, 345),
}


def representative_days(source: Literal["klein", "patras"] = "klein") -> np.ndarray:
    """The 12 days of the year whose extraterrestrial sum is nearest their month's mean.

    Parameters
    ----------
    source : {'klein', 'patras'}, default 'klein'
        Klein (1977), or Panagopoulos (2013), whose days are closer at 38 N.

    Returns
    -------
    numpy.ndarray
        Days of the year, from January to December.

    Examples
    --------
    >>> from terrain_sun import formulas
    >>> formulas.representative_days()[:3]
    array([17, 47, 75])
    """
    if source not in _REPRESENTATIVE:
        raise OptionError(f"Unknown source {source!r}: use {' or '.join(_REPRESENTATIVE)}.")
    return np.array(_REPRESENTATIVE[source])


def sunset_hour_angle(latitude: ArrayLike, day_of_year: ArrayLike) -> np.ndarray:
    """Hour angle of sunset [degrees], without refraction: 0 in polar night, 180 in polar day.

    Parameters
    ----------
    latitude : array_like
        Degrees, north positive.
    day_of_year : array_like
        1 on 1 January.

    Returns
    -------
    numpy.ndarray
        Degrees after solar noon.

    Examples
    --------
    >>> from terrain_sun import formulas
    >>> formulas.sunset_hour_angle(38, [172, 355]).round(1)
    array([109.8,  70.2])
    """
    return np.asarray(np.degrees(half_arc(*zenith_terms(latitude, day_of_year))))


def day_length(latitude: ArrayLike, day_of_year: ArrayLike) -> np.ndarray:
    """Hours from sunrise to sunset, without refraction.

    Parameters
    ----------
    latitude : array_like
        Degrees, north positive.
    day_of_year : array_like
        1 on 1 January.

    Returns
    -------
    numpy.ndarray
        Hours.

    Examples
    --------
    >>> from terrain_sun import formulas
    >>> formulas.day_length(38, [172, 355]).round(1)
    array([14.6,  9.4])
    """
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

    Parameters
    ----------
    latitude : array_like
        Degrees, north positive.
    day_of_year : array_like
        1 on 1 January.
    solar_hour : array_like
        Apparent solar time [h]; 12 is noon.
    hours : array_like, default 1.0
        The length of the interval [h].
    solar_constant : float, default 1367.0
        Irradiance above the atmosphere at 1 AU [W/m2].

    Returns
    -------
    numpy.ndarray
        kWh/m2.

    Examples
    --------
    >>> from terrain_sun import formulas
    >>> formulas.hourly_extraterrestrial(38, 172, [6, 11]).round(2)
    array([0.45, 1.27])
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
    """A day's sum on level ground above the atmosphere [kWh/m2].

    Parameters
    ----------
    latitude : array_like
        Degrees, north positive.
    day_of_year : array_like
        1 on 1 January.
    solar_constant : float, default 1367.0
        Irradiance above the atmosphere at 1 AU [W/m2].

    Returns
    -------
    numpy.ndarray
        kWh/m2.

    Examples
    --------
    >>> from terrain_sun import formulas
    >>> formulas.daily_extraterrestrial(38, [172, 355]).round(2)
    array([11.62,  4.1 ])
    """
    return hourly_extraterrestrial(
        latitude, day_of_year, 0.0, hours=24.0, solar_constant=solar_constant
    )
