"""What the writer needs of a source of maps, and that for a run of the engine."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from terrain_sun.dem.grid import Grid, Window
from terrain_sun.engine.layers import LAYERS
from terrain_sun.engine.run import Run
from terrain_sun.engine.survey import Survey
from terrain_sun.output.pieces import Store
from terrain_sun.output.products import BandGroup, Product

_PANEL = 8192  # cells

Todo = list[tuple[Window, list[int]]]
"""Tiles, each with the tasks whose pieces it still lacks."""

Graph = tuple[dict[Any, Any], list[Any]]
"""A dask graph, and the keys of its tasks that store a piece."""


@dataclass
class MapSource:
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


def _itself(run: Run) -> Run:
    return run


def _survey(tile: Window, run: Run) -> list[tuple[Window, Survey]]:
    return [(chunk, run.survey(chunk)) for chunk in tile.tiles(run.machine.chunk_size)]


def _store(
    store: Store,
    tile: Window,
    task: int,
    names: frozenset[str],
    run: Run,
    surveys: list[tuple[Window, Survey]],
) -> None:
    whole: dict[str, np.ndarray] = {}
    for chunk, survey in surveys:
        for (period, layer), values in run.maps(survey, task).items():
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


def _graph(run: Run, names: frozenset[str], store: Store, todo: Todo) -> Graph:
    root = f"run-{run.token}"
    graph: dict[Any, Any] = {root: (partial(_itself, run),)}
    keys = []
    for tile, tasks in todo:
        # dask orders equal tasks by their keys as text. Neighbours in turn share cached terrain.
        place = "-".join(f"{number:08}" for number in turn(tile))
        survey = f"survey-{run.token}", place
        graph[survey] = partial(_survey, tile), root
        for task in tasks:
            keys.append((f"maps-{run.token}", place, task))
            graph[keys[-1]] = partial(_store, store, tile, task, names), root, survey
    return graph, keys


def _valid_share(run: Run) -> float:
    """An estimate, from a few hundred cells."""
    dem, area, (top, bottom, left, right) = run.engine.terrain.dem, run.engine.area, run.window
    rows, columns = (
        np.linspace(a, b - 1, 16, dtype=int) for a, b in ((top, bottom), (left, right))
    )
    cells = [Window(r, r + 1, c, c + 1) for r in rows.tolist() for c in columns.tolist()]
    valid = [(area is None or area.mask(w).all()) and np.isfinite(dem.read(w)).all() for w in cells]
    return float(np.mean(valid))


def _for_report(run: Run) -> dict[str, tuple[str | None, ...]]:
    """Layers and periods that a report needs and could not work out later."""
    periods = tuple(period for period in run.periods if period not in ("hourly", "daily"))
    if "radiation" not in run.engine.layers:
        return {}
    if run.record["sky_repeatable"] or not periods:
        return {"elevation": (None,)}
    return {"elevation": (None,), "flat": periods, "equator": periods}


def source_of_run(run: Run) -> MapSource:
    asked, extra = run.engine.layers, _for_report(run)
    run = run.with_layers([*asked, *extra])
    band_groups: dict[tuple[str, str | None], list[BandGroup]] = defaultdict(list)
    for layer in run.engine.layers:
        for number, (task, spans) in enumerate(run.plan):
            if task is None and not LAYERS[layer].sums:
                band_groups[layer, None].append(BandGroup(number, ()))
            for period, batch in spans.items() if LAYERS[layer].sums else ():
                band_groups[layer, period].append(BandGroup(number, batch))
    clock = run.timeline.clock.name
    products = [
        Product(
            layer, period, LAYERS[layer].title, run.units(layer), clock, (*made,), layer in extra
        )
        for (layer, period), made in band_groups.items()
        if layer in asked or period in extra[layer]
    ]
    machine = {"memory": run.machine.memory, "chunk_size": run.machine.chunk_size}
    return MapSource(
        run.grid,
        products,
        partial(_graph, run, frozenset(product.name for product in products)),
        run.machine.chunk_size,
        run.machine.workers,
        run.record | {"options": run.record["options"] | machine, "notes": list(run.notes)},
        run.signature(),
        run.scheduler,
        run.paths,
        partial(_valid_share, run),
    )
