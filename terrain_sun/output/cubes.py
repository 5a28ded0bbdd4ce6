"""Joins staged blocks into a NetCDF file or a Zarr store."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import Any

import dask
import dask.array as da
import numpy as np

from terrain_sun.base.errors import OutputError
from terrain_sun.dem.dataarray import grid_coords
from terrain_sun.dem.grid import Grid
from terrain_sun.output import blocks, cf
from terrain_sun.output.blocks import BLOCK
from terrain_sun.output.pieces import FileBlocks


def _lazy(staged: FileBlocks) -> da.Array:
    def read(block_info: Any) -> np.ndarray:
        bands, rows, columns = block_info[None]["array-location"]
        i, j = rows[0] // BLOCK, columns[0] // BLOCK
        whole = np.stack([blocks.decode(staged.read(band, i, j)) for band in range(*bands)])
        return whole[:, : rows[1] - rows[0], : columns[1] - columns[0]]

    chunks = da.core.normalize_chunks((24, BLOCK, BLOCK), (staged.file.bands, *staged.shape))
    return da.map_blocks(read, chunks=chunks, meta=np.empty((0, 0, 0), np.float32), name="staged")


def write_cube(staged: FileBlocks, grid: Grid, path: Path, workers: int = 1) -> None:
    product = staged.file.product
    values, dims, coords = _lazy(staged), ["time", "y", "x"], dict(grid_coords(grid))
    if product.period:
        coords |= cf.time_coords(staged.file.spans, product.clock)
    else:
        values, dims = values[0], dims[1:]
    attrs = cf.layer_attrs(product.title, product.units, product.period, product.clock)
    cube = cf.dataset({product.layer: (dims, values, attrs)}, coords, product.period, product.clock)
    variable = cube[product.layer]
    # As an attribute it leaves spatial_ref among the coordinates, where rioxarray looks for it.
    variable.attrs["grid_mapping"] = variable.encoding.pop("grid_mapping")
    for axis in ("x", "y"):
        cube[axis].encoding["_FillValue"] = None
    with dask.config.set(scheduler="threads", num_workers=workers), warnings.catch_warnings():
        if path.suffix == ".zarr":
            # GDAL reads a Zarr array's CRS from here. Format 2 is what every reader knows.
            variable.attrs["_CRS"] = {"wkt": grid.crs.to_wkt()}
            cube.to_zarr(path, mode="w", zarr_format=2, consolidated=True)
            return
        sizes = (1, *values.chunksize[1:]) if product.period else values.chunksize
        variable.encoding |= {"zlib": True, "complevel": 1, "shuffle": True, "chunksizes": sizes}
        try:
            cube.to_netcdf(path, engine="netcdf4")
        except RuntimeError as error:
            raise OutputError(
                f"Cannot write {path.name} ({error}): free some disk space, then use `resume=True`."
            ) from error
