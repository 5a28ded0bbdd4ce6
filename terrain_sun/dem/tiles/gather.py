"""From whatever the user named to the rasters in it.

The code for folders and archives is imported when one is met, so that a single file opens sooner.
"""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from terrain_sun.base.errors import InputError, held_warnings, warn
from terrain_sun.dem.files.opening import File, is_archive, is_gdal_address, open_file
from terrain_sun.dem.files.scratch import Scratch
from terrain_sun.dem.rasters.packed import with_packing
from terrain_sun.dem.rasters.raster import Raster, Request

# GDAL reads these inside a zip archive, and needs no other file for them.
_READ_IN_PLACE = (".tif", ".tiff", ".hgt", ".dt0", ".dt1", ".dt2", ".img", ".jp2", ".nc", ".nc4")


class _Named(NamedTuple):
    """``part`` is what followed a colon: a grid in the file, or a file in the archive."""

    path: str
    part: str = ""
    found_in_folder: bool = False


def open_tiles(source: Any, request: Request) -> list[Raster]:
    """Every raster in a file, archive, folder or DataArray, or in a list of those; by name."""
    single = isinstance(source, str | os.PathLike) or hasattr(source, "shape")
    if single or hasattr(source, "dims") or not hasattr(source, "__iter__"):
        source = [source]
    items = list(source)
    arrays = [item for item in items if hasattr(item, "dims")]
    files = {file for item in items if not hasattr(item, "dims") for file in _files(item)}
    if not arrays and not files:
        raise InputError("No raster was given: name a file, several tiles or a folder.")
    # A file that is named, and is in a named folder too, counts once.
    files -= {file._replace(found_in_folder=True) for file in files if not file.found_in_folder}

    scratch = Scratch()
    tiles: list[Raster] = [_open_array(array, request) for array in arrays]
    with held_warnings() as doubts:
        for file in sorted(files):
            tiles += _open(file, request, scratch)
    _warn_once_each(doubts)
    if not tiles:
        raise InputError(f"{Path(min(files).path).name} holds no DEM: name the rasters themselves.")
    return tiles


def _warn_once_each(doubts: list[str]) -> None:
    """Hundreds of tiles may raise one doubt, each in its own name but with the same remedy."""
    by_remedy = defaultdict(list)
    for doubt in doubts:
        by_remedy[doubt.rpartition(": ")[2] if ": " in doubt else doubt.split()[0]].append(doubt)
    for first, *others in by_remedy.values():
        warn(f"{first} (There are {len(others)} more such doubts.)" if others else first)


def _open_array(array: Any, request: Request) -> Raster:
    from terrain_sun.dem.rasters.arrayband import open_array

    return with_packing(lambda one: open_array(array, one), request)


def _files(item: Any) -> list[_Named]:
    if not isinstance(item, str | os.PathLike):
        raise InputError(
            f"A {type(item).__name__} is no raster with a place on the Earth: give a path, a "
            "list of paths, or an xarray DataArray with coordinates."
        )
    text = os.fspath(item)
    before_colon, _, part = text.rpartition(":")
    if _exists(text) or len(before_colon) < 2 or not _exists(before_colon):  # C: is a drive
        part = ""
    if not part and is_gdal_address(text):
        return [_Named(text)]
    if part:
        text = before_colon
    path = Path(os.path.abspath(Path(text).expanduser()))  # noqa: PTH100 - links keep their names
    if not _exists(text):
        raise InputError(f"There is no file {text!r}: check the path.")
    if not os.access(path, os.R_OK):
        raise InputError(f"Cannot read {text}: permission is denied, so change its permissions.")
    if not path.is_dir():
        return [_Named(str(path), part)]
    from terrain_sun.dem.tiles.folders import in_folder, is_dataset

    if is_dataset(path):
        return [_Named(str(path), part)]
    found = in_folder(path)
    if not found:
        raise InputError(f"The folder {text} holds no DEM: name the raster files themselves.")
    return [_Named(str(file), part, found_in_folder=True) for file in found]


def _exists(text: str) -> bool:
    return bool(text) and os.path.exists(os.path.expanduser(text))  # noqa: PTH110, PTH111 - never raise


def _open(file: _Named, request: Request, scratch: Scratch) -> Iterator[Raster]:
    path, name, address = file.path, Path(file.path).name, None
    if is_archive(path) and not is_gdal_address(path):
        address = None if file.part else _address_in_zip(path)
        if address is None:
            yield from _members(file, request, scratch)
            return
    elif path.lower().endswith((".7z", ".rar")):
        raise InputError(f"{name} is an archive of a kind that is not read: unpack it first.")
    if file.part:
        name, request = f"{name}:{file.part}", replace(request, variable=file.part)
    yield open_file(File(path, name, address), request, scratch)


def _address_in_zip(path: str) -> str | None:
    """The address of a zip archive's only raster, if that need not be unpacked."""
    from terrain_sun.dem.tiles.archives import zip_members
    from terrain_sun.dem.tiles.folders import SIDECAR_SUFFIXES

    if not path.lower().endswith(".zip"):
        return None
    members = [member for member in zip_members(path) if not Path(member).name.startswith(".")]
    if path.lower().endswith(".gpkg.zip"):
        return path
    sidecars = tuple(suffix for suffix in SIDECAR_SUFFIXES if suffix != ".prj")
    others = [member for member in members if not member.lower().endswith(sidecars)]
    if len(others) == 1 and others[0].lower().endswith(_READ_IN_PLACE) and others[0].isascii():
        return f"/vsizip/{path}/{others[0]}"
    return None


def _members(archive: _Named, request: Request, scratch: Scratch) -> Iterator[Raster]:
    from terrain_sun.dem.tiles.folders import in_folder, is_dataset
    from terrain_sun.dem.tiles.unpacked import Member, contents

    folder, name = contents(archive.path), Path(archive.path).name
    paths = []
    if archive.part:
        everything = folder.path.rglob("*")
        named = [path for path in everything if path.as_posix().endswith(f"/{archive.part}")]
        for path in named:
            paths += [path] if path.is_file() or is_dataset(path) else in_folder(path, True)
        if not named:
            request = replace(request, variable=archive.part)
        name = f"{name}:{archive.part}"
    if not paths:
        paths = [folder.path] if is_dataset(folder.path) else in_folder(folder.path, True)
    if not paths and not archive.found_in_folder:
        raise InputError(f"{name} holds no DEM: check what is in it.")
    for path in sorted(paths):
        member = path.relative_to(folder.path).as_posix()
        shown = name if len(paths) == 1 else f"{Path(archive.path).name}:{member}"
        yield Member(archive.path, member, shown, request, scratch)
