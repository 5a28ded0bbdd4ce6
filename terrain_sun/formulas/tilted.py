"""The monthly hand method for an open, tilted plane (Liu and Jordan 1962; Klein 1977)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from terrain_sun.formulas._day import (
    declination,
    half_arc,
    latitude_radians,
    ratio,
    within,
    zenith_terms,
)


class TiltedSums(NamedTuple):
    """What a plane receives, in the unit of the horizontal sum."""

    radiation: np.ndarray
    beam: np.ndarray
    diffuse: np.ndarray
    reflected: np.ndarray


def daily_beam_ratio(
    latitude: ArrayLike, day_of_year: ArrayLike, tilt: ArrayLike, facing: ArrayLike | None = None
) -> np.ndarray:
    """Rb: a day's extraterrestrial beam on a plane over that on level ground; 0 in polar night.

    Parameters
    ----------
    latitude : array_like
        Degrees, north positive.
    day_of_year : array_like
        1 on 1 January.
    tilt : array_like
        Degrees from level.
    facing : array_like, optional
        Degrees clockwise from north. By default the plane faces the equator.

    Returns
    -------
    numpy.ndarray
        The ratio, which has no unit.

    Examples
    --------
    >>> from terrain_sun import formulas
    >>> formulas.daily_beam_ratio(38, [172, 355], tilt=30).round(2)
    array([0.87, 2.07])
    """
    lat, dec = latitude_radians(latitude), declination(day_of_year)
    slope = np.radians(within("tilt", tilt, 0, 180))
    bearing = np.where(lat < 0, 0.0, np.pi) if facing is None else np.radians(facing)
    east, north, up = (
        np.sin(slope) * np.sin(bearing),
        np.sin(slope) * np.cos(bearing),
        np.cos(slope),
    )
    # cos(incidence) = a + b cos(w) + c sin(w), w being the hour angle
    a = np.sin(dec) * (up * np.sin(lat) + north * np.cos(lat))
    b = np.cos(dec) * (up * np.cos(lat) - north * np.sin(lat))
    c = -np.cos(dec) * east
    level, swing = zenith_terms(latitude, day_of_year)
    sunset, centre, reach = half_arc(level, swing), np.arctan2(c, b), half_arc(a, np.hypot(b, c))
    total = np.zeros(())
    for turn in (-2 * np.pi, 0.0, 2 * np.pi):  # a poleward plane is lit at both ends of the day
        first = np.clip(centre + turn - reach, -sunset, sunset)
        last = np.clip(centre + turn + reach, -sunset, sunset)
        total = total + a * (last - first) + b * (np.sin(last) - np.sin(first))
        total = total - c * (np.cos(last) - np.cos(first))
    return ratio(np.maximum(total, 0), 2 * (level * sunset + swing * np.sin(sunset)), 0.0)


def monthly_tilted(
    horizontal: ArrayLike,
    diffuse_fraction: ArrayLike,
    latitude: ArrayLike,
    day_of_year: ArrayLike,
    tilt: ArrayLike,
    facing: ArrayLike | None = None,
    *,
    albedo: ArrayLike = 0.2,
) -> TiltedSums:
    """A month's sums on a plane under an isotropic sky, from its sum on level ground.

    ``day_of_year`` is the day that stands for the month. The beam ratio ignores the extra
    extinction of a low sun, which flatters planes that face east or west.

    Parameters
    ----------
    horizontal : array_like
        Global radiation on level ground, in any unit of energy.
    diffuse_fraction : array_like
        Its diffuse share, from 0 to 1.
    latitude : array_like
        Degrees, north positive.
    day_of_year : array_like
        1 on 1 January.
    tilt : array_like
        Degrees from level.
    facing : array_like, optional
        Degrees clockwise from north. By default the plane faces the equator.
    albedo : array_like, default 0.2
        The share of light that the ground reflects, from 0 to 1.

    Returns
    -------
    TiltedSums
        Radiation, beam, diffuse and reflected, in the unit of `horizontal`.

    Examples
    --------
    >>> from terrain_sun import formulas
    >>> formulas.monthly_tilted([60, 220], [0.45, 0.25], 38, [17, 198], tilt=30).radiation.round()
    array([ 90., 202.])
    """
    total, share = np.asarray(horizontal, float), within("diffuse_fraction", diffuse_fraction, 0, 1)
    sky_view = (1 + np.cos(np.radians(tilt))) / 2
    beam = total * (1 - share) * daily_beam_ratio(latitude, day_of_year, tilt, facing)
    diffuse = total * share * sky_view
    reflected = total * within("albedo", albedo, 0, 1) * (1 - sky_view)
    parts = np.broadcast_arrays(beam + diffuse + reflected, beam, diffuse, reflected)
    return TiltedSums(*(np.array(part) for part in parts))
