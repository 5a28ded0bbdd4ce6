"""The sun's angles at one place for any number of times, as a Dataset."""

from __future__ import annotations

from datetime import datetime, tzinfo
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from terrain_sun.options.time import YEARS
from terrain_sun.sun.clock import Clock
from terrain_sun.sun.ephemeris import DAY, angles, earth_fixed, ephemeris, local_axes
from terrain_sun.sun.moment import Moment

_STAMP = "datetime64[us]"
_SECONDS_PER_DEGREE = DAY / 360


class _Times(NamedTuple):
    """Times as they were written and in UTC, both without a zone. Solar time has NaT for UTC.

    ``zone`` is the one that they all share, if they do.
    """

    readings: np.ndarray
    utc: np.ndarray
    zone: tzinfo | None


def _all_at_once(when: Any, clock: Clock) -> _Times | None:
    """None unless pandas can place every time: one by one, the fault gets its own message."""
    if not pd.api.types.is_datetime64_any_dtype(when):
        if not all(isinstance(one, datetime | np.datetime64) for one in when):
            return None
        when = pd.Index(when)  # of objects, if their zones differ
        if not isinstance(when, pd.DatetimeIndex):
            return None
    times = pd.DatetimeIndex(when).as_unit("us")
    if not len(times) or times.hasnans:
        return None
    if times.min().year < YEARS[0] or times.max().year > YEARS[1]:
        return None
    readings = times.tz_localize(None).to_numpy()
    if times.tz is None and clock.zone is None:
        return _Times(readings, np.full(len(readings), "NaT", _STAMP), None)
    if times.tz is None:
        times = times.tz_localize(clock.zone, ambiguous="NaT", nonexistent="NaT")
    return None if times.hasnans else _Times(readings, times.tz_convert(None).to_numpy(), times.tz)


def _one_by_one(when: Any, clock: Clock) -> _Times:
    moments = [Moment.on(clock, one).reading for one in when]
    readings = np.array([moment.replace(tzinfo=None) for moment in moments], _STAMP)
    offsets = np.array([moment.utcoffset() for moment in moments], "timedelta64[us]")
    zones = [moment.tzinfo for moment in moments]
    shared = zones and all(zone == zones[0] for zone in zones)
    return _Times(readings, readings - offsets, zones[0] if shared else None)


def _seconds(stamps: np.ndarray) -> np.ndarray:
    return (stamps - np.datetime64(0, "s")) / np.timedelta64(1, "s")


def _time_coords(times: _Times, zone: tzinfo | None) -> dict[str, Any]:
    """All without a zone, as xarray can neither save nor concatenate times that have one."""
    coords: dict[str, Any] = {"time": times.readings}
    if np.isnat(times.utc).any():
        return coords
    local, name = times.readings, "each time's own offset"
    if zone is not None:
        local = pd.DatetimeIndex(times.utc, tz="UTC").tz_convert(zone).tz_localize(None).to_numpy()
        name = str(zone)
    coords["time_utc"] = "time", times.utc, {"long_name": "time in UTC"}
    coords["time_local"] = "time", local, {"long_name": f"time on the clock {name}", "clock": name}
    return coords


def position_dataset(when: Any, lon: float, lat: float, tz: Any, model: str) -> xr.Dataset:
    if isinstance(when, xr.DataArray):
        when = when.to_index() if when.ndim == 1 else when.values[()]
    several = isinstance(when, list | tuple) or np.ndim(when) > 0
    when, clock = when if several else [when], Clock.parse(tz, lon)
    times = _all_at_once(when, clock) or _one_by_one(when, clock)

    local, utc = _seconds(times.readings), _seconds(times.utc)
    solar = np.isnan(utc)
    utc[solar] = clock.to_utc(local[solar], lon, model)
    sun = ephemeris(utc, model, local)
    elevation, azimuth = angles(local_axes(lon, lat) @ earth_fixed(utc, sun))
    hours = (utc + lon * _SECONDS_PER_DEGREE + sun.equation_of_time) % DAY / 3600
    variables = {
        "elevation": (elevation, "degree"),
        "azimuth": (azimuth, "degree"),
        "declination": (np.degrees(sun.declination), "degree"),
        "hour_angle": (15 * (hours - 12), "degree"),
        "solar_time": (hours, "h"),
        "equation_of_time": (sun.equation_of_time / 60, "min"),
    }
    callers_zone = times.zone if tz is None or clock.zone is None else clock.zone
    found = xr.Dataset(
        {name: ("time", values, {"units": units}) for name, (values, units) in variables.items()},
        _time_coords(times, callers_zone),
    )
    return found if several else found.isel(time=0)
