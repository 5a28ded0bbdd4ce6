"""Whole days in bins of five minutes, and the sun over a station in each of them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from terrain_sun.base.constants import SOLAR_CONSTANT
from terrain_sun.formulas._day import ratio
from terrain_sun.sun.ephemeris import DAY, sun_at
from terrain_sun.weather.record import Record

BIN_SECONDS = 300.0  # the sun moves 1.25 degrees in this time
BINS_PER_DAY = 288
_BLOCK = 1000 * BINS_PER_DAY  # bins at a time, which bounds the memory of a long record


class View(Protocol):
    """The horizon of a level sensor [degrees], and the share of the sky that it sees."""

    @property
    def azimuth(self) -> np.ndarray: ...
    @property
    def elevation(self) -> np.ndarray: ...
    @property
    def sky_view(self) -> float: ...


@dataclass(frozen=True)
class Days:
    """``count`` days from day ``first`` (since 1970), on a clock ``offset`` seconds past UTC."""

    first: int
    count: int
    offset: float

    @classmethod
    def around(cls, record: Record, offset: float | None = None) -> Days:
        """The whole months that the record touches, and a day to either side."""
        offset = hour_offset(record.longitude) if offset is None else offset
        ends = (np.array([record.start[0], record.end[-1]]) + offset).astype("datetime64[s]")
        months = ends.astype("datetime64[M]") + np.arange(2)
        first, stop = months.astype("datetime64[D]").astype(int).tolist()
        return cls(first - 1, stop - first + 2, offset)

    @property
    def origin(self) -> float:
        """The first midnight, in UTC seconds since 1970."""
        return self.first * DAY - self.offset

    @property
    def edges(self) -> np.ndarray:
        return self.origin + BIN_SECONDS * np.arange(self.count * BINS_PER_DAY + 1)

    @property
    def dates(self) -> np.ndarray:
        return (self.first + np.arange(self.count)).astype("datetime64[D]")

    @property
    def months(self) -> np.ndarray:
        """Each day's month, counted from the first day's."""
        months = self.dates.astype("datetime64[M]").astype(int)
        return months - months[0]

    def take(self, values: np.ndarray, source: Days) -> np.ndarray:
        """The rows of ``values`` (one for each day of ``source``) on these days; NaN elsewhere."""
        row = self.first - source.first + np.arange(self.count)
        inside = (row >= 0) & (row < source.count)
        out = np.full((self.count, *values.shape[1:]), np.nan, values.dtype)
        out[inside] = values[row[inside]]
        return out


def hour_offset(longitude: float) -> float:
    """The whole hours by which the sun is ahead of UTC at a longitude [s]."""
    return 3600.0 * round(longitude / 15)


def calendar_day(dates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """0 to 364, with 29 February counted as the 28th; and which dates are 29 February."""
    year = dates.astype("datetime64[Y]")
    day = (dates - year).astype(int)
    leap = ((year + 1).astype("datetime64[D]") - year).astype(int) == 366
    return day - (leap & (day >= 59)), leap & (day == 59)


def _positive_share(values: np.ndarray) -> np.ndarray:
    """For how much of each step a line through ``values`` is above zero."""
    first, last = values[:-1], values[1:]
    return ratio(np.maximum(first, 0) + np.maximum(last, 0), np.abs(first) + np.abs(last), 0.0)


class Daylight:
    """Arrays of (days, bins).

    Attributes
    ----------
    cos_zenith : mean cosine of the zenith angle, counting night as 0.
    up, lit : the share of the bin with the sun above 0 degrees, and of that above the terrain.
    normal : extraterrestrial irradiance facing the sun [W/m2].
    """

    def __init__(
        self,
        days: Days,
        longitude: float,
        latitude: float,
        view: View | None = None,
        sun_model: str = "spa",
        solar_constant: float = SOLAR_CONSTANT,
    ) -> None:
        self.days, self.sun_model = days, sun_model
        self.longitude, self.latitude = longitude, latitude
        edges = days.edges
        arrays = np.ones((4, len(edges) - 1), np.float32)
        for first in range(0, arrays.shape[1], _BLOCK):
            utc = edges[first : first + _BLOCK + 1]
            cos_zenith, up, normal, lit = arrays[:, first : first + _BLOCK]
            elevation, azimuth, distance_factor = sun_at(
                utc, longitude, latitude, sun_model, utc + days.offset
            )
            sine = np.sin(np.radians(elevation))
            up[:] = _positive_share(sine)
            cos_zenith[:] = up * (np.maximum(sine[:-1], 0) + np.maximum(sine[1:], 0)) / 2
            normal[:] = solar_constant * distance_factor[:-1]
            if view is not None:
                skyline = np.interp(azimuth, view.azimuth, view.elevation, period=360)
                in_sight = _positive_share(elevation - np.maximum(skyline, 0))
                lit[:] = np.minimum(ratio(in_sight, up, 0.0), 1)
        by_day = arrays.reshape(4, days.count, BINS_PER_DAY)
        self.cos_zenith, self.up, self.normal, self.lit = by_day

    @cached_property
    def horizontal(self) -> np.ndarray:
        """Extraterrestrial irradiance on level ground [W/m2]."""
        return self.cos_zenith * self.normal

    @cached_property
    def _running(self) -> np.ndarray:
        return np.concatenate([[0.0], np.cumsum(self.horizontal, dtype=float) * BIN_SECONDS])

    def until(self, utc: np.ndarray) -> np.ndarray:
        """The running extraterrestrial sum on level ground [J/m2]."""
        return np.interp(utc, self.days.edges, self._running)

    def mean(self, start: np.ndarray, end: np.ndarray) -> np.ndarray:
        """Mean extraterrestrial irradiance on level ground over intervals [W/m2]."""
        return np.maximum(self.until(end) - self.until(start), 0) / (end - start)

    def sums(self, values: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
        """The sums of any array of (days, bins) over intervals, with bins cut at their ends."""
        running = np.concatenate([[0.0], np.cumsum(values, dtype=float)])
        edges = self.days.edges
        return np.maximum(np.interp(end, edges, running) - np.interp(start, edges, running), 0)
