"""What a grid's numbers mean: their unit, and the interval that each stands for.

Files say some of it and the product's entry some more. The rest is told from a sample of the
numbers, by holding them against the sun.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from terrain_sun.base.errors import InputError, OptionError
from terrain_sun.formulas._day import ratio
from terrain_sun.options.sky import RealSkyOptions
from terrain_sun.sun.clock import Clock
from terrain_sun.sun.ephemeris import DAY
from terrain_sun.weather.daylight import hour_offset
from terrain_sun.weather.grids.products import ANY_GRID, TWELVE_LAYERS
from terrain_sun.weather.grids.series import Grid
from terrain_sun.weather.grids.sunlight import SunCourse, mean_over_days
from terrain_sun.weather.grids.units import Unit, parse_unit

HOUR = 3600.0
_BEFORE = {"start": 0.0, "middle": 0.5, "instant": 0.5, "end": 1.0}  # of an interval, its stamp
_RESTARTS = (np.inf, 24 * HOUR, 12 * HOUR, 6 * HOUR, 3 * HOUR)  # of running totals
_DARK = 30.0  # W/m2 above the atmosphere; with less on average, twilight outweighs the sun
# The clearness that a sample can have. Units differ by a factor of 3.6 or more.
_POSSIBLE, _POSSIBLE_FOR_MONTHS, _LIKELY_FOR_YEARS = (0.02, 1.0), (0.12, 0.95), (0.28, 0.85)


class Sample(NamedTuple):
    """Some of one node's own numbers, at stamps that follow each other; NaN where it has none."""

    stamps: np.ndarray
    numbers: np.ndarray
    lon: float
    lat: float


@dataclass(frozen=True)
class Convention:
    """Times are in seconds.

    Attributes
    ----------
    units : as the file or the user wrote them.
    stamp : which part of its interval a stamp marks; ``stamp_known`` unless that is a guess.
    offset : of the stamps' clock from UTC.
    time_of_day : of a daily stamp, if the day does not run from midnight to midnight.
    measured : how much of the step a value covers, if it is only a sample of it.
    summed : how long a sum was summed for; None for a whole step.
    restart : after how long running totals begin anew; None if the values are not such.
    """

    units: str
    step: float
    stamp: str
    stamp_known: bool = True
    offset: float = 0.0
    time_of_day: float = 0.0
    measured: float | None = None
    summed: float | None = None
    restart: float | None = None

    @property
    def lead(self) -> float:
        """From a stamp to the start of its step in UTC. A sample stands in its step's middle."""
        length = self.step if self.measured is None else self.measured
        middle = self.time_of_day - self.offset + (0.5 - _BEFORE[self.stamp]) * length
        return middle - self.step / 2

    def watts(self, unit: Unit, step: float | np.ndarray) -> float | np.ndarray:
        """What turns a number into W/m2. ``step`` is this value's own, as months differ."""
        return unit.joules / (unit.seconds or self.summed or step)

    def own_part(self, numbers: np.ndarray, stamps: np.ndarray) -> np.ndarray:
        """Of each running total, what was added since the stamp before. Other values stay."""
        if self.restart is None:
            return numbers
        before = np.roll(numbers, 1, -1)
        before[..., 0] = np.nan
        if np.isfinite(self.restart):
            before[..., (stamps - self.step) % self.restart == 0] = 0
        return numbers - before


def _offset(tz: str) -> float:
    try:
        zone = Clock.parse(tz).zone
    except OptionError:
        zone = None
    offset = None if zone is None else zone.utcoffset(None)
    if offset is None:
        raise OptionError(f"Cannot use {tz!r} as `weather_tz`: give UTC, or an offset like +01:00.")
    return offset.total_seconds()


def _for_hours(grid: Grid, units: str, unit: Unit, stated: str | None) -> Convention:
    length, methods = grid.main.times.length, grid.main.cell_methods
    if stated and length is None:
        stamp = stated
    elif length is not None:
        stamp = "middle"  # the readers have put it there
    elif "time: point" in methods and unit.seconds is not None and grid.product.stamp != "middle":
        stamp = "instant"
    else:
        stamp = grid.product.stamp or ""
    known = bool(stamp)
    stamp = stamp or ("end" if unit.seconds is None else "middle")
    convention = Convention(units, grid.step, stamp, known)
    if length is not None and length < 0.9 * grid.step:
        return replace(convention, measured=length, summed=length)
    # Instants up to an hour apart are taken for the means around them, which keeps their sums.
    if stamp == "instant" and grid.step > HOUR:
        return replace(convention, measured=60.0)
    return convention


def _for_days(grid: Grid, units: str, stated: str | None, lon: float) -> Convention:
    product, times = grid.product, grid.main.times
    time_of_day = float(times.stamps[np.isfinite(times.stamps)][0] % DAY)
    if times.length == DAY and (product is ANY_GRID or not product.local_days):
        return Convention(units, DAY, "middle", time_of_day=time_of_day)
    offset = hour_offset(lon) if product.local_days else 0.0
    if stated in ("start", "end"):
        return Convention(units, DAY, stated, offset=offset, time_of_day=time_of_day)
    # The last of a day's running totals is stamped at the midnight that ends it.
    is_total = product.restart == 24 and time_of_day == 0 and units.startswith(("J", "W*s"))
    return Convention(units, DAY, "end" if is_total else "start", offset=offset)


