"""A DEM as a lazy DataArray, and the way back from that array to the DEM."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from terrain_sun.dem.dataarray import grid_coords, grid_of
from terrain_sun.dem.grid import Window
from terrain_sun.dem.heights import Dem

if TYPE_CHECKING:
    import xarray as xr

_CHUNK = 2048  # 16 MB of float32
_ATTRS = {"long_name": "elevation", "standard_name": "surface_altitude", "units": "m"}
_CODING_ATTRS = {"units", "scale_factor", "add_offset", "_FillValue", "missing_value", "nodata"}
_PREFIX = "dem-"


class _Cells:
    """A DEM that dask can slice. ``name`` is that of the dask array which holds just this DEM."""

    ndim, dtype = 2, np.dtype(np.float32)

    def __init__(self, dem: Dem) -> None:
        self.dem, self.shape, self.name = dem, dem.grid.window.shape, _PREFIX + dem.token()

    def __dask_tokenize__(self) -> str:
        return self.name

    def __getitem__(self, index: tuple[Any, ...]) -> np.ndarray:
        rows, columns = (
            np.arange(size)[part] for size, part in zip(self.shape, index, strict=True)
        )
        if not rows.size or not columns.size:
            return np.empty(rows.shape + columns.shape, self.dtype)
        window = Window(*map(int, (rows.min(), rows.max() + 1, columns.min(), columns.max() + 1)))
        return self.dem.read(window)[rows - window.top][..., columns - window.left]


def lazy_heights(dem: Dem) -> xr.DataArray:
    """The heights in metres, read only when they are computed."""
    import dask.array as da
    import rioxarray  # noqa: F401 - gives the result its .rio accessor
    import xarray as xr

    cells, meta = _Cells(dem), np.empty((0, 0), np.float32)
    heights = da.from_array(cells, _CHUNK, name=cells.name, fancy=False, meta=meta)
    array = xr.DataArray(heights, grid_coords(dem.grid), ("y", "x"), "elevation", dict(_ATTRS))
    array.encoding |= {"grid_mapping": "spatial_ref", "_FillValue": np.nan}
    return array


def source_of(array: Any) -> Dem | None:
    """The DEM behind an array that is still as ``open_dem`` gave it."""
    if not hasattr(array, "variable") or array.chunks is None or array.dims != ("y", "x"):
        return None
    dem = _dem_in_graph(array.data)
    coding = {key: str(array.attrs[key]) for key in _CODING_ATTRS & array.attrs.keys()}
    if dem is None or coding != {"units": "m"} or grid_of(array) != dem.grid:
        return None
    return dem


def _dem_in_graph(heights: Any) -> Dem | None:
    """Any arithmetic or assignment gives a dask array a new name, which then matches no DEM."""
    if not heights.name.startswith(_PREFIX):
        return None
    for layer in heights.dask.layers.values():
        for value in layer.values() if layer.is_materialized() else ():
            if isinstance(value, _Cells) and value.name == heights.name:
                return value.dem
    return None
