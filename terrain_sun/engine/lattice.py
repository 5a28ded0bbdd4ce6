"""The *nodes*: places at which the sun's path is worked out. A cell blends the three around it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from terrain_sun.dem.geometry import Geometry, stretch
from terrain_sun.dem.grid import Window
from terrain_sun_kernels.lanes import LANES, padded
from terrain_sun_kernels.resample import tent

_PATH_DEGREES = 0.25  # the sun's daily paths shift by at most this between nodes
_ONE_NODE = 0.016  # a grid that spans less than this share of a spacing needs no second node
# A continent of coarse cells must not need a node for each. Where there would be more than so
# many nodes, with fewer than so many cells each, they are spread by the next of these factors.
_MANY_NODES, _FEW_CELLS, _SPREADS = 400, 4096, (1, 2, 4)


class Node(NamedTuple):
    """A fractional cell, and which way the equator lies for the cells that it serves."""

    row: float
    column: float
    south: bool = False

    @property
    def place(self) -> tuple[float, float]:
        return self.row, self.column


class Share(NamedTuple):
    """A weight for each cell of a box in a tile. The box is made of whole vectors."""

    top: int
    left: int
    weights: np.ndarray

    def times(self, factor: np.ndarray) -> Share | None:
        """Scaled by a map of the whole tile, and cut to what is left; None if nothing is."""
        rows, columns = self.weights.shape
        weights = self.weights * factor[self.top : self.top + rows, self.left : self.left + columns]
        used = weights != 0
        used_rows, used_columns = np.flatnonzero(used.any(1)), np.flatnonzero(used.any(0))
        if not len(used_rows):
            return None
        top, bottom = int(used_rows[0]), int(used_rows[-1]) + 1
        left, right = int(used_columns[0]) // LANES * LANES, padded(int(used_columns[-1]) + 1)
        if (bottom - top, right - left) != weights.shape:
            weights = weights[top:bottom, left:right].copy()
        return Share(self.top + top, self.left + left, weights)


class _Reach(NamedTuple):
    """The cells that a node serves, along one axis of a tile."""

    node_place: float  # in the DEM's cells
    first_cell: int  # in the tile
    offsets: np.ndarray  # of the cells from the node, counted in nodes


def _turning(vectors: np.ndarray) -> np.ndarray:
    """Degrees that vectors (n, rows, columns) turn from edge to edge: down, and across.

    The whole grid is taken to turn as fast as its fastest part.
    """
    degrees = []
    for axis in (1, 2):
        moves = np.linalg.norm(np.diff(vectors, axis=axis), axis=0)
        degrees.append(np.degrees(moves.max()) * (vectors.shape[axis] - 1))
    return np.array(degrees)


def _gaps_needed(geometry: Geometry, spacing: float | None) -> np.ndarray:
    """How many gaps between nodes the grid needs, down and across; not rounded."""
    frames = geometry.sample
    rows = np.linspace(0, geometry.grid.height - 1, len(frames.latitude))
    # Where the cells change their shape, the sectors turn against the compass.
    # A nominal step (x, y) has the squared true length xx*x*x + xy*x*y + yy*y*y. On square cells
    # xx = yy and xy = 0, and what departs from that is about the angle by which directions turn.
    xx, xy, yy = stretch(frames.steps, geometry.sizes(rows))
    skew = np.stack([xx - yy, xy]) / (xx + yy) / 2
    for_shape = _turning(skew) / _PATH_DEGREES
    if spacing is None:
        return for_shape
    # The pole moves in a cell's frame with the latitude, and with the grid's north.
    for_paths = _turning(frames.pole) / _PATH_DEGREES
    # The zenith moves with distance. Near a pole it hardly does, but the frames still turn.
    rightward, _, zenith = frames.axes
    for_distance = np.maximum(_turning(zenith), _turning(rightward) / 4) / spacing
    return np.max([for_shape, for_paths, for_distance], axis=0)


def _count_nodes(gaps: float, cells: int) -> int:
    return 1 if gaps < _ONE_NODE else min(math.ceil(gaps) + 1, cells)


class Lattice:
    """Evenly spaced nodes from corner to corner of the DEM, whatever its tiles.

    ``spacing`` is the longest arc between nodes [degrees]. Along a parallel the sun takes the
    same paths, only later, so days and months can do with few nodes that way. Without a spacing
    the nodes follow only the shape of the cells, for what does not depend on the place.
    """

    def __init__(self, geometry: Geometry, spacing: float | None) -> None:
        self._size = rows, columns = geometry.grid.height, geometry.grid.width
        down, across = _gaps_needed(geometry, spacing)
        for spread in _SPREADS:
            self.counts = _count_nodes(down / spread, rows), _count_nodes(across / spread, columns)
            if math.prod(self.counts) <= max(_MANY_NODES, rows * columns / _FEW_CELLS):
                break

    @property
    def cells_per_node(self) -> float:
        return math.prod(self._size) / math.prod(self.counts)

    def _reaches(self, axis: int, begin: int, end: int) -> Iterator[_Reach]:
        """Of each node that serves some of the rows, or columns, from ``begin`` to ``end``."""
        count, last_cell = self.counts[axis], self._size[axis] - 1
        cells = np.arange(begin, end)
        if count == 1:
            yield _Reach(last_cell / 2, 0, np.zeros(len(cells), np.float32))
            return
        in_nodes = cells * (count - 1) / last_cell
        for node in range(math.floor(in_nodes[0]), min(math.ceil(in_nodes[-1]), count - 1) + 1):
            served = np.flatnonzero(np.abs(in_nodes - node) < 1)
            if len(served):
                offsets = (in_nodes[served] - node).astype(np.float32)
                yield _Reach(node * last_cell / (count - 1), int(served[0]), offsets)

    def shares(self, window: Window) -> Iterator[tuple[Node, Share]]:
        """The nodes of a tile, always in the same order, so that sums round alike."""
        column_reaches = list(self._reaches(1, window.left, window.right))
        for down in self._reaches(0, window.top, window.bottom):
            for across in column_reaches:
                lane = across.first_cell % LANES  # a share begins with a whole vector
                shape = len(down.offsets), padded(lane + len(across.offsets))
                weights = np.zeros(shape, np.float32)
                tent(down.offsets, across.offsets, lane, weights)
                node = Node(down.node_place, across.node_place)
                yield node, Share(down.first_cell, across.first_cell - lane, weights)
