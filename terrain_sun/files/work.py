"""What the writer needs of a source of maps, and that for a job of the engine."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from terrain_sun.dem.grid import Grid, Window
from terrain_sun.engine.job import Job
from terrain_sun.engine.layers import LAYERS
from terrain_sun.engine.survey import Survey
from terrain_sun.files.pieces import Store
from terrain_sun.files.products import Product, Slab

_PANEL = 8192  # cells

Todo = list[tuple[Window, list[int]]]
"""Tiles, each with the tasks whose pieces it still lacks."""

Graph = tuple[dict[Any, Any], list[Any]]
"""A dask graph, and the keys of its tasks that store a piece."""


@dataclass
class Work:
    """``signature`` is None for maps that cannot be told from others, and so not resumed."""

    grid: Grid
    products: list[Product]
    graph: Callable[[Store, Todo], Graph]
    chunk_size: int
    workers: int
    record: dict[str, Any]
    signature: dict[str, Any] | None = None
    scheduler: Any = None
    inputs: list[Path] = field(default_factory=list)
    valid_share: Callable[[], float] = lambda: 1.0


def turn(tile: Window) -> tuple[int, int, int]:
    """Tiles go row by row down panels, narrow enough for the row above to be still in the cache."""
    return tile.left // _PANEL, tile.top, tile.left


def _itself(job: Job) -> Job:
    return job


def _survey(tile: Window, job: Job) -> list[tuple[Window, Survey]]:
    return [(chunk, job.survey(chunk)) for chunk in tile.tiles(job.machine.chunk_size)]


def _store(
    store: Store,
    tile: Window,
    task: int,
    names: frozenset[str],
    job: Job,
    surveys: list[tuple[Window, Survey]],
) -> None:
    whole: dict[str, np.ndarray] = {}
    for chunk, survey in surveys:
        for (period, layer), values in job.maps(survey, task).items():
            name = f"{layer}_{period}" if period else layer
            if name not in names:
                continue
            if len(surveys) == 1:
                whole[name] = values
                continue
            if name not in whole:
                whole[name] = np.empty((len(values), *tile.shape), np.float32)
            whole[name][:, *chunk.within(tile)] = values
    store.put(task, tile, whole)


def _graph(job: Job, names: frozenset[str], store: Store, todo: Todo) -> Graph:
    root = f"job-{job.token}"
    graph: dict[Any, Any] = {root: (partial(_itself, job),)}
    keys = []
    for tile, tasks in todo:
        # dask orders equal tasks by their keys as text. Neighbours in turn share cached terrain.
        place = "-".join(f"{number:08}" for number in turn(tile))
        survey = f"survey-{job.token}", place
        graph[survey] = partial(_survey, tile), root
        for task in tasks:
            keys.append((f"maps-{job.token}", place, task))
            graph[keys[-1]] = partial(_store, store, tile, task, names), root, survey
    return graph, keys


def _valid_share(job: Job) -> float:
    """An estimate, from a few hundred cells."""
    dem, area, (top, bottom, left, right) = job.engine.terrain.dem, job.engine.area, job.window
    rows, columns = (
        np.linspace(a, b - 1, 16, dtype=int) for a, b in ((top, bottom), (left, right))
    )
    cells = [Window(r, r + 1, c, c + 1) for r in rows.tolist() for c in columns.tolist()]
    valid = [(area is None or area.mask(w).all()) and np.isfinite(dem.read(w)).all() for w in cells]
    return float(np.mean(valid))


def _for_report(job: Job) -> dict[str, tuple[str | None, ...]]:
    """Layers and periods that a report needs and could not work out later."""
    periods = tuple(period for period in job.periods if period not in ("hourly", "daily"))
    if "radiation" not in job.engine.layers:
        return {}
    if job.record["sky_repeatable"] or not periods:
        return {"elevation": (None,)}
    return {"elevation": (None,), "flat": periods, "equator": periods}


def work_of(job: Job) -> Work:
    asked, extra = job.engine.layers, _for_report(job)
    job = job.with_layers([*asked, *extra])
    slabs: dict[tuple[str, str | None], list[Slab]] = defaultdict(list)
    for layer in job.engine.layers:
        for number, (task, spans) in enumerate(job.plan):
            if task is None and not LAYERS[layer].sums:
                slabs[layer, None].append(Slab(number, ()))
            for period, batch in spans.items() if LAYERS[layer].sums else ():
                slabs[layer, period].append(Slab(number, batch))
    clock = job.timeline.clock.name
    products = [
        Product(
            layer, period, LAYERS[layer].title, job.units(layer), clock, (*made,), layer in extra
        )
        for (layer, period), made in slabs.items()
        if layer in asked or period in extra[layer]
    ]
    machine = {"memory": job.machine.memory, "chunk_size": job.machine.chunk_size}
    return Work(
        job.grid,
        products,
        partial(_graph, job, frozenset(product.name for product in products)),
        job.machine.chunk_size,
        job.machine.workers,
        job.record | {"options": job.record["options"] | machine, "notes": list(job.notes)},
        job.signature(),
        job.scheduler,
        job.paths,
        partial(_valid_share, job),
    )
