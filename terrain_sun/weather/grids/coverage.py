"""Goes once through all that a run will read: finds its gaps, and takes its fingerprint."""

from __future__ import annotations

import hashlib
from typing import NamedTuple

import numpy as np

from terrain_sun.base.errors import InputError
from terrain_sun.formulas._day import ratio
from terrain_sun.sun.ephemeris import DAY
from terrain_sun.sun.timeline import Timeline
from terrain_sun.weather.grids.convention import Sample
from terrain_sun.weather.grids.files.variable import dates_of, seconds_of
from terrain_sun.weather.grids.nodes import Nodes
from terrain_sun.weather.grids.products import ALBEDO_ROLES
from terrain_sun.weather.grids.series import Grid
from terrain_sun.weather.grids.sunlight import SunCourse
from terrain_sun.weather.grids.values import GridValues, Month, month_in_mean_year

_SAMPLE_DAYS, _SAMPLE_VALUES = 20, 2000
_ABSENT = 0.9  # a day with so much of its daylight missing at every node is not in the grid
_MOST_ABSENT = 0.25  # of the run's days in a month
_MOST_MISSING = 0.6  # of the run's daylight in a month; a node that lacks more has no values


class RunDays(NamedTuple):
    """A run's dates, and when they begin and end at the DEM's centre [UTC]."""

    dates: np.ndarray
    starts: np.ndarray
    ends: np.ndarray
    mean_year: bool
    lon: float
    lat: float
    slack: float  # seconds by which they may differ elsewhere on the DEM

    @classmethod
    def of(cls, timeline: Timeline, lon: float, lat: float) -> RunDays:
        spans = np.array([span[:2] for batch in timeline.batches("daily") for span in batch])
        starts, ends = (timeline.clock.to_utc(edge, lon) for edge in spans.T)
        dates = np.array(timeline.days, "datetime64[D]")
        slack = DAY / 2 if timeline.clock.zone is None else 0.0
        return cls(dates, starts, ends, timeline.mean_year, lon, lat, slack)


class Coverage(NamedTuple):
    """Of each node: whether it has values enough, and the share of the daylight that it lacks."""

    alive: np.ndarray
    missing: np.ndarray
    sha256: str


def _only_fill(grid: Grid, when: str = "") -> InputError:
    return InputError(
        f"{grid.main.name} in {grid.label} holds only fill or zeros over the DEM{when}: check the "
        "file, and that the product covers this place (some leave out the sea, or high latitudes)."
    )


def _sample_stamps(grid: Grid, days: RunDays) -> list[np.ndarray]:
    """Stretches of time to try, the best first: within the run, and with the sun high."""
    stamps = grid.stamps
    if grid.by_month:
        first = np.searchsorted(stamps, days.starts[0] - 31 * DAY) * (not days.mean_year)
        return [stamps[max(min(first, len(stamps) - 12), 0) :][:12], stamps[-12:]]
    dates = np.unique(dates_of(stamps))
    if days.mean_year:
        of_year = [(one - one.astype("datetime64[Y]")).astype(int) for one in (dates, days.dates)]
        in_run = np.isin(*of_year)
    else:
        in_run = np.isin(dates, days.dates)
    noons = seconds_of(dates[in_run] if in_run.any() else dates)[:366] + DAY / 2
    sun = SunCourse(noons - DAY / 2, DAY).at(days.lon, days.lat)
    # Days of about twelve hours have the sharpest dawns, wherever the place.
    best = noons[np.argmin(np.abs(sun.level / sun.swing))]
    count = int(min(_SAMPLE_DAYS * DAY / grid.step, _SAMPLE_VALUES))
    stretches = []
    for noon in (best, noons[0], noons[-1]):
        first = np.searchsorted(stamps, noon - count * grid.step / 2)
        stretches.append(
            stamps[first if first < len(stamps) else -1] + grid.step * np.arange(count)
        )
    return stretches


def take_sample(grid: Grid, nodes: Nodes, days: RunDays) -> Sample:
    """At the node nearest the DEM's centre that has numbers."""
    lon, lat = nodes.places
    east = ((lon - days.lon + 180) % 360 - 180) * np.cos(np.radians(days.lat))
    distance = np.hypot(east, lat - days.lat)
    blocks = sorted(nodes.blocks, key=lambda block: distance[nodes.numbers(block)].min())
    dark = None
    for stamps in _sample_stamps(grid, days):
        for block in blocks:
            numbers = nodes.read(grid.series["global"], stamps, block).astype(float)
            counts, own = np.isfinite(numbers).sum(1), nodes.numbers(block)
            if not counts.any():
                continue
            row = np.argmin(np.where(counts >= 0.9 * counts.max(), distance[own], np.inf))
            sample = Sample(stamps, numbers[row], float(lon[own[row]]), float(lat[own[row]]))
            if np.nanmax(sample.numbers) > 0:
                return sample
            dark = sample
            break
    if dark is not None:  # zeros are right for the polar night, and for a file of night hours
        course = SunCourse(dark.stamps[np.isfinite(dark.numbers)], min(grid.step, DAY))
        if course.at(dark.lon, dark.lat).horizontal.mean() < 30:
            return dark
    raise _only_fill(grid)


