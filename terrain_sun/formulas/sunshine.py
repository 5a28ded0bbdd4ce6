"""A month's clearness index from its sunshine fraction: hours of sunshine over hours of day."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from terrain_sun.formulas._day import half_arc, latitude_radians, ratio, within, zenith_terms


def _fraction(values: ArrayLike) -> np.ndarray:
    return within("sunshine_fraction", values, 0, 1)


def clearness_angstrom_prescott(
    sunshine_fraction: ArrayLike, a: ArrayLike = 0.25, b: ArrayLike = 0.50
) -> np.ndarray:
    """K = a + b s (Angstrom 1924; Prescott 1940).

    The constants are local. The defaults are those of FAO-56 (Allen et al. 1998, eq. 35).

    Parameters
    ----------
    sunshine_fraction : array_like
        Hours of sunshine over hours of day, from 0 to 1.
    a : array_like, default 0.25
        The clearness of a month without sunshine.
    b : array_like, default 0.5
        What a month of unbroken sunshine adds to it.

    Returns
    -------
    numpy.ndarray
        The month's clearness index, from 0 to 1.

    Examples
    --------
    >>> from terrain_sun import formulas
    >>> formulas.clearness_angstrom_prescott([0.3, 0.8]).round(2)
    array([0.4 , 0.65])
    """
    return np.asarray(np.asarray(a) + np.asarray(b) * _fraction(sunshine_fraction))


def clearness_rietveld(sunshine_fraction: ArrayLike) -> np.ndarray:
    """K = 0.18 + 0.62 s (Rietveld 1978), from a = 0.10 + 0.24 s and b = 0.38 + 0.08 / s.

    Many reviews misprint the last term as 0.08 s.

    Parameters
    ----------
    sunshine_fraction : array_like
        Hours of sunshine over hours of day, from 0 to 1.

    Returns
    -------
    numpy.ndarray
        The month's clearness index, from 0 to 1.

    Examples
    --------
    >>> from terrain_sun import formulas
    >>> formulas.clearness_rietveld([0.3, 0.8]).round(2)
    array([0.37, 0.68])
    """
    return clearness_angstrom_prescott(sunshine_fraction, 0.18, 0.62)


def clearness_glover_mcculloch(sunshine_fraction: ArrayLike, latitude: ArrayLike) -> np.ndarray:
    """K = 0.29 cos(latitude) + 0.52 s (Glover and McCulloch 1958), for latitudes under 60.

    Parameters
    ----------
    sunshine_fraction : array_like
        Hours of sunshine over hours of day, from 0 to 1.
    latitude : array_like
        Degrees, north positive.

    Returns
    -------
    numpy.ndarray
        The month's clearness index, from 0 to 1.

    Examples
    --------
    >>> from terrain_sun import formulas
    >>> formulas.clearness_glover_mcculloch([0.3, 0.8], 38).round(2)
    array([0.38, 0.64])
    """
    a = 0.29 * np.cos(latitude_radians(latitude))
    return clearness_angstrom_prescott(sunshine_fraction, a, 0.52)


def clearness_tiwari(sunshine_fraction: ArrayLike, latitude: ArrayLike) -> np.ndarray:
    """K = a + b s, both varying with latitude and s (Tiwari and Sangeeta 1997, for India).

    Parameters
    ----------
    sunshine_fraction : array_like
        Hours of sunshine over hours of day, from 0 to 1.
    latitude : array_like
        Degrees, north positive.

    Returns
    -------
    numpy.ndarray
        The month's clearness index, from 0 to 1.

    Examples
    --------
    >>> from terrain_sun import formulas
    >>> formulas.clearness_tiwari([0.3, 0.8], 28).round(2)
    array([0.42, 0.68])
    """
    s, cosine = _fraction(sunshine_fraction), np.cos(latitude_radians(latitude))
    a = -0.110 + 0.235 * cosine + 0.323 * s
    b = 1.449 - 0.553 * cosine - 0.694 * s
    return np.asarray(np.clip(a + b * s, 0, 1))


def clearness_hay(
    sunshine_fraction: ArrayLike,
    latitude: ArrayLike,
    day_of_year: ArrayLike,
    albedo: ArrayLike = 0.2,
) -> np.ndarray:
    """Hay (1979), with reflections between ground and sky.

    Hay counts only the hours with the sun above 5 degrees, below which a recorder does not burn.
    Give the usual fraction of the whole day; it is converted here. NaN if the sun stays lower.

    Parameters
    ----------
    sunshine_fraction : array_like
        Hours of sunshine over hours of day, from 0 to 1.
    latitude : array_like
        Degrees, north positive.
    day_of_year : array_like
        1 on 1 January.
    albedo : array_like, default 0.2
        The share of light that the ground reflects, from 0 to 1.

    Returns
    -------
    numpy.ndarray
        The month's clearness index, from 0 to 1.

    Examples
    --------
    >>> from terrain_sun import formulas
    >>> formulas.clearness_hay([0.3, 0.8], 38, 162).round(2)
    array([0.37, 0.67])
    """
    level, swing = zenith_terms(latitude, day_of_year)
    burning = half_arc(level - np.cos(np.radians(85)), swing)
    s = np.minimum(ratio(_fraction(sunshine_fraction) * half_arc(level, swing), burning), 1)
    sky_albedo = 0.25 * s + 0.6 * (1 - s)
    return np.asarray((0.1572 + 0.5566 * s) / (1 - within("albedo", albedo, 0, 1) * sky_albedo))
