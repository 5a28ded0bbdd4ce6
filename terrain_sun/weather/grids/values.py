"""A month of a block of nodes at a time, as mean W/m2 over intervals that follow each other."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from terrain_sun.base.cache import Cache
from terrain_sun.base.errors import InputError
from terrain_sun.dem.grid import Window
from terrain_sun.formulas._day import ratio
from terrain_sun.options.sun import SunOptions
from terrain_sun.sun.clock import MEAN_YEAR
from terrain_sun.sun.ephemeris import DAY
from terrain_sun.weather.grids.convention import HOUR, Convention
from terrain_sun.weather.grids.files.variable import dates_of, seconds_of
from terrain_sun.weather.grids.mesh import mean_of_known
from terrain_sun.weather.grids.nodes import Nodes
from terrain_sun.weather.grids.products import Role
from terrain_sun.weather.grids.series import Grid
from terrain_sun.weather.grids.sunlight import SunCourse, mean_over_days
from terrain_sun.weather.grids.units import parse_unit

Month = np.datetime64

# Long intervals are spread over slots [s]. Within an hour the slots serve the beam's quick fading
# at dawn and dusk; a day's profile is too rough to need such short ones.
_SLOT_OF_HOURS, _SLOT_OF_DAYS = 900.0, 1800.0
_LOW_SUN = 50.0  # W/m2 above the atmosphere; a sample from lower down says little of its step
_BRIGHTEST = 2000.0  # W/m2; more is fill, or a running total that has lost its restart
_ROUNDING = -10.0  # W/m2; packed numbers and their differences can fall a little below zero


def month_in_mean_year(month: Month) -> Month:
    return np.datetime64(f"{MEAN_YEAR}-01") + int(month.astype(int)) % 12


def days_in(month: Month) -> int:
    return int(((month + 1).astype("datetime64[D]") - month.astype("datetime64[D]")).astype(int))


class Slots(NamedTuple):
    """``size`` slots of so many ``seconds`` from ``first`` [UTC], in ``intervals`` of a grid.

    They cover a month and a ``margin`` of slots to either side, from which its gaps may be filled.
    """

    first: float
    seconds: float
    size: int
    margin: int
    intervals: int

    @property
    def starts(self) -> np.ndarray:
        return self.first + self.seconds * np.arange(self.size)

    @property
    def own(self) -> slice:
        return slice(self.margin, self.size - self.margin)

    def spread(self, values: np.ndarray) -> np.ndarray:
        """From a value for each interval to one for each slot."""
        return np.repeat(values, self.size // self.intervals, -1)

    def means(self, values: np.ndarray) -> np.ndarray:
        """From a value for each slot to one for each interval."""
        return values.reshape(self.intervals, -1).mean(1)


@dataclass(frozen=True, eq=False)
class GridValues:
    """The grid's months begin ``phase`` seconds after those of UTC, with one of its intervals."""

    grid: Grid
    convention: Convention
    nodes: Nodes
    sun: SunOptions
    own_units: bool  # whether each variable's own unit holds, and not the user's
    cache: Cache

    @cached_property
    def phase(self) -> float:
        if self.grid.by_month:
            return -self.convention.offset
        step = self.grid.step
        return float((self.grid.stamps[0] + self.convention.lead + step / 2) % step - step / 2)

    @cached_property
    def slot_seconds(self) -> float:
        step = self.grid.step
        if self.grid.period != "hours":
            return _SLOT_OF_DAYS
        return _SLOT_OF_HOURS if step >= HOUR and step % _SLOT_OF_HOURS == 0 else step

    def slots(self, month: Month, days: int | None = None) -> Slots:
        """``days`` stands in for the month's length, to lay a leap year on the mean year."""
        days, per_day = days or days_in(month), round(DAY / self.slot_seconds)
        first = float(seconds_of(month)) + self.phase
        if self.grid.by_month:
            return Slots(first, self.slot_seconds, days * per_day, 0, 1)
        intervals = round((days + 2) * DAY / self.grid.step)
        return Slots(first - DAY, self.slot_seconds, (days + 2) * per_day, per_day, intervals)

    def course(self, slots: Slots) -> SunCourse:
        return SunCourse(slots.starts, slots.seconds, self.sun.sun_model, self.sun.solar_constant)

    @cached_property
    def span(self) -> tuple[float, float]:
        """From the start of the first interval to the end of the last [UTC]."""
        first, last = self.grid.stamps[[0, -1]]
        if self.grid.by_month:
            return first + self.phase, float(seconds_of(dates_of(last, "M") + 1)) + self.phase
        return first + self.convention.lead, last + self.convention.lead + self.grid.step

    @cached_property
    def months(self) -> np.ndarray:
        """Those whose slots, margins included, hold any of the grid's intervals."""
        if self.grid.by_month:
            return dates_of(self.grid.stamps, "M")
        days = np.unique(dates_of(self.grid.stamps + self.convention.lead - self.phase))
        return np.unique((days[:, None] + np.arange(-1, 2)).astype("datetime64[M]"))

    def like(self, month: Month) -> np.ndarray:
        """The grid's months of that name, in all its years."""
        return self.months[(self.months - month).astype(int) % 12 == 0]

    def block(self, block: Window, month: Month, mean_year: bool) -> np.ndarray:
        """(role, node, interval), with the roles in the order of the grid's series.

        For the mean year, a monthly grid gives the mean of its years, and any other gives as much
        of this month as the mean year has. Albedo is a share; the length of the day is left out.
        """
        if self.grid.by_month:
            key = ("values", block, month, mean_year)
            return self.cache.get(key, lambda: self._month(block, month, mean_year))
        slots = self.slots(month, days_in(month_in_mean_year(month)) if mean_year else None)
        return self.cache.get(("values", block, slots), lambda: self._intervals(block, slots))

    @cached_property
    def roles(self) -> list[Role]:
        return [role for role in self.grid.series if role != "daylength"]

    def _read(self, role: Role, stamps: np.ndarray, block: Window, step: np.ndarray) -> np.ndarray:
        series = self.grid.series[role]
        numbers, units = self.nodes.read(series, stamps, block), series.first.units
        if role == "albedo":
            return np.clip(numbers / (100 if units.strip() in ("%", "percent") else 1), 0, 1)
        unit = parse_unit(units if units and self.own_units else self.convention.units)
        if unit is None:
            raise InputError(
                f"{series.first.name} in {series.first.file} has the unknown unit {units!r}: if "
                "it is that of the global radiation, give `weather_units`."
            )
        watts = self.convention.own_part(numbers, stamps) * self.convention.watts(unit, step)
        return np.where((watts > _ROUNDING) & (watts < _BRIGHTEST), np.maximum(watts, 0), np.nan)

    def _places(self, block: Window) -> list[tuple[float, float]]:
        lon, lat = (places[self.nodes.numbers(block)].tolist() for places in self.nodes.places)
        return list(zip(lon, lat, strict=True))

    def _intervals(self, block: Window, slots: Slots) -> np.ndarray:
        step, measured = self.grid.step, self.convention.measured
        starts = slots.first + step * np.arange(-1, slots.intervals)  # one more, for running totals
        stamps = starts - self.convention.lead
        values = np.stack([self._read(role, stamps, block, np.array(step)) for role in self.roles])
        if self.grid.product.daylight_mean and self.grid.period == "day":
            values[0] *= self._daylight_share(block, stamps, starts)
        if self.grid.period == "day":
            self._void_black_days(values, block, starts)
        if measured is not None:
            # A sample's clearness is taken to hold for its whole step.
            whole, part = (
                SunCourse(starts, step),
                SunCourse(starts + (step - measured) / 2, measured),
            )
            for node, place in enumerate(self._places(block)):
                during, then = whole.at(*place), part.at(*place)
                telling = np.where(then.horizontal > _LOW_SUN, 1, np.nan)
                for role, series in zip(self.roles, values[:, node], strict=True):
                    if role == "normal":
                        series *= ratio(during.normal, then.normal) * telling
                    elif role != "albedo":
                        series *= ratio(during.horizontal, then.horizontal) * telling
        return values[..., 1:].astype(np.float32)

    def _void_black_days(self, values: np.ndarray, block: Window, starts: np.ndarray) -> None:
        """No cloud takes all of a day's light; but xarray's sum of missing hours is 0."""
        for node in np.flatnonzero((values[0] == 0).any(1)):
            above = SunCourse(starts, DAY).at(*self._places(block)[node]).horizontal
            values[:, node, (values[0, node] == 0) & (above > _LOW_SUN)] = np.nan

    def _daylight_share(self, block: Window, stamps: np.ndarray, starts: np.ndarray) -> np.ndarray:
        """By the grid's own length of the day if it has one, and else by the sun."""
        course = SunCourse(starts, DAY)
        suns = (course.at(*place) for place in self._places(block))
        share = np.array(
            [np.arccos(np.clip(-sun.level / sun.swing, -1, 1)) / np.pi for sun in suns]
        )
        if "daylength" not in self.grid.series:
            return share
        seconds = self.nodes.read(self.grid.series["daylength"], stamps, block)
        return np.where(np.isnan(seconds), share, seconds / DAY)

    def _month(self, block: Window, month: Month, mean_year: bool) -> np.ndarray:
        if self.grid.period == "year":
            months = self.months
        elif mean_year or self.grid.main.times.any_year:
            months = self.like(month)
        else:
            months = self.months[self.months == month]
        if not len(months):
            return np.full((len(self.roles), len(self.nodes.numbers(block)), 1), np.nan, np.float32)
        stamps = seconds_of(months)
        days = np.array([365 if self.grid.period == "year" else days_in(one) for one in months])
        values = np.stack([self._read(role, stamps, block, days * DAY) for role in self.roles])
        values = mean_of_known(values, 2)[..., None]
        if self.grid.period == "year":  # every month gets the year's clearness
            start, radiation = float(seconds_of(month)), np.array(self.roles) != "albedo"
            for node, place in enumerate(self._places(block)):
                in_month = mean_over_days(start, days_in(month), *place)
                values[radiation, node] *= in_month / mean_over_days(start, 365, *place)
        return values.astype(np.float32)

    def neighbour(self, month: Month, mean_year: bool) -> Month:
        """The month itself, or for a monthly grid that lacks it, one beside it that it has.

        A run's first or last hours may fall there, as its clock need not be the grid's.
        """
        if not self.grid.by_month or self.grid.period == "year":
            return month
        any_year = mean_year or self.grid.main.times.any_year
        for near in (month, month - 1, month + 1):
            if len(self.like(near)) if any_year else near in self.months:
                return near
        return month
