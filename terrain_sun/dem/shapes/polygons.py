"""Boxes and polygons, from text, files or objects, brought into a grid's CRS."""

from __future__ import annotations

import os
import re
from typing import Any

import numpy as np
import shapely
from pyproj import CRS
from shapely.affinity import translate

from terrain_sun.base.crs import parse_crs
from terrain_sun.base.errors import InputError, OptionError
from terrain_sun.dem import georef, placing
from terrain_sun.dem.grid import Grid
from terrain_sun.dem.shapes.features import Named, from_file, from_object

_WGS84 = CRS.from_epsg(4326)
_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*"
_BOX = re.compile(r"[(\[]?" + "[,; ]".join([_NUMBER] * 4) + r"[)\]]?(?:[,;@ ]\s*(.+))?", re.I)
_PIECES = 256  # of a shape's outline, so that it bends as it should in another CRS


def read_polygons(source: Any, grid: Grid, flag: str = "`zones`") -> Named:
    """Each polygon's name and shape in the grid's CRS. One that is far away comes back empty.

    ``source`` is a box, a vector file (``FILE:LAYER`` picks a layer), a shapely geometry, or an
    object with ``__geo_interface__``; or a list of those, each in a CRS of its own.
    """
    if _is_several(source):
        return [named for item in source for named in read_polygons(item, grid, flag)]
    box = _box(source, flag)
    if box is not None:
        return [("1", _placed_box(*box, grid, flag))]
    is_file = isinstance(source, str | os.PathLike)
    named, crs = from_file(os.fspath(source), flag) if is_file else from_object(source, flag)
    named = [(name, _polygons(geometry)) for name, geometry in named]
    named = [(name, geometry) for name, geometry in named if not geometry.is_empty]
    if not named:
        raise InputError(f"{flag} holds no polygon: give polygons, not points or lines, or a box.")
    if crs is not None and crs.is_geographic and not _may_be_degrees([s for _, s in named]):
        # GeoJSON counts as degrees by default, even when it holds map coordinates.
        crs = grid.crs if crs.equals(_WGS84, ignore_axis_order=True) else crs
    moved = _placed([s for _, s in named], crs, grid, flag)
    return [(name, geometry) for (name, _), geometry in zip(named, moved, strict=True)]


def _is_several(source: Any) -> bool:
    """A list of numbers is one box, and a list of bare geometries one set of shapes."""
    if not isinstance(source, list | tuple) or not source:
        return False
    first = source[0]
    if np.isscalar(first) and re.fullmatch(_NUMBER, str(first), re.I):
        return False
    stands_alone = str | os.PathLike | list | tuple | np.ndarray
    return any(isinstance(item, stands_alone) or hasattr(item, "crs") for item in source)


def _box(source: Any, flag: str) -> tuple[list[float], CRS | None] | None:
    if isinstance(source, list | tuple | np.ndarray) and all(map(np.isscalar, source[:4])):
        source = ",".join(map(str, source))
    elif not isinstance(source, str) or os.path.exists(source):  # noqa: PTH110 - never raises
        return None
    if match := _BOX.fullmatch(source.strip()):
        crs = parse_crs(match[5], f"In {flag},") if match[5] else None
        return [float(number) for number in match.groups()[:4]], crs
    if re.search(r"[/\\]|\.[A-Za-z]{2,}", source):
        return None
    raise OptionError(f"Cannot read {flag} {source!r}: give a box W,S,E,N or a file of polygons.")


def _placed_box(edges: list[float], crs: CRS | None, grid: Grid, flag: str) -> Any:
    west, south, east, north = edges
    degrees = crs.is_geographic if crs else _may_be_degrees([shapely.box(*edges)])
    if west > east and degrees and east + 360 - west < 180:
        east, crs = east + 360, crs or (grid.crs if grid.crs.is_geographic else _WGS84)
    if not (west < east and south < north and np.isfinite(edges).all()):
        raise OptionError(f"The box of {flag} is empty: give west, south, east, north, in order.")
    return _placed([shapely.box(west, south, east, north)], crs, grid, flag)[0]


