"""A DataArray as a raster: in memory, in dask, or still in its file."""

from __future__ import annotations

import hashlib
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from dask.local import get_sync

from terrain_sun.base.cache import Cache
from terrain_sun.base.errors import InputError
from terrain_sun.dem import georef
from terrain_sun.dem.grid import Grid, Window
from terrain_sun.dem.rasters import axes
from terrain_sun.dem.rasters.raster import Band, Coding, Request, choose_band
from terrain_sun.dem.rasters.rasterfile import choose_variable, stamp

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
        chosen = choose_variable(grids_in(source), request.variable, "The Dataset")
        source = with_mapping(source, chosen)
    elif request.variable not in (None, source.name):
        raise InputError("A DataArray has no variables: leave out variable.")
    return ArrayBand(source, request, "the DataArray")


class ArrayBand(Band):
    def __init__(
        self, array: xr.DataArray, request: Request, name: str, paths: tuple[str, ...] = ()
    ) -> None:
        self.name, self.paths = name, paths
        dims = find_dims(array, name)
        others = {dim: size for dim, size in array.sizes.items() if dim not in dims}
        sizes = tuple(others.values())
        picture = array.dtype == np.uint8 and sizes in ((3,), (4,))
        band = choose_band(int(np.prod(sizes)), request, name, quiet=picture) - 1
        array = array.isel(dict(zip(others, map(int, np.unravel_index(band, sizes)), strict=True)))
        shape = array.sizes[dims[0]], array.sizes[dims[1]]
        georef.check_size(*shape, name)
        crs = self.settle_crs(axes.crs_of(array, dims), request)
        self.grid = Grid(crs, axes.transform_of(array, dims, crs, name), *shape)
        self._dims, self._variable = dims, array.variable
        self._chunks = Cache(_CACHE_BYTES)
        cluster = sys.modules.get("distributed")
        self._persisted = bool(cluster and array.chunks and cluster.futures_of(array.data))

        def attribute(key: str, default: Any = None) -> Any:
            # rioxarray gives a value for each band where they differ.
            values = np.ravel(array.attrs.get(plural.get(key, key), array.attrs.get(key, default)))
            return values[band if len(values) > band else 0]

        plural = {"scale_factor": "scales", "add_offset": "offsets"}
        keys = [k for k in ("_FillValue", "missing_value", "nodata") if k in array.attrs]
        voids = [float(v) for k in keys for v in np.ravel(array.attrs[k]) if v is not None]
        self._dtype = array.dtype
        if array.dtype.kind == "i" and str(array.attrs.get("_Unsigned")).lower() == "true":
            self._dtype = np.dtype(f"u{array.dtype.itemsize}")
            voids = [v % 256**array.dtype.itemsize for v in voids]
        coding = Coding(
            self._dtype,
            tuple(voids),
            float(attribute("scale_factor", 1)),
            float(attribute("add_offset", 0)),
            str(attribute("units", "")),
            str(array.attrs.get("positive")).lower() == "down",
            picture,
        )
        self.settle_coding(coding, request)

    def _values(self, window: Window) -> np.ndarray:
        if isinstance(data := self._variable._data, np.ndarray):
            return (data if self._variable.dims == self._dims else data.T)[
                window.within(self.grid.window)
            ]
        index = dict(zip(self._dims, window.within(self.grid.window), strict=True))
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
        if max(sizes[0]) * max(sizes[1]) * self._dtype.itemsize > _CACHE_BYTES - 1024:
            return self._values(window)
        spans = []
        for along, (begin, end) in zip(sizes, (window[:2], window[2:]), strict=True):
            edges = np.unique(np.cumsum((0, *along)))
            edges = edges[edges.searchsorted(begin, "right") - 1 : edges.searchsorted(end) + 1]
            spans.append(list(zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True)))
        out = np.empty(window.shape, self._variable.dtype)
        for chunk in (Window(*rows, *columns) for rows in spans[0] for columns in spans[1]):
            values = self._chunks.get(("chunk", chunk), partial(self._values, chunk))
            part = chunk.overlap(window)
            out[part.within(window)] = values[part.within(chunk)]
        return out

    def stored(self, window: Window) -> tuple[np.ndarray, None]:
        try:
            values = self._from_chunks(window) if self._variable.chunks else self._values(window)
        except (OSError, RuntimeError) as error:
            raise self.unreadable(error) from error
        return values.astype(self._dtype, copy=False), None

    def recipe(self) -> tuple[Any, ...]:
        return *super().recipe(), self._variable.dims == self._dims

    def fingerprint(self) -> str:
        if self.paths:
            return stamp(self.paths)
        if self._variable.chunks:
            return str(self._variable.data.name)
        digest = hashlib.sha256()
        for window in self.grid.window.tiles(2048):
            digest.update(self._values(window).tobytes())
        return digest.hexdigest()
