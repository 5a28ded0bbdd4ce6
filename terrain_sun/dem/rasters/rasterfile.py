"""One raster file, read through GDAL."""

from __future__ import annotations

import hashlib
import re
import zipfile
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import CRS
from rasterio.enums import ColorInterp, MaskFlags

from terrain_sun.base.errors import InputError
from terrain_sun.dem import georef
from terrain_sun.dem.grid import Grid, Window
from terrain_sun.dem.rasters.handles import GDAL_ERRORS, Handle, gdal, open_dataset, reason
from terrain_sun.dem.rasters.raster import Band, Coding, Request, choose_band

SUFFIXES = (
    *(".tif", ".tiff", ".gtiff", ".asc", ".hgt", ".dt0", ".dt1", ".dt2", ".bil", ".bsq", ".bip"),
    *(".flt", ".xyz", ".vrt", ".nc", ".nc4", ".cdf", ".grd", ".img", ".dem", ".jp2", ".sdat"),
    *(".rst", ".bt", ".ter", ".bag", ".zip", ".gz"),
)
_TEXT = ("AAIGrid", "GRASSASCIIGrid", "XYZ", "GSAG", "USGSDEM")
_ENGINES = {"netCDF": "netcdf4", "HDF5": "netcdf4", "HDF5Image": "netcdf4", "Zarr": "zarr"}
_COLOURS = (ColorInterp.red, ColorInterp.green, ColorInterp.blue, ColorInterp.palette)
_MOST_STAMPED = 20_000  # files of a Zarr store
_SPILL_BYTES = 32 << 20
_LARGEST_BLOCK = 2 << 30


def is_gdal_address(text: str) -> bool:
    """Whether ``text`` is a URL, a virtual path or a subdataset, which only GDAL can find."""
    return bool(re.match(r"/vsi\w+/|[A-Za-z][\w+]+:", text)) and not Path(text).exists()


def stamp(files: Iterable[str]) -> str:
    """A digest of the names, sizes and times of files, and of the sources of VRTs."""
    seen: dict[str, tuple[int, int] | None] = {}
    waiting = list(files)
    while waiting:
        if (file := waiting.pop()) in seen:
            continue
        seen[file] = None
        # Of a member of an archive, or a variable of a file, the file itself is what changes.
        plain = Path(re.sub(r'^(/vsi\w+/)+|^\w{2,}:"?|"?:\w+$|[{}]', "", file))
        with suppress(OSError, StopIteration):
            status = next(p for p in (plain, *plain.parents) if p.is_file()).stat()
            seen[file] = status.st_size, status.st_mtime_ns
        if file.lower().endswith(".zarr"):
            waiting += map(str, islice(Path(file).rglob("*"), _MOST_STAMPED))
        if file.lower().endswith(".vrt"):
            with suppress(*GDAL_ERRORS), gdal(), open_dataset(file) as dataset:
                waiting += dataset.files
    return hashlib.sha256(repr(sorted(seen.items())).encode()).hexdigest()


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


def choose_variable(names: list[str], wanted: str | None, name: str) -> str:
    if not names:
        raise InputError(f"{name} holds no grid: give a raster of heights.")
    if wanted is None and len(names) == 1:
        return names[0]
    if wanted is None:
        raise InputError(f"{name} holds several grids: choose `variable` {', '.join(names)}.")
    found = [n for n in names if n == wanted] or [n for n in names if n.lower() == wanted.lower()]
    if not found:
        raise InputError(f"{name} has no grid {wanted!r}: choose `variable` {', '.join(names)}.")
    return found[0]


def open_file(path: str, request: Request) -> Band:
    local = not is_gdal_address(path)
    name = Path(path).name
    with gdal():
        address, dataset = _open(path, name)
        try:
            if local and address == path and (engine := _ENGINES.get(dataset.driver)):
                from terrain_sun.dem.rasters.netcdf import open_cube

                fallback = _declared_crs(dataset) or request.fallback_crs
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


