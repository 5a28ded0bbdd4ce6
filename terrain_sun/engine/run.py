"""A run made ready: its engine, the steps of each tile, and what tells it from other runs."""

from __future__ import annotations

import hashlib
import json
import uuid
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from terrain_sun._version import __version__
from terrain_sun.dem.grid import Grid, Window
from terrain_sun.engine.core import Engine, Maps, Task
from terrain_sun.engine.layers import LAYERS
from terrain_sun.engine.machine import Machine
from terrain_sun.engine.survey import Survey
from terrain_sun.options.machine import MachineOptions
from terrain_sun.sky.fingerprint import fingerprint
from terrain_sun.sky.interface import Sky
from terrain_sun.sun.timeline import Batch, Timeline

OWN_SKY = "the sky's function"
"""The key of a signature that only a run with the user's own sky has."""

_resident_run: dict[str, Run] = {}


def _resident(token: str, state: dict[str, Any]) -> Run:
    """A worker keeps one copy of its latest run, so that all that run's tasks share caches."""
    run = _resident_run.setdefault(token, Run(**state))
    for earlier in _resident_run.keys() - {token}:
        _resident_run.pop(earlier, None)
    return run


def _digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, default=str).encode()).hexdigest()


class Step(NamedTuple):
    """A task, with the spans that it gives of each period. No task makes the static layers."""

    task: Task | None
    spans: dict[str, Batch]


@dataclass(frozen=True, eq=False)
class Run:
    """All that a worker needs to compute any tile. It pickles without the DEM's cells.

    ``record`` is what run.json says of the input and of the options that shape the maps.
    ``own_sky`` is the user's own, of which run.json can hold only the name. ``name`` stands in
    for the token that the run would work out.
    """

    engine: Engine
    periods: tuple[str, ...]
    machine: Machine
    record: dict[str, Any]
    notes: tuple[str, ...]
    machine_options: MachineOptions
    own_sky: Sky | None = None
    name: str | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        state = {one.name: getattr(self, one.name) for one in fields(self)}
        state["name"] = self.token
        if not isinstance(self.scheduler, str):  # a client cannot travel
            state["machine_options"] = replace(self.machine_options, scheduler=None)
        return _resident, (self.token, state)

    def __dask_tokenize__(self) -> str:
        return self.token

    @cached_property
    def token(self) -> str:
        """Names the run's dask tasks. The same call gives the same token, and no other does."""
        if self.name is not None:
            return self.name
        identity = [__version__, self.signature(), self.machine_options.record()]
        if self.own_sky is not None:
            from dask.base import tokenize

            # Two functions that agree wherever they were sampled may still differ elsewhere.
            identity.append(tokenize(self.own_sky.function))
        return _digest(identity)[:32]

    @property
    def scheduler(self) -> Any:
        return self.machine_options.scheduler

    @property
    def timeline(self) -> Timeline:
        return self.engine.light.timeline

    @property
    def window(self) -> Window:
        """The part of the DEM, as stored, that the maps cover."""
        area = self.engine.area
        return self.engine.terrain.dem.grid.window if area is None else area.window

    @property
    def grid(self) -> Grid:
        return self.engine.terrain.dem.grid.cut(self.window)

    @property
    def paths(self) -> list[Path]:
        return [Path(path) for path in self.engine.terrain.paths]

    def units(self, layer: str) -> str:
        return LAYERS[layer].units or self.engine.units

    @cached_property
    def plan(self) -> list[Step]:
        """The steps of each tile. Their order numbers the pieces of a stored run, so keep it."""
        steps = [Step(None, {})] if self.engine.static_layers else []
        if not self.engine.timed_layers:
            return steps
        spans = {period: self.timeline.spans(period) for period in self.periods}
        years = self.timeline.batches("monthly")
        # These periods come from the same monthly sums, so one task a year gives them all.
        from_one_year = ["annual", "monthly", "total"] if len(years) == 1 else ["annual", "monthly"]
        together = tuple(period for period in from_one_year if period in spans)
        if together:
            for number, year in enumerate(years):
                of_year = {period: spans[period][number] for period in together}
                steps.append(Step(Task(together, (year,)), of_year))
        for period in self.periods:
            if period in together:
                continue
            for batch in spans[period]:
                summed = tuple(years) if period == "total" else (batch,)
                steps.append(Step(Task((period,), summed), {period: batch}))
        return steps

    def survey(self, window: Window) -> Survey:
        """``window`` counts in the maps' own grid."""
        return self.engine.survey(window.moved(self.window.top, self.window.left), self.periods)

    def maps(self, survey: Survey, number: int) -> Maps:
        task = self.plan[number].task
        return self.engine.static_maps(survey) if task is None else self.engine.maps(survey, task)

    def with_layers(self, layers: Sequence[str]) -> Run:
        """A copy for writing. Its token is unique, as its tasks write into one folder only."""
        engine = replace(self.engine, layers=tuple(dict.fromkeys(layers)))
        return replace(self, engine=engine, name=uuid.uuid4().hex)

    def signature(self) -> dict[str, Any]:
        """All that must be the same for a run to be resumed. Stored runs hold these keys."""
        terrain, light = self.engine.terrain, self.engine.light
        rasters = [terrain.canopy, terrain.context, light.atmosphere.albedo_raster]
        others = [self.record["sky_details"], *(one.fingerprint() for one in rasters if one)]
        signature = {
            "the DEM": terrain.dem.fingerprint(),
            **self.record["options"],
            "an input file": _digest(others),
        }
        if self.own_sky is not None:
            places, days = terrain.geometry.sample, self.timeline.days
            signature[OWN_SKY] = fingerprint(
                self.own_sky, days, places.longitude, places.latitude, terrain.relief()
            )
        return signature
