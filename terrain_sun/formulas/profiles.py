"""From a day's sum to its hours.

Each profile is the share of the day's sum that arrives per hour at ``solar_hour``. It is zero at
night, never negative, and integrates to 1 over the day. Times a sum in kWh/m2 it gives kW/m2.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from terrain_sun.formulas import _shapes
from terrain_sun.formulas._day import hour_angle, within, zenith_terms


def profile_liu_jordan(
    latitude: ArrayLike, day_of_year: ArrayLike, solar_hour: ArrayLike
) -> np.ndarray:
    """Liu and Jordan (1960): the same clearness all day. Kaplanis (2006) reduces to it.

    Parameters
    ----------
    latitude : array_like
        Degrees, north positive.
    day_of_year : array_like
        1 on 1 January.
    solar_hour : array_like
        Apparent solar time [h]; 12 is noon.

    Returns
    -------
    numpy.ndarray
        The share of the day's sum that arrives per hour at that time [1/h].

    Examples
    --------
    >>> from terrain_sun import formulas
    >>> formulas.profile_liu_jordan(38, 172, [8, 12]).round(3)
    array([0.069, 0.11 ])
    """
    return _shapes.liu_jordan(*zenith_terms(latitude, day_of_year), hour_angle(solar_hour))


def profile_collares_pereira_rabl(
    latitude: ArrayLike, day_of_year: ArrayLike, solar_hour: ArrayLike
) -> np.ndarray:
    """Collares-Pereira and Rabl (1979): clearer at noon. Rescaled to integrate to exactly 1.

    Parameters
    ----------
    latitude : array_like
        Degrees, north positive.
    day_of_year : array_like
        1 on 1 January.
    solar_hour : array_like
        Apparent solar time [h]; 12 is noon.

    Returns
    -------
    numpy.ndarray
        The share of the day's sum that arrives per hour at that time [1/h].

    Examples
    --------
    >>> from terrain_sun import formulas
    >>> formulas.profile_collares_pereira_rabl(38, 172, [8, 12]).round(3)
    array([0.065, 0.12 ])
    """
    level, swing = zenith_terms(latitude, day_of_year)
    return np.asarray(_shapes.collares_pereira_rabl(level, swing, hour_angle(solar_hour)))


def profile_kaplanis(
    latitude: ArrayLike, day_of_year: ArrayLike, solar_hour: ArrayLike, clearness: ArrayLike
) -> np.ndarray:
    """Kaplanis and Kaplani (2007): a cosine, damped along the sun's path through the air.

    ``clearness`` is the day's. The equations are those given by Panagopoulos (2013) and could not
    be checked against the paper. They go negative near dawn and dusk in summer; here that part is
    cut off and the rest rescaled.

    Parameters
    ----------
    latitude : array_like
        Degrees, north positive.
    day_of_year : array_like
        1 on 1 January.
    solar_hour : array_like
        Apparent solar time [h]; 12 is noon.
    clearness : array_like
        Global over extraterrestrial radiation on level ground, from 0 to 1.

    Returns
    -------
    numpy.ndarray
        The share of the day's sum that arrives per hour at that time [1/h].

    Examples
    --------
    >>> from terrain_sun import formulas
    >>> formulas.profile_kaplanis(38, 172, [8, 12], 0.6).round(3)
    array([0.056, 0.145])
    """
    k = within("clearness", clearness, 0, 1)
    return _shapes.kaplanis(*zenith_terms(latitude, day_of_year), hour_angle(solar_hour), k)
