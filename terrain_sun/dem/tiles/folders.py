"""Which files in a folder are tiles."""

from __future__ import annotations

import re
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, get_args

from terrain_sun.base.errors import warn
from terrain_sun.dem.files.handles import GDAL_ERRORS, gdal, open_dataset
from terrain_sun.dem.files.opening import TABLE_SUFFIXES, plain_suffix
from terrain_sun.dem.files.text import first_lines
from terrain_sun.options.names import LayerName
from terrain_sun.options.time import PERIODS

# Files with these suffixes are tiles, and a broken one is an error. Others are told by content.
USUAL_SUFFIXES = (
    *(".tif", ".tiff", ".gtiff", ".asc", ".hgt", ".dt0", ".dt1", ".dt2", ".bil", ".bsq", ".bip"),
    *(".flt", ".xyz", ".vrt", ".nc", ".nc4", ".cdf", ".grd", ".img", ".dem", ".jp2", ".sdat"),
    *(".rst", ".bt", ".ter", ".bag"),
)
SIDECAR_SUFFIXES = (
    *(".prj", ".hdr", ".xml", ".aux", ".ovr", ".rrd", ".msk", ".tfw", ".wld", ".stx", ".sgrd"),
    *(".qml", ".qgs", ".qgz", ".shp", ".shx", ".dbf", ".cpg", ".json", ".geojson", ".gml"),
    *(".kml", ".kmz", ".pdf", ".htm", ".html", ".md", ".doc", ".docx", ".xls", ".xlsx", ".log"),
)
_PICTURE_SUFFIXES = (".png", ".jpg", ".jpeg", ".gif", ".bmp", ".webp")
_ARCHIVE_SUFFIXES = (".zip", ".gz")
_RARER_ARCHIVE_SUFFIXES = (".tar", ".tgz", ".bz2", ".tbz2", ".xz", ".txz")
# What comes with the heights of ASTER (num), ALOS (msk, stk) and Copernicus, or is made of them.
_COMPANION = re.compile(
    r".*[_.-](num|msk|stk|edm|flm|hem|wbm|ql|ql_abs|browse|preview|hillshade)|hillshade",
    re.IGNORECASE,
)
_MOST_TRIED = 20  # files of one suffix that are no rasters, before the rest are passed over


class _Found(NamedTuple):
    tiles: list[Path]
    pictures: list[Path]  # which count where there is nothing else, as they may hold heights


def is_dataset(folder: Path) -> bool:
    return folder.suffix == ".zarr" or (folder / "hdr.adf").exists()


def in_folder(folder: Path, everywhere: bool = False) -> list[Path]:
    """The rasters and archives in a folder or, where it has none, in the folders below it.

    ``everywhere`` looks below in any case, as is right for the contents of an archive.
    """
    found = _search(folder, everywhere)
    tiles = found.tiles or found.pictures
    # A VRT beside its tiles only repeats them.
    if everywhere:
        tiles = [tile for tile in tiles if tile.suffix.lower() != ".vrt"] or tiles
    heights = [tile for tile in tiles if not _COMPANION.fullmatch(tile.stem)] or tiles
    _left_out(sorted(set(tiles) - set(heights)), "by its name it holds no heights")
    return heights


def _left_out(paths: list[Path], why: str) -> None:
    if paths:
        more = f" (with {len(paths) - 1} more)" if len(paths) > 1 else ""
        warn(f"{paths[0].name}{more} is left out, as {why}: name it too if it is part of the DEM.")


def _search(folder: Path, everywhere: bool) -> _Found:
    entries = sorted(p for p in folder.iterdir() if not p.name.startswith(".") and not _is_map(p))
    files = [path for path in entries if path.is_file()]
    below = [path for path in entries if path.is_dir() and not path.is_symlink()]
    below = [path for path in below if not (path / "run.json").exists()]

    plain = [path for path in files if path.suffix.lower() in USUAL_SUFFIXES]
    virtual = [path for path in plain if path.suffix.lower() == ".vrt"]
    plain = [path for path in plain if path not in virtual]
    # An archive beside its contents only repeats them.
    unpacked = {path.name.split(".")[0] for path in plain}
    packed = [path for path in files if path.name.split(".")[0] not in unpacked]
    usual = plain + [path for path in packed if path.suffix.lower() in _ARCHIVE_SUFFIXES]
    rarer = [path for path in packed if path.suffix.lower() in _RARER_ARCHIVE_SUFFIXES]
    if virtual and not usual and not everywhere:
        return _Found(virtual, [])

    found = _by_content(files, usual)
    found.tiles.extend(usual or virtual)
    if usual and not everywhere:
        _left_out(
            rarer + [path for path in below if _holds_tiles(path)], "there are tiles beside it"
        )
        return found
    for path in below:
        deeper = _Found([path], []) if is_dataset(path) else _search(path, everywhere)
        found.tiles.extend(deeper.tiles)
        found.pictures.extend(deeper.pictures)
    return _Found(found.tiles or rarer, found.pictures)


