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
_COMMON_YEAR = timedelta(365)  # neither the mean year nor the next is a leap year


class Span(NamedTuple):
    """One period: seconds since 1970 on the clock's time line, and the clock's readings.

    A mean year that starts after January takes all its sun from the one calendar year, yet its
    dates run on into the next. Those readings are ``postdated`` by so many seconds.
    """

    start: float
    end: float
    label: datetime
    until: datetime
    postdated: float = 0.0

    @property
    def hours(self) -> float:
        return (self.end - self.start) / 3600

    @property
    def offset(self) -> float:
        """The clock's reading less its time line [s]."""
        return (self.label - _EPOCH).total_seconds() - self.postdated - self.start

    def as_dated(self) -> Span:
        """With its start and end where its readings say, for files and coordinates."""
        return Span(self.start + self.postdated, self.end + self.postdated, self.label, self.until)


Batch = tuple[Span, ...]
"""Periods that are computed together: the hours of a day, days of a month or months of a year."""


class _Typed(NamedTuple):
    """A date as the user gave it, perhaps without a year."""

    year: int | None
    month: int
    day: int


def _parse(value: object, name: str) -> _Typed | None:
    if value is None:
        return None
    match = _DATE.fullmatch(str(value).strip())
    if not match:
        raise OptionError(f"Cannot read `{name}` {value!r}: write it as 03-21 or 2024-03-21.")
    return _Typed(int(match[1]) if match[1] else None, int(match[2]), int(match[3]))


def _begins_in(year: int, month: int, first_month: int) -> int:
    """The calendar year in which the year that holds this month began."""
    return year if month >= first_month else year - 1


def _date(typed: _Typed, year: int, first_month: int, mean: bool, name: str) -> date:
    """A date without a year lies in the year that begins in ``year``."""
    if typed.year is not None:
        year = typed.year
    elif typed.month < first_month and not mean:
        year += 1
    text = f"`{name}` {year}-{typed.month:02}-{typed.day:02}"
    if not YEARS[0] <= year <= YEARS[1]:
        raise OptionError(f"{text} is out of range: choose a year from {YEARS[0]} to {YEARS[1]}.")
    try:
        return date(year, typed.month, typed.day)
    except ValueError:
        if (typed.month, typed.day) == (2, 29):
            where = "the mean year" if mean else str(year)
            leap = 2024 if first_month <= 2 else 2023
            raise OptionError(
                f"{text}: there is no 29 February in {where}; choose a leap year, as with "
                f"`year={leap}`."
            ) from None
        raise OptionError(f"{text} is no date: write month before day, as in 03-21.") from None


def _last_day(year: int, first_month: int) -> _Typed:
    """Of the year that begins in ``year``."""
    last = date(year + 1, first_month, 1) - timedelta(1)
    return _Typed(None, last.month, last.day)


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
    """``first`` and ``last`` are both included; in the mean year they may wrap over New Year.

    They and ``days`` are the dates whose sun is taken. Each year begins with ``first_month``.
    """

    clock: Clock
    first: date
    last: date
    mean_year: bool
    first_month: int = 1

    @classmethod
    def of(cls, options: TimeOptions, longitude: float) -> Timeline:
        first_month = int((options.year_start or "01-01")[:2])
        start, end = _parse(options.start, "start"), _parse(options.end, "end")
        dated = [(day.year, day.month) for day in (start, end) if day and day.year is not None]
        named = [_begins_in(year, month, first_month) for year, month in dated]
        if options.year is not None and named and options.year not in named:
            raise OptionError(
                f"`year={options.year}` is at odds with a date in {dated[0][0]}: leave `year` "
                "out, or write the dates without a year, as in 03-21."
            )
        may_be_mean = {MEAN_YEAR} if first_month == 1 else set()
        mean = options.year is None and set(named) <= may_be_mean
        year = options.year or (named[0] if named else MEAN_YEAR)
        first = _date(start or _Typed(None, first_month, 1), year, first_month, mean, "start")
        last = _date(end or _last_day(year, first_month), year, first_month, mean, "end")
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
        return cls(Clock.parse(options.tz, longitude), first, last, mean, first_month)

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
        ends = self.first, self.last + timedelta(1)
        return all((day.month, day.day) == (self.first_month, 1) for day in ends)

    def _dated(self, day: date) -> date:
        """The date that the results give to one of ``days``."""
        return day + _COMMON_YEAR if self.mean_year and day.month < self.first_month else day

    def _postdated(self, span: Span) -> Span:
        by = self._dated(span.label.date()) - span.label.date()
        if not by:
            return span
        return Span(span.start, span.end, span.label + by, span.until + by, by.total_seconds())

    def _year_of(self, span: Span) -> int:
        return _begins_in(span.label.year, span.label.month, self.first_month)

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
        days = sorted(self.days, key=self._dated)
        if period == "hourly":
            return [tuple(map(self._postdated, self._hours(day))) for day in days]
        runs = _unbroken_months(days)
        if period == "daily":
            return [tuple(self._postdated(self._span(day, day)) for day in run) for run in runs]
        months = [self._postdated(self._span(run[0], run[-1])) for run in runs]
        return [tuple(year) for _, year in groupby(months, self._year_of)]

    def spans(self, period: str) -> list[Batch]:
        """The periods of the output, in the groups in which they are delivered."""
        batches = self.batches(period)
        if period == "annual":
            if not self.whole_years:
                years = "calendar years"
                if self.first_month > 1:
                    years = f"years from {self.first_month:02}-01"
                raise OptionError(
                    f"{self._dated(self.first)} to {self._dated(self.last)} is not whole {years}, "
                    "so it has no annual sum: ask for the period total."
                )
            return [
                (self._span(year[0].label.date(), year[-1].until.date() - timedelta(1)),)
                for year in batches
            ]
        if period == "total":
            first, last = self._dated(self.first), self._dated(self.last)
            if last < first:
                last = last.replace(year=last.year + 1)
            return [(self._span(first, last),)]
        return batches

    def describe(self) -> dict[str, object]:
        year = _begins_in(self.first.year, self.first.month, self.first_month)
        return {
            "start": self._dated(self.first).isoformat(),
            "end": self._dated(self.last).isoformat(),
            "year": None if self.mean_year else year,
            "year_start": None if self.first_month == 1 else f"{self.first_month:02}-01",
            "tz": self.clock.name,
        }
