"""Finds the cell of a DEM under each of the user's points."""

from __future__ import annotations

import math
from collections.abc import Mapping
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from terrain_sun.base.errors import InputError
from terrain_sun.dem.grid import Grid
from terrain_sun.tables import angles
from terrain_sun.tables.cells import readings, unique
from terrain_sun.tables.points.columns import DEGREES, RawPoint
from terrain_sun.tables.points.read import read_points

_EDGE = 1e-6  # of a cell: a point on the DEM's very edge belongs to it


class Place(NamedTuple):
    """A point in WGS 84 degrees, the longitude from -180 to 180, and the cell that holds it."""

    name: str
    longitude: float
    latitude: float
    row: int
    col: int


class PlacedPoints(NamedTuple):
    """The user's points on a grid.

    Attributes
    ----------
    places : those that lie on the grid. Their names are distinct.
    problems : a line on each of the others.
    attributes : by a place's name, its cells in the user's other columns.
    units : of those columns, where a row of the file states them.
    path : of the points' file, if they came in one.
    """

    places: list[Place]
    problems: list[str]
    attributes: dict[str, Mapping[str, Any]]
    units: Mapping[str, str]
    path: Path | None

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(name for cells in self.attributes.values() for name in cells))

    def without(self, faults: Mapping[str, str]) -> PlacedPoints:
        """``faults`` has, by name, what is wrong with each place that is to be left out."""
        return self._replace(
            places=[place for place in self.places if place.name not in faults],
            problems=[*self.problems, *(f"Point {n!r} {fault}" for n, fault in faults.items())],
        )


def _values(cell: Any, hemispheres: str, angular: bool) -> list[float]:
    """What a coordinate may mean. In metres, 636,823 can be read in two ways."""
    if isinstance(cell, str):
        numbers = sorted(set(readings(cell.strip()).values()), key=abs)
        if numbers:
            return numbers[:1] if angular else numbers
        angle = angles.degrees(cell, hemispheres)
        return [] if angle is None else [angle]
    try:
        return [float(cell)] if math.isfinite(cell) and not isinstance(cell, bool) else []
    except (TypeError, ValueError, OverflowError):
        return []


def _longitude_first(point: RawPoint) -> RawPoint:
    """Letters for the hemispheres settle the order, as in 38.0044N,23.7397E."""
    axes = angles.axis_of(point.x), angles.axis_of(point.y)
    if axes in (("latitude", "longitude"), ("latitude", None), (None, "longitude")):
        return point._replace(x=point.y, y=point.x)
    return point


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
        for position in [(x, y), *others]:
            cell = self._cell(*position)
            if cell is not None:
                return Place(name, lon, lat, *cell)
        return None

    def coordinates(self, point: RawPoint) -> tuple[list[float], list[float]]:
        return _values(point.x, "EW", self.angular), _values(point.y, "NS", self.angular)

    def find(self, point: RawPoint, swapped: bool = False) -> Place | None:
        for x, y in product(*self.coordinates(point)):
            place = self.place(point.name, y, x) if swapped else self.place(point.name, x, y)
            if place is not None:
                return place
        return None


def _extent(grid: Grid, in_degrees: bool) -> str:
    rows, cols = np.meshgrid(*(np.linspace(-0.5, n - 0.5, 9) for n in (grid.height, grid.width)))
    x, y = grid.lonlat(rows, cols) if in_degrees else grid.xy(rows, cols)
    on_earth = np.isfinite(x) & np.isfinite(y)
    x, y = x[on_earth], y[on_earth]
    if not x.size:
        return "another part of the Earth"
    across, up = ("longitude", "latitude") if in_degrees else ("x", "y")
    if in_degrees and np.ptp(x % 360) < np.ptp(x) - 1:  # across the date line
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
            what = f"the unreadable {axis} {cell!r}" if cell else f"no {axis}"
            return f"has {what}: give a number."
    at = f"at {axes[0]} {shown[0]}, {axes[1]} {shown[1]} is outside the DEM"
    if finder.find(point, swapped=True):
        return f"{at}: the two look swapped, so give the {axes[0]} first."
    if not native.angular and native.find(point):
        return f"{at}: these look like the DEM's own coordinates, so give them as columns x and y."
    return f"{at}: give a point within {extent}."


def place_points(
    points: Any,
    grid: Grid,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    id_column: str | None = None,
) -> PlacedPoints:
    """Read the user's points, name them, and find their cells.

    Parameters
    ----------
    points : a CSV, GeoJSON or other vector file; a (lon, lat) pair or "LON,LAT"; a list of those
        or of (name, lon, lat); a dict from names to pairs; or a DataFrame with a CSV's columns.
    encoding : of a text file, where it has no byte-order mark and is not UTF-8.
    decimal : the decimal mark in a CSV's other columns, where the file does not settle it.
    id_column : the column that names the points. By default it is told from the headings.
    """
    raw = read_points(points, encoding, decimal, id_column)
    if not raw.points:
        raise InputError("There are no points: give at least one, as LON,LAT or in a file.")
    names = unique([point.name or f"point_{number}" for number, point in enumerate(raw.points, 1)])
    named = [
        _longitude_first(point._replace(name=name))
        for point, name in zip(raw.points, names, strict=True)
    ]
    native = _Finder(grid, grid.crs)
    finder = native if raw.crs is None else _Finder(grid, raw.crs)
    places = [finder.find(point) for point in named]
    if raw.crs is None and not any(places):
        degrees = _Finder(grid, DEGREES)
        if any(degrees.find(point) or degrees.find(point, swapped=True) for point in named):
            finder, places = degrees, [degrees.find(point) for point in named]

    extent = "" if all(places) else _extent(grid, in_degrees=finder is not native)
    placed = PlacedPoints([], [], {}, raw.units, raw.path)
    for point, place in zip(named, places, strict=True):
        if place is None:
            where = f" ({point.where})" if point.where else ""
            problem = _problem(point, finder, native, extent)
            placed.problems.append(f"Point {point.name[:80]!r}{where} {problem}")
        else:
            placed.places.append(place)
            placed.attributes[place.name] = point.attributes
    return placed


def read_places(
    points: Any, grid: Grid, *, encoding: str | None = None
) -> tuple[list[Place], list[str]]:
    """The points that lie on the grid, and a line on each of the others. See ``place_points``."""
    placed = place_points(points, grid, encoding=encoding)
    return placed.places, placed.problems