def _holds_tiles(folder: Path) -> bool:
    with suppress(OSError):
        return is_dataset(folder) or any(
            path.suffix.lower() in USUAL_SUFFIXES and not _is_map(path) for path in folder.iterdir()
        )
    return False


def _by_content(files: list[Path], usual: list[Path]) -> _Found:
    """The rasters among files whose suffix does not tell."""
    known = {*USUAL_SUFFIXES, *SIDECAR_SUFFIXES, *_ARCHIVE_SUFFIXES, *_RARER_ARCHIVE_SUFFIXES}
    if usual:
        known.update(_PICTURE_SUFFIXES)
    # One stem is one raster: the rest are its sidecars or copies. The largest holds the cells.
    stems = {path.stem for path in usual}
    others = [path for path in files if path.suffix.lower() not in known]
    found, tables, failed = _Found([], []), {}, []
    failures = Counter[str]()
    for path in sorted(others, key=lambda path: -path.stat().st_size):
        if path.stem in stems:
            continue
        lines = first_lines(path)
        kind = _text_kind(lines) if lines else None
        if kind is None and plain_suffix(path) not in TABLE_SUFFIXES:
            if failures[path.suffix] < _MOST_TRIED:
                kind = _gdal_kind(path)
            if kind is None and not lines:
                failures[path.suffix] += 1
                failed.append(path)
        if kind == "grid":
            found.tiles.append(path)
            stems.add(path.stem)
        elif kind == "picture":
            found.pictures.append(path)
        elif kind is not None:
            tables[path] = kind
    suffixes = {path.suffix for path in found.tiles}
    _left_out([path for path in failed if path.suffix in suffixes], "it cannot be read as a raster")

    # A tile at the edge of a survey has too few points to show a grid, but is like the others.
    forms = {(path.suffix, table.form) for path, table in tables.items() if table.gridded}
    xyz = sorted(path for path, table in tables.items() if (path.suffix, table.form) in forms)
    if usual and not any(plain_suffix(path) in (".xyz", ".asc") for path in usual):
        _left_out(xyz, "it is a table among rasters")
    else:
        found.tiles.extend(xyz)
    return found


class _Table(NamedTuple):
    form: tuple[Any, ...]
    gridded: bool


def _text_kind(lines: list[str]) -> Any:
    """``"grid"`` for an ASCII grid, a ``_Table`` for what may be XYZ, or None."""
    from terrain_sun.dem.files import textgrid, xyz_layout

    if textgrid.read_header(lines) is not None:
        return "grid"
    layout = xyz_layout.find_layout(lines)
    if layout is None or not (layout.names_x_and_y or layout.width == 3):
        return None
    # In a grid, unlike in a list of places or a log, x or y comes again and again.
    rows = [xyz_layout.split(line, layout.separator) for line in lines[layout.body :]]
    rows = [row for row in rows if len(row) == layout.width]
    repeats = [len(rows) - len({row[at] for row in rows}) for at in layout.x_and_y]
    gridded = len(rows) >= 16 and max(repeats) > 0.02 * len(rows)
    return _Table((layout.separator, layout.width, *layout.header), gridded)


def _gdal_kind(path: Path) -> str | None:
    with suppress(*GDAL_ERRORS), gdal(), open_dataset(str(path)) as dataset:
        if dataset.subdatasets:
            return "grid"
        if dataset.count and not dataset.transform.is_identity and dataset.driver != "XYZ":
            return "picture" if dataset.dtypes[0] == "uint8" else "grid"
    return None


def _is_map(path: Path) -> bool:
    """Whether a file is a result of this program, by its name or, for a shadow, by its tags."""
    if path.suffix.lower() in (".tif", ".tiff") and path.with_suffix(".qml").exists():
        with suppress(*GDAL_ERRORS), open_dataset(str(path)) as file:
            if file.tags().get("software", "").startswith("terrain-sun"):
                return True
    layer, _, period = path.stem.rpartition("_")
    return (layer if period in PERIODS else path.stem) in get_args(LayerName)
