"""The days of a run on its clock, and how they fall into hours, days, months and years."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from terrain_sun.base.errors import OptionError, warn
from terrain_sun.options.time import YEARS, TimeOptions
from terrain_sun.sun.clock import MEAN_YEAR, Clock

MOST_YEARS = 100
_DATE = re.compile(r"(?:(\d{4})-|--)?(\d\d?)-(\d\d?)(?:[T ]00:00(?::00(?:\.0*)?)?)?")
_EPOCH = datetime(1970, 1, 1)


class Span(NamedTuple):
    """One period: seconds since 1970 on the clock's time line, and the clock's readings."""

    start: float
    end: float
    label: datetime
    until: datetime

    @property
    def hours(self) -> float:
        return (self.end - self.start) / 3600

    @property
    def offset(self) -> float:
        """The clock's reading less its time line [s]."""
        return (self.label - _EPOCH).total_seconds() - self.start


Batch = tuple[Span, ...]
"""Periods that are computed together: the hours of a day, days of a month or months of a year."""


def _parse(value: object, name: str) -> tuple[int | None, int, int]:
    match = _DATE.fullmatch(str(value).strip())
    if not match:
        raise OptionError(f"Cannot read `{name}` {value!r}: write it as 03-21 or 2024-03-21.")
    return int(match[1]) if match[1] else None, int(match[2]), int(match[3])


def _date(parts: tuple[int | None, int, int], year: int, mean: bool, name: str) -> date:
    year = parts[0] or year
    text = f"`{name}` {year}-{parts[1]:02}-{parts[2]:02}"
    if not YEARS[0] <= year <= YEARS[1]:
        raise OptionError(f"{text} is out of range: choose a year from {YEARS[0]} to {YEARS[1]}.")
    try:
        return date(year, *parts[1:])
    except ValueError:
        if parts[1:] == (2, 29):
            where = "the mean year" if mean else str(year)
            raise OptionError(
                f"{text}: there is no 29 February in {where}; choose a leap year, as with "
                "`year=2024`."
            ) from None
        raise OptionError(f"{text} is no date: write month before day, as in 03-21.") from None


def _days(first: date, last: date) -> list[date]:
    return [first + timedelta(n) for n in range((last - first).days + 1)]


def _unbroken_months(days: list[date]) -> list[list[date]]:
    """Days in a row within one month. A range that wraps can hold two such runs of a month."""
    runs: list[list[date]] = []
    for day in days:
        if runs and day.day > 1 and day == runs[-1][-1] + timedelta(1):
            runs[-1].append(day)
        else:
            runs.append([day])
    return runs


@dataclass(frozen=True)
class Timeline:
    """``first`` and ``last`` are both included; in the mean year they may wrap over New Year."""

    clock: Clock
    first: date
    last: date
    mean_year: bool

    @classmethod
    def of(cls, options: TimeOptions, longitude: float) -> Timeline:
        start = (None, 1, 1) if options.start is None else _parse(options.start, "start")
        end = (None, 12, 31) if options.end is None else _parse(options.end, "end")
        named = [year for year in (start[0], end[0]) if year is not None]
        if options.year is not None and named and options.year not in named:
            raise OptionError(
                f"`year={options.year}` is at odds with a date in {named[0]}: leave `year` out, "
                "or write the dates without a year, as in 03-21."
            )
        mean = options.year is None and set(named) <= {MEAN_YEAR}
        year = options.year or (named[0] if named else MEAN_YEAR)
        first, last = _date(start, year, mean, "start"), _date(end, year, mean, "end")
        if last < first and not mean:
            raise OptionError(
                f"`end` {last} is before `start` {first}: swap them, or give the end its own "
                "year to run over New Year."
            )
        if last < first and named:
            warn(
                f"`end` {last} is before `start` {first}, so the range wraps over New Year in the "
                "mean year. If that is not meant, swap them."
            )
        if last.year - first.year >= MOST_YEARS:
            raise OptionError(f"{first} to {last} is too long: keep it under {MOST_YEARS} years.")
        # Dates that name 2022 mean that very year, which matters to a station's record.
        mean = mean and (last < first or not named)
        return cls(Clock.parse(options.tz, longitude), first, last, mean)

    @cached_property
    def days(self) -> list[date]:
        """In calendar order, also where the range wraps."""
        days = _days(self.first, self.last)
        if self.last < self.first:
            days = _days(date(MEAN_YEAR, 1, 1), self.last)
            days += _days(self.first, date(MEAN_YEAR, 12, 31))
        # A zone that crossed the date line has skipped a day.
        return [day for day in days if self._span(day, day).hours > 0]

    @property
    def whole_years(self) -> bool:
        if self.mean_year:
            return len(self.days) == 365
        return (self.first.month, self.first.day, self.last.month, self.last.day) == (1, 1, 12, 31)

    def _span(self, first: date, last: date) -> Span:
        label, until = (datetime.combine(day, time()) for day in (first, last + timedelta(1)))
        zone = self.clock.zone or UTC
        start, end = (t.replace(tzinfo=zone).timestamp() for t in (label, until))
        return Span(start, end, label, until)

    def _hours(self, day: date) -> Batch:
        whole = self._span(day, day)

        def reading(seconds: float) -> datetime:
            moment = _EPOCH.replace(tzinfo=UTC) + timedelta(seconds=seconds)
            return moment.astimezone(self.clock.zone or UTC).replace(tzinfo=None)

        # Clocks change by whole quarters of an hour; a new hour begins when they show :00.
        step = 3600 if whole.hours == 24 else 900
        marks = [(t, reading(t)) for t in np.arange(whole.start, whole.end, step).tolist()]
        marks = [mark for k, mark in enumerate(marks) if k == 0 or mark[1].minute == 0]
        return tuple(
            Span(start, end, label, label + timedelta(seconds=end - start))
            for (start, label), (end, _) in pairwise([*marks, (whole.end, whole.until)])
        )

    def batches(self, period: str) -> list[Batch]:
        """What is computed for a period. Years and totals are summed from months."""
        if period == "hourly":
            return [self._hours(day) for day in self.days]
        runs = _unbroken_months(self.days)
        if period == "daily":
            return [tuple(self._span(day, day) for day in run) for run in runs]
        months = [self._span(run[0], run[-1]) for run in runs]
        return [tuple(year) for _, year in groupby(months, lambda span: span.label.year)]

    def spans(self, period: str) -> list[Batch]:
        """The periods of the output, in the groups in which they are delivered."""
        batches = self.batches(period)
        if period == "annual":
            if not self.whole_years:
                raise OptionError(
                    f"{self.first} to {self.last} is not whole calendar years, so it has no "
                    "annual sum: ask for the period total."
                )
            return [
                (self._span(year[0].label.date(), date(year[0].label.year, 12, 31)),)
                for year in batches
            ]
        if period == "total":
            last = self.last
            if last < self.first:
                last = last.replace(year=MEAN_YEAR + 1)
            return [(self._span(self.first, last),)]
        return batches

    def describe(self) -> dict[str, object]:
        return {
            "start": self.first.isoformat(),
            "end": self.last.isoformat(),
            "year": None if self.mean_year else self.first.year,
            "tz": self.clock.name,
        }
