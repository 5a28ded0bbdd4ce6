"""One band of a raster file, read through GDAL."""

from __future__ import annotations

import unicodedata
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import CRS
from rasterio.enums import ColorInterp, MaskFlags

from terrain_sun.base.errors import InputError
from terrain_sun.dem import georef
from terrain_sun.dem.files import prj
from terrain_sun.dem.files.handles import GDAL_ERRORS, Handle
from terrain_sun.dem.files.stamps import stamp
from terrain_sun.dem.grid import Grid, Window
from terrain_sun.dem.rasters.band import Band
from terrain_sun.dem.rasters.raster import Coding, Request, choose_band

_TEXT = ("AAIGrid", "GRASSASCIIGrid", "XYZ", "GSAG", "USGSDEM")
_COLOURS = (ColorInterp.red, ColorInterp.green, ColorInterp.blue, ColorInterp.palette)
_SPILL_BYTES = 32 << 20  # half of GDAL's cache
_LARGEST_BLOCK = 2 << 30


def declared_crs(dataset: Any) -> CRS | None:
    return CRS(dataset.crs.to_wkt(version="WKT2_2019")) if dataset.crs else None


def declared_unit(dataset: Any, index: int) -> str | None:
    try:
        return dataset.units[index]
    except UnicodeDecodeError as error:  # such as mètre in Latin-1; the error holds the word
        letters = unicodedata.normalize("NFKD", error.object.decode("cp1252", "replace"))
        return letters.encode("ascii", "ignore").decode()


class FileBand(Band):
    """``path`` is None for a file that only GDAL can find. ``crs`` is the one it declares."""

    def __init__(
        self,
        path: str | None,
        name: str,
        address: str,
        dataset: Any,
        crs: CRS | None,
        request: Request,
    ) -> None:
        self.name, self.band_count = name, dataset.count
        self.paths = (path,) if path else ()
        if not dataset.count:
            raise InputError(f"{name} holds no band: give a raster of heights.")
        georef.check_size(dataset.height, dataset.width, name)
        picture = any(colour in _COLOURS for colour in dataset.colorinterp)
        alpha = dataset.count == 2 and dataset.colorinterp[1] == ColorInterp.alpha
        band = choose_band(dataset.count, request, name, quiet=picture or alpha)
        index = band - 1
        dtype = np.dtype(dataset.dtypes[index].replace("complex_int16", "complex64"))
        _check_length(dataset, index, dtype, path if address == path else None, name)
        if dataset.transform.is_identity:
            remedy = "warp it onto a grid" if dataset.gcps[0] or dataset.rpcs else "add one"
            raise InputError(
                f"{name} has no geotransform, so its cells have no place or size, which `crs` "
                f"cannot supply: {remedy} with GDAL."
            )
        sidecar = prj.among(dataset.files)
        if crs is None and sidecar is None and path:  # GDAL overlooks it beside some formats
            sidecar = prj.beside(path)
            crs = prj.crs_in(sidecar)
        self.grid = Grid(self.settle_crs(crs, request), dataset.transform, *dataset.shape)
        nodata = dataset.nodatavals[index]
        coding = Coding(
            dtype,
            () if nodata is None else (nodata,),
            dataset.scales[index],
            dataset.offsets[index],
            declared_unit(dataset, index) or prj.height_unit(sidecar),
            picture=picture,
        )
        self.settle_coding(coding, request)
        masked = not {MaskFlags.all_valid, MaskFlags.nodata} & {*dataset.mask_flag_enums[index]}
        self._handle = Handle(
            address, band, masked, _decodes_in_rows(dataset, index, dtype, address)
        )
        self._handle.adopt(dataset)
        sidecars = () if address.lower().endswith(".vrt") else dataset.files
        self.files = (*self.paths, address, *sidecars)

    def stored(self, window: Window) -> tuple[np.ndarray, np.ndarray | None]:
        try:
            return self._handle.read(window)
        except GDAL_ERRORS as error:
            raise self.unreadable(error) from None

    def fingerprint(self) -> str:
        return stamp(self.files)


def refuse_short(path: str, least: int, name: str) -> None:
    if (size := Path(path).stat().st_size) < least:
        raise InputError(
            f"{name} is cut short: its header calls for at least {least:,} bytes and it has "
            f"{size:,}. Fetch or make it again."
        )


def _check_length(dataset: Any, index: int, dtype: np.dtype, path: str | None, name: str) -> None:
    """Some drivers give zeros for what a file lacks, or allocate what its header claims."""
    if path and dataset.driver == "ENVI" and "file_compression" not in dataset.tags(ns="ENVI"):
        refuse_short(path, dataset.height * dataset.width * dtype.itemsize * dataset.count, name)
    rows, columns = dataset.block_shapes[index]
    if rows * columns * dtype.itemsize > _LARGEST_BLOCK:
        raise InputError(
            f"{name} is stored in blocks of {columns:,} x {rows:,} cells, beyond the limit of "
            "2 GB each: rewrite it with gdal_translate -co TILED=YES."
        )


def _decodes_in_rows(dataset: Any, index: int, dtype: np.dtype, address: str) -> bool:
    """Whether a square block costs its whole rows, in a file too big for GDAL's cache."""
    costly = dataset.compression or dataset.driver in _TEXT or address.startswith("/vsi")
    big = dataset.height * dataset.width * dtype.itemsize > _SPILL_BYTES
    wide = dataset.block_shapes[index][1] >= dataset.width > 1024
    return bool(big and wide and costly) or (dataset.driver == "XYZ" and big)
