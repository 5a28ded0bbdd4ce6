"""What the writer needs of a source of maps, and that for a run of the engine."""

from __future__ import annotations

import uuid
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from terrain_sun.dem.grid import Grid, Window
from terrain_sun.engine.layers import LAYERS, title_of
from terrain_sun.engine.run import Run
from terrain_sun.engine.survey import Survey
from terrain_sun.output.pieces import PieceFolder
from terrain_sun.output.products import BandGroup, Product

_PANEL = 8192  # the width, in cells, of the strips in which tiles are worked
_SAMPLES = 16  # cells along each side, from which the share of nodata is estimated

MissingPieces = list[tuple[Window, list[int]]]
"""Tiles, each with the tasks whose pieces it still lacks."""

Graph = tuple[dict[Any, Any], list[Any]]
"""A dask graph, and the keys of its tasks that store a piece."""


@dataclass
class MapSource:
    """Maps to write: a run of the engine, or any Dataset.

    ``graph`` gives the tasks that make the missing pieces, and ``record`` is the source's part of
    run.json. ``signature`` is None for maps that cannot be told from others, and so not resumed.
    """

    grid: Grid
    products: list[Product]
    graph: Callable[[PieceFolder, MissingPieces], Graph]
    chunk_size: int
    workers: int
    record: dict[str, Any]
    signature: dict[str, Any] | None = None
    scheduler: Any = None
    inputs: list[Path] = field(default_factory=list)
    valid_share: Callable[[], float] = lambda: 1.0


def tile_order(tile: Window) -> tuple[int, int, int]:
    """Tiles go row by row down panels, narrow enough for the row above to be still in the cache."""
    return tile.left // _PANEL, tile.top, tile.left


def _itself(run: Run) -> Run:
    """As a task of its own, the run travels to a cluster once, and not with every tile."""
    return run


def _survey(tile: Window, run: Run) -> list[tuple[Window, Survey]]:
    return [(chunk, run.survey(chunk)) for chunk in tile.tiles(run.machine.chunk_size)]


def _store(
    pieces: PieceFolder,
    tile: Window,
    task: int,
    names: frozenset[str],
    run: Run,
    surveys: list[tuple[Window, Survey]],
) -> None:
    """Compute one task for each chunk of a tile, and keep the products ``names`` as a piece."""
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
    pieces.put(task, tile, whole)


def _graph(run: Run, names: frozenset[str], pieces: PieceFolder, missing: MissingPieces) -> Graph:
    # Not the run's token: these tasks write files, so a cluster must not take them for those of
    # an equal run into another folder.
    unique = uuid.uuid4().hex
    run_key = f"run-{unique}"
    graph: dict[Any, Any] = {run_key: (partial(_itself, run),)}
    keys = []
    for tile, tasks in missing:
        # dask orders equal tasks by their keys as text. Neighbours in turn share cached terrain.
        place = "-".join(f"{number:08}" for number in tile_order(tile))
        survey_key = f"survey-{unique}", place
        graph[survey_key] = partial(_survey, tile), run_key
        for task in tasks:
            key = f"maps-{unique}", place, task
            graph[key] = partial(_store, pieces, tile, task, names), run_key, survey_key
            keys.append(key)
    return graph, keys


def _valid_share(run: Run) -> float:
    """The share of the cells that are not nodata, estimated from a few hundred."""
    dem, area, window = run.engine.terrain.dem, run.engine.area, run.window
    rows = np.linspace(window.top, window.bottom - 1, _SAMPLES, dtype=int).tolist()
    columns = np.linspace(window.left, window.right - 1, _SAMPLES, dtype=int).tolist()

    def is_valid(cell: Window) -> bool:
        inside = area is None or area.mask(cell).all()
        return bool(inside and np.isfinite(dem.read(cell)).all())

    cells = [Window(row, row + 1, column, column + 1) for row in rows for column in columns]
    return float(np.mean([is_valid(cell) for cell in cells]))


def _for_report(run: Run) -> dict[str, tuple[str | None, ...]]:
    """Layers and periods that a report needs and could not work out later."""
    periods = tuple(period for period in run.periods if period not in ("hourly", "daily"))
    if "radiation" not in run.engine.layers:
        return {}
    if run.record["sky_repeatable"] or not periods:
        return {"elevation": (None,)}
    return {"elevation": (None,), "flat": periods, "equator": periods}


def _band_groups(run: Run, layer: str) -> dict[str | None, list[BandGroup]]:
    """Which task makes which bands of a layer, for each period. None stands for no time axis."""
    groups: dict[str | None, list[BandGroup]] = defaultdict(list)
    for number, (task, spans) in enumerate(run.plan):
        if LAYERS[layer].sums:
            for period, batch in spans.items():
                groups[period].append(BandGroup(number, batch))
        elif task is None:
            groups[None].append(BandGroup(number, ()))
    return groups


def source_of_run(run: Run) -> MapSource:
    asked, for_report = run.engine.layers, _for_report(run)
    run = run.with_layers([*asked, *for_report])
    clock, products = run.timeline.clock.name, []
    for layer in run.engine.layers:
        title, units = title_of(layer, run.engine.units), run.units(layer)
        for period, groups in _band_groups(run, layer).items():
            if layer in asked or period in for_report[layer]:
                products.append(
                    Product(layer, period, title, units, clock, tuple(groups), layer in for_report)
                )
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
