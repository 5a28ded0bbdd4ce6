"""Chooses the reader for one file."""

from __future__ import annotations

import re
import zipfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from terrain_sun.base.errors import InputError
from terrain_sun.dem.files.fileband import FileBand, declared_crs
from terrain_sun.dem.files.handles import GDAL_ERRORS, gdal, open_dataset
from terrain_sun.dem.rasters.band import Band, reason
from terrain_sun.dem.rasters.raster import Request, choose_variable

SUFFIXES = (
    *(".tif", ".tiff", ".gtiff", ".asc", ".hgt", ".dt0", ".dt1", ".dt2", ".bil", ".bsq", ".bip"),
    *(".flt", ".xyz", ".vrt", ".nc", ".nc4", ".cdf", ".grd", ".img", ".dem", ".jp2", ".sdat"),
    *(".rst", ".bt", ".ter", ".bag", ".zip", ".gz"),
)
_ENGINES = {"netCDF": "netcdf4", "HDF5": "netcdf4", "HDF5Image": "netcdf4", "Zarr": "zarr"}


def is_gdal_address(text: str) -> bool:
    """Whether ``text`` is a URL, a virtual path or a subdataset, which only GDAL can find."""
    return bool(re.match(r"/vsi\w+/|[A-Za-z][\w+]+:", text)) and not Path(text).exists()


def _addresses(path: str) -> list[str]:
    """The ways to name a file to GDAL, the plainest first."""
    if path.lower().endswith(".gz"):
        return [path, f"/vsigzip/{path}"]
    if path.lower().endswith(".zip") and zipfile.is_zipfile(path):
        with suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
            members = [m for m in archive.namelist() if m.lower().endswith(SUFFIXES)]
            members = [m for m in members if not Path(m).name.startswith(".")]
            if len(members) > 1:
                raise InputError(f"{Path(path).name} holds several rasters: unpack it first.")
            return [*(f"/vsizip/{path}/{member}" for member in members), path]
    return [path]


def _open(path: str, name: str) -> tuple[str, Any]:
    failure = ""
    for address in _addresses(path):
        try:
            return address, open_dataset(address)
        except GDAL_ERRORS as error:
            failure = reason(error).replace(path, name)
    raise InputError(
        f"Cannot read {name} as a raster ({failure}): check that the file is whole, and in a "
        "format that GDAL reads."
    )


def open_file(path: str, request: Request) -> Band:
    local = not is_gdal_address(path)
    name = Path(path).name
    with gdal():
        address, dataset = _open(path, name)
        try:
            if local and address == path and (engine := _ENGINES.get(dataset.driver)):
                from terrain_sun.dem.files.netcdf import open_cube

                fallback = declared_crs(dataset) or request.fallback_crs
                if band := open_cube(path, engine, replace(request, fallback_crs=fallback)):
                    dataset.close()
                    return band
            if dataset.subdatasets and (request.variable or not dataset.count):
                parts = {s.rpartition(":")[2].strip('/"'): s for s in dataset.subdatasets}
                dataset.close()
                chosen = choose_variable([*parts], request.variable, name)
                address, dataset = _open(parts[chosen], name)
            elif request.variable and dataset.driver != "netCDF":
                raise InputError(f"{name} has no variables: leave out `variable`, or use `band`.")
            return FileBand(path if local else None, name, address, dataset, request)
        except BaseException:
            dataset.close()
            raise
