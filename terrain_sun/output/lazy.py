"""A run as a lazy xarray Dataset, in which all times of a tile share one survey."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr
from dask import annotate, delayed
from dask.local import get_sync

from terrain_sun.dem.dataarray import grid_coords
from terrain_sun.dem.grid import Window
from terrain_sun.engine.core import Maps
from terrain_sun.engine.layers import LAYERS, title_of
from terrain_sun.engine.run import Run
from terrain_sun.engine.survey import Survey
from terrain_sun.output import cf

_RUN_PREFIX = "terrain-sun-run-"
_MOST_CHUNKS = 20_000  # that are spelled out at once; insolation() must not keep its caller waiting
_LABELS = ("long_name", "units", "clock")

Operand = tuple[Any, str | None]
"""An argument of dask's ``blockwise``: an array with its axes, or a constant with None."""


def _survey(run: Run, tile_row: np.ndarray, tile_column: np.ndarray) -> Survey:
    size = run.machine.chunk_size
    top, left = int(tile_row[0]) * size, int(tile_column[0]) * size
    return run.survey(Window(top, top + size, left, left + size).overlap(run.grid.window))


def _maps(run: Run, survey: Survey, task: int | np.ndarray) -> Maps:
    return run.maps(survey, int(np.ravel(task)[0]))


def _pick(maps: Maps, period: str | None, layer: str) -> np.ndarray:
    values = np.require(maps[period, layer], requirements="W")  # nodata comes as a broadcast NaN
    return values if period else values[0]


def for_each_block(
    function: Callable[..., Any],
    name: str,
    axes: str,
    operands: list[Operand],
    chunks: dict[str, tuple[int, ...]] | None = None,
) -> da.Array:
    """With ``chunks`` the blocks are maps; without, any object.

    dask spells such a step out only for the blocks that are computed.
    """
    meta = np.empty((0,) * len(axes), np.float32 if chunks else object)
    arguments = [part for operand in operands for part in operand]
    return da.blockwise(
        function, axes, *arguments, name=name, meta=meta, adjust_chunks=chunks, align_arrays=False
    )


def array_name(run: Run, layer: str) -> str:
    """What dask calls a layer's values."""
    return f"{layer}-{run.token}"


def lazy_layers(run: Run) -> dict[str, da.Array]:
    """Each layer as (time, y, x), or as (y, x) if it has no time axis."""
    (period,) = run.periods
    rows, columns = da.core.normalize_chunks(run.machine.chunk_size, run.grid.window.shape)
    the_run: Operand = delayed(run, name=_RUN_PREFIX + run.token, traverse=False), None
    tile_rows: Operand = da.arange(len(rows), chunks=1), "y"
    tile_columns: Operand = da.arange(len(columns), chunks=1), "x"
    # dask fuses no layers whose annotations differ. Fused, each time would repeat the survey.
    with annotate(shared_by_all_times=True):
        operands = [the_run, tile_rows, tile_columns]
        surveys = for_each_block(_survey, f"survey-{run.token}", "yx", operands)
    batch_sizes = tuple(len(spans[period]) for task, spans in run.plan if task is not None)
    first_timed_task = len(run.plan) - len(batch_sizes)
    arrays = {}
    for layer in run.engine.layers:
        chunks = {"y": rows, "x": columns}
        tasks: Operand
        if LAYERS[layer].sums:
            axes, own_period, chunks["t"] = "tyx", period, batch_sizes
            tasks = da.arange(first_timed_task, len(run.plan), chunks=1), "t"
        else:
            axes, own_period, tasks = "yx", None, (0, None)
        operands = [the_run, (surveys, "yx"), tasks]
        maps = for_each_block(_maps, f"maps{axes}-{run.token}", axes, operands)
        operands = [(maps, axes), (own_period, None), (layer, None)]
        arrays[layer] = for_each_block(_pick, array_name(run, layer), axes, operands, chunks)
    return arrays


def _fit_for_zarr(variable: xr.Variable, period: str) -> xr.Variable:
    """Zarr wants chunks of one size, but months differ, and so does the first chunk of a slice.

    A chunk for each period suits all that is made from the maps. Where that would be too many
    tasks, the encoding asks for Zarr chunks of one period, which lasts through selections only.
    """
    values = variable.data
    if values.numblocks[0] == 1 or values.chunksize[0] == 1:
        return variable
    tiles = values.numblocks[1] * values.numblocks[2]
    if period != "hourly" and len(values) * tiles <= _MOST_CHUNKS:
        return variable.copy(data=values.rechunk({0: 1}, method="tasks"))
    variable.encoding["chunks"] = (1, *values.chunksize[1:])
    return variable


def lazy_maps(run: Run) -> xr.Dataset:
    (period,), clock = run.periods, run.timeline.clock.name
    variables, coords = {}, dict(grid_coords(run.grid))
    for layer, values in lazy_layers(run).items():
        own_period = period if LAYERS[layer].sums else None
        title = title_of(layer, run.engine.units)
        attrs = cf.layer_attrs(title, run.units(layer), own_period, clock)
        if own_period:
            variables[layer] = _fit_for_zarr(xr.Variable(("time", "y", "x"), values, attrs), period)
        else:
            variables[layer] = xr.Variable(("y", "x"), values, attrs)
    if run.engine.timed_layers:
        spans = [span for batch in run.timeline.spans(period) for span in batch]
        coords |= cf.time_coords(spans, clock)
    maps = cf.dataset(variables, coords, period, clock)
    maps.attrs["sky"] = run.record["options"]["sky"]
    maps.attrs["surface"] = run.record["options"]["surface"]
    return maps


def runs_behind(values: da.Array) -> list[Run]:
    """The runs from which an array is computed. They are found in its own graph."""
    layers = values.dask.layers
    keys = [key for key in layers if str(key).startswith(_RUN_PREFIX)]
    return [get_sync(dict(layers[key]), key) for key in keys]


def run_of(maps: xr.Dataset) -> Run | None:
    """The run that makes exactly these maps, if the user has at most added attributes."""
    variables = list(maps.data_vars.values())
    # Asking for the data of a variable without chunks would read all of it from its file.
    if not variables or any(variable.chunks is None for variable in variables):
        return None
    runs = runs_behind(variables[0].data)
    if len(runs) != 1 or tuple(maps.data_vars) != runs[0].engine.layers:
        return None
    fresh = lazy_maps(runs[0])
    for layer, variable in maps.data_vars.items():
        if (variable.data.name, variable.dims) != (fresh[layer].data.name, fresh[layer].dims):
            return None
        if any(str(variable.attrs.get(name)) != fresh[layer].attrs[name] for name in _LABELS):
            return None
    return (
        runs[0]
        if xr.Dataset(coords=maps.coords).identical(xr.Dataset(coords=fresh.coords))
        else None
    )
