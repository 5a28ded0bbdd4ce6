"""How the light runs within an interval of which only the sum is known."""

from __future__ import annotations

import numpy as np

from terrain_sun import formulas
from terrain_sun.formulas import _shapes
from terrain_sun.formulas._day import ratio
from terrain_sun.sky.interface import Conditions
from terrain_sun.sky.monthly import average_day
from terrain_sun.sun.ephemeris import DAY, ephemeris, sun_at
from terrain_sun.weather.daylight import BIN_SECONDS, BINS_PER_DAY, Daylight
from terrain_sun.weather.skies.binning import Intervals

MONTHLY_SPLIT = "bendt"
CLEAR_AIR = 0.7  # the share of the beam that Meinel's clear sky passes, with the sun overhead


def transmitted(cos_zenith: np.ndarray, at_zenith: float) -> np.ndarray:
    """How a clear sky's beam fades towards the horizon (Meinel and Meinel 1976)."""
    return at_zenith ** (air_mass(cos_zenith) ** 0.678)


def air_mass(cos_zenith: np.ndarray) -> np.ndarray:
    return 1 / (cos_zenith + 0.025 * np.exp(-11 * cos_zenith))  # Rozenberg (1966)


def average_days(
    sun: Daylight, intervals: Intervals, clearness: np.ndarray, profile: str
) -> tuple[np.ndarray, np.ndarray]:
    """Beam and diffuse ratios in each measured bin, for days that have their month's clearness.

    A month mixes clear and dull days, so it is split as the sky of ``clearness`` splits it.
    """
    horizontal = intervals.pick(sun.horizontal)
    utc = sun.days.edges[intervals.bins] + BIN_SECONDS / 2
    months = sun.days.dates[intervals.bins // BINS_PER_DAY].astype("datetime64[M]").astype(int)
    energy = np.minimum(clearness, 1)[intervals.number] * horizontal
    beam, diffuse = np.zeros((2, len(utc)))
    for year in np.unique(months[horizontal > 0] // 12):
        bins = np.flatnonzero((months // 12 == year) & (horizontal > 0))
        month = months[bins] % 12
        above = np.bincount(month, horizontal[bins], 12)
        by_month = ratio(np.bincount(month, energy[bins], 12), above, 0.5)
        elevation, azimuth, _ = sun_at(utc[bins], sun.longitude, sun.latitude)
        at = Conditions(
            time=(1000 * utc[bins]).astype("datetime64[ms]"),
            sun_elevation=np.maximum(elevation, 0.01),  # it may rise after the middle of a bin
            sun_azimuth=azimuth,
            extraterrestrial=np.ones(len(bins)),
            latitude=sun.latitude,
            longitude=sun.longitude,
            altitude=0.0,
        )
        beam[bins], on_level_ground = average_day(at, by_month, profile, MONTHLY_SPLIT)
        diffuse[bins] = on_level_ground / at.cos_zenith
    return beam, diffuse


def daily_shapes(
    sun: Daylight, intervals: Intervals, clearness: np.ndarray, profile: str
) -> tuple[np.ndarray, np.ndarray]:
    """How beam and diffuse ratios run through a day, so that their sum follows the profile."""
    days, latitude, number = sun.days, np.radians(sun.latitude), intervals.number
    noon = days.origin + DAY * (np.arange(days.count) + 0.5)
    at_noon = ephemeris(noon, sun.sun_model, noon + days.offset)
    # cos(zenith) = level + swing * cos(hour angle)
    level = (np.sin(latitude) * np.sin(at_noon.declination))[:, None]
    swing = (np.cos(latitude) * np.cos(at_noon.declination))[:, None]
    mean_time = BIN_SECONDS * (np.arange(BINS_PER_DAY) + 0.5) - days.offset + 240 * sun.longitude
    hour_angle = (mean_time + at_noon.equation_of_time[:, None]) * (2 * np.pi / DAY) - np.pi

    horizontal, day = intervals.pick(sun.horizontal), intervals.bins // BINS_PER_DAY
    clearness = np.minimum(clearness, 1)[number]
    day_sum = np.bincount(day, clearness * horizontal, days.count)
    day_clearness = ratio(day_sum, np.bincount(day, horizontal, days.count), 1)
    of_global = _shapes.by_name(profile, level, swing, hour_angle, day_clearness[:, None])
    of_extraterrestrial = _shapes.liu_jordan(level, swing, hour_angle)
    # The small addition keeps a day whose profile is all zero from losing its light.
    total = intervals.pick(ratio(of_global, of_extraterrestrial, 0.0)) + 1e-6
    total = ratio(total, intervals.mean(total, horizontal)[number], 1.0)

    diffuse_share = formulas.daily_diffuse_collares_pereira_rabl(clearness)
    beam = np.maximum(total - diffuse_share, 0)
    beam *= ratio(1 - diffuse_share, intervals.mean(beam, horizontal)[number], 0.0)
    return beam, np.maximum(total - beam, 0)
