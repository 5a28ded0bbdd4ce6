"""Holds the stamps of a grid with several values a day against the sun."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from terrain_sun.base.errors import InputError, warn
from terrain_sun.formulas._day import ratio
from terrain_sun.options.sky import RealSkyOptions
from terrain_sun.sun.clock import Clock
from terrain_sun.sun.ephemeris import DAY
from terrain_sun.weather.daylight import BIN_SECONDS, Daylight, Days
from terrain_sun.weather.grids.convention import HOUR, Convention, Sample, sample_watts, sun_during
from terrain_sun.weather.grids.series import Grid
from terrain_sun.weather.record import Record
from terrain_sun.weather.records.clock_check import TOLERANCE, ClockCheck, Offset, phrase

_HOPELESS = 90.0  # minutes; no map is made from a grid that is further off
_LEAST_DAYS = 3


def tolerance(step: float) -> float:
    """Minutes by which a right clock may seem off, for values so many seconds apart."""
    return max(TOLERANCE, step / 60 / 4)


def _ahead(sample: Sample, convention: Convention) -> Offset:
    if convention.step <= HOUR:
        return _by_dawn_and_dusk(sample, convention)
    return _by_daily_course(sample, convention)


def _by_daily_course(sample: Sample, convention: Convention) -> Offset:
    """Long steps hide the dawn, so the whole day is fitted. Clouds even out only over days."""
    watts = sample_watts(sample, convention)
    known, minutes = np.isfinite(watts), np.arange(-720.0, 720.0, 15.0)
    if convention.step > 6 * HOUR or known.sum() * convention.step < _LEAST_DAYS * DAY:
        return Offset(0.0, minutes[0], minutes[-1])
    fits = []
    for shift in minutes:
        sun = sun_during(sample, replace(convention, offset=convention.offset + 60 * shift))[known]
        fits.append(float(ratio(sun @ watts[known], np.linalg.norm(sun), 0.0)))
    # Under the midnight sun, or with hardly any, many shifts fit nearly alike.
    fair = minutes[np.array(fits) >= 0.999 * max(fits)]
    return Offset(float(minutes[np.argmax(fits)]), float(fair[0]), float(fair[-1]))


def _by_dawn_and_dusk(sample: Sample, convention: Convention) -> Offset:
    length = convention.measured or convention.step
    if convention.stamp == "instant":
        length = BIN_SECONDS
    start = sample.stamps + convention.lead + (convention.step - length) / 2
    record = Record(
        name="grid",
        format="grid",
        latitude=sample.lat,
        longitude=sample.lon,
        start=start,
        end=start + length,
        values={"ghi": np.maximum(sample_watts(sample, convention), 0).astype(float)},
        columns={},
        units="W/m2",
        clock=Clock.fixed(0),
        stamp=convention.stamp,
    )
    return ClockCheck.of(record, Daylight(Days.around(record), sample.lon, sample.lat)).overall


def check_clock(
    grid: Grid, sample: Sample, convention: Convention, options: RealSkyOptions
) -> tuple[Convention, float | None]:
    """With the minutes by which its clock is ahead of the sun; None if that cannot be told.

    Where neither the user nor the file has said what a stamp marks, the sun decides.
    """
    if not np.isfinite(sample_watts(sample, convention)).any():
        return convention, None
    ahead, allowed = _ahead(sample, convention), tolerance(convention.step)
    fixed = options.weather_stamp or grid.main.times.length or convention.restart
    if not fixed and (ahead.beyond(allowed) or (ahead.certain and not convention.stamp_known)):
        others = [replace(convention, stamp=stamp) for stamp in ("end", "middle", "start")]
        minutes = [abs(ahead.minutes + (one.lead - convention.lead) / 60) for one in others]
        best = others[int(np.argmin(minutes))]
        if min(minutes) <= allowed and best.lead != convention.lead:
            if convention.stamp_known:
                warn(
                    f"Read as {grid.product.name} has them, the stamps of {grid.label} are "
                    f"{phrase(ahead.minutes)}, so they are taken to mark the {best.stamp} of each "
                    "interval: if that is wrong, give `weather_stamp` and `weather_tz`."
                )
            convention, ahead = best, _ahead(sample, best)

    if ahead.beyond(allowed):
        message = (
            f"The clock of {grid.label} is about {phrase(ahead.minutes)}: if it is not in UTC, "
            "give its offset as `weather_tz`; and check `weather_stamp` and its longitudes."
        )
        if abs(ahead.minutes) >= max(_HOPELESS, 2 * allowed):
            raise InputError(message)
        warn(message)
    elif not ahead.certain:
        if not convention.stamp_known:
            warn(
                f"{grid.label} does not say what its stamps mark, and the sun cannot tell. They "
                f"are taken for the {convention.stamp} of each interval: state `weather_stamp`."
            )
        return convention, None
    return convention, ahead.minutes