def sun_during(sample: Sample, convention: Convention) -> np.ndarray:
    """Radiation above the atmosphere [W/m2] while each value, of up to a day, was measured."""
    length = convention.measured or convention.step
    starts = sample.stamps + convention.lead + (convention.step - length) / 2
    return SunCourse(starts, length).at(sample.lon, sample.lat).horizontal


def _sun_on(sample: Sample, grid: Grid, convention: Convention) -> np.ndarray:
    """The same for values of any length."""
    if grid.by_month:
        days = 365 if grid.period == "year" else 30
        return np.array([mean_over_days(start, days, *sample[2:]) for start in sample.stamps])
    return sun_during(sample, convention)


def _restart(sample: Sample, grid: Grid, plain: Convention, unit: Unit) -> float | None:
    """Running totals never fall between restarts, and outshine the sun if read as they stand."""
    watts = np.nan_to_num(sample.numbers) * plain.watts(unit, grid.step)
    excess = np.maximum(watts - _sun_on(sample, grid, plain), 0).sum()
    expected = [grid.product.restart * HOUR] if grid.product.restart else []
    for restart in [*expected, *(_RESTARTS if excess > 0.02 * watts.sum() else ())]:
        if restart <= grid.step:
            continue
        added = replace(plain, restart=restart).own_part(sample.numbers, sample.stamps)
        added = added[np.isfinite(added) & (added != sample.numbers)]
        if -added[added < 0].sum() < 0.01 * added[added > 0].sum():
            return restart
    return None


def _summed_for(sample: Sample, grid: Grid, convention: Convention, unit: Unit) -> Convention:
    """The shortest usual time that keeps the sums under the light above the atmosphere.

    ERA5 keeps its unit, J/m2, in a mean of its hours, in a choice of them and in its months' means
    per day.
    """
    known = np.isfinite(sample.numbers)
    joules = sample.numbers[known] * unit.joules
    if grid.period == "hours":
        one_hour = replace(convention, summed=HOUR, measured=HOUR)
        sun = sun_during(sample, one_hour)[known]
        fits = grid.step > HOUR and joules.max() / HOUR < sun.max() + _DARK
        return one_hour if fits else convention
    sun = _sun_on(sample, grid, convention)[known]
    for seconds in (HOUR, DAY):
        if seconds < grid.step and joules.mean() / seconds < sun.mean():
            return replace(convention, summed=seconds)
    return convention


def sample_watts(sample: Sample, convention: Convention) -> np.ndarray:
    unit = parse_unit(convention.units)
    assert unit is not None
    own = convention.own_part(sample.numbers, sample.stamps)
    return own * convention.watts(unit, convention.step)


def _check_size(sample: Sample, grid: Grid, convention: Convention, presumed: bool) -> None:
    watts, sun = sample_watts(sample, convention), _sun_on(sample, grid, convention)
    known = np.isfinite(watts)
    if not known.any() or sun[known].mean() < _DARK:
        return
    clearness = float(ratio(watts[known].sum(), sun[known].sum()))
    if grid.product.daylight_mean:
        clearness /= 2  # about, which is enough here
    low, high = _POSSIBLE_FOR_MONTHS if grid.by_month else _POSSIBLE
    if presumed:
        low, high = _LIKELY_FOR_YEARS
    if low <= clearness <= high:
        return
    if presumed:
        raise _no_units(grid)
    raise InputError(
        f"Read in {convention.units}, {grid.main.name} in {grid.label} is {clearness:.2g} times "
        "the radiation above the atmosphere, which cannot be: state its true unit with "
        "`weather_units`, or choose another `weather_variable`."
    )


def _no_units(grid: Grid) -> InputError:
    stated = grid.main.units
    fault = f"has the unknown unit {stated!r}" if stated else "states no unit"
    return InputError(
        f"{grid.main.name} in {grid.label} {fault}: give `weather_units`, such as W/m2, J/m2 or "
        "MJ/m2/day."
    )


def convention_of(grid: Grid, sample: Sample, options: RealSkyOptions, lon: float) -> Convention:
    """``lon`` is that of the DEM, whose days the local ones are."""
    units = options.weather_units or grid.main.units or grid.product.units
    presumed = not units and grid.main.times.any_year and len(grid.stamps) == 12
    if presumed:
        units = TWELVE_LAYERS.units
    unit = parse_unit(units)
    if unit is None:
        if options.weather_units:
            raise OptionError(
                f"Unknown `weather_units` {units!r}: give one such as W/m2, J/m2 or MJ/m2/day."
            )
        raise _no_units(grid)

    if grid.by_month:
        convention = Convention(units, grid.step, "start", offset=hour_offset(lon))
    elif grid.period == "day":
        convention = _for_days(grid, units, options.weather_stamp, lon)
    else:
        convention = _for_hours(grid, units, unit, options.weather_stamp)
    if options.weather_tz is not None:
        convention = replace(convention, offset=_offset(options.weather_tz))

    if unit.seconds is None and grid.period == "hours":
        restart = _restart(sample, grid, convention, unit)
        if restart is not None:
            convention = Convention(
                units, grid.step, "end", True, convention.offset, restart=restart
            )
    has_bounds = grid.period == "hours" and grid.main.times.length is not None
    if unit.seconds is None and convention.restart is None and not has_bounds:
        convention = _summed_for(sample, grid, convention, unit)
    _check_size(sample, grid, convention, presumed)
    return convention
