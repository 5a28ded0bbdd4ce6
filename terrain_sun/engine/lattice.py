"""The places at which the sun's path is worked out. Cells blend the three nodes around them."""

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
_MANY_NODES = 400


class Node(NamedTuple):
    """A fractional cell, and which way the equator lies for the cells that it serves."""

    row: float
    column: float
    south: bool = False


class Share(NamedTuple):
    """A weight for each cell of part of a tile, padded to whole vectors."""

    top: int
    left: int
    weights: np.ndarray

    def times(self, factor: np.ndarray) -> Share | None:
        """Scaled by a map of the whole tile; None if nothing is left."""
        rows, columns = self.weights.shape
        part = factor[self.top : self.top + rows, self.left : self.left + columns]
        weights = self.weights * part
        return Share(self.top, self.left, weights) if weights.any() else None


def _swing(vectors: np.ndarray, axis: int) -> float:
    """Degrees turned from edge to edge of the grid, were it all as fast as its fastest part."""
    moves = np.linalg.norm(np.diff(vectors, axis=axis), axis=0)
    return float(np.degrees(moves.max()) * (vectors.shape[axis] - 1))


class Lattice:
    """Evenly spaced nodes from corner to corner of the DEM, whatever its tiles.

    ``spacing`` is the longest arc between nodes [degrees]. Along a parallel the sun takes the
    same paths, only later, so days and months can do with few nodes that way. Without a spacing
    the nodes follow only the shape of the cells, for what does not depend on the place.
    """

    def __init__(self, geometry: Geometry, spacing: float | None) -> None:
        frames, grid = geometry.sample, geometry.grid
        self._size = grid.height, grid.width
        form = stretch(frames.steps, geometry.sizes(np.linspace(0, grid.height - 1, 17)))
        skew = np.stack([form[0] - form[2], form[1]]) / (form[0] + form[2]) / 2
        paths = [max(_swing(frames.pole, a), _swing(skew, a)) for a in (1, 2)]
        arcs = [max(_swing(frames.axes[2], a), _swing(frames.axes[0], a) / 4) for a in (1, 2)]
        if spacing is None:
            needs = [_swing(skew, a) / _PATH_DEGREES for a in (1, 2)]
        else:
            needs = [max(paths[a] / _PATH_DEGREES, arcs[a] / spacing) for a in (0, 1)]
        for slack in (1, 2, 4):  # a continent of coarse cells must not need a node for each
            spans = [need / slack for need in needs]
            self.counts = [
                1 if span < _ONE_NODE else min(math.ceil(span) + 1, size)
                for span, size in zip(spans, self._size, strict=True)
            ]
            if math.prod(self.counts) <= max(_MANY_NODES, math.prod(self._size) / 4096):
                break

    @property
    def cells_per_node(self) -> float:
        return math.prod(self._size) / math.prod(self.counts)

    def _along(self, axis: int, begin: int, end: int) -> Iterator[tuple[float, int, np.ndarray]]:
        """Each near node's place, the first cell that it serves, and their offsets in nodes."""
        count, last = self.counts[axis], self._size[axis] - 1
        cells = np.arange(begin, end)
        if count == 1:
            yield last / 2, 0, np.zeros(len(cells), np.float32)
            return
        places = cells * (count - 1) / last
        for node in range(math.floor(places[0]), min(math.ceil(places[-1]), count - 1) + 1):
            (near,) = np.nonzero(np.abs(places - node) < 1)
            if len(near):
                offsets = (places[near] - node).astype(np.float32)
                yield node * last / (count - 1), int(near[0]), offsets

    def shares(self, window: Window) -> Iterator[tuple[Node, Share]]:
        """The nodes of a tile, always in the same order, so that sums round alike."""
        across = list(self._along(1, window.left, window.right))
        for row, top, down in self._along(0, window.top, window.bottom):
            for column, first, right in across:
                lead = first % LANES
                weights = np.zeros((len(down), padded(lead + len(right))), np.float32)
                tent(down, right, lead, weights)
                yield Node(row, column), Share(top, first - lead, weights)
