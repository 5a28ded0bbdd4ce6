"""Joins the pieces' blocks into a NetCDF file or a Zarr store that follows the CF conventions.

Neither goes through xarray and dask, which change the warning filters of the whole process.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

import numpy as np

from terrain_sun.base.errors import OutputError
from terrain_sun.dem.dataarray import grid_coords, is_rotated, map_axis_attrs
from terrain_sun.dem.grid import Grid
from terrain_sun.output import blocks, cf
from terrain_sun.output.blocks import BLOCK
from terrain_sun.output.pieces import FileBlocks
from terrain_sun.output.products import File, Product

_BANDS_PER_CHUNK = 24  # of a Zarr store: the hours of a day
_INSTANT = 1e-12  # minutes; less than the nanosecond to which readers round


class _CellCentres:
    """The x or y of each cell of a rotated grid. Like the maps, they may not fit in memory."""

    dtype = np.dtype(float)

    def __init__(self, grid: Grid, axis: str) -> None:
        self.shape, self._grid, self._axis = grid.window.shape, grid, axis

    def __getitem__(self, rows: slice) -> np.ndarray:
        height, width = self.shape
        x, y = self._grid.xy(np.arange(height)[rows, None], np.arange(width))
        return x if self._axis == "x" else y


class _Coordinate(NamedTuple):
    dims: tuple[str, ...]
    values: Any  # an array, or _CellCentres
    attrs: dict[str, Any]

    @property
    def chunk_shape(self) -> tuple[int, ...]:
        shape = self.values.shape
        return (min(BLOCK, shape[0]), shape[1]) if self.dims == ("y", "x") else shape

    def copy_to(self, array: Any) -> None:
        if self.dims != ("y", "x"):
            array[...] = self.values
            return
        for top in range(0, self.values.shape[0], BLOCK):
            array[top : top + BLOCK] = self.values[top : top + BLOCK]


class _Cube(NamedTuple):
    """All of a file but its cells. ``sizes`` gives the dimensions of the maps, in order."""

    name: str
    sizes: dict[str, int]
    attrs: dict[str, Any]
    coords: dict[str, _Coordinate]
    file_attrs: dict[str, Any]


def _coordinate(dims: str | tuple[str, ...], values: Any, attrs: dict[str, Any]) -> _Coordinate:
    return _Coordinate((dims,) if isinstance(dims, str) else dims, np.asarray(values), attrs)


def _time_coords(file: File) -> dict[str, _Coordinate]:
    """Those of ``insolation``, and bounds in UTC too, as the numbers that CF stores."""
    product, spans = file.product, file.spans
    coords = cf.time_coords(spans, product.clock, product.stamps)
    times = {name: _coordinate(*coordinate) for name, coordinate in coords.items()}
    if "time_utc" in times:
        dated = [span.as_dated() for span in spans]
        bounds = cf.datetimes([(round(span.start), round(span.end)) for span in dated])
        times["time_utc_bounds"] = _Coordinate(("time", "bounds"), bounds, {})
        times["time_utc"].attrs["bounds"] = "time_utc_bounds"
    readings = times["time"].values
    origin, units = readings[0].astype("datetime64[Y]"), cf.time_units(readings[0])
    # In autumn, daylight saving repeats a reading, but CF wants a coordinate to rise strictly. So
    # the second is stored an instant later. Only near its origin is a float fine enough for that.
    repeats = np.flatnonzero(readings[1:] == readings[:-1]) + 1
    if len(repeats):
        origin = readings[repeats[0]].astype("datetime64[s]")
        units = f"minutes since {origin.item()}"
    stored = {}
    for name, (dims, values, attrs) in times.items():
        if not name.endswith("_bounds"):  # which take their parent's
            attrs = attrs | {"units": units, "calendar": "proleptic_gregorian"}
        stored[name] = _Coordinate(dims, (values - origin) / np.timedelta64(1, "m"), attrs)
    stored["time"].values[repeats[:1]] += _INSTANT
    return stored


def _variable_attrs(product: Product) -> dict[str, Any]:
    period = None if product.axes else product.period
    attrs = cf.layer_attrs(product.title, product.units, period, product.clock)
    if not product.as_computed:
        attrs.pop("standard_name", None)
        attrs.pop("cell_methods", None)
    if product.units:
        attrs["units"] = cf.udunits_spelling(product.units)
    else:
        del attrs["units"], attrs["original_units"]
    return attrs | product.attrs | {"grid_mapping": "spatial_ref"}


def _cube(file: File, grid: Grid, run_options: dict[str, Any]) -> _Cube:
    product = file.product
    coords = {name: _coordinate(*coordinate) for name, coordinate in grid_coords(grid).items()}
    sizes, others = {}, ["spatial_ref"]
    if file.spans:
        sizes["time"] = len(file.spans)
        coords |= _time_coords(file)
    if "time_utc" in coords:
        others.append("time_utc")
    if is_rotated(grid):  # CF knows no transform. The names are rioxarray's.
        for axis in "xy":
            centres = _CellCentres(grid, axis)
            coords[f"{axis}c"] = _Coordinate(("y", "x"), centres, map_axis_attrs(grid, axis))
            others.append(f"{axis}c")
    for name, values in product.axes:
        sizes[name] = len(values)
        coords[name] = _coordinate(name, values, {"long_name": name})
    sizes |= {"y": grid.height, "x": grid.width}
    attrs = _variable_attrs(product) | {"coordinates": " ".join(others)}
    file_attrs = cf.OWN_ATTRS | {"title": product.title, "clock": product.clock}
    if product.period:
        file_attrs["period"] = product.period
    file_attrs |= {name: run_options[name] for name in ("sky", "surface") if name in run_options}
    return _Cube(product.layer, sizes, attrs, coords, file_attrs | product.file_attrs)


class _Chunk(NamedTuple):
    """Bands that follow each other along the cube's last axis before y, in one block.

    ``place`` is their index in the cube.
    """

    bands: range
    i: int
    j: int
    place: tuple[Any, ...]

    def read(self, file_blocks: FileBlocks) -> np.ndarray:
        rows, columns = self.place[-2:]
        whole = [blocks.decode(file_blocks.read(band, self.i, self.j)) for band in self.bands]
        values = np.stack(whole)[:, : rows.stop - rows.start, : columns.stop - columns.start]
        return values if len(self.place) > 2 else values[0]


def _chunks(cube: _Cube) -> Iterator[_Chunk]:
    *band_shape, height, width = cube.sizes.values()
    length = band_shape[-1] if band_shape else 1
    for number, outer in enumerate(np.ndindex(*band_shape[:-1])):
        for first in range(0, length, _BANDS_PER_CHUNK):
            last = min(first + _BANDS_PER_CHUNK, length)
            bands = range(number * length + first, number * length + last)
            band_index = (*outer, slice(first, last)) if band_shape else ()
            for i, j in np.ndindex(blocks.count(height), blocks.count(width)):
                rows = slice(i * BLOCK, min((i + 1) * BLOCK, height))
                columns = slice(j * BLOCK, min((j + 1) * BLOCK, width))
                yield _Chunk(bands, i, j, (*band_index, rows, columns))


def _chunk_shape(cube: _Cube, bands: int) -> tuple[int, ...]:
    sizes = tuple(cube.sizes.values())
    largest = (*[1] * len(sizes), bands, BLOCK, BLOCK)[-len(sizes) :]
    return tuple(map(min, sizes, largest))


def _fill(array: Any, cube: _Cube, file_blocks: FileBlocks, workers: int, lock: Any) -> None:
    def copy(chunk: _Chunk) -> None:
        values = chunk.read(file_blocks)
        with lock:
            array[chunk.place] = values

    pool = ThreadPoolExecutor(workers)
    try:
        list(pool.map(copy, _chunks(cube)))
    finally:
        pool.shutdown(cancel_futures=True)


def _write_netcdf(cube: _Cube, file_blocks: FileBlocks, path: Path, workers: int) -> None:
    from terrain_sun.output.netcdf import LOCK, open_netcdf

    with open_netcdf(path, "w") as file:
        with LOCK:
            file.setncatts(cube.file_attrs)
            for name, coordinate in cube.coords.items():
                dims, values, attrs = coordinate
                for dim, size in zip(dims, values.shape, strict=True):
                    if dim not in file.dimensions:
                        file.createDimension(dim, size)
                array = file.createVariable(name, values.dtype, dims)
                array.setncatts(attrs)
                coordinate.copy_to(array)
            array = file.createVariable(
                cube.name,
                "f4",
                tuple(cube.sizes),
                compression="zlib",
                complevel=1,
                chunksizes=_chunk_shape(cube, bands=1),
                fill_value=math.nan,
            )
            array.setncatts(cube.attrs)
        _fill(array, cube, file_blocks, workers, LOCK)


def _write_zarr(cube: _Cube, file_blocks: FileBlocks, path: Path, workers: int) -> None:
    import zarr

    # Format 2 is what every reader knows.
    group = zarr.create_group(path, zarr_format=2, overwrite=True, attributes=cube.file_attrs)
    for name, coordinate in cube.coords.items():
        dims, values, attrs = coordinate
        array = group.create_array(
            name,
            shape=values.shape,
            chunks=coordinate.chunk_shape,
            dtype=values.dtype,
            fill_value=None,
            attributes=attrs | {"_ARRAY_DIMENSIONS": dims},
            config={"write_empty_chunks": True},  # without a fill value, zeros must be stored
        )
        coordinate.copy_to(array)
    crs = {"wkt": cube.coords["spatial_ref"].attrs["crs_wkt"]}  # where GDAL looks for it
    array = group.create_array(
        cube.name,
        shape=tuple(cube.sizes.values()),
        chunks=_chunk_shape(cube, _BANDS_PER_CHUNK),
        dtype="<f4",
        fill_value=math.nan,
        attributes=cube.attrs | {"_ARRAY_DIMENSIONS": tuple(cube.sizes), "_CRS": crs},
    )
    _fill(array, cube, file_blocks, workers, nullcontext())
    zarr.consolidate_metadata(path, zarr_format=2)


def _write_vrt(file: File, grid: Grid, store: Path) -> None:
    """GDAL places a Zarr array by x and y alone, which cannot say that a grid is rotated."""
    product, spans = file.product, file.spans
    root = Element("VRTDataset", rasterXSize=str(grid.width), rasterYSize=str(grid.height))
    SubElement(root, "SRS").text = grid.crs.to_wkt()
    SubElement(root, "GeoTransform").text = ", ".join(map(str, grid.transform.to_gdal()))
    for number in range(1, file.bands + 1):
        band = SubElement(root, "VRTRasterBand", dataType="Float32", band=str(number))
        span = spans[number - 1] if spans else None
        SubElement(band, "Description").text = product.describe(number - 1, span)
        SubElement(band, "UnitType").text = product.units
        SubElement(band, "NoDataValue").text = "nan"
        source = SubElement(band, "SimpleSource")
        array = f"{store.name}/{product.layer}"
        SubElement(source, "SourceFilename", relativeToVRT="1").text = array
        SubElement(source, "SourceBand").text = str(number)
    indent(root)
    ElementTree(root).write(f"{store}.vrt", encoding="utf-8")


def write_cube(
    file_blocks: FileBlocks, grid: Grid, path: Path, workers: int, run_options: dict[str, Any]
) -> None:
    cube = _cube(file_blocks.file, grid, run_options)
    if path.suffix == ".zarr":
        _write_zarr(cube, file_blocks, path, workers)
        if is_rotated(grid):
            _write_vrt(file_blocks.file, grid, path)
        return
    try:
        _write_netcdf(cube, file_blocks, path, workers)
    except RuntimeError as error:  # netCDF4 tells a full disk so
        raise OutputError(
            f"Cannot write {path.name} ({error}): free some disk space, then use `resume=True`."
        ) from error
