"""A grid as xarray coordinates, and back."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
from pyproj import CRS

from terrain_sun.base.errors import InputError, ignoring
from terrain_sun.dem import georef
from terrain_sun.dem.grid import Grid
from terrain_sun.dem.rasters import axes

if TYPE_CHECKING:
    import xarray as xr

_IN_DEGREES = {"y": ("latitude", "degrees_north"), "x": ("longitude", "degrees_east")}
# CF has no name for Web Mercator, but its Mercator on this sphere has the same formulas.
_WEB_MERCATOR = {
    "grid_mapping_name": "mercator",
    "earth_radius": 6378137.0,
    "longitude_of_projection_origin": 0.0,
    "scale_factor_at_projection_origin": 1.0,
    "false_easting": 0.0,
    "false_northing": 0.0,
}


@lru_cache(maxsize=32)
def _cf_mapping(crs: str) -> dict[str, Any]:
    with ignoring(UserWarning, "angle from rectified to skew grid"):  # the WKT beside it has that
        mapping = CRS(crs).to_cf()
    if mapping.get("grid_mapping_name") == "polar_stereographic" and "standard_parallel" in mapping:
        pole = math.copysign(90, mapping["standard_parallel"])
        mapping.setdefault("latitude_of_projection_origin", pole)  # CF wants it; pyproj omits it
    if "grid_mapping_name" not in mapping and CRS(crs).equals("EPSG:3857"):
        mapping = {"crs_wkt": mapping["crs_wkt"]} | _WEB_MERCATOR
    return mapping | {"long_name": "coordinate reference system"}


def is_rotated(grid: Grid) -> bool:
    return bool(grid.transform.b or grid.transform.d)


def grid_coords(grid: Grid) -> dict[str, Any]:
    """``y``, ``x`` and ``spatial_ref``. On a rotated grid, y and x count rows and columns."""
    transform = grid.transform
    mapping = dict(_cf_mapping(grid.crs.srs))
    mapping["spatial_ref"] = mapping["crs_wkt"]
    mapping["GeoTransform"] = " ".join(repr(float(number)) for number in transform.to_gdal())
    y, x = np.arange(grid.height) + 0.5, np.arange(grid.width) + 0.5
    if is_rotated(grid):
        # Not marked as axes: GDAL would take them for map coordinates, and ignore GeoTransform.
        attrs = {axis: {"long_name": name, "units": "1"} for axis, name in axes.INDEX_NAMES.items()}
    else:
        y, x = transform.e * y + transform.f, transform.a * x + transform.c
        attrs = {axis: map_axis_attrs(grid, axis) | {"axis": axis.upper()} for axis in "yx"}
    return {"y": ("y", y, attrs["y"]), "x": ("x", x, attrs["x"]), "spatial_ref": ((), 0, mapping)}


def map_axis_attrs(grid: Grid, axis: str) -> dict[str, str]:
    """What CF calls the map's coordinate along "x" or "y"."""
    if grid.crs.is_geographic:
        name, units = _IN_DEGREES[axis]
    else:
        metres = georef.map_unit(grid.crs)
        name, units = f"projection_{axis}_coordinate", "m" if metres == 1 else f"{metres!r} m"
    return {"standard_name": name, "long_name": name.replace("_", " "), "units": units}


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
