"""Any georeferenced xarray Dataset as work for the writer: maps that the user cut or changed."""

from __future__ import annotations

import re
import uuid
from functools import partial
from itertools import groupby
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr
from dask.highlevelgraph import HighLevelGraph
from dask.system import CPU_COUNT

from terrain_sun.base.errors import InputError
from terrain_sun.dem.dataarray import grid_of
from terrain_sun.dem.grid import Window
from terrain_sun.engine.layers import LAYERS
from terrain_sun.output import cf
from terrain_sun.output.pieces import PieceFolder
from terrain_sun.output.products import BandGroup, Product
from terrain_sun.output.source import Graph, MapSource, MissingPieces

_MOST_BANDS = 31


def _period(maps: xr.Dataset) -> str:
    """Resampling keeps attributes that no longer hold, but drops the other time coordinates."""
    named = {one.attrs.get("period") for one in (maps, *maps.data_vars.values())} - {None}
    times = maps.time.values.astype("datetime64[s]")
    starts = {name: times.astype(f"datetime64[{unit}]") for name, unit in cf.STEPS.items()}
    if len(named) == 1 and {"time_bounds", "time_utc"} & set(maps.variables):
        (period,) = named
        if "time_bounds" in maps.variables or (starts.get(period, times) == times).all():
            return str(period)
    for period, own in starts.items():
        if len(times) > 1 and (own == times).all() and np.median(np.diff(own).astype(int)) == 1:
            return period
    return "series"


def _store(
    pieces: PieceFolder, task: int, tile: Window, names: list[str], *arrays: np.ndarray
) -> None:
    pieces.put(task, tile, dict(zip(names, arrays, strict=True)))


def _graph(arrays: dict[Product, da.Array], pieces: PieceFolder, todo: MissingPieces) -> Graph:
    tiled = {
        product: values.rechunk(
            (
                tuple(band_group.bands for band_group in product.band_groups),
                pieces.tile_size,
                pieces.tile_size,
            )
        )
        for product, values in arrays.items()
    }
    inputs: dict[int, dict[str, tuple[str, int]]] = {}
    for product, values in tiled.items():
        for number, band_group in enumerate(product.band_groups):
            inputs.setdefault(band_group.task, {})[product.name] = values.name, number
    name, stores, needed = f"store-{uuid.uuid4().hex}", {}, set()
    for tile, tasks in todo:
        place = tile.top // pieces.tile_size, tile.left // pieces.tile_size
        for task in tasks:
            keys = [(*block, *place) for block in inputs[task].values()]
            stores[name, task, *place] = partial(_store, pieces, task, tile, [*inputs[task]]), *keys
            needed.update(keys)
    whole = HighLevelGraph.merge(*(values.dask for values in tiled.values()))
    return dict(whole.cull(needed)) | stores, list(stores)


def source_of_dataset(maps: xr.Dataset) -> MapSource:
    if "layer" in maps.dims and len(maps.data_vars) == 1:  # as shadow() gives several
        maps = next(iter(maps.data_vars.values())).to_dataset("layer")
    if "time" in maps.coords and "time" not in maps.dims:
        static = [name for name in maps.data_vars if name in LAYERS and not LAYERS[name].sums]
        maps = maps.expand_dims("time").assign({name: maps[name].variable for name in static})
    layers = {str(name): v for name, v in maps.data_vars.items() if {"y", "x"} <= set(v.dims)}
    if not layers:
        raise InputError("These maps have no variable with y and x: write what insolation() gives.")
    period, band_groups = None, []
    if "time" in maps.dims:
        period = _period(maps)
        spans = cf.spans_of(maps, period)
        groups = groupby(
            enumerate(spans),
            lambda pair: pair[1].label.date() if period == "hourly" else pair[0] // _MOST_BANDS,
        )
        band_groups = [
            BandGroup(k, tuple(span for _, span in group)) for k, (_, group) in enumerate(groups, 1)
        ]
    arrays: dict[Product, Any] = {}
    for name, variable in layers.items():
        if not re.fullmatch(r"\w[\w -]*", name) or set(variable.dims) - {"time", "y", "x"}:
            raise InputError(
                f"Cannot write the variable {name!r} with dimensions {variable.dims}: give it a "
                "plain name, and no dimension but time, y and x."
            )
        timed = "time" in variable.dims
        product = Product(
            name,
            period if timed else None,
            str(variable.attrs.get("long_name", name)),
            str(variable.attrs.get("units", "")),
            str(maps.attrs.get("clock", variable.attrs.get("clock", "unknown"))),
            tuple(band_groups) if timed else (BandGroup(0, ()),),
        )
        values = da.asarray(variable.transpose(..., "y", "x").data).astype(np.float32)
        arrays[product] = values if timed else values[None]
    record = {"input": {"name": "an xarray Dataset"}, "options": {}, "notes": []}
    size = min(max(next(iter(arrays.values())).chunksize[1:]), 512)
    grid = grid_of(next(iter(layers.values())))
    return MapSource(grid, list(arrays), partial(_graph, arrays), size, CPU_COUNT, record)
