"""NetCDF and Zarr grids through xarray. GDAL guesses at rounded, uneven or transposed axes."""

from __future__ import annotations

from pathlib import Path

import xarray as xr
from netCDF4 import default_fillvals

from terrain_sun.dem.files.fileband import refuse_short
from terrain_sun.dem.files.stamps import stamp
from terrain_sun.dem.rasters.arrayband import ArrayBand, find_dims, grids_in, with_mapping
from terrain_sun.dem.rasters.axes import INDEX_NAMES
from terrain_sun.dem.rasters.raster import Request, choose_variable


class CubeBand(ArrayBand):
    """An array that is still in its file."""

    def fingerprint(self) -> str:
        return stamp(self.paths)


def open_cube(path: str, name: str, engine: str, request: Request) -> CubeBand | None:
    """North-up, as GDAL shows it. None where the file has no grid with named axes."""
    try:
        dataset = xr.open_dataset(path, engine=engine, decode_cf=False, cache=False)
    except (OSError, ValueError):
        return None
    with dataset:  # xarray opens it again when cells are read
        if _is_classic(Path(path)):
            refuse_short(path, dataset.nbytes, name)
        dataset = dataset.assign_coords(
            xr.decode_cf(dataset.coords.to_dataset(), decode_times=False).coords
        )
        # Longitudes and latitudes of every cell look like grids, but another variable names them.
        coordinates = " ".join(str(v.attrs.get("coordinates")) for v in dataset.values()).split()
        grids = [grid for grid in grids_in(dataset) if grid not in coordinates]
        if not grids:
            return None
        array = with_mapping(dataset, choose_variable(grids, request, name))
        if engine == "netcdf4" and array.dtype.itemsize > 1:  # its mark of unwritten cells
            array.attrs.setdefault("_FillValue", default_fillvals.get(array.dtype.str[1:]))
        y = find_dims(array, name)[0]
        mapped = y in array.coords and array[y].attrs.get("long_name") != INDEX_NAMES["y"]
        if mapped and array[y].size > 1 and array[y][0] < array[y][-1]:
            array = array.isel({y: slice(None, None, -1)})
        return CubeBand(array, request, name, (path,))


def _is_classic(path: Path) -> bool:
    """The classic NetCDF format gives zeros for what a file lacks."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(3) == b"CDF"
