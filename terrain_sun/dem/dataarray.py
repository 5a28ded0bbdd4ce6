"""DEMs and grids as xarray objects, and back."""

from __future__ import annotations

import warnings
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
from pyproj import CRS

from terrain_sun.base.errors import InputError
from terrain_sun.dem import georef
from terrain_sun.dem.grid import Grid
from terrain_sun.dem.rasters import axes

if TYPE_CHECKING:
    import xarray as xr


@lru_cache(maxsize=32)
def _cf_mapping(crs: str) -> dict[str, Any]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of what CF cannot say; the WKT beside it does
        return CRS(crs).to_cf()


def grid_coords(grid: Grid) -> dict[str, Any]:
    """``y``, ``x`` and ``spatial_ref``. On a rotated grid, y and x count rows and columns."""
    t = grid.transform
    mapping = dict(_cf_mapping(grid.crs.srs))
    mapping["spatial_ref"] = mapping["crs_wkt"]
    mapping["GeoTransform"] = " ".join(repr(float(number)) for number in t.to_gdal())
    y, x = np.arange(grid.height) + 0.5, np.arange(grid.width) + 0.5
    if t.b or t.d:
        attrs = {axis: {"long_name": name} for axis, name in axes.INDEX_NAMES.items()}
    else:
        y, x, attrs = t.e * y + t.f, t.a * x + t.c, _axis_attrs(grid)
    return {
        "y": ("y", y, attrs["y"] | {"axis": "Y"}),
        "x": ("x", x, attrs["x"] | {"axis": "X"}),
        "spatial_ref": ((), 0, mapping),
    }


def _axis_attrs(grid: Grid) -> dict[str, dict[str, str]]:
    if grid.crs.is_geographic:
        names = {"y": ("latitude", "degrees_north"), "x": ("longitude", "degrees_east")}
    else:
        metres = georef.map_unit(grid.crs)
        units = "m" if metres == 1 else f"{metres!r} m"
        names = {axis: (f"projection_{axis}_coordinate", units) for axis in "yx"}
    return {
        axis: {"standard_name": name, "long_name": name.replace("_", " "), "units": units}
        for axis, (name, units) in names.items()
    }


def grid_of(array: xr.DataArray) -> Grid:
    """The grid that an array's coordinates describe, however it was cut, thinned or flipped."""
    from terrain_sun.dem.rasters.arrayband import find_dims

    name = "the DataArray"
    dims = find_dims(array, name)
    if (crs := axes.crs_of(array, dims)) is None:
        raise InputError("The DataArray has no CRS: give it one with .rio.write_crs().")
    crs, shape = georef.horizontal(crs, name), [array.sizes[dim] for dim in dims]
    georef.check_size(shape[0], shape[1], name)
    return Grid(crs, axes.transform_of(array, dims, crs, name), *shape)
