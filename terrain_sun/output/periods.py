"""The periods of maps that the user changed, as far as their time coordinates tell."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, tzinfo

import numpy as np
import pandas as pd
import xarray as xr

from terrain_sun.base.errors import OptionError
from terrain_sun.sun.clock import Clock
from terrain_sun.sun.timeline import Span

SERIES = "series"  # periods that are no hours, days, months or years
_CALENDAR_UNITS = {"hourly": "h", "daily": "D", "monthly": "M", "annual": "Y"}
# resample stamps these with their last day, and all others with their start.
_STAMPED_AT_END = (pd.offsets.Week, pd.offsets.MonthEnd, pd.offsets.QuarterEnd, pd.offsets.YearEnd)


def _seconds(times: object) -> np.ndarray:
    return np.asarray(times).astype("datetime64[s]")


def _calendar_bounds(times: np.ndarray, period: str) -> tuple[np.ndarray, np.ndarray]:
    """The start and end of the hour, day, month or year in which each time lies."""
    whole = times.astype(f"datetime64[{_CALENDAR_UNITS[period]}]")
    return _seconds(whole), _seconds(whole + 1)


def is_whole(spans: Sequence[Span], period: str) -> np.ndarray:
    """Whether each span is exactly one hour, day, month or year of the calendar."""
    starts, ends = _seconds([(span.label, span.until) for span in spans]).T
    if period not in _CALENDAR_UNITS:
        return np.zeros(len(spans), bool)
    whole_starts, whole_ends = _calendar_bounds(starts, period)
    return (starts == whole_starts) & (ends == whole_ends)


def period_of(spans: Sequence[Span]) -> str:
    """The name of such periods. The first and the last may be cut short, as a run's months are."""
    starts, ends = _seconds([(span.label, span.until) for span in spans]).T
    for period in _CALENDAR_UNITS:
        whole = is_whole(spans, period)
        within_one = (starts < ends) & (ends <= _calendar_bounds(starts, period)[1])
        if whole.any() and whole[1:-1].all() and within_one.all() and not overlap(spans):
            return period
    return SERIES


def overlap(spans: Sequence[Span]) -> bool:
    starts, ends = np.array(sorted((span.start, span.end) for span in spans)).T
    return bool((starts[1:] < ends[:-1]).any())


def _zone(clock: str) -> tzinfo:
    """Solar time, and a clock that we do not know, count like UTC: without gaps or repeats."""
    with suppress(OptionError):
        return Clock.parse(clock).zone or UTC
    return UTC


def _spans(
    starts: np.ndarray, ends: np.ndarray, clock: str, utc_starts: np.ndarray | None = None
) -> list[Span]:
    zone, spans = _zone(clock), []
    for band, (label, until) in enumerate(zip(starts.tolist(), ends.tolist(), strict=True)):
        start, end = (reading.replace(tzinfo=zone).timestamp() for reading in (label, until))
        if utc_starts is not None and (until - label).total_seconds() <= 3600:
            # Only time_utc tells the two hours apart that daylight saving names alike.
            start = float(utc_starts[band].astype(float))
            end = start + (until - label).total_seconds()
        spans.append(Span(start, end, label, until))
    return spans


def bare_stamps(maps: xr.Dataset, clock: str) -> list[Span]:
    """Spans of unknown length, which end where they start."""
    stamps = _seconds(maps["time"])
    return _spans(stamps, stamps, clock)


def stated_spans(maps: xr.Dataset, period: str | None, clock: str) -> list[Span] | None:
    """As the bounds give them, or else the attribute ``period``, if they fit the stamps."""
    stamps = _seconds(maps["time"])
    if "time_bounds" in maps.variables and maps["time_bounds"].size == 2 * len(stamps):
        starts, ends = _seconds(maps["time_bounds"].transpose(..., "time")).reshape(2, -1)
        if ((stamps < starts) | (stamps > ends)).any():
            return None
    elif period is not None and period in _CALENDAR_UNITS:
        starts, ends = _calendar_bounds(stamps, period)
        if (starts != stamps).any():
            return None
    else:
        return None
    utc_starts = None
    if "time_utc" in maps.variables:
        utc_starts = np.atleast_1d(_seconds(maps["time_utc"])) - (stamps - starts)
    return _spans(starts, ends, clock, utc_starts)


def follow_each_other(spans: Sequence[Span]) -> bool:
    """Whether most periods start where the one before ends."""
    starts, ends = np.array([(span.start, span.end) for span in spans]).T
    return len(spans) == 1 or bool(np.median(abs(starts[1:] - ends[:-1])) == 0)


def may_be_coarsened(spans: Sequence[Span], period: str | None) -> bool:
    """``coarsen`` averages the coordinates, which then tell of one period amid those it joined.

    After an odd number of hours or days, that looks just like a choice of every n-th.
    """
    if period not in _CALENDAR_UNITS or (follow_each_other(spans) and len(spans) > 1):
        return False
    starts = _seconds([span.label for span in spans])
    if (starts != _calendar_bounds(starts, "hourly" if period == "hourly" else "daily")[0]).any():
        return True
    if period == "monthly":  # of which only the first can start in mid-month
        return any(span.label.day != 1 for span in spans[1:])
    steps = np.diff(starts.astype(f"datetime64[{_CALENDAR_UNITS[str(period)]}]")).astype(int)
    return bool(len(steps) and (steps == steps[0]).all() and steps[0] % 2 and steps[0] > 1)


def resampled_spans(maps: xr.Dataset, clock: str) -> list[Span] | None:
    """The bins of ``resample``, if it stamped them as it does by default."""
    index = pd.DatetimeIndex(maps.indexes.get("time", maps["time"].values))
    step = index.freq
    if step is None and len(index) > 2 and index.inferred_freq:
        step = pd.tseries.frequencies.to_offset(index.inferred_freq)
        if isinstance(step, pd.offsets.Week):  # or was it seven days, stamped with the first?
            return None
    if step is None or not index.is_monotonic_increasing:
        return None
    if isinstance(step, _STAMPED_AT_END):
        day = pd.Timedelta(days=1)
        return _spans(_seconds(index - step + day), _seconds(index + day), clock)
    return _spans(_seconds(index), _seconds(index + step), clock)
