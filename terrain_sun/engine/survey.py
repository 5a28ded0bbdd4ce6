"""All that is known of a tile before time enters: slopes, horizons, and whose light it gets."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from terrain_sun.dem.geometry import Geometry, stretch
from terrain_sun.dem.grid import Window
from terrain_sun.dem.terrain.pyramid import Terrain
from terrain_sun.engine.atmosphere import Part
from terrain_sun.engine.cascade import Cascade
from terrain_sun.engine.lattice import Node, Share
from terrain_sun_kernels import binning, surface
from terrain_sun_kernels.lanes import LANES, aligned, padded

_EMPTY = np.empty((0, 0, 0), np.float32)  # kernels take no None

Timescale = Literal["hours", "days"]
"""Hours need a finer lattice than days and all longer periods."""


def widened(window: Window) -> Window:
    """The window with the cells that pad its rows to whole vectors."""
    return window._replace(right=window.left + padded(window.shape[1]))


class Blend(NamedTuple):
    """A tile's share of each node, and of each part of the atmosphere at each node."""

    nodes: list[tuple[Node, Share]]
    parts: list[tuple[Node, Part, Share]]

    @classmethod
    def of(
        cls, nodes: list[tuple[Node, Share]], parts: Iterable[tuple[Part, np.ndarray | None]]
    ) -> Blend:
        """Takes the parts one by one, and keeps of their weights only what is not zero."""
        found = []
        for part, weights in parts:
            for number, (node, node_share) in enumerate(nodes):
                share = node_share if weights is None else node_share.times(weights)
                if share is not None:
                    found.append((number, (node, part, share)))
        # Node by node, so that a node's path is still in the cache for its next part.
        found.sort(key=lambda entry: entry[0])
        return cls(nodes, [entry for _, entry in found])


@dataclass
class Survey:
    """Its maps are upright, and cover ``wide``. What no layer needs is left empty.

    Attributes
    ----------
    wanted : the cells that get a value: those inside the area that are not voids.
    normals : (3, row, column), of the ground.
    horizons : binned, as (vector of cells, sector, lane).
    views : the sky view of each of the surface's poses, and then a map of ones.
    """

    window: Window
    wanted: np.ndarray
    normals: np.ndarray = field(default_factory=lambda: _EMPTY)
    horizons: np.ndarray = field(default_factory=lambda: _EMPTY)
    views: np.ndarray = field(default_factory=lambda: _EMPTY)
    albedo: np.ndarray | None = None
    blends: dict[Timescale, Blend] = field(default_factory=dict)

    @property
    def wide(self) -> Window:
        return widened(self.window)

    def __sizeof__(self) -> int:  # dask.distributed decides by it whether to move a survey
        return self.horizons.nbytes + self.normals.nbytes + self.views.nbytes


class Slopes:
    """Of a widened window: ``rise`` per cell, the cells' ``steps`` [m], and unit ``normals``."""

    def __init__(self, terrain: Terrain, window: Window) -> None:
        self._geometry: Geometry = terrain.geometry
        self._window = window
        wide = widened(window)
        self.rise = np.empty((2, *wide.shape), np.float32)
        surface.gradients(terrain.ground(wide.grown(1)), self.rise)
        self.steps = self._geometry.field(wide, lambda frames: frames.steps)
        self.normals = np.empty((3, *wide.shape), np.float32)
        surface.normals(self.rise, self.steps, self.normals)

    def horizons(self, cascade: Cascade | None, sectors: np.ndarray, own_plane: bool) -> np.ndarray:
        """Binned horizons in the sectors marked True; with no cascade, no cast shadows.

        ``own_plane`` raises each horizon to the cell's own slope.
        """
        window = self._window
        sizes = self._geometry.sizes(np.arange(window.top, window.bottom)).astype(np.float32)
        true_lengths = stretch(self.steps, sizes) if self._geometry.stretched else _EMPTY
        if own_plane:
            gradient = np.ascontiguousarray(self.rise / sizes.T[:, :, None])
        else:
            gradient = np.zeros_like(self.rise)
        out = aligned((gradient[0].size // LANES, len(sectors), LANES), np.uint16)
        if cascade is not None:
            cascade.bin(true_lengths, gradient, sectors, out)
            return out
        open_horizon = np.zeros(gradient.shape[1:], np.float32)
        for sector in np.flatnonzero(sectors).tolist():
            binning.bin_sector(open_horizon, true_lengths, gradient, sector, out)
        return out
