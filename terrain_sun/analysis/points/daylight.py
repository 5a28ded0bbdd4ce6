"""When the sun crosses a skyline."""

from __future__ import annotations

import numpy as np
import pandas as pd

from terrain_sun.analysis.points.point import Panel
from terrain_sun.sun.clock import Clock
from terrain_sun.sun.ephemeris import earth_fixed, ephemeris, local_axes
from terrain_sun.sun.timeline import Span

EVENTS = ("sunrise", "first_sun", "last_sun", "sunset")
_STEPS = 720  # a day; crossings are interpolated between them


class Daylight:
    """The sun through some days, traced once for all places near the longitude ``middle``."""

    def __init__(self, days: list[Span], clock: Clock, model: str, middle: float) -> None:
        self._clock, self._middle = clock, middle
        self._start, end, offset = np.array([(d.start, d.end, d.offset) for d in days]).T
        self._postdated = np.array([round(day.postdated) for day in days], "timedelta64[s]")
        self._step = (end - self._start) / _STEPS
        times = self._start[:, None] + self._step[:, None] * np.arange(_STEPS + 1)
        utc = clock.to_utc(times.ravel(), middle, model)
        # The day's last step ends at midnight, but must still count under this day's date.
        reading = np.minimum(times, end[:, None] - 1) + offset[:, None]
        self._sun = earth_fixed(utc, ephemeris(utc, model, reading.ravel())).astype(np.float32)

    def events(
        self, longitude: float, latitude: float, skyline: np.ndarray, panel: Panel | None
    ) -> np.ndarray:
        """Clock readings, (event, day). ``skyline`` is in degrees, evenly spaced from north.

        With a ``panel``, the sun counts as shining only while it is in front of that.
        """
        # At one solar time the sun stands alike over every meridian.
        axes = local_axes(longitude if self._clock.zone else self._middle, latitude)
        east, north, up = (axes.astype(np.float32) @ self._sun).reshape(3, -1, _STEPS + 1)
        # The sun's azimuth, counted in the skyline's own steps.
        along = (np.arctan2(-east, -north) + np.pi) * (len(skyline) / (2 * np.pi))
        sines, before = np.sin(np.radians(np.append(skyline, skyline[:2]))), along.astype(int)
        clearance = up - sines[before] - np.diff(sines)[before] * (along - np.floor(along))
        if panel is not None:
            x, y, z = panel.normal
            clearance = np.minimum(clearance, x * east + y * north + z * up)
        sunrise, sunset = self._first_and_last(up, at_midnight=False)
        first_sun, last_sun = self._first_and_last(clearance, at_midnight=True)
        seconds = np.stack([sunrise, first_sun, last_sun, sunset])
        times = pd.to_datetime(seconds.ravel().round(), unit="s", utc=True)
        readings = times.tz_convert(self._clock.zone or "UTC").tz_localize(None)
        return readings.to_numpy("datetime64[s]").reshape(seconds.shape) + self._postdated

    def _first_and_last(
        self, height: np.ndarray, at_midnight: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        """The first time at which ``height`` turns positive, and the last at which it ceases to be.

        With ``at_midnight``, a day's start or end counts if it is positive then.
        """
        first = _steps_until_positive(height, at_midnight)
        last = _STEPS - _steps_until_positive(height[:, ::-1], at_midnight)
        return self._start + self._step * first, self._start + self._step * last


def _steps_until_positive(height: np.ndarray, at_midnight: bool) -> np.ndarray:
    """``height`` is (day, step). NaN on a day when it never turns positive."""
    days = np.arange(len(height))
    crossing = (height[:, :-1] <= 0) & (height[:, 1:] > 0)
    at = crossing.argmax(1)
    before, after = height[days, at], height[days, at + 1]
    steps = at - before / np.where(crossing.any(1), after - before, np.nan)
    if at_midnight:
        steps[height[:, 0] > 0] = 0
    return steps
