"""Typical years, whose months were picked from different years."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from terrain_sun.sun.clock import MEAN_YEAR
from terrain_sun.sun.ephemeris import DAY
from terrain_sun.weather.parsing.raw import RawRecord
from terrain_sun.weather.record import Finding

_YEAR = 365 * DAY


def _in_mean_year(times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The same dates and times in the mean year; and which are not on 29 February."""
    month = times.astype("datetime64[s]").astype("datetime64[M]")
    into_month = times - month.astype("datetime64[s]").astype(float)
    number = month.astype(int) % 12
    first = (np.datetime64(f"{MEAN_YEAR}-01") + number).astype("datetime64[s]").astype(float)
    return first + into_month, (number != 1) | (into_month < 28 * DAY)


def as_one_year(raw: RawRecord, to_start: float = 0.0) -> RawRecord:
    """Join the months into the mean year, without 29 February.

    ``to_start`` is the seconds from a row's stamp back to its start, as 24:00 is not in its day.
    """
    moved, kept = _in_mean_year(raw.local_times - to_start)
    times = moved + to_start - (raw.utc_offset or 0.0)
    return replace(raw, times=times, typical=True).rows(kept)


def joined_if_typical(raw: RawRecord) -> RawRecord:
    """Notice a typical year in a file that does not say that it is one.

    Its dates never repeat, and either fill a year from three or more years, or run on from month
    to month while the years jump back.
    """
    times = raw.local_times
    if raw.typical or len(times) < 12 or len(times) > _YEAR / 60 + 1 or np.ptp(times) < _YEAR:
        return raw
    step = float(np.median(np.abs(np.diff(times))))
    # A log that begins just after midnight has its stamps at the ends of the intervals.
    to_start = step if step < DAY and times[0] % DAY == step else 0.0
    moved, kept = _in_mean_year(times - to_start)
    moved = moved[kept]
    years = np.unique((times - to_start).astype("datetime64[s]").astype("datetime64[Y]"))
    dates = np.unique(moved // DAY)
    months = np.unique(moved.astype("datetime64[s]").astype("datetime64[M]"))
    repeated = len(moved) - len(np.unique(moved))
    scattered = len(years) >= 3 and np.ptp(times) > 2 * _YEAR
    whole_year = scattered and len(months) == 12 and len(dates) >= 330
    # A clock that was reset for a row or two jumps as well, but not at the turn of a month.
    jumps = np.flatnonzero(np.abs(np.diff(times[kept])) > 300 * DAY)
    month_of = moved.astype("datetime64[s]").astype("datetime64[M]")
    month_to_month = (
        (np.diff(moved) > 0).all()
        and (np.diff(moved)[jumps] <= max(step, DAY) + 3 * DAY).all()
        and (month_of[jumps] != month_of[jumps + 1]).all()
        and (np.diff(times) < 0).any()
    )
    if repeated > 0.01 * len(moved) or not (whole_year or month_to_month):
        return raw
    message = (
        f"The months come from {len(years)} different years ({years[0]} to {years[-1]}), so they "
        "are joined into one typical year."
    )
    return as_one_year(raw, to_start).noting(Finding("typical_year", message))
