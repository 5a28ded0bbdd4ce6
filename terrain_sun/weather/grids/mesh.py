"""Where a grid's nodes lie: from places to fractional rows and columns, and back.

Both ways carry on in a straight line beyond the outermost nodes.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from pyproj import CRS, Transformer

from terrain_sun.base.errors import InputError
from terrain_sun.formulas._day import ratio
from terrain_sun.sun.ephemeris import local_axes

Pair = tuple[np.ndarray, np.ndarray]

_LONE_DEGREES, _LONE_METRES = 0.5, 50e3  # how far a single row or column of nodes reaches
_NEWTON_STEPS = 4  # cells are nearly parallelograms, for which one step would be exact


def mean_of_known(values: np.ndarray, axis: int | tuple[int, ...]) -> np.ndarray:
    """As ``np.nanmean``, without its warning where nothing is known."""
    known = np.isfinite(values)
    return ratio(np.where(known, values, 0).sum(axis), known.sum(axis))


def _beside(lon: np.ndarray, middle: float) -> np.ndarray:
    return middle + (lon - middle + 180) % 360 - 180


def _along(values: np.ndarray, known: np.ndarray, gives: np.ndarray) -> np.ndarray:
    """As ``np.interp``, for ``known`` that rise or fall, and carried on past their ends."""
    if known[0] > known[-1]:
        known, gives = known[::-1], gives[::-1]
    left = np.clip(np.searchsorted(known, values) - 1, 0, len(known) - 2)
    return gives[left] + (values - known[left]) * (np.diff(gives) / np.diff(known))[left]


@lru_cache(maxsize=8)
def _from_degrees(crs: str) -> Transformer:
    return Transformer.from_crs("EPSG:4326", crs, always_xy=True)


@dataclass(frozen=True, eq=False)
class Rectilinear:
    """Rows and columns along two axes: of degrees, or of the projection or rotated pole ``crs``.

    Longitudes are put in order from west to east; ``file_columns`` says where each is stored.
    If the grid ``wraps`` round the Earth, its columns count on past both ends, and places are
    taken within 180 degrees of ``middle``.
    """

    x: np.ndarray
    y: np.ndarray
    file_columns: np.ndarray
    crs: str | None
    angular: bool
    cell: float | None
    wraps: bool
    middle: float

    @classmethod
    def of(
        cls, x: np.ndarray, y: np.ndarray, crs: CRS | None = None, cell: float | None = None
    ) -> Rectilinear:
        """``cell`` is the step along x, where the file states it."""
        x, y = np.asarray(x, float), np.asarray(y, float)
        if not (x.size and y.size and np.isfinite(x).all() and _one_way(y)):
            raise InputError(
                "The weather grid has no nodes, or their coordinates are out of order: check "
                "how it was cut. Many grids run from north to south, and from 0 to 360 degrees."
            )
        angular = crs is None or crs.is_geographic
        plain = crs is None or (crs.is_geographic and not crs.is_derived)
        order, wraps = np.argsort(x), False
        if angular:
            # The grid begins after its widest gap, wherever the file's longitudes begin.
            around, order = np.unique(np.round(x % 360, 9), return_index=True)
            gaps = np.diff(around, prepend=around[-1] - 360)
            wraps = len(around) > 2 and gaps.max() < 1.5 * np.median(gaps)
            order = np.roll(order, -int(np.argmax(gaps)))
            x = x[order[0]] + (x - x[order[0]]) % 360
        x = x[order]
        if cell is None and len(x) > 1:
            cell = float(np.median(np.diff(x)))
        wkt = None if plain or crs is None else crs.to_wkt()
        return cls(x, y, order, wkt, angular, cell, bool(wraps), float(x[0] + x[-1]) / 2)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.y), len(self.x)

    @property
    def degrees(self) -> float | None:
        """The step in longitude, if the columns are meridians."""
        return self.cell if self.crs is None else None

    def same_as(self, other: Mesh) -> bool:
        if not isinstance(other, Rectilinear) or (self.shape, self.crs) != (other.shape, other.crs):
            return False
        near = 0.01 * (self.cell or 0.01)
        return (
            np.allclose(self.x, other.x, 0, near)
            and np.allclose(self.y, other.y, 0, near)
            and np.array_equal(self.file_columns, other.file_columns)
        )

    def around(self, lon: float, lat: float) -> Rectilinear:
        """The same, made ready for places around this one."""
        if not self.wraps:
            return self
        return replace(self, middle=float(_beside(self._xy(lon, lat)[0], self.middle)))

    @cached_property
    def _axes(self) -> tuple[Pair, Pair]:
        """The coordinates and numbers of the rows, and of the columns."""

        def numbered(values: np.ndarray) -> Pair:
            if len(values) == 1:
                values = values + np.array([0, _LONE_DEGREES if self.angular else _LONE_METRES])
            return values, np.arange(len(values), dtype=float)

        if not self.wraps:
            return numbered(self.y), numbered(self.x)
        x, numbers = numbered(np.concatenate([self.x - 360, self.x, self.x + 360]))
        return numbered(self.y), (x, numbers - len(self.x))

    def _xy(self, lon: Any, lat: Any) -> Pair:
        return (lon, lat) if self.crs is None else _from_degrees(self.crs).transform(lon, lat)

    def locate(self, lon: np.ndarray, lat: np.ndarray) -> Pair:
        # A place that the projection cannot show is far away.
        x, y = (np.nan_to_num(values, posinf=1e12, neginf=-1e12) for values in self._xy(lon, lat))
        if self.angular:
            x = _beside(x, self.middle)
        rows, columns = self._axes
        return _along(y, *rows), _along(x, *columns)

    def place(self, rows: np.ndarray, columns: np.ndarray) -> Pair:
        (ys, row_numbers), (xs, column_numbers) = self._axes
        x, y = _along(columns, column_numbers, xs), _along(rows, row_numbers, ys)
        if self.crs is not None:
            x, y = _from_degrees(self.crs).transform(x, y, direction="INVERSE")
        return _beside(x, 0), np.clip(y, -90, 90)


def _one_way(values: np.ndarray) -> bool:
    steps = np.diff(values)
    return bool(np.isfinite(values).all() and ((steps > 0).all() or (steps < 0).all()))


@dataclass(frozen=True, eq=False)
class Curvilinear:
    """A longitude and latitude for each node, and no formula for them.

    Places are found on a stereographic map around ``centre``, where the cells are near to
    parallelograms.
    """

    lon: np.ndarray
    lat: np.ndarray
    centre: tuple[float, float] = (0.0, 0.0)

    degrees = None
    wraps = False

    @classmethod
    def of(cls, lon: np.ndarray, lat: np.ndarray) -> Mesh:
        if (lon == lon[:1]).all() and (lat == lat[:, :1]).all():
            return Rectilinear.of(lon[0], lat[:, 0])
        if min(lon.shape) < 2 or not np.isfinite(lon + lat).all():
            raise InputError(
                "The weather grid lacks the positions of some nodes, or is a single line of "
                "them: cut it out as a rectangle of at least two rows and two columns."
            )
        return cls(lon.astype(np.float32), lat.astype(np.float32))

    def __reduce__(self) -> tuple[Any, ...]:
        return Curvilinear, (self.lon, self.lat, self.centre)  # without the search tree

    @property
    def shape(self) -> tuple[int, int]:
        return self.lon.shape[0], self.lon.shape[1]

    @property
    def file_columns(self) -> np.ndarray:
        return np.arange(self.shape[1])

    def same_as(self, other: Mesh) -> bool:
        if not isinstance(other, Curvilinear) or self.shape != other.shape:
            return False
        return np.allclose(self.lon, other.lon, 0, 1e-3) and np.allclose(
            self.lat, other.lat, 0, 1e-3
        )

    def around(self, lon: float, lat: float) -> Curvilinear:
        """The same, made ready for places around this one."""
        return replace(self, centre=(lon, lat))

    def _on_map(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        """As complex numbers: east, and north as the imaginary part."""
        lon, lat = np.radians(lon - self.centre[0], dtype=float), np.radians(lat, dtype=float)
        sine, cosine = np.sin(np.radians(self.centre[1])), np.cos(np.radians(self.centre[1]))
        outward = np.cos(lat) * np.cos(lon)
        east, north = np.cos(lat) * np.sin(lon), cosine * np.sin(lat) - sine * outward
        return (east + 1j * north) / np.maximum(1 + sine * np.sin(lat) + cosine * outward, 1e-9)

    @cached_property
    def _search(self) -> tuple[Any, int]:
        """A tree of every so many rows and columns, which is enough for a first guess."""
        from scipy.spatial import KDTree

        every = max(min(self.shape) // 100, 1)
        nodes = self._on_map(self.lon[::every, ::every], self.lat[::every, ::every]).ravel()
        return KDTree(np.stack([nodes.real, nodes.imag], 1)), every

    def _bilinear(self, rows: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, ...]:
        """Places on the map, and how they move with the row and with the column."""
        top = np.clip(np.floor(rows), 0, self.shape[0] - 2).astype(int)
        left = np.clip(np.floor(columns), 0, self.shape[1] - 2).astype(int)
        box = np.s_[top.min() : top.max() + 2, left.min() : left.max() + 2]
        nodes = self._on_map(self.lon[box], self.lat[box])
        down, across = rows - top, columns - left
        top, left = top - top.min(), left - left.min()
        corner, right = nodes[top, left], nodes[top, left + 1]
        below, opposite = nodes[top + 1, left], nodes[top + 1, left + 1]
        upper, lower = corner + (right - corner) * across, below + (opposite - below) * across
        by_column = (right - corner) * (1 - down) + (opposite - below) * down
        return upper + (lower - upper) * down, lower - upper, by_column

    def locate(self, lon: np.ndarray, lat: np.ndarray) -> Pair:
        places, (tree, every) = self._on_map(lon, lat), self._search
        nearest = tree.query(np.stack([places.real, places.imag], -1))[1]
        rows, columns = (every * one for one in np.divmod(nearest, -(-self.shape[1] // every)))
        for _ in range(_NEWTON_STEPS):
            found, by_row, by_column = self._bilinear(rows, columns)
            miss, area = places - found, _cross(by_row, by_column)
            rows = rows + _cross(miss, by_column) / area
            columns = columns + _cross(by_row, miss) / area
        return rows, columns

    def place(self, rows: np.ndarray, columns: np.ndarray) -> Pair:
        found = self._bilinear(rows, columns)[0]
        square = np.abs(found) ** 2
        local = np.stack([2 * found.real, 2 * found.imag, 1 - square])
        x, y, z = np.tensordot(local_axes(*self.centre).T, local, 1)
        return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


def _cross(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return first.real * second.imag - first.imag * second.real


Mesh = Rectilinear | Curvilinear
