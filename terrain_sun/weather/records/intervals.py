"""From stamps as written to intervals in UTC."""

from __future__ import annotations

import numpy as np
import pandas as pd

from terrain_sun.base.errors import InputError
from terrain_sun.sun.clock import Clock
from terrain_sun.sun.ephemeris import DAY
from terrain_sun.weather.record import DAILY, Finding

_STEADY = 12  # so many equal steps in a row are the logger's setting, not gaps
_LONGEST_YEARS = 150


def to_utc(readings: np.ndarray, clock: Clock, longitude: float) -> np.ndarray:
    """UTC of a clock's readings [s since 1970]. An hour that repeats is told by the rows' order."""
    if clock.zone is None:
        return clock.to_utc(readings, longitude)
    fixed = clock.zone.utcoffset(None)
    if fixed is not None:
        return readings - fixed.total_seconds()
    whole = np.floor(readings)
    first_pass = readings > np.maximum.accumulate(np.concatenate([[-np.inf], readings[:-1]]))
    local = pd.DatetimeIndex(whole.astype("datetime64[s]")).tz_localize(
        clock.zone, ambiguous=first_pass, nonexistent=pd.Timedelta(hours=1)
    )
    return local.tz_convert(None).to_numpy("datetime64[s]").astype(float) + (readings - whole)


def on_clock(utc: np.ndarray, clock: Clock) -> pd.DatetimeIndex:
    """Instants as the clock shows them; as UTC for solar time."""
    index = pd.DatetimeIndex(np.round(utc).astype("datetime64[s]"), tz="UTC")
    return index.tz_convert(clock.zone or "UTC")


def shown(utc: float, clock: Clock) -> str:
    return on_clock(np.array([utc]), clock)[0].isoformat(" ", "minutes")


def duration(seconds: float) -> str:
    for size, unit in ((2 * DAY, "days"), (3600, "h"), (60, "min")):
        if seconds >= size:
            return f"{round(seconds / min(size, DAY), 1):g} {unit}"
    return f"{seconds:g} s"


def in_order(
    utc: np.ndarray, ghi: np.ndarray, clock: Clock
) -> tuple[np.ndarray | slice, list[Finding]]:
    """The rows to keep, by time. Of rows with one stamp, the first with a reading is kept."""
    steps = np.diff(utc)
    if (steps > 0).all():
        return slice(None), []
    findings = []
    back = int((steps < 0).sum())
    if back:
        findings.append(Finding("order", f"Time runs back {back} times; rows were sorted.", back))
    order = np.lexsort((np.isnan(ghi), utc))
    times, values = utc[order], ghi[order]
    again = np.diff(times, prepend=-np.inf) == 0
    if again.any():
        differ = int((again & (np.abs(np.diff(values, prepend=np.nan)) > 0)).sum())
        message = (
            f"{again.sum()} duplicate stamps, the first at {shown(times[again][0], clock)}; "
            f"{differ} hold another value. The first of each was kept."
        )
        if differ:
            message += " If the clock keeps daylight saving, name its zone with `station_tz`."
        findings.append(Finding("duplicates", message, int(again.sum()), differ > 0))
    return order[~again], findings


def usual_steps(name: str, utc: np.ndarray) -> np.ndarray:
    """The logger's step at each row, which may have been changed during the record."""
    if len(utc) < 2:
        raise InputError(f"{name} has one row, so its step cannot be told: give a longer record.")
    if utc[-1] - utc[0] > _LONGEST_YEARS * 365 * DAY:
        first, last = utc[[0, -1]].astype("datetime64[s]").astype("datetime64[D]")
        raise InputError(f"{name} runs from {first} to {last}: correct the mistyped date.")
    steps = np.diff(utc)
    values, counts = np.unique(steps, return_counts=True)
    commonest = values[counts.argmax()]
    if commonest > 1.1 * DAY:
        raise InputError(
            f"{name} has a row every {duration(commonest)}, but rows must be months, days or "
            "shorter: check `time_column` and `date_order`."
        )
    first = np.flatnonzero(np.diff(steps, prepend=-1.0))
    steady = first[np.diff(first, append=len(steps)) >= _STEADY]
    # One reading a day in an hourly record is no daily mean.
    steady = steady[(steps[steady] < DAILY) & (commonest < DAILY)]
    if not steady.size:
        return np.full(len(utc), commonest)
    run = np.maximum(np.searchsorted(steady, np.arange(len(utc)), "right") - 1, 0)
    return steps[steady][run]


def bounds(utc: np.ndarray, step: np.ndarray, stamp: str) -> tuple[np.ndarray, np.ndarray]:
    """Start and end of each row. Rows about a step apart meet, so jitter leaves no gaps."""
    apart = np.diff(utc)
    usual = np.maximum(step[:-1], step[1:]) if stamp == "middle" else step[:-1]
    length = np.where(apart < 1.5 * usual, apart, usual)  # from each row to the next, less any gap
    before_stamp = {"start": 0.0, "middle": 0.5, "end": 1.0}[stamp]
    return (
        utc - before_stamp * np.concatenate([step[:1], length]),
        utc + (1 - before_stamp) * np.concatenate([length, step[-1:]]),
    )
