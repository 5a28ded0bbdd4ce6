"""Chooses the reader for one file."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from pyproj import CRS
from pyproj.exceptions import CRSError

from terrain_sun.base.errors import InputError
from terrain_sun.dem.files.fileband import FileBand, declared_crs
from terrain_sun.dem.files.handles import GDAL_ERRORS, gdal, open_dataset
from terrain_sun.dem.files.scratch import Scratch
from terrain_sun.dem.files.text import first_lines
from terrain_sun.dem.rasters.band import Band, reason
from terrain_sun.dem.rasters.packed import with_packing
from terrain_sun.dem.rasters.raster import Request, choose_variable

TABLE_SUFFIXES = (".xyz", ".txt", ".csv", ".tsv")
TAR_SUFFIXES = (".tar", ".tar.gz", ".tgz", ".tar.bz2", ".tbz2", ".tar.xz", ".txz")
_ENGINES = {"netCDF": "netcdf4", "HDF5": "netcdf4", "HDF5Image": "netcdf4", "Zarr": "zarr"}


class File(NamedTuple):
    """``name`` is for messages. ``address`` is GDAL's way to a raster inside it, if any."""

    path: str
    name: str
    address: str | None = None


def is_gdal_address(text: str) -> bool:
    """Whether ``text`` is a URL, a virtual path or a subdataset, which only GDAL can find."""
    return bool(re.match(r"/vsi\w+/|[A-Za-z][\w+]+:", text)) and not Path(text).exists()


def is_archive(path: str | Path) -> bool:
    """A single gzipped file is none, as it is read in place."""
    return str(path).lower().endswith((".zip", ".bz2", ".xz", *TAR_SUFFIXES))


def plain_suffix(path: str | Path) -> str:
    """In lower case, and without a last .gz."""
    return Path(str(path).lower().removesuffix(".gz")).suffix


def open_file(file: File, request: Request, scratch: Scratch) -> Band:
    """``scratch`` takes the cells of text files."""
    if file.address is None and not is_gdal_address(file.path):
        if Path(file.path).is_file() and not Path(file.path).stat().st_size:
            raise InputError(f"{file.name} is empty: fetch or make it again.")
        lines = first_lines(file.path)
        band = _open_text(file, lines, request, scratch) if lines else None
        if band is not None:
            return band
    return with_packing(lambda one: _open_with_gdal(file, one), request)


def _open_text(file: File, lines: list[str], request: Request, scratch: Scratch) -> Band | None:
    """None for text that is GDAL's to read, such as a VRT."""
    if lines[0].lstrip().startswith(("<", "{")):
        return None
    from terrain_sun.dem.files import textgrid, xyz_layout

    header = textgrid.read_header(lines)
    if header is not None and plain_suffix(file.path) != ".hdr":
        if request.variable:
            raise InputError(f"{file.name} has no variables: leave out `variable`.")
        return textgrid.TextGridBand(file.path, file.name, header, request, scratch)
    is_table = plain_suffix(file.path) in TABLE_SUFFIXES
    layout = xyz_layout.find_layout(lines)
    named_columns = layout is not None and layout.names_x_and_y
    if not (is_table and layout and (layout.body == 0 or named_columns)) and _is_other_format(file):
        return None
    if layout is None and is_table:
        raise InputError(
            f"Cannot read {file.name} as a raster, as it has neither a grid's header nor rows of "
            "x, y and z: check that it is a DEM, with one separator between its numbers."
        )
    if layout is None:
        return None
    from terrain_sun.dem.files.xyz import XyzBand

    return XyzBand(file.path, file.name, layout, request, scratch)


def _is_other_format(file: File) -> bool:
    """The grids of Surfer, ZMap and the USGS are rows of numbers too."""
    with suppress(InputError), gdal():
        _, dataset, _ = _dataset(file)
        with dataset:
            return bool(dataset.driver != "XYZ")
    return False


def _dataset(file: File) -> tuple[str, Any, CRS | None]:
    """The address at which GDAL opens a file, the dataset, and its CRS."""
    addresses = [file.address or file.path]
    if addresses[0].lower().endswith(".gz"):
        addresses.append(f"/vsigzip/{addresses[0]}")
    failure = ""
    for address in addresses:
        try:
            return _with_crs(address)
        except (*GDAL_ERRORS, CRSError) as error:
            failure = reason(error).replace(file.path, file.name)
    raise InputError(
        f"Cannot read {file.name} as a raster ({failure}): check that the file is whole, and in "
        "a format that GDAL reads."
    )


def _with_crs(address: str) -> tuple[str, Any, CRS | None]:
    try:
        dataset = open_dataset(address)
    except UnicodeDecodeError as error:
        # rasterio opens no file whose CRS has a name in Latin-1. The error holds that CRS, and
        # the cells can be reached under another.
        crs = CRS(error.object.decode("cp1252", "replace"))
        address = f"vrt://{address}?a_srs=EPSG:4326"
        return address, open_dataset(address), crs
    return address, dataset, declared_crs(dataset)


def _open_with_gdal(file: File, request: Request) -> Band:
    local, name = not is_gdal_address(file.path), file.name
    with gdal():
        address, dataset, crs = _dataset(file)
        try:
            if local and address == file.path and dataset.driver in _ENGINES:
                from terrain_sun.dem.files.netcdf import open_cube

                with_crs = replace(request, fallback_crs=crs or request.fallback_crs)
                band = open_cube(file.path, name, _ENGINES[dataset.driver], with_crs)
                if band is not None:
                    dataset.close()
                    return band
            if dataset.subdatasets and (request.variable or not dataset.count):
                parts = {part.rpartition(":")[2].strip('/"'): part for part in dataset.subdatasets}
                dataset.close()
                chosen = parts[choose_variable(list(parts), request, name)]
                address, dataset, crs = _dataset(file._replace(address=chosen))
            elif request.variable and dataset.driver == "GPKG":  # it has just one raster
                dataset.close()
                chosen = f'GPKG:"{address}":{request.variable}'
                address, dataset, crs = _dataset(file._replace(address=chosen))
            elif request.variable and dataset.driver != "netCDF":
                raise InputError(f"{name} has no variables: leave out `variable`, or use `band`.")
            return FileBand(file.path if local else None, name, address, dataset, crs, request)
        except BaseException:
            dataset.close()
            raise