def _declared_crs(dataset: Any) -> CRS | None:
    return CRS(dataset.crs.to_wkt(version="WKT2_2019")) if dataset.crs else None


class FileBand(Band):
    def __init__(
        self, path: str | None, name: str, address: str, dataset: Any, request: Request
    ) -> None:
        self.name, self.paths = name, (path,) if path else ()
        if not dataset.count:
            raise InputError(f"{name} holds no band: give a raster of heights.")
        georef.check_size(dataset.height, dataset.width, name)
        picture = any(colour in _COLOURS for colour in dataset.colorinterp)
        alpha = dataset.count == 2 and dataset.colorinterp[1] == ColorInterp.alpha
        band = choose_band(dataset.count, request, name, quiet=picture or alpha)
        k = band - 1
        dtype = np.dtype(dataset.dtypes[k].replace("complex_int16", "complex64"))
        _check_length(dataset, k, dtype, path if address == path else None, name)
        if dataset.transform.is_identity:
            remedy = "warp it onto a grid" if dataset.gcps[0] or dataset.rpcs else "add one"
            raise InputError(
                f"{name} has no geotransform, so its cells have no place or size, which `crs` "
                f"cannot supply: {remedy} with GDAL."
            )
        crs = self.settle_crs(_declared_crs(dataset), request)
        self.grid = Grid(crs, dataset.transform, *dataset.shape)
        nodata = dataset.nodatavals[k]
        coding = Coding(
            dtype,
            () if nodata is None else (nodata,),
            dataset.scales[k],
            dataset.offsets[k],
            dataset.units[k],
            picture=picture,
        )
        self.settle_coding(coding, request)
        masked = not {MaskFlags.all_valid, MaskFlags.nodata} & {*dataset.mask_flag_enums[k]}
        self._handle = Handle(address, band, masked, _decodes_in_rows(dataset, k, dtype, address))
        self._handle.adopt(dataset)
        self._sidecars = () if address.lower().endswith(".vrt") else tuple(dataset.files)

    def stored(self, window: Window) -> tuple[np.ndarray, np.ndarray | None]:
        try:
            return self._handle.read(window)
        except GDAL_ERRORS as error:
            raise self.unreadable(error) from None

    def fingerprint(self) -> str:
        return stamp([*self.paths, self._handle.address, *self._sidecars])


def refuse_short(path: str, least: int, name: str) -> None:
    if (size := Path(path).stat().st_size) < least:
        raise InputError(
            f"{name} is cut short: its header calls for at least {least:,} bytes and it has "
            f"{size:,}. Fetch or make it again."
        )


def _check_length(dataset: Any, k: int, dtype: np.dtype, path: str | None, name: str) -> None:
    """Some drivers give zeros for what a file lacks, or allocate what its header claims."""
    cells = dataset.height * dataset.width
    if path and dataset.driver in ("ENVI", "AAIGrid", "GRASSASCIIGrid"):
        packed = dataset.driver == "ENVI" and "file_compression" in dataset.tags(ns="ENVI")
        each = dtype.itemsize * dataset.count if dataset.driver == "ENVI" else 1
        refuse_short(path, 0 if packed else cells * each, name)
    rows, columns = dataset.block_shapes[k]
    if rows * columns * dtype.itemsize > _LARGEST_BLOCK:
        raise InputError(
            f"{name} is stored in blocks of {columns:,} x {rows:,} cells, beyond the limit of "
            "2 GB each: rewrite it with gdal_translate -co TILED=YES."
        )


def _decodes_in_rows(dataset: Any, k: int, dtype: np.dtype, address: str) -> bool:
    """Whether a square block costs its whole rows, in a file too big for GDAL's cache."""
    costly = dataset.compression or dataset.driver in _TEXT or address.startswith("/vsi")
    big = dataset.height * dataset.width * dtype.itemsize > _SPILL_BYTES
    wide = dataset.block_shapes[k][1] >= dataset.width > 1024
    return bool(big and wide and costly) or (dataset.driver == "XYZ" and big)
