"""A run made ready: options checked, files opened, the engine built. Nothing is computed yet."""

from __future__ import annotations

import hashlib
import json
import uuid
from collections import OrderedDict
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from terrain_sun.dem.grid import Grid, Window
from terrain_sun.engine.core import Engine, Maps, Task
from terrain_sun.engine.layers import LAYERS
from terrain_sun.engine.machine import Machine
from terrain_sun.engine.survey import Survey
from terrain_sun.sun.timeline import Batch, Timeline

_RESIDENT: OrderedDict[str, Run] = OrderedDict()


def _resident(token: str, state: dict[str, Any]) -> Run:
    """A worker keeps one copy of a run, so that all its tasks share their caches."""
    run = _RESIDENT.setdefault(token, Run(**state))
    _RESIDENT.move_to_end(token)
    while len(_RESIDENT) > 1:
        _RESIDENT.popitem(last=False)
    return run


@dataclass(frozen=True, eq=False)
class Run:
    """``record`` is what run.json says of the input and of the options that shape the maps."""

    engine: Engine
    periods: tuple[str, ...]
    machine: Machine
    record: dict[str, Any]
    notes: tuple[str, ...]
    token: str
    scheduler: Any = None

    def __reduce__(self) -> tuple[Any, ...]:
        state = {f.name: getattr(self, f.name) for f in fields(self) if f.name != "scheduler"}
        return _resident, (self.token, state)

    def __dask_tokenize__(self) -> str:
        return self.token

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
    def plan(self) -> list[tuple[Task | None, dict[str, Batch]]]:
        """Each task, with the spans that it gives of each period. None makes the static layers."""
        tasks: list[tuple[Task | None, dict[str, Batch]]] = []
        if self.engine.static_layers:
            tasks.append((None, {}))
        if not self.engine.timed_layers:
            return tasks
        spans = {period: self.timeline.spans(period) for period in self.periods}
        years = self.timeline.batches("monthly")
        joined = [p for p in ("annual", "monthly") + ("total",) * (len(years) == 1) if p in spans]
        for k, year in enumerate(years if joined else ()):
            tasks.append((Task(tuple(joined), (year,)), {p: spans[p][k] for p in joined}))
        for period in self.periods:
            for batch in () if period in joined else spans[period]:
                batches = tuple(years) if period == "total" else (batch,)
                tasks.append((Task((period,), batches), {period: batch}))
        return tasks

    def survey(self, window: Window) -> Survey:
        """``window`` counts in the maps' own grid."""
        return self.engine.survey(window.moved(self.window.top, self.window.left), self.periods)

    def maps(self, survey: Survey, number: int) -> Maps:
        task = self.plan[number][0]
        return self.engine.static_maps(survey) if task is None else self.engine.maps(survey, task)

    def with_layers(self, layers: Sequence[str]) -> Run:
        engine = replace(self.engine, layers=tuple(dict.fromkeys(layers)))
        return replace(self, engine=engine, token=uuid.uuid4().hex)

    def signature(self) -> dict[str, Any]:
        """All that must be the same for a run to be resumed."""
        terrain, atmosphere = self.engine.terrain, self.engine.light.atmosphere
        rasters = [terrain.canopy, terrain.context, atmosphere.albedo_raster]
        others = [self.record["sky_details"], *(r.fingerprint() for r in rasters if r)]
        return {
            "the DEM": terrain.dem.fingerprint(),
            **self.record["options"],
            "an input file": hashlib.sha256(json.dumps(others, default=str).encode()).hexdigest(),
        }
