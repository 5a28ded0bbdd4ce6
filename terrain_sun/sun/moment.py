"""One reading of a clock, and where the sun stands then."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from terrain_sun.base.errors import OptionError
from terrain_sun.options.time import YEARS
from terrain_sun.sun.clock import Clock
from terrain_sun.sun.ephemeris import Ephemeris, angles, earth_fixed, ephemeris, local_axes


@dataclass(frozen=True)
class Moment:
    """``reading`` has no zone in solar time, which is another instant at each longitude."""

    reading: datetime
    clock: Clock

    @classmethod
    def of(cls, when: Any, tz: Any, longitude: float) -> Moment:
        return cls.on(Clock.parse(tz, longitude), when)

    @classmethod
    def on(cls, clock: Clock, when: Any) -> Moment:
        if hasattr(when, "coords"):  # one of a Dataset's times
            when = when.values[()]
        reading = clock.instant(when)
        if not YEARS[0] <= reading.year <= YEARS[1]:
            raise OptionError(
                f"{when} is out of range: choose a year from {YEARS[0]} to {YEARS[1]}."
            )
        if reading.tzinfo is not None and reading.tzinfo != clock.zone:
            clock = Clock(str(reading.tzinfo), reading.tzinfo)
        return cls(reading, clock)

    def ephemeris(self, longitude: ArrayLike, model: str) -> tuple[np.ndarray, Ephemeris]:
        """UTC [s] and the sun's slow motions: one value, or in solar time one a longitude."""
        local = self.reading.replace(tzinfo=UTC).timestamp()
        if self.reading.tzinfo is not None:
            utc = np.array([self.reading.timestamp()])
            return utc, ephemeris(utc, model, local)
        utc = self.clock.to_utc(np.array(local), np.ravel(longitude), model)
        return utc, ephemeris(utc, model, local)

    def sun(self, longitude: ArrayLike, model: str) -> np.ndarray:
        """The Earth-fixed unit vector to the sun, (3, ...) as ``longitude``."""
        vector = earth_fixed(*self.ephemeris(longitude, model))
        return np.broadcast_to(vector, (3, np.size(longitude))).reshape(3, *np.shape(longitude))

    def angles(self, longitude: float, latitude: float, model: str) -> tuple[float, float]:
        """Elevation and azimuth [degrees]."""
        elevation, azimuth = angles(local_axes(longitude, latitude) @ self.sun(longitude, model))
        return float(elevation), float(azimuth)
