"""Which of the things that ``weather`` names are grids. Nothing heavy is imported for that."""

from __future__ import annotations

import glob
import os
import zipfile
from pathlib import Path
from typing import Any, NamedTuple

from terrain_sun.base.errors import InputError

_FIRST_BYTES = {
    b"CDF\x01": "netcdf",
    b"CDF\x02": "netcdf",
    b"CDF\x05": "netcdf",
    b"\x89HDF": "netcdf",
    b"GRIB": "grib",
    b"II*\x00": "geotiff",
    b"MM\x00*": "geotiff",
    b"II+\x00": "geotiff",
    b"MM\x00+": "geotiff",
}
_ZARR_MARKS = ("zarr.json", ".zgroup", ".zmetadata")
_SUFFIXES = {
    **dict.fromkeys((".nc", ".nc4"), "netcdf"),
    **dict.fromkeys((".grib", ".grib2", ".grb", ".grb2"), "grib"),
    **dict.fromkeys((".tif", ".tiff"), "geotiff"),
}


class GridSource(NamedTuple):
    """A path with its format, or an xarray object with the format "xarray"."""

    content: Any
    format: str


def _format_of(path: Path) -> str | None:
    if path.is_dir():
        return "zarr" if any((path / mark).exists() for mark in _ZARR_MARKS) else None
    try:
        with path.open("rb") as file:
            first = file.read(4)
    except OSError:
        return None  # the stations' reader says what is wrong with it
    # By its suffix, a broken download is reported as a broken grid and not as a strange table.
    return _FIRST_BYTES.get(first) or _SUFFIXES.get(path.suffix.lower())


def _grids_at(path: Path) -> list[GridSource]:
    if path.suffix.lower() == ".ovr":  # a GeoTIFF's overviews
        return []
    found = _format_of(path)
    if found is not None and not _is_zip(path):
        return [GridSource(path.resolve(), found)]
    if not path.is_dir():
        return []
    inside = sorted(child for child in path.iterdir() if not child.name.startswith("."))
    return [source for child in inside for source in _grids_at(child)]


def _is_zip(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(4) == b"PK\x03\x04" and zipfile.is_zipfile(file)


def _refuse_archive(path: Path) -> None:
    """The Climate Data Store sends archives, and sometimes under the name of a NetCDF file."""
    if not os.access(path, os.R_OK) or not _is_zip(path):
        return
    with zipfile.ZipFile(path) as archive:
        if any(Path(name).suffix.lower() in _SUFFIXES for name in archive.namelist()):
            raise InputError(
                f"{path.name} is a zip archive of grids: unpack it, and give `weather` the folder."
            )


def _grids_of(item: Any) -> list[GridSource]:
    if type(item).__module__.startswith("xarray."):
        return [GridSource(item, "xarray")]
    if not isinstance(item, str | os.PathLike) or not os.fspath(item):
        return []
    path = Path(item).expanduser()
    if os.path.exists(path):  # noqa: PTH110 - Path.exists raises for a name that is too long
        _refuse_archive(path)
        return _grids_at(path)
    matches = sorted(glob.glob(str(path)))  # noqa: PTH207 - Path.glob takes no absolute pattern
    return [source for match in matches for source in _grids_at(Path(match))]


def grids_and_stations(weather: Any) -> tuple[list[GridSource], list[Any]]:
    """The grids among files, folders, patterns and xarray objects; and all that is left."""
    grids: list[GridSource] = []
    others = []
    for item in weather if isinstance(weather, list | tuple) else [weather]:
        found = _grids_of(item)
        grids += found
        if not found:
            others.append(item)
    # A file may be named twice, as by its folder too.
    distinct = {id(one.content) if one.format == "xarray" else one.content: one for one in grids}
    return list(distinct.values()), others
