"""A run as a lazy xarray Dataset, in which all times of a tile share one survey."""

from __future__ import annotations

from typing import Any
from weakref import WeakValueDictionary

import dask.array as da
import numpy as np
import xarray as xr
from dask import annotate, delayed

from terrain_sun.dem.dataarray import grid_coords
from terrain_sun.dem.grid import Window
from terrain_sun.engine.core import Maps
from terrain_sun.engine.layers import LAYERS
from terrain_sun.engine.run import Run
from terrain_sun.engine.survey import Survey
from terrain_sun.output import cf

_RUNS: WeakValueDictionary[str, Run] = WeakValueDictionary()


def _survey(run: Run, rows: np.ndarray, columns: np.ndarray) -> Survey:
    size = run.machine.chunk_size
    top, left = int(rows[0]) * size, int(columns[0]) * size
    return run.survey(Window(top, top + size, left, left + size).overlap(run.grid.window))


def _maps(run: Run, survey: Survey, task: Any) -> Maps:
    return run.maps(survey, int(np.ravel(task)[0]))


def _pick(maps: Maps, period: str | None, layer: str) -> np.ndarray:
    values = np.require(maps[period, layer], requirements="W")
    return values if period else values[0]


def _blockwise(function: Any, name: str, run: Run, index: str, *arguments: Any, **more: Any) -> Any:
    # Blockwise layers are spelled out only for the blocks that are computed.
    kind = np.float32 if function is _pick else object
    meta = np.empty((0,) * len(index), kind)
    name = f"{name}-{run.token}"
    return da.blockwise(
        function, index, *arguments, name=name, meta=meta, align_arrays=False, **more
    )


def lazy_maps(run: Run) -> xr.Dataset:
    (period,), grid, clock = run.periods, run.grid, run.timeline.clock.name
    rows, columns = da.core.normalize_chunks(run.machine.chunk_size, (grid.height, grid.width))
    shared = delayed(run, name=f"run-{run.token}", traverse=False), None
    numbers = [da.arange(len(sizes), chunks=1) for sizes in (rows, columns)]
    tiles = numbers[0], "y", numbers[1], "x"
    # dask fuses no layers whose annotations differ. Fused, each time would repeat the survey.
    with annotate(shared_by_all_times=True):
        surveys = _blockwise(_survey, "survey", run, "yx", *shared, *tiles)
    groups = [spans[period] for task, spans in run.plan if task is not None]
    first = len(run.plan) - len(groups)
    variables, coords = {}, dict(grid_coords(grid))
    for layer in run.engine.layers:
        timed = bool(LAYERS[layer].sums)
        index, own = ("tyx", period) if timed else ("yx", None)
        task = (da.arange(first, len(run.plan), chunks=1), "t") if timed else (0, None)
        maps = _blockwise(_maps, f"maps{index}", run, index, *shared, surveys, "yx", *task)
        chunks = {"y": rows, "x": columns} | ({"t": tuple(map(len, groups))} if timed else {})
        values = _blockwise(
            _pick, layer, run, index, maps, index, own, None, layer, None, adjust_chunks=chunks
        )
        attrs = cf.layer_attrs(LAYERS[layer].title, run.units(layer), own, clock)
        variables[layer] = ("time", "y", "x")[-len(index) :], values, attrs
    if groups:
        coords |= cf.time_coords([span for group in groups for span in group], clock)
    _RUNS[run.token] = run
    maps = cf.dataset(variables, coords, period, clock)
    maps.attrs["sky"] = run.record["options"]["sky"]
    maps.attrs["surface"] = run.record["options"]["surface"]
    return maps


def run_of(maps: xr.Dataset) -> Run | None:
    """The run that makes exactly these maps, if they are as ``lazy_maps`` gave them."""
    names = [getattr(variable.variable._data, "name", "") for variable in maps.data_vars.values()]
    run = _RUNS.get(names[0].rpartition("-")[2]) if names else None
    if run is None or names != [f"{layer}-{run.token}" for layer in run.engine.layers]:
        return None
    fresh = lazy_maps(run)
    same = list(maps.data_vars) == list(fresh.data_vars) and all(
        maps[name].attrs == fresh[name].attrs for name in fresh.data_vars
    )
    return run if same and maps.coords.to_dataset().identical(fresh.coords.to_dataset()) else None
