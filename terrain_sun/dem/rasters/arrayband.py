"""A DataArray as a raster: in memory, in dask, or still in its file."""

from __future__ import annotations

import hashlib
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import xarray as xr
from dask.local import get_sync

from terrain_sun.base.cache import Cache
from terrain_sun.base.errors import InputError
from terrain_sun.dem import georef
from terrain_sun.dem.grid import Grid, Window
from terrain_sun.dem.rasters import axes
from terrain_sun.dem.rasters.band import Band
from terrain_sun.dem.rasters.raster import Coding, Request, choose_band, choose_variable

_CACHE_BYTES = 160 << 20  # holds one dask chunk of the default size


def find_dims(array: xr.DataArray, name: str) -> tuple[Any, Any]:
    if (dims := axes.spatial_dims(array)) is None:
        raise InputError(
            f"{name} has the dimensions {tuple(array.dims)}: name two of them y and x, or lat "
            "and lon."
        )
    return dims


def with_mapping(dataset: xr.Dataset, variable: str) -> xr.DataArray:
    """One variable, with its CRS even where the dataset holds that as a variable of its own."""
    scalars = [name for name, v in dataset.data_vars.items() if v.size == 1 and not v.ndim]
    return dataset.set_coords(scalars)[variable]


def grids_in(dataset: xr.Dataset) -> list[str]:
    return [str(name) for name, v in dataset.data_vars.items() if axes.spatial_dims(v)]


def open_array(source: xr.DataArray | xr.Dataset, request: Request) -> ArrayBand:
    if isinstance(source, xr.Dataset):
        chosen = choose_variable(grids_in(source), request, "The Dataset")
        source = with_mapping(source, chosen)
    elif request.variable not in (None, source.name):
        raise InputError("A DataArray has no variables: leave out `variable`.")
    return ArrayBand(source, request, "the DataArray")


def _chunk_spans(sizes: tuple[int, ...], begin: int, end: int) -> list[tuple[int, int]]:
    """The start and stop of each chunk that holds some of the cells from begin to end."""
    edges = np.unique(np.cumsum((0, *sizes)))
    edges = edges[edges.searchsorted(begin, "right") - 1 : edges.searchsorted(end) + 1]
    return list(pairwise(edges.tolist()))


def _coding(array: xr.DataArray, band: int, picture: bool) -> Coding:
    """What the attributes of an array say of its numbers. ``band`` counts from 0."""
    attrs, dtype = array.attrs, array.dtype

    def of_band(value: Any) -> Any:
        # rioxarray gives a value for each band where they differ.
        values = np.ravel(value)
        return values[band if len(values) > band else 0]

    voids = []
    for key in ("_FillValue", "missing_value", "nodata"):
        voids += [float(value) for value in np.ravel(attrs.get(key, [])) if value is not None]
    if dtype.kind == "i" and str(attrs.get("_Unsigned")).lower() == "true":
        dtype = np.dtype(f"u{dtype.itemsize}")
        voids = [value % 256**dtype.itemsize for value in voids]
    return Coding(
        dtype,
        tuple(voids),
        scale=float(of_band(attrs.get("scales", attrs.get("scale_factor", 1)))),
        offset=float(of_band(attrs.get("offsets", attrs.get("add_offset", 0)))),
        unit=str(of_band(attrs.get("units", ""))),
        depths=str(attrs.get("positive")).lower() == "down",
        picture=picture,
    )


class ArrayBand(Band):
    """Dimensions other than y and x are counted through as bands."""

    def __init__(
        self, array: xr.DataArray, request: Request, name: str, paths: tuple[str, ...] = ()
    ) -> None:
        self.name, self.paths, self.files = name, paths, paths
        dims = find_dims(array, name)
        others = {dim: size for dim, size in array.sizes.items() if dim not in dims}
        sizes = tuple(others.values())
        picture = array.dtype == np.uint8 and sizes in ((3,), (4,))
        self.band_count = int(np.prod(sizes))
        band = choose_band(self.band_count, request, name, quiet=picture) - 1
        array = array.isel(dict(zip(others, map(int, np.unravel_index(band, sizes)), strict=True)))
        shape = array.sizes[dims[0]], array.sizes[dims[1]]
        georef.check_size(*shape, name)
        crs = self.settle_crs(axes.crs_of(array, dims), request)
        self.grid = Grid(crs, axes.transform_of(array, dims, crs, name), *shape)
        self._dims, self._variable = dims, array.variable
        self._chunks = Cache(_CACHE_BYTES)
        cluster = sys.modules.get("distributed")
        self._persisted = bool(cluster and array.chunks and cluster.futures_of(array.data))
        self.settle_coding(_coding(array, band, picture), request)

    def _values(self, window: Window) -> np.ndarray:
        index = dict(zip(self._dims, window.within(self.grid.window), strict=True))
        if not self._variable.chunks:
            return self._variable.isel(index).transpose(*self._dims).values
        with self._scheduler() as get:
            return self._variable.isel(index).compute(scheduler=get).transpose(*self._dims).values

    @contextmanager
    def _scheduler(self) -> Iterator[Any]:
        """This runs inside a task, which must not hold a thread while it waits for others."""
        if not self._persisted:
            yield get_sync
            return
        from distributed import get_client, get_worker, worker_client

        try:
            get_worker()
        except ValueError:
            yield get_client().get
        else:
            with worker_client() as client:
                yield client.get

    def _from_chunks(self, window: Window) -> np.ndarray:
        """dask would make a whole chunk anew for each window of it."""
        sizes = [self._variable.chunksizes[dim] for dim in self._dims]
        if max(sizes[0]) * max(sizes[1]) * self.coding.dtype.itemsize > _CACHE_BYTES - 1024:
            return self._values(window)
        row_spans = _chunk_spans(sizes[0], window.top, window.bottom)
        column_spans = _chunk_spans(sizes[1], window.left, window.right)
        out = np.empty(window.shape, self._variable.dtype)
        for chunk in (Window(*rows, *columns) for rows in row_spans for columns in column_spans):
            values = self._chunks.get(("chunk", chunk), partial(self._values, chunk))
            part = chunk.overlap(window)
            out[part.within(window)] = values[part.within(chunk)]
        return out

    def stored(self, window: Window) -> tuple[np.ndarray, None]:
        try:
            values = self._from_chunks(window) if self._variable.chunks else self._values(window)
        except (OSError, RuntimeError) as error:
            raise self.unreadable(error) from error
        return values.astype(self.coding.dtype, copy=False), None

    def recipe(self) -> tuple[Any, ...]:
        return *super().recipe(), self._variable.dims == self._dims

    def fingerprint(self) -> str:
        if self._variable.chunks:
            return str(self._variable.data.name)
        digest = hashlib.sha256()
        for window in self.grid.window.tiles(2048):
            digest.update(self._values(window).tobytes())
        return digest.hexdigest()
