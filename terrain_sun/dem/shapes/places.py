"""Finds the cell of a DEM under each of the user's points."""

from __future__ import annotations

import math
import re
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from terrain_sun.base.errors import InputError
from terrain_sun.dem.grid import Grid
from terrain_sun.tables.cells import readings, unique
from terrain_sun.tables.points import DEGREES, RawPoint, read_points

_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEW+-]?) ?{_PART}(?:(?: ?[°ºd:] ?| ){_PART}(?:(?: ?['\u2032\u2019m:] ?| ){_PART})?)?"
    r" ?(?:[°º'\"\u2032\u2033\u2019\u201d]|'')? ?([NSEW]?)"
)
_EDGE = 1e-6  # of a cell: a point on the DEM's very edge belongs to it


class Place(NamedTuple):
    """A point in WGS 84 degrees, the longitude from -180 to 180, and the cell that holds it."""

    name: str
    longitude: float
    latitude: float
    row: int
    col: int


def _angle(text: str, hemispheres: str) -> list[float]:
    """Degrees from such as 38°12'30"N or 22.5 W."""
    found = _ANGLE.fullmatch(text.replace("\u2212", "-"))
    if not found or (found[1] and found[5]):
        return []
    side = found[1] or found[5] or "+"
    given = [part for part in found.groups()[1:4] if part]
    parts = [float(part.replace(",", ".")) for part in given]
    if side not in hemispheres + "+-" or max(parts[1:], default=0) >= 60:
        return []
    if not all(part.isdigit() for part in given[:-1]):
        return []
    size = sum(part / 60**power for power, part in enumerate(parts))
    return [-size if side in "SW-" else size]


def _values(cell: Any, hemispheres: str, angular: bool) -> list[float]:
    """What a coordinate may mean. In metres, 636,823 can be read in two ways."""
    if isinstance(cell, str):
        values = sorted(set(readings(cell.strip()).values()), key=abs)
        return values[: 1 if angular else 2] or _angle(cell.strip(), hemispheres)
    try:
        return [float(cell)] if math.isfinite(cell) and not isinstance(cell, bool) else []
    except (TypeError, ValueError, OverflowError):
        return []


class _Finder:
    """From coordinates in one CRS to the cells of a grid."""

    def __init__(self, grid: Grid, crs: CRS) -> None:
        self.grid, self.crs, self.angular = grid, crs, crs.is_geographic
        try:
            self._to_degrees = Transformer.from_crs(crs, DEGREES, always_xy=True)
            self._to_grid = Transformer.from_crs(crs, grid.crs, always_xy=True)
            self._over = Transformer.from_crs(DEGREES, grid.crs, always_xy=True, force_over=True)
        except ProjError:
            raise InputError(
                f"The CRS of the points, {crs.name}, is not on the Earth: save them in EPSG:4326."
            ) from None
        self._to_cell = ~grid.transform

    def _cell(self, x: float, y: float) -> tuple[int, int] | None:
        t, height, width = self._to_cell, self.grid.height, self.grid.width
        col, row = t.a * x + t.b * y + t.c, t.d * x + t.e * y + t.f
        if not (-_EDGE <= row <= height + _EDGE and -_EDGE <= col <= width + _EDGE):
            return None
        return min(int(row + _EDGE), height - 1), min(int(col + _EDGE), width - 1)

    def place(self, name: str, x: float, y: float) -> Place | None:
        lon, lat = self._to_degrees.transform(x, y)
        if not (abs(lon) <= 360 and abs(lat) <= 90):
            return None
        lon = lon if abs(lon) <= 180 else lon - math.copysign(360, lon)
        x, y = self._to_grid.transform(x, y)
        # A DEM may run past the date line, or from 0 to 360.
        if self.grid.crs.is_geographic:
            turn = round(math.tau / self.grid.crs.axis_info[0].unit_conversion_factor, 6)
            others = [(x + turn, y), (x - turn, y)]
        else:
            others = [self._over.transform(lon + turn, lat) for turn in (360, -360)]
        cell = next(filter(None, (self._cell(*at) for at in [(x, y), *others])), None)
        return Place(name, lon, lat, *cell) if cell else None

    def coordinates(self, point: RawPoint) -> tuple[list[float], list[float]]:
        return _values(point.x, "EW", self.angular), _values(point.y, "NS", self.angular)

    def find(self, point: RawPoint, swapped: bool = False) -> Place | None:
        pairs = product(*self.coordinates(point))
        places = (self.place(point.name, *(pair[::-1] if swapped else pair)) for pair in pairs)
        return next(filter(None, places), None)


def _extent(grid: Grid, in_degrees: bool) -> str:
    rows, cols = np.meshgrid(*(np.linspace(-0.5, n - 0.5, 9) for n in (grid.height, grid.width)))
    x, y = grid.lonlat(rows, cols) if in_degrees else grid.xy(rows, cols)
    on_earth = np.isfinite(x) & np.isfinite(y)
    x, y = x[on_earth], y[on_earth]
    if not x.size:
        return "another part of the Earth"
    across, up = ("longitude", "latitude") if in_degrees else ("x", "y")
    if in_degrees and np.ptp(x % 360) < np.ptp(x) - 1:
        x = x % 360
    digits = 4 if in_degrees or grid.crs.is_geographic else 0
    return (
        f"{across} {x.min():.{digits}f} to {x.max():.{digits}f} and "
        f"{up} {y.min():.{digits}f} to {y.max():.{digits}f}"
    )


def _problem(point: RawPoint, finder: _Finder, native: _Finder, extent: str) -> str:
    if point.fault:
        return point.fault
    axes = ("longitude", "latitude") if finder.angular else ("x", "y")
    shown = [
        "" if cell is None else " ".join(str(cell).split())[:40] for cell in (point.x, point.y)
    ]
    for axis, values, cell in zip(axes, finder.coordinates(point), shown, strict=True):
        if not values:
            found = f"the unreadable {axis} {cell!r}" if cell else f"no {axis}"
            return f"has {found}: give a number."
    at = f"at {axes[0]} {shown[0]}, {axes[1]} {shown[1]} is outside the DEM"
    if finder.find(point, swapped=True):
        return f"{at}: the two look swapped, so give the {axes[0]} first."
    if not native.angular and native.find(point):
        return f"{at}: these look like the DEM's own coordinates, so give them as columns x and y."
    return f"{at}: give a point within {extent}."


def read_places(
    points: Any, grid: Grid, *, encoding: str | None = None
) -> tuple[list[Place], list[str]]:
    """The points that lie on the grid, and a line on each of the others.

    Parameters
    ----------
    points : a CSV, GeoJSON or other vector file; a (lon, lat) pair or "LON,LAT"; a list of those
        or of (name, lon, lat); a dict from names to pairs; or a DataFrame with a CSV's columns.
    encoding : of a text file, where it has no byte-order mark and is not UTF-8.
    """
    given, crs = read_points(points, encoding)
    if not given:
        raise InputError("There are no points: give at least one, as LON,LAT or in a file.")
    names = unique([point.name or f"point_{number}" for number, point in enumerate(given, 1)])
    given = [point._replace(name=name) for point, name in zip(given, names, strict=True)]
    native = _Finder(grid, grid.crs)
    finder = native if crs is None else _Finder(grid, crs)
    found = [finder.find(point) for point in given]
    if crs is None and not any(found):
        degrees = _Finder(grid, DEGREES)
        if any(degrees.find(point) or degrees.find(point, swapped=True) for point in given):
            finder, found = degrees, [degrees.find(point) for point in given]
    extent = "" if all(found) else _extent(grid, finder is not native)
    problems = [
        f"Point {point.name[:80]!r}{f' ({point.where})' if point.where else ''} "
        + _problem(point, finder, native, extent)
        for point, place in zip(given, found, strict=True)
        if place is None
    ]
    return [place for place in found if place], problems
