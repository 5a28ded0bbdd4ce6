"""Series, horizons, and first and last sun at chosen places."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, groupby
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from terrain_sun.analysis.daylight import EVENTS, Daylight
from terrain_sun.base.errors import InputError, warn
from terrain_sun.dem.grid import Window
from terrain_sun.dem.shapes.places import Place, read_places
from terrain_sun.dem.source import Dem
from terrain_sun.engine.core import Maps, Task
from terrain_sun.engine.layers import LAYERS
from terrain_sun.engine.prepare import prepare
from terrain_sun.engine.run import Run
from terrain_sun.engine.skyline import skyline
from terrain_sun.options.run import RunOptions
from terrain_sun.options.time import Period
from terrain_sun.output import cf
from terrain_sun.sun.timeline import Span

if TYPE_CHECKING:
    import xarray as xr

Result = TypeVar("Result")
PROFILE_AZIMUTHS = 360


def cell_of(place: Place) -> Window:
    return Window(place.row, place.row + 1, place.col, place.col + 1)


def places_with_heights(
    dem: Dem, places: list[Place], problems: list[str]
) -> tuple[list[Place], list[float]]:
    """The places that are not on nodata. ``problems`` gains the others, and each is told."""
    kept, heights = [], []
    for place in places:
        height = float(dem.read(cell_of(place))[0, 0])
        if np.isnan(height):
            problems.append(
                f"Point {place.name!r} at {place.longitude:.6g}, {place.latitude:.6g} lies on "
                "nodata: move it to a cell that has a height."
            )
        else:
            kept.append(place)
            heights.append(height)
    if not kept:
        more = f" Nor can the other {len(problems) - 1} be used." if len(problems) > 1 else ""
        raise InputError(problems[0] + more)
    for problem in problems:
        warn(problem)
    return kept, heights


@dataclass
class PointRun:
    """A run with the places at which it is wanted."""

    run: Run
    places: list[Place]
    heights: list[float]
    problems: list[str]

    @classmethod
    def prepare(
        cls, dem: Any, points: Any, options: RunOptions, also: tuple[Period, ...] = ()
    ) -> PointRun:
        """``also`` adds to the default periods."""
        encoding = options.station.encoding
        if options.real_sky.weather is None:  # then it serves only the points' file
            options = replace(options, station=replace(options.station, encoding=None))
        run = prepare(dem, options, also)
        source = run.engine.terrain.dem
        places, problems = read_places(points, source.grid, encoding=encoding)
        places, heights = places_with_heights(source, places, problems)
        return cls(run, places, heights, problems)

    def each(
        self, function: Callable[[Place], Result], done: Callable[[], None] = lambda: None
    ) -> list[Result]:
        # Neighbours in a row, as they share terrain and the sun's paths.
        order = sorted(self.places, key=lambda place: (place.row // 256, place.col))
        pool, results = ThreadPoolExecutor(self.run.machine.workers), {}
        try:
            for place, result in zip(order, pool.map(function, order), strict=True):
                results[place] = result
                done()
        finally:
            pool.shutdown(cancel_futures=True)
        return [results[place] for place in self.places]

    @property
    def coords(self) -> dict[str, Any]:
        names, lon, lat, rows, columns = zip(*self.places, strict=True)
        return {
            "point": list(names),
            "lon": ("point", list(lon), {"units": "degrees_east"}),
            "lat": ("point", list(lat), {"units": "degrees_north"}),
            "row": ("point", list(rows)),
            "col": ("point", list(columns)),
            "elevation": ("point", np.array(self.heights, np.float32), {"units": "m"}),
        }

    def spans(self, period: str) -> list[Span]:
        return list(chain(*self.run.timeline.spans(period)))

    @cached_property
    def _tasks(self) -> list[Task]:
        """One cell is little work, so its hours and days are summed a year at a time."""
        tasks = [task for task, _ in self.run.plan if task is not None and task.by_month]
        for period in {"hourly", "daily"}.intersection(self.run.periods):
            years = groupby(self.spans(period), lambda span: span.label.year)
            tasks.append(Task((period,), tuple(tuple(year) for _, year in years)))
        return tasks if self.run.engine.timed_layers else []

    def values(self, place: Place) -> Maps:
        """Each period's and layer's series in the place's cell."""
        engine = self.run.engine
        survey = engine.survey(cell_of(place), self.run.periods)
        found = engine.static_maps(survey)
        for task in self._tasks:
            for key, values in engine.maps(survey, task).items():
                found[key] = np.concatenate([found[key], values]) if key in found else values
        return {key: values[:, 0, 0].copy() for key, values in found.items()}

    def skyline(self, place: Place, count: int = PROFILE_AZIMUTHS) -> np.ndarray:
        """The horizon's elevation at ``count`` azimuths, the first of them true north."""
        light, azimuths = self.run.engine.light, np.arange(count) * 360 / count
        height = light.surface.options.height
        found = skyline(self.run.engine.terrain, place.row, place.col, light.sun, height, azimuths)
        assert found is not None
        return found[1].astype(np.float32)

    @cached_property
    def daylight(self) -> Daylight:
        light = self.run.engine.light
        middle = float(light.geometry.centre.longitude)
        return Daylight(self.spans("daily"), light.timeline.clock, light.sun.sun_model, middle)

    def events(self, place: Place, profile: np.ndarray) -> np.ndarray:
        lon, lat = self.run.engine.terrain.dem.grid.lonlat(place.row, place.col)
        return self.daylight.events(float(lon), float(lat), profile)


def series_dataset(point_run: PointRun) -> xr.Dataset:
    """Each layer as (time, point), for the run's one period."""
    run, found = point_run.run, point_run.each(point_run.values)
    (period,) = run.periods
    clock, variables = run.timeline.clock.name, {}
    for layer in run.engine.layers:
        own = period if LAYERS[layer].sums else None
        values = np.stack([series[own, layer] for series in found], 1)
        attrs = cf.layer_attrs(LAYERS[layer].title, run.units(layer), own, clock)
        variables[layer] = (
            (("time", "point"), values, attrs) if own else ("point", values[0], attrs)
        )
    times = cf.time_coords(point_run.spans(period), clock) if run.engine.timed_layers else {}
    return cf.dataset(variables, point_run.coords | times, period, clock)


def horizon_array(point_run: PointRun) -> xr.DataArray:
    import xarray as xr

    count = point_run.run.engine.light.sun.azimuths
    profiles = np.stack(point_run.each(lambda place: point_run.skyline(place, count)))
    around = "azimuth", np.arange(count) * 360 / count, {"units": "degree"}
    attrs = {"long_name": "Elevation of the horizon", "units": "degree"}
    coords = point_run.coords | {"azimuth": around}
    return xr.DataArray(profiles, coords, ("point", "azimuth"), "horizon", attrs)


def sun_times_dataset(point_run: PointRun) -> xr.Dataset:
    found = np.stack(
        point_run.each(lambda place: point_run.events(place, point_run.skyline(place))), -1
    )
    clock = point_run.run.timeline.clock.name
    variables = {
        name: (("time", "point"), times) for name, times in zip(EVENTS, found, strict=True)
    }
    coords = point_run.coords | cf.time_coords(point_run.spans("daily"), clock)
    return cf.dataset(variables, coords, "daily", clock)
