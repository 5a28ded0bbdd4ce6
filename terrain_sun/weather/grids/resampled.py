"""ECMWF's sums after a user has resampled them. They keep their unit, and lose their meaning."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from terrain_sun.base.errors import InputError, warn
from terrain_sun.formulas._day import ratio
from terrain_sun.options.sky import RealSkyOptions
from terrain_sun.sun.ephemeris import DAY
from terrain_sun.weather.grids.convention import HOUR, Convention, Sample, sample_watts, sun_during
from terrain_sun.weather.grids.series import Grid
from terrain_sun.weather.grids.units import parse_unit

_IMPOSSIBLE = 0.001  # of the light; more than twilight gives beyond that above the atmosphere
_DULLEST_WEEK = 0.12  # clearness
_SURE_OF_A_CLEAR_HOUR = 28 * DAY


def _fit_and_excess(sample: Sample, convention: Convention) -> tuple[float, float]:
    """How well the values follow the sun, and the share of them that outshines it."""
    watts, sun = sample_watts(sample, convention), sun_during(sample, convention)
    watts, sun = watts[np.isfinite(watts)], sun[np.isfinite(watts)]
    fit = ratio(sun @ watts, np.linalg.norm(sun), 0.0)
    return float(fit), float(ratio(np.maximum(watts - sun, 0).sum(), watts.sum(), 0.0))


def _of_several_hours(grid: Grid, sample: Sample, usual: Convention) -> Convention:
    """Another reading is taken only if the usual one has light where there can be none."""
    hours = f"{grid.step / HOUR:g} hours"
    readings = {
        f"the {hours} up to it": replace(usual, measured=None),
        # xarray labels a group by its first stamp, which itself ends an hour.
        f"the {hours} that begin an hour before it": replace(
            usual, measured=None, stamp="start", time_of_day=-HOUR
        ),
    }
    scores = {words: _fit_and_excess(sample, one) for words, one in readings.items()}
    words = max(scores, key=scores.__getitem__)
    (fit, excess), (usual_fit, usual_excess) = scores[words], _fit_and_excess(sample, usual)
    if fit > usual_fit and usual_excess > _IMPOSSIBLE and excess < usual_excess / 2:
        warn(
            f"{grid.label} seems to be resampled, so each stamp is taken to stand for {words}: "
            "if that is wrong, give `weather_stamp`, or the hourly file."
        )
        return readings[words]
    return usual


def _doubt_single_hours(grid: Grid, sample: Sample, convention: Convention) -> None:
    """One clear hour shows that values are sums of several. A few days may not have one."""
    if convention.summed != HOUR or len(grid.stamps) * grid.step >= _SURE_OF_A_CLEAR_HOUR:
        return
    as_sums = replace(convention, measured=None, summed=None)
    light, sun = sample_watts(sample, as_sums), sun_during(sample, as_sums)
    if np.nansum(light) > _DULLEST_WEEK * sun[np.isfinite(light)].sum():
        warn(
            f"Each value of {grid.label} is taken for the light of one hour, but so few days could "
            f"also be dull ones summed over {grid.step / HOUR:g} hours: if so, convert to W/m2."
        )


def allow_for_resampling(
    grid: Grid, sample: Sample, convention: Convention, options: RealSkyOptions
) -> Convention:
    """Mends, doubts or refuses the reading of a product of hourly sums that has longer steps."""
    has_bounds = grid.main.times.length is not None
    if grid.product.stamp != "end" or grid.step <= HOUR or convention.restart or has_bounds:
        return convention
    unit = parse_unit(convention.units)
    are_sums = unit is not None and unit.seconds is None
    were_running_totals = are_sums and grid.product.restart == 24
    if options.weather_stamp is not None:
        return convention
    if grid.period == "hours":
        _doubt_single_hours(grid, sample, convention)
        return _of_several_hours(grid, sample, convention)
    if grid.period == "day" and are_sums:
        hour = float(np.nanmin(grid.main.times.stamps) % DAY / HOUR)
        if hour.is_integer() and 0 < hour < 23:
            raise InputError(
                f"{grid.label} has only the hour up to {hour:02.0f}:00 of each day: download all "
                "the hours or, if these are whole days, give `weather_stamp`."
            )
    if were_running_totals and grid.period == "day" and convention.stamp == "end":
        warn(
            f"Each value of {grid.label} is taken for the total of the day before its stamp: if "
            "you summed the days yourself, give `weather_stamp='start'`. A mean of "
            f"{grid.product.name}'s running totals is about half the truth, and cannot be used."
        )
    elif were_running_totals and grid.by_month:
        warn(
            f"{grid.label} is taken for {grid.product.name}'s own monthly means. If you averaged "
            "its hourly running totals instead, that is about half the truth: give the hours."
        )
    return convention
