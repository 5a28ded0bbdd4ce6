"""From whatever the user named to one raster."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from terrain_sun.base.errors import InputError, held_warnings, warn
from terrain_sun.dem.files.opening import is_gdal_address, open_file
from terrain_sun.dem.rasters.raster import Raster, Request
from terrain_sun.dem.tiles.folders import in_folder, is_dataset
from terrain_sun.dem.tiles.mosaic import Mosaic


def open_raster(source: Any, request: Request) -> Raster:
    """A path, a folder, a list of either, or a DataArray."""
    if hasattr(source, "dims"):
        from terrain_sun.dem.rasters.arrayband import open_array

        return open_array(source, request)
    items = [source] if isinstance(source, str | os.PathLike) else source
    if hasattr(items, "shape") or not hasattr(items, "__iter__"):
        items = [items]
    files = sorted({file for item in items for file in _files(item)})
    if not files:
        raise InputError("No raster was given: name a file, several tiles or a folder.")
    tiles = [open_file(files[0], request)]
    with held_warnings() as doubts:
        tiles += [open_file(file, request) for file in files[1:]]
    if doubts:
        more = f" (There are {len(doubts) - 1} more such doubts.)" if len(doubts) > 1 else ""
        warn(doubts[0] + more)
    return tiles[0] if len(tiles) == 1 else Mosaic(tiles)


def _files(item: Any) -> list[str]:
    if not isinstance(item, str | os.PathLike):
        raise InputError(
            f"A {type(item).__name__} is no raster with a place on the Earth: give a path, a "
            "list of paths, or an xarray DataArray with coordinates."
        )
    if is_gdal_address(text := os.fspath(item)):
        return [text]
    path = Path(os.path.abspath(Path(text).expanduser()))  # noqa: PTH100 - links keep their names
    if not text or not os.path.exists(path):  # noqa: PTH110 - False on any error
        raise InputError(f"There is no file {text!r}: check the path.")
    if not os.access(path, os.R_OK):
        raise InputError(f"Cannot read {text}: permission is denied, so change its permissions.")
    if not path.is_dir() or is_dataset(path):
        return [str(path)]
    found = in_folder(path)
    if not found:
        raise InputError(f"The folder {text} holds no DEM: name the raster files themselves.")
    return [str(file) for file in found]
