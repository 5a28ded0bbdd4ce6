"""Computes the series, skylines and sun times of points, each as a tile of one cell."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, groupby
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from terrain_sun.analysis.places import cell_of
from terrain_sun.analysis.points.daylight import Daylight
from terrain_sun.analysis.points.engine import under_horizon, with_surface
from terrain_sun.analysis.points.point import Point
from terrain_sun.engine.core import Maps, Task
from terrain_sun.engine.run import Run
from terrain_sun.engine.skyline import skyline
from terrain_sun.sun.timeline import Span

Result = TypeVar("Result")
PROFILE_AZIMUTHS = 360
_STRIP = 256  # rows of the DEM whose points are computed together


@dataclass
class PointRun:
    """A run with the points at which it is wanted.

    Attributes
    ----------
    users_columns : the user's other columns, with a row for each point.
    own_surfaces : whether the points brought a tilt, facing or height of their own.
    horizon_alone : whether a measured horizon takes the place of the DEM's.
    record : what points.json says of the input and the options.
    problems : a line on each point that is left out.
    inputs : the files that were read, besides the DEM.
    """

    run: Run
    points: list[Point]
    users_columns: pd.DataFrame
    own_surfaces: bool
    horizon_alone: bool
    record: dict[str, Any]
    problems: list[str]
    inputs: list[Path]

    @property
    def names(self) -> list[str]:
        return [point.place.name for point in self.points]

    @property
    def clock(self) -> str:
        return self.run.timeline.clock.name

    def spans(self, period: str) -> list[Span]:
        return list(chain(*self.run.timeline.spans(period)))

    def surface_columns(self) -> dict[str, list[float]]:
        """The panels and heights as they were used, if points have their own."""
        if not self.own_surfaces:
            return {}
        columns = {}
        panels = [point.panel for point in self.points if point.panel]
        if panels:
            columns["tilt_deg"] = [panel.tilt for panel in panels]
            columns["facing_deg"] = [panel.facing for panel in panels]
        return columns | {"height_m": [point.surface.height for point in self.points]}

    def each(
        self, function: Callable[[Point], Result], done: Callable[[], None] = lambda: None
    ) -> list[Result]:
        """The function's result for each point, computed in threads."""
        # Neighbours in turn, as they share terrain and the sun's paths.
        order = sorted(self.points, key=lambda point: (point.place.row // _STRIP, point.place.col))
        pool, results = ThreadPoolExecutor(self.run.machine.workers), {}
        try:
            for point, result in zip(order, pool.map(function, order), strict=True):
                results[point] = result
                done()
        finally:
            pool.shutdown(cancel_futures=True)
        return [results[point] for point in self.points]

    @cached_property
    def _tasks(self) -> list[Task]:
        """One cell is little work, so its hours and days are summed a year at a time."""
        if not self.run.engine.timed_layers:
            return []
        tasks = [task for task, _ in self.run.plan if task is not None and task.by_month]
        for period in {"hourly", "daily"}.intersection(self.run.periods):
            years = groupby(self.spans(period), lambda span: span.label.year)
            tasks.append(Task((period,), tuple(tuple(year) for _, year in years)))
        return tasks

    def series(self, point: Point) -> Maps:
        """Each period's and layer's values in the point's cell."""
        engine = with_surface(self.run.engine, point.surface)
        if point.horizon is not None:
            engine = under_horizon(engine, point.horizon, self.horizon_alone)
        survey = engine.survey(cell_of(point.place), self.run.periods)
        maps = engine.static_maps(survey)
        for task in self._tasks:
            for key, values in engine.maps(survey, task).items():
                maps[key] = np.concatenate([maps[key], values]) if key in maps else values
        return {key: values[:, 0, 0].copy() for key, values in maps.items()}

    def skyline(self, point: Point, count: int = PROFILE_AZIMUTHS) -> np.ndarray:
        """The horizon's elevation at ``count`` azimuths, the first of them true north."""
        engine, place = self.run.engine, point.place
        azimuths, elevations = np.arange(count) * 360 / count, np.zeros(count)
        if point.horizon is None or not self.horizon_alone:
            height = point.surface.height
            terrain = skyline(
                engine.terrain, place.row, place.col, engine.light.sun, height, azimuths
            )
            assert terrain is not None  # points on nodata have been left out
            _, elevations = terrain
        if point.horizon is not None:
            elevations = np.maximum(elevations, point.horizon.at(azimuths))
        return elevations.astype(np.float32)

    @cached_property
    def _daylight(self) -> Daylight:
        light = self.run.engine.light
        middle = float(light.geometry.centre.longitude)
        return Daylight(self.spans("daily"), light.timeline.clock, light.sun.sun_model, middle)

    def sun_times(self, point: Point, skyline: np.ndarray) -> np.ndarray:
        """Clock readings, (event, day)."""
        lon, lat = self.run.engine.terrain.dem.grid.lonlat(point.place.row, point.place.col)
        return self._daylight.events(float(lon), float(lat), skyline, point.panel)
