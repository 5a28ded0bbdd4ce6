"""DEMs and grids as xarray objects, and back."""

from __future__ import annotations

import uuid
import warnings
from functools import lru_cache
from typing import TYPE_CHECKING, Any
from weakref import WeakValueDictionary

import numpy as np
from pyproj import CRS

from terrain_sun.base.errors import InputError
from terrain_sun.dem import georef
from terrain_sun.dem.grid import Grid, Window
from terrain_sun.dem.rasters import axes
from terrain_sun.dem.source import Dem

if TYPE_CHECKING:
    import xarray as xr

_CHUNK = 2048
_ATTRS = {"long_name": "elevation", "standard_name": "surface_altitude", "units": "m"}
_OPENED: WeakValueDictionary[str, Dem] = WeakValueDictionary()


def lazy_heights(source: Dem) -> xr.DataArray:
    """The heights in metres, read only when they are computed."""
    import dask.array as da
    import rioxarray  # noqa: F401 - gives the result its .rio accessor
    import xarray as xr

    name = f"dem-{uuid.uuid4().hex}"
    _OPENED[name] = source
    meta = np.empty((0, 0), np.float32)
    cells = da.from_array(_Cells(source), _CHUNK, name=name, fancy=False, meta=meta)
    array = xr.DataArray(cells, grid_coords(source.grid), ("y", "x"), "elevation", dict(_ATTRS))
    array.encoding |= {"grid_mapping": "spatial_ref", "_FillValue": np.nan}
    return array


class _Cells:
    """A DEM that dask can slice."""

    ndim, dtype = 2, np.dtype(np.float32)

    def __init__(self, dem: Dem) -> None:
        self.dem, self.shape = dem, dem.grid.window.shape

    def __getitem__(self, index: tuple[Any, ...]) -> np.ndarray:
        picks = [np.arange(size)[part] for size, part in zip(self.shape, index, strict=True)]
        if not all(pick.size for pick in picks):
            return np.empty([pick.size for pick in picks if pick.ndim], self.dtype)
        rows, columns = picks
        window = Window(*map(int, (rows.min(), rows.max() + 1, columns.min(), columns.max() + 1)))
        return self.dem.read(window)[rows - window.top][..., columns - window.left]


def source_of(array: Any) -> Dem | None:
    """The DEM behind an array that is still as ``open_dem`` gave it."""
    if not hasattr(array, "variable") or array.chunks is None or array.dims != ("y", "x"):
        return None
    dem = _OPENED.get(array.data.name)
    coding = {"units", "scale_factor", "add_offset", "_FillValue", "missing_value", "nodata"}
    declared = {key: str(array.attrs[key]) for key in coding & array.attrs.keys()}
    if dem is None or declared != {"units": "m"}:
        return None
    return dem if grid_of(array) == dem.grid else None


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
