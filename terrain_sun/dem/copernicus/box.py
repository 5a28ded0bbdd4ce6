"""The part of the Earth that is wanted, in degrees."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
import shapely
from affine import Affine
from pyproj import CRS, Transformer

from terrain_sun.base.errors import InputError, OptionError, held_warnings
from terrain_sun.dem.grid import Grid
from terrain_sun.options.run import WantedPoints

_DEGREE = 111_195.0  # of a great circle [m]
_WORLD = Grid(CRS.from_epsg(4326), Affine(1, 0, -180, 0, -1, 90), 180, 360)


class Square(NamedTuple):
    """A square of one degree, by its south-west corner. ``west`` runs from -180 to 179."""

    west: int
    south: int

    @classmethod
    def at(cls, west: int, south: int) -> Square:
        return cls((west + 180) % 360 - 180, south)

    def __str__(self) -> str:
        return self.label("")

    def label(self, between: str) -> str:
        north_south = f"{'N' if self.south >= 0 else 'S'}{abs(self.south):02}"
        east_west = f"{'E' if self.west >= 0 else 'W'}{abs(self.west):03}"
        return f"{north_south}{between}{east_west}"


class Box(NamedTuple):
    """Over the date line, ``east`` runs on past 180."""

    west: float
    south: float
    east: float
    north: float

    def grown(self, metres: float) -> Box:
        degrees = metres / _DEGREE
        south, north = max(self.south - degrees, -90), min(self.north + degrees, 90)
        widest = degrees / max(math.cos(math.radians(max(-south, north))), 1e-6)
        across = min(widest, (360 - (self.east - self.west)) / 2)
        return Box(self.west - across, south, self.east + across, north)

    @property
    def square_km(self) -> float:
        band = math.sin(math.radians(self.north)) - math.sin(math.radians(self.south))
        return (self.east - self.west) * math.degrees(band) * (_DEGREE / 1000) ** 2

    def squares(self) -> list[Square]:
        """A tile holds the heights on its west and north edges, but not those on the other two."""
        wests = range(math.floor(self.west), math.floor(self.east) + 1)
        souths = range(max(math.ceil(self.south) - 1, -90), max(math.ceil(self.north), -89))
        return sorted({Square.at(west, south) for west in wests for south in souths})


def _around(bounds: np.ndarray) -> Box:
    """The narrowest box that holds these, (n, 4): it leaves out the widest gap in longitude."""
    bounds = bounds[np.argsort(bounds[:, 0])]
    wests, reached = bounds[:, 0], np.maximum.accumulate(bounds[:, 2])
    before = np.append(reached[-1] - 360, reached[:-1])
    first = (wests - before).argmax()
    east = reached[-1] if first == 0 else before[first] + 360
    return Box(*map(float, (wests[first], bounds[:, 1].min(), east, bounds[:, 3].max())))


def box_of_area(area: Any) -> Box:
    from terrain_sun.dem.shapes.polygons import read_polygons

    if area is None:
        raise OptionError(
            "The Copernicus DEM covers the Earth, and there is no file named copernicus: give an "
            "`area`, as a box W,S,E,N in degrees or a file of polygons."
        )
    shapes = [shape for _, shape in read_polygons(area, _WORLD, "`area`") if not shape.is_empty]
    return _around(shapely.bounds(shapely.get_parts(shapes)))


def read_positions(points: WantedPoints, grid: Grid = _WORLD) -> list[tuple[float, float]]:
    """Longitude and latitude of the points that lie on a grid."""
    from terrain_sun.dem.shapes.places import place_points

    with held_warnings():  # they are given when the points are read for their own sake
        placed = place_points(
            points.source,
            grid,
            encoding=points.encoding,
            decimal=points.decimal,
            id_column=points.id_column,
        )
    if not placed.places:
        raise InputError(placed.problems[0])
    return [(place.longitude, place.latitude) for place in placed.places]


def box_of_points(positions: list[tuple[float, float]]) -> Box:
    return _around(np.tile(positions, 2))


def box_of_grid(grid: Grid) -> Box:
    rows, columns = np.array([0, 0, 1, 1]) * grid.height, np.array([0, 1, 1, 0]) * grid.width
    x, y = grid.xy(rows - 0.5, columns - 0.5)
    to_degrees = Transformer.from_crs(grid.crs, _WORLD.crs, always_xy=True)
    west, south, east, north = to_degrees.transform_bounds(x.min(), y.min(), x.max(), y.max())
    if not np.isfinite([west, south, east, north]).all():
        return Box(-180, -90, 180, 90)
    if east < west:
        east += 360
    return Box(west, max(south, -90), min(east, west + 360), min(north, 90))
