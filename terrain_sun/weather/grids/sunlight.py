"""Radiation above the atmosphere, as exact means over intervals of up to a day."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from terrain_sun.base.constants import SOLAR_CONSTANT
from terrain_sun.formulas._day import half_arc
from terrain_sun.sun.ephemeris import DAY, ephemeris

_TURN = 2 * np.pi


class Sunlight(NamedTuple):
    """Means over each interval [W/m2]: on level ground, and facing the sun while it is up.

    In each, cos(zenith) = ``level`` + ``swing`` * cos(hour angle). ``angle`` is the hour angle of
    its middle [rad], moved to just within the day if the sun is down then.
    """

    horizontal: np.ndarray
    normal: np.ndarray
    level: np.ndarray
    swing: np.ndarray
    angle: np.ndarray

    @property
    def cos_zenith(self) -> np.ndarray:
        return np.maximum(self.level + self.swing * np.cos(self.angle), 0)


class SunCourse:
    """The sun during intervals of equal length, from which any place's light follows quickly."""

    def __init__(
        self,
        starts: np.ndarray,
        seconds: float,
        model: str = "spa",
        solar_constant: float = SOLAR_CONSTANT,
    ) -> None:
        self.middles = starts + seconds / 2
        sun = ephemeris(self.middles, model)
        self.sine, self.cosine = np.sin(sun.declination), np.cos(sun.declination)
        self._normal = solar_constant * sun.distance_factor
        self._at_greenwich = (self.middles % DAY + sun.equation_of_time) * _TURN / DAY - np.pi
        self._width = seconds * _TURN / DAY

    def at(self, lon: float, lat: float) -> Sunlight:
        level, swing = np.sin(np.radians(lat)) * self.sine, np.cos(np.radians(lat)) * self.cosine
        sunset = half_arc(level, swing)
        middle = (self._at_greenwich + np.radians(lon) + np.pi) % _TURN - np.pi

        # The integrals of 1 and of cos(hour angle) over the daylight, up to both ends.
        ends = middle + np.array([[-0.5], [0.5]]) * self._width
        days = np.rint(ends / _TURN)
        today = np.clip(ends - days * _TURN, -sunset, sunset)
        up = np.diff(2 * sunset * days + today, axis=0)[0] / self._width
        cosine = np.diff(2 * np.sin(sunset) * days + np.sin(today), axis=0)[0] / self._width

        mean = level * up + swing * cosine
        horizontal = np.where(mean > 1e-9, mean, 0) * self._normal  # less is rounding, at night
        angle = np.clip(middle, -0.99 * sunset, 0.99 * sunset)
        return Sunlight(horizontal, self._normal * up, level, swing, angle)


def mean_over_days(start: float, days: int, lon: float, lat: float) -> float:
    """On level ground [W/m2]."""
    return float(SunCourse(start + DAY * np.arange(days), DAY).at(lon, lat).horizontal.mean())
