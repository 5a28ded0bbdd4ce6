"""CF times in any calendar, as seconds since 1970 on the real one."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import datetime
from typing import Any

import numpy as np

from terrain_sun.weather.grids.files.variable import Times, seconds_of

_REAL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")
_EPOCH = datetime(1970, 1, 1)


def _same_date(date: Any) -> float:
    """The real date with a model date's name, if there is one."""
    try:
        real = datetime(date.year, date.month, date.day, date.hour, date.minute, date.second)
    except ValueError:
        return np.nan
    return (real - _EPOCH).total_seconds()


def _decoded(numbers: np.ndarray, units: str, calendar: str) -> np.ndarray:
    """As datetime64 on a real calendar, and else as cftime's dates."""
    import cftime

    unit, _, origin = units.partition(" since ")
    if unit.strip().lower().startswith("month") and calendar != "360_day":
        first = cftime.num2date(0, f"days since {origin}", calendar)
        months = (first.year - 1970) * 12 + first.month - 1 + np.floor(numbers)
        return months.astype(int).astype("datetime64[M]")
    if calendar not in _REAL_CALENDARS:
        return np.asarray(cftime.num2date(numbers, units, calendar))
    if unit.strip().lower() == "nanoseconds":  # xarray may write these; cftime does not read them
        numbers, units = numbers / 1e9, f"seconds since {origin}"
    # A date object for each of thirty years of hours would take seconds; two fix the line.
    least = float(np.floor(np.nanmin(numbers)))
    first, second = cftime.num2date([least, least + 1], units, calendar)
    seconds = _same_date(first) + (numbers - least) * (second - first).total_seconds()
    return np.rint(seconds).astype("datetime64[s]")


def read_times(values: np.ndarray, bounds: np.ndarray | None, attrs: Mapping[str, Any]) -> Times:
    """From numbers with their ``units`` and ``calendar``, or from dates of NumPy or cftime."""
    dates = np.ravel(values) if bounds is None else np.reshape(bounds, (-1, 2))
    if dates.dtype.kind in "iuf":
        calendar = str(attrs.get("calendar", "standard")).lower()
        dates = _decoded(dates.astype(float), str(attrs["units"]), calendar)
    if dates.dtype.kind == "M":
        dates = dates.astype("datetime64[s]")
    length = None
    if bounds is not None:
        lengths = dates[:, 1] - dates[:, 0]
        dates = dates[:, 0] + lengths / 2
        length = float(np.median(lengths.astype("timedelta64[s]").astype(float)))
    if dates.dtype.kind == "M":
        stamps, calendar = seconds_of(dates), "standard"
    else:
        stamps = np.array([_same_date(date) for date in dates])
        calendar = getattr(dates[0], "calendar", "standard")
    # Fractions of days in single precision miss the minute, and some bounds end at 23:59:59.
    length = 60.0 * round(length / 60) if length else None
    calendar = "standard" if calendar in _REAL_CALENDARS else calendar
    return Times(30 * np.rint(stamps / 30), length, calendar)