def _polygons(geometry: Any) -> Any:
    """The parts that have an area, repaired."""
    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(shapely.force_2d(geometry))))
    return shapely.union_all([part for part in parts if part.area > 0])


def _may_be_degrees(shapes: list[Any]) -> bool:
    return bool((np.abs(shapely.total_bounds(shapes)) <= (720, 91, 720, 91)).all())


def outline(grid: Grid) -> Any:
    rows, columns = np.array([0, 0, 1, 1]) * grid.height, np.array([0, 1, 1, 0]) * grid.width
    return shapely.Polygon(np.transpose(grid.xy(rows - 0.5, columns - 0.5)))


def _placed(shapes: list[Any], crs: CRS | None, grid: Grid, flag: str) -> list[Any]:
    """Shapes with no CRS are in the grid's or in degrees, whichever puts them on the grid."""
    readings = [crs or grid.crs]
    if crs is None and not grid.crs.is_geographic and _may_be_degrees(shapes):
        readings.append(_WGS84)
    on_grid = []
    for reading in readings:
        moved = _moved(shapes, reading, grid)
        if shapely.area(shapely.intersection(moved, outline(grid))).any():
            on_grid.append(moved)
    if len(on_grid) > 1:
        raise OptionError(
            f"{flag} meets the DEM both in degrees and in the DEM's own CRS: name its CRS, as in "
            "W,S,E,N,EPSG:4326 for a box."
        )
    if not on_grid:
        box = ",".join(f"{edge:.8g}" for edge in outline(grid).bounds)
        raise InputError(
            f"{flag} lies outside the DEM, which spans {box} in {grid.crs.name}: check the order "
            "(west, south, east, north) and the CRS, which a box may name as W,S,E,N,EPSG:4326."
        )
    return on_grid[0]


def _moved(shapes: list[Any], crs: CRS, grid: Grid) -> list[Any]:
    change = placing.transformer(crs.srs, grid.crs.srs)
    if change is None and not crs.is_geographic:
        return shapes
    near = _surroundings(grid, crs)

    def convert(points: np.ndarray) -> np.ndarray:
        assert change is not None
        x, y = change.transform(*points.T)
        if grid.crs.is_geographic and len(x):
            x = np.unwrap(x, period=georef.full_turn(grid.crs))
        return np.nan_to_num(np.c_[x, y], posinf=0, neginf=0)

    def move(geometry: Any) -> Any:
        if near is not None:
            geometry = _round_the_earth(geometry, near, crs)
        if change is not None and not geometry.is_empty:
            fine = geometry.segmentize(geometry.envelope.length / _PIECES)
            geometry = _polygons(shapely.transform(fine, convert))
            geometry = _round_the_earth(geometry, outline(grid), grid.crs)
        return geometry

    return [move(geometry) for geometry in shapes]


def _surroundings(grid: Grid, crs: CRS) -> Any:
    """A box round the grid in degrees. Far from it, the grid's CRS may not hold."""
    if not crs.is_geographic:
        return None
    back = placing.transformer(grid.crs.srs, crs.srs)
    if back is None:
        return outline(grid)
    left, bottom, right, top = outline(grid).bounds
    west, south, east, north = back.transform_bounds(left, bottom, right, top, densify_pts=101)
    if not np.isfinite([west, south, east, north]).all():
        return None
    turn = georef.full_turn(crs)
    if east < west:
        east += turn
    margin = min((east - west + north - south) / 20, max(turn - east + west, 0) / 2)
    return shapely.box(
        west - margin, south - (north - south) / 20, east + margin, north + (north - south) / 20
    )


def _round_the_earth(geometry: Any, target: Any, crs: CRS) -> Any:
    """In degrees, the parts of a shape that lie on ``target`` when moved by whole turns."""
    if not crs.is_geographic or target.contains(geometry):
        return geometry
    turn = georef.full_turn(crs)
    copies = [translate(geometry, k * turn) for k in range(-2, 3)]
    return _polygons(shapely.union_all(shapely.intersection(copies, target)))
