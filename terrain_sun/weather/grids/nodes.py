"""The nodes of a grid that lie over a region, and their shares in each place."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from terrain_sun.base.errors import InputError
from terrain_sun.dem.grid import Window
from terrain_sun.sun.ephemeris import local_axes
from terrain_sun.weather.grids.mesh import Mesh, mean_of_known
from terrain_sun.weather.grids.series import Series

REACH = 2  # rows or columns from which a node without values, as at sea, may borrow them
_BLOCK = 12  # rows and columns that are read together
_SLACK = 0.02  # nodes by which the region's edge may bulge between its samples
# Each node needs the sun's path and its tables anew. So if there are many, those of a very fine
# grid are merged until they lie so far apart [m], and those of any grid down to a limit.
_MANY, _FINEST, _MOST = 1000, 3500.0, 20_000
_EARTH = 6_371_000.0


def _extent(lon: np.ndarray, lat: np.ndarray) -> str:
    east = lon.flat[0] + (lon - lon.flat[0] + 180) % 360 - 180
    if np.ptp(east) > 170:
        east = lon
    longitudes = f"longitude {east.min():.2f} to {east.max():.2f}"
    return f"{longitudes}, latitude {lat.min():.2f} to {lat.max():.2f}"


def extent_of(mesh: Mesh) -> str:
    rows, columns = (np.linspace(0, size - 1, 9) for size in mesh.shape)
    return _extent(*mesh.place(*np.meshgrid(rows, columns)))


def _metres_apart(mesh: Mesh, row: float, column: float) -> float:
    """The longer side of a cell."""
    up = local_axes(*mesh.place(row + np.array([0, 1, 0]), column + np.array([0, 0, 1])))[2]
    return float(np.linalg.norm(up[:, 1:] - up[:, :1], axis=0).max() * _EARTH)


def _span(places: np.ndarray, size: int | None) -> tuple[int, int]:
    """The nodes around these places. The grid reaches one node past its ends, if it has any."""
    first, last = math.floor(places.min() - _SLACK), math.ceil(places.max() + _SLACK)
    return (first, last + 1) if size is None else (max(first, -1), min(last, size) + 1)


@dataclass(frozen=True, eq=False)
class Nodes:
    """A window of the mesh, whose nodes are numbered row by row.

    Each stands for ``merge`` by ``merge`` of the files' nodes. Those in ``needed`` shine on the
    region; the others around them may only lend their values. ``donors`` says whose values each
    takes: its own, a neighbour's, or with -1 nobody's.
    """

    mesh: Mesh
    window: Window
    needed: Window
    merge: int
    metres: float
    donors: np.ndarray | None = None

    @classmethod
    def over(cls, mesh: Mesh, lon: np.ndarray, lat: np.ndarray, label: str) -> Nodes:
        """``lon`` and ``lat`` are samples of the region, from edge to edge."""
        mesh = mesh.around(float(lon.flat[lon.size // 2]), float(lat.flat[lat.size // 2]))
        height, width = mesh.shape
        rows, columns = (np.nan_to_num(places, nan=-1) for places in mesh.locate(lon, lat))
        inside = np.abs(rows - (height - 1) / 2) <= height / 2
        if not mesh.wraps:
            inside &= np.abs(columns - (width - 1) / 2) <= width / 2
        if not inside.any():
            raise InputError(
                f"{label} covers {extent_of(mesh)}, but the DEM lies at {_extent(lon, lat)}: give "
                "a grid that covers the DEM, or check the DEM's CRS."
            )
        metres = _metres_apart(mesh, rows[inside].mean(), columns[inside].mean())
        rows = np.clip(rows, -1, height)
        if not mesh.wraps:
            columns = np.clip(columns, -1, width)
        elif np.ptp(columns) > width / 2:  # the region may hold a pole, between its samples
            turn = mesh.locate(np.arange(-180, 180, 0.01), np.zeros(36000))[1]
            pole = mesh.locate(np.zeros(1), np.copysign([90.0], lat.mean()))[0]
            columns = np.array([turn.min() - 1, turn.max() + 1])
            rows = np.append(rows, pole if np.abs(lat).max() > 80 else [])

        count = (np.ptp(rows) + 1) * (np.ptp(columns) + 1)
        merge = 1
        if count > _MANY:
            merge = max(math.ceil(_FINEST / metres), math.ceil(math.sqrt(count / _MOST)))
        rows, columns = ((places - (merge - 1) / 2) / merge for places in (rows, columns))
        sizes = math.ceil(height / merge), None if mesh.wraps else math.ceil(width / merge)
        needed = Window(*_span(rows, sizes[0]), *_span(columns, sizes[1]))
        return cls(mesh, needed.grown(REACH), needed, merge, metres * merge)

    @property
    def count(self) -> int:
        return math.prod(self.window.shape)

    @cached_property
    def places(self) -> tuple[np.ndarray, np.ndarray]:
        """The longitude and latitude of each node."""
        top, bottom, left, right = self.window
        fine = np.mgrid[top:bottom, left:right].reshape(2, -1) * self.merge + (self.merge - 1) / 2
        return self.mesh.place(*fine)

    @cached_property
    def is_needed(self) -> np.ndarray:
        needed = np.zeros(self.window.shape, bool)
        needed[self.needed.within(self.window)] = True
        return needed.ravel()

    # Reading

    @cached_property
    def blocks(self) -> list[Window]:
        """Counted from the window's corner."""
        height, width = self.window.shape
        return [
            Window(top, min(top + _BLOCK, height), left, min(left + _BLOCK, width))
            for top, left in product(range(0, height, _BLOCK), range(0, width, _BLOCK))
        ]

    def block_of(self, node: int) -> Window:
        row, column = divmod(node, self.window.shape[1])
        return self.blocks[
            row // _BLOCK * math.ceil(self.window.shape[1] / _BLOCK) + column // _BLOCK
        ]

    def numbers(self, block: Window) -> np.ndarray:
        rows, columns = np.mgrid[block.top : block.bottom, block.left : block.right]
        return (rows * self.window.shape[1] + columns).ravel()

    @cached_property
    def by_block(self) -> np.ndarray:
        """The node of each sky. A tile takes skies in order, and so needs one block at a time."""
        return np.concatenate([self.numbers(block) for block in self.blocks])

    def read(self, series: Series, stamps: np.ndarray, block: Window) -> np.ndarray:
        """(node, stamp), with NaN for nodes beyond the grid."""
        merge, (height, width) = self.merge, self.mesh.shape
        top, bottom, left, right = (
            edge * merge for edge in block.moved(self.window.top, self.window.left)
        )
        out = np.full((len(stamps), bottom - top, right - left), np.nan, np.float32)
        rows = slice(max(top, 0), min(bottom, height))
        columns = np.arange(left, right)
        held = np.flatnonzero(self.mesh.wraps | ((columns >= 0) & (columns < width)))
        if rows.start < rows.stop and len(held):
            stored = self.mesh.file_columns[columns[held] % width]
            # Two reads, where the block lies across the file's first and last longitudes.
            breaks = np.flatnonzero(np.abs(np.diff(stored)) != 1) + 1
            for run, at in zip(np.split(stored, breaks), np.split(held, breaks), strict=True):
                values = series.read(stamps, rows, slice(run.min(), run.max() + 1))
                out[:, rows.start - top : rows.stop - top, at] = values[..., run - run.min()]
        if merge > 1:
            out = mean_of_known(out.reshape(len(stamps), -1, merge, block.shape[1], merge), (2, 4))
        return np.ascontiguousarray(out.reshape(len(stamps), -1).T, np.float32)

    # Blending

    def with_donors(self, alive: np.ndarray) -> Nodes:
        """Each needed node takes the values of the nearest that is ``alive``, itself first."""
        height, width = self.window.shape
        own = np.where(alive, np.arange(self.count), -1).reshape(height, width)
        padded, donors = np.pad(own, REACH, constant_values=-1), np.full((height, width), -1)
        moves = product(range(-REACH, REACH + 1), repeat=2)
        for down, across in sorted(moves, key=lambda move: math.hypot(*move)):
            neighbour = padded[REACH + down :, REACH + across :][:height, :width]
            donors = np.where(donors < 0, neighbour, donors)
        return replace(self, donors=np.where(self.is_needed, donors.ravel(), -1))

    def _corners(self, lon: np.ndarray, lat: np.ndarray) -> tuple[np.ndarray, ...]:
        """Each place's upper left node (-1 if it lacks one of its four), and how far on it is."""
        assert self.donors is not None
        height, width = self.window.shape
        rows, columns = (
            (np.nan_to_num(places, nan=-1e9) - (self.merge - 1) / 2) / self.merge - first
            for places, first in zip(self.mesh.locate(lon, lat), self.window[::2], strict=True)
        )
        # The window's outermost nodes have no donors, so places beyond it are clipped to those.
        top = np.clip(np.floor(rows), 0, height - 2).astype(np.int32)
        left = np.clip(np.floor(columns), 0, width - 2).astype(np.int32)
        served = (self.donors >= 0).reshape(height, width)
        whole = served[:-1, :-1] & served[:-1, 1:] & served[1:, :-1] & served[1:, 1:]
        return np.where(whole[top, left], top * width + left, -1), rows - top, columns - left

    def covers(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        return self._corners(lon, lat)[0] >= 0

    @property
    def has_holes(self) -> bool:
        """Whether some of the region may be left without weather."""
        assert self.donors is not None
        height, width = (math.ceil(size / self.merge) for size in self.mesh.shape)
        top, bottom, left, right = self.needed
        past_ends = top < 0 or bottom > height
        past_sides = not self.mesh.wraps and (left < 0 or right > width)
        return past_ends or past_sides or bool((self.donors[self.is_needed] < 0).any())

    def reaching(self, lon: np.ndarray, lat: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
        """Each sky that counts at these places, with its bilinear weights; none in a hole."""
        corner, down, across = (values.ravel() for values in self._corners(lon, lat))
        width = self.window.shape[1]
        weights = {
            0: (1 - down) * (1 - across),
            1: (1 - down) * across,
            width: down * (1 - across),
            width + 1: down * across,
        }
        order = np.argsort(corner, kind="stable")
        corners, firsts = np.unique(corner[order], return_index=True)
        cells = dict(zip(corners.tolist(), np.split(order, firsts[1:]), strict=True))
        cells.pop(-1, None)
        reached = [first + step for first in cells for step in weights]
        for sky in np.flatnonzero(np.isin(self.by_block, reached)).tolist():
            node = int(self.by_block[sky])
            share = np.zeros(corner.size, np.float32)
            for step, weight in weights.items():
                if node - step in cells:
                    share[cells[node - step]] = weight[cells[node - step]]
            yield sky, share.reshape(np.shape(lon))