def time_span(values: GridValues) -> tuple[str, str]:
    """The first and the last date of the grid, by its own clock."""
    first, last = (edge + values.convention.offset for edge in values.span)
    if values.grid.by_month:
        return str(dates_of(first + DAY / 2)), str(dates_of(last - DAY / 2))
    step = values.grid.step
    # A first value that closes the day before does not make that a day of the grid.
    last_date = dates_of(last - step / 2)
    return str(min(dates_of(first + step * (step < DAY) + step / 2), last_date)), str(last_date)


def _misses_dates(values: GridValues, days: RunDays, absent: np.ndarray) -> InputError:
    first, last = time_span(values)
    lacking, label = days.dates[absent], values.grid.label
    if days.mean_year:
        return InputError(
            f"{label} runs from {first} to {last}, which leaves {len(lacking)} days of the mean "
            f"year without values, the first on {str(lacking[0])[5:]}: give a `start` and `end` "
            "that it covers, or add the other files."
        )
    return InputError(
        f"{label} runs from {first} to {last}, and has no values for {len(lacking)} of the run's "
        f"{len(days.dates)} days, the first on {lacking[0]}: give a `year`, or a `start` and "
        "`end`, that it covers, or add the other files."
    )


def _known(values: GridValues, month: Month, days: RunDays, digest: hashlib._Hash) -> np.ndarray:
    """Which of a month's intervals each node has, in any of the years that make it up."""
    nodes, years = values.nodes, [values.neighbour(month, days.mean_year)]
    if days.mean_year and not values.grid.by_month:
        years, month = list(values.like(month)), month_in_mean_year(month)
    known = np.zeros((nodes.count, values.slots(month).intervals), bool)
    for real in years:
        for block in nodes.blocks:
            found = values.block(block, real, days.mean_year)
            digest.update(np.nan_to_num(found, nan=-1).tobytes())
            has = np.isfinite(found[0])
            if values.roles[-1] in ALBEDO_ROLES:
                has &= np.isfinite(found[-1]).any(1, keepdims=True)
            known[nodes.numbers(block)] |= has
    return known


def check_coverage(values: GridValues, days: RunDays) -> Coverage:
    """Refuses a grid that misses the run's dates, or has only fill in them."""
    grid, digest = values.grid, hashlib.sha256()
    any_year = days.mean_year or grid.main.times.any_year
    outside = (days.ends <= values.span[0]) | (days.starts >= values.span[1])
    if outside.any() and not any_year:
        raise _misses_dates(values, days, outside)

    months, month_of_day = np.unique(days.dates.astype("datetime64[M]"), return_inverse=True)
    light, unknown = np.zeros((2, len(days.dates)))
    missing = np.zeros((len(months), values.nodes.count), np.float32)
    edges = np.concatenate([days.starts - days.slack, days.ends + days.slack - 1]) - values.phase
    for month in np.unique(dates_of(edges, "M")):
        known, slots = _known(values, month, days, digest), values.slots(month)
        course = values.course(slots)
        middles, own = course.middles[slots.own], np.arange(slots.size)[slots.own]
        day = np.minimum(np.searchsorted(days.ends, middles), len(days.ends) - 1)
        in_run = (middles >= days.starts[day]) & (middles <= days.ends[day])
        day, own = day[in_run], own[in_run]
        sun = course.at(days.lon, days.lat).horizontal[own]
        interval = own // (slots.size // slots.intervals)
        none_has = known.sum(0)[interval] == 0
        if grid.by_month and values.neighbour(month, days.mean_year) != month:
            none_has[:] = True
        light += np.bincount(day, sun, len(light))
        unknown += np.bincount(day, sun * none_has, len(light))
        for number in np.unique(month_of_day[day]):
            weights = np.bincount(interval, sun * (month_of_day[day] == number), slots.intervals)
            missing[number] += ~known @ weights

    absent = unknown > _ABSENT * light
    share_absent = np.bincount(month_of_day, absent) / np.bincount(month_of_day)
    if (
        absent.all()
        and not any_year
        and grid.series["global"].find(_noon_stamps(values, days))[0].all()
    ):
        raise _only_fill(grid, " in the days of the run")
    if (share_absent > _MOST_ABSENT).any():
        raise _misses_dates(values, days, absent)
    by_month = np.bincount(month_of_day, light)[:, None]
    lacking = ratio(missing, by_month, 0.0) > _MOST_MISSING
    alive = lacking.sum(0) == 0
    if not alive.any():
        worst = months[lacking.sum(1).argmax()]
        raise InputError(
            f"{grid.label} runs from {' to '.join(time_span(values))}, and lacks most of the run's "
            f"daylight in {worst.item():%B}{'' if days.mean_year else f' {worst.item():%Y}'}: give "
            "a `start` and `end` that it covers. Its days may be those of `tz='UTC'`."
        )
    return Coverage(alive, ratio(missing.sum(0), by_month.sum(), 0.0), digest.hexdigest())


def _noon_stamps(values: GridValues, days: RunDays) -> np.ndarray:
    """The stamps that the grid would have for the middle of the run's days."""
    noons = (days.starts + days.ends) / 2 - values.phase
    if values.grid.by_month:
        return seconds_of(dates_of(noons, "M"))
    return noons // values.grid.step * values.grid.step + values.phase - values.convention.lead
