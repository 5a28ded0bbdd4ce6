"""Any georeferenced xarray Dataset as a source for the writer: maps the user cut or changed."""

from __future__ import annotations

import itertools
import os
import re
import uuid
from dataclasses import replace
from functools import partial
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr
from dask.highlevelgraph import HighLevelGraph
from dask.system import CPU_COUNT

from terrain_sun.base.errors import InputError, warn
from terrain_sun.dem.dataarray import grid_of
from terrain_sun.dem.grid import Window
from terrain_sun.engine.layers import LAYERS
from terrain_sun.output import periods
from terrain_sun.output.attributes import plain_text, users_attrs
from terrain_sun.output.labels import Labels, labels_of
from terrain_sun.output.lazy import run_of
from terrain_sun.output.pieces import PieceFolder
from terrain_sun.output.products import Axis, BandGroup, Product, span_text
from terrain_sun.output.source import Graph, MapSource, MissingPieces, source_of_run
from terrain_sun.sun.timeline import Span

_BANDS_PER_TASK = 31  # as many as the days of a month, which the engine computes together
_LARGEST_TILE = 512


def _store(
    pieces: PieceFolder, task: int, tile: Window, names: list[str], *arrays: np.ndarray
) -> None:
    pieces.put(task, tile, dict(zip(names, arrays, strict=True)))


def _graph(arrays: dict[Product, da.Array], pieces: PieceFolder, missing: MissingPieces) -> Graph:
    size, graphs = pieces.tile_size, []
    # For each task and product: the name of an array, and the number of a chunk of its bands.
    inputs: dict[int, dict[str, tuple[str, int]]] = {}
    for product, values in arrays.items():
        tiled = values.rechunk((tuple(group.bands for group in product.band_groups), size, size))
        graphs.append(tiled.dask)
        for number, group in enumerate(product.band_groups):
            inputs.setdefault(group.task, {})[product.name] = tiled.name, number
    name = f"store-{uuid.uuid4().hex}"  # these tasks write files, so no two graphs may share them
    stores, needed = {}, set()
    for tile, tasks in missing:
        place = tile.top // size, tile.left // size
        for task in tasks:
            keys = [(*chunk, *place) for chunk in inputs[task].values()]
            stores[name, task, *place] = partial(_store, pieces, task, tile, [*inputs[task]]), *keys
            needed.update(keys)
    return dict(HighLevelGraph.merge(*graphs).cull(needed)) | stores, list(stores)


def _has_times(maps: xr.Dataset, name: str) -> bool:
    return name in maps.coords and str(maps[name].dtype).startswith("datetime64")


def _in_our_layout(maps: xr.Dataset) -> xr.Dataset:
    """A variable for each layer, and any time as a dimension of that name, without a zone."""
    if "layer" in maps.dims and len(maps.data_vars) == 1:  # as shadow() gives several
        maps = next(iter(maps.data_vars.values())).to_dataset("layer")
    if "time_utc" in maps.dims and "time" in maps.coords:
        maps = maps.swap_dims(time_utc="time")
    elif "time_utc" in maps.dims:
        maps = _on_clock(maps.rename(time_utc="time"), "UTC")
    if not _has_times(maps, "time"):
        return maps
    if "time" not in maps.dims and not maps["time"].ndim:
        static = [name for name in maps.data_vars if name in LAYERS and not LAYERS[name].sums]
        along_time = [name for name in ("time_utc", "time_bounds") if name in maps.coords]
        expanded = maps.reset_coords(along_time).expand_dims("time").set_coords(along_time)
        for name, variable in maps.data_vars.items():
            expanded[name].encoding = variable.encoding
        maps = expanded.assign({name: maps[name].variable for name in static})
    index: Any = maps.indexes.get("time")
    if getattr(index, "tz", None) is not None:
        maps = _on_clock(maps.assign_coords(time=index.tz_localize(None)), str(index.tz))
    return maps


def _on_clock(maps: xr.Dataset, clock: str) -> xr.Dataset:
    maps = maps.copy()
    for holder in (maps, *maps.data_vars.values()):
        holder.attrs["clock"] = clock
    return maps


def _check_name(name: str) -> None:
    """The names of variables and dimensions become part of the files' names."""
    if not re.fullmatch(r"\w[\w -]*", name):
        raise InputError(
            f"Cannot name a file after {name!r}: rename it, with only letters, digits, _ and -."
        )
    try:
        os.fsencode(name)
    except UnicodeEncodeError:
        raise InputError(
            f"Cannot name a file after {name!a}, as this system's locale lacks its letters: rename "
            "it, or set PYTHONUTF8=1."
        ) from None


def _axis(variable: xr.DataArray, dim: Any) -> Axis:
    _check_name(str(dim))
    values = variable[dim].values
    if values.dtype.kind in "iuf":
        return Axis(str(dim), tuple(values.tolist()))
    return Axis(str(dim), tuple(plain_text(value) for value in values))


def _band_groups(spans: list[Span], period: str) -> tuple[BandGroup, ...]:
    """Task 0 is left for the maps without a time axis."""
    if period == "hourly":  # a file a day
        days = itertools.groupby(spans, lambda span: span.label.date())
        batches = [tuple(hours) for _, hours in days]
    else:
        firsts = range(0, len(spans), _BANDS_PER_TASK)
        batches = [tuple(spans[first : first + _BANDS_PER_TASK]) for first in firsts]
    return tuple(BandGroup(task, batch) for task, batch in enumerate(batches, 1))


def _along_time(product: Product, labels: Labels, maps: xr.Dataset, how: str) -> Product:
    spans = labels.spans
    period = periods.period_of(spans)
    if labels.as_computed and labels.method is None and labels.source_period:
        period = labels.source_period if labels.source_period in ("total", "monthly") else period
    if period == "hourly" and spans != sorted(spans):
        period = periods.SERIES  # they cannot be cut into a file a day
    product = replace(product, period=period, band_groups=_band_groups(spans, period))
    if period != "hourly":
        titles = []
        for span, whole in zip(spans, periods.is_whole(spans, period), strict=True):
            text = span_text(span, period if whole else None, labels.clock)
            titles.append(f"{product.layer} {text}{how}")
        product = replace(product, band_titles=tuple(titles))
    if periods.overlap(spans):
        product = replace(product, stamps=tuple(maps["time"].values.astype("M8[s]").tolist()))
    return product


def _along_axes(product: Product, axes: tuple[Axis, ...], how: str) -> Product:
    titles = []
    for values in itertools.product(*(axis.values for axis in axes)):
        places = [f"{axis.name} {value}" for axis, value in zip(axes, values, strict=True)]
        titles.append(f"{product.layer} {', '.join(places)}{how}")
    return replace(
        product,
        period="by_" + "_".join(axis.name for axis in axes),
        band_groups=tuple(BandGroup(task, ()) for task in range(1, len(titles) + 1)),
        band_titles=tuple(titles),
        axes=axes,
    )


def _product(maps: xr.Dataset, name: str, variable: xr.DataArray) -> tuple[Product, list[str]]:
    """With the notes on its labels."""
    _check_name(name)
    dims = variable.dims[:-2]
    timed = dims == ("time",) and _has_times(maps, "time")
    if "time" in dims and len(dims) > 1:
        other = next(dim for dim in dims if dim != "time")
        raise InputError(
            f"Cannot write {name!r}, as it runs along both time and {other!r}: make a variable "
            f"of each part with .to_dataset({other!r}), or select one."
        )
    axes = () if timed else tuple(_axis(variable, dim) for dim in dims)
    labels = labels_of(maps, name, variable, timed)
    attrs, how = users_attrs(variable.attrs), ""
    if labels.method and not (timed and labels.as_computed):
        values = f"{labels.source_period} values"
        if labels.uneven and not axes:  # a group's name tells which were chosen
            values = (
                f"chosen {values}" if labels.method == "sum" else f"chosen or weighted {values}"
            )
        how = f", {labels.method} of {values}"
        if timed:
            attrs["cell_methods"] = f"time: {labels.method} (of {values})"
    elif labels.unnamed:
        how = f", derived from {labels.source_period} values"
    if labels.notes:
        attrs["terrain_sun_note"] = " ".join(labels.notes)
    product = Product(
        name,
        None,
        labels.title + how,
        labels.units,
        labels.clock,
        (BandGroup(0, ()),),
        attrs=attrs,
        file_attrs=users_attrs(maps.attrs),
        as_computed=labels.as_computed,
    )
    if timed:
        product = _along_time(product, labels, maps, how)
    elif axes:
        product = _along_axes(product, axes, how)
    elif labels.spans or labels.stretches:
        spans = labels.spans or labels.stretches
        covered = " and ".join(span_text(span, None, labels.clock) for span in spans)
        product = replace(product, title=f"{product.title}, {covered}")
    return product, labels.notes


def _source_of_arrays(maps: xr.Dataset) -> MapSource:
    maps = _in_our_layout(maps)
    variables = {
        str(name): variable.transpose(..., "y", "x")
        for name, variable in maps.data_vars.items()
        if {"y", "x"} <= set(variable.dims)
    }
    if not variables:
        raise InputError("These maps have no variable with y and x: write what insolation() gives.")
    grid = grid_of(next(iter(variables.values())))
    arrays: dict[Product, da.Array] = {}
    notes = []
    for name, variable in variables.items():
        if not variable.size:
            raise InputError(f"{name!r} holds no maps: check what you selected.")
        if variable.dtype.kind not in "biuf":
            raise InputError(
                f"{name!r} holds {variable.dtype}, not numbers: convert it, as .dt.dayofyear does "
                "for dates, or drop it."
            )
        product, product_notes = _product(maps, name, variable)
        values = da.asarray(variable.data).astype(np.float32)
        arrays[product] = values.reshape(-1, grid.height, grid.width)
        notes += product_notes
    for note in notes:
        warn(note)
    described = {"name": "an xarray Dataset", "attributes": users_attrs(maps.attrs)}
    record = {"input": described, "options": {}, "notes": notes}
    tile_size = min(int(max(next(iter(arrays.values())).chunksize[1:])), _LARGEST_TILE)
    return MapSource(grid, list(arrays), partial(_graph, arrays), tile_size, CPU_COUNT, record)


def source_of_dataset(maps: xr.Dataset) -> MapSource:
    """Maps that are still as ``insolation`` gave them are written as their run would be."""
    run = run_of(maps)
    if run is None:
        return _source_of_arrays(maps)
    source = source_of_run(run)
    file_attrs = users_attrs(maps.attrs)
    for name in ("sky", "surface"):  # run.json has these
        if file_attrs.get(name) == run.record["options"][name]:
            del file_attrs[name]
    for number, product in enumerate(source.products):
        if not product.for_report:
            attrs = users_attrs(maps[product.layer].attrs)
            source.products[number] = replace(product, attrs=attrs, file_attrs=file_attrs)
    return source
