"""All that is known of a tile before time enters: its lie, its horizons, its share of each node."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from terrain_sun.dem.geometry import Geometry, stretch
from terrain_sun.dem.grid import Window
from terrain_sun.dem.terrain.pyramid import Terrain
from terrain_sun.engine.atmosphere import Part
from terrain_sun.engine.cascade import Cascade
from terrain_sun.engine.lattice import Node, Share
from terrain_sun_kernels import horizon, surface
from terrain_sun_kernels.lanes import LANES, aligned, padded

_NONE = np.empty((0, 0, 0), np.float32)


def widened(window: Window) -> Window:
    """The window with the cells that pad its rows to whole vectors."""
    return window._replace(right=window.left + padded(window.shape[1]))


@dataclass
class Survey:
    """Maps are upright and padded. A tile without a wanted cell has only the first two fields."""

    window: Window
    wanted: np.ndarray
    normals: np.ndarray = field(default_factory=lambda: _NONE)
    horizons: np.ndarray = field(default_factory=lambda: _NONE)
    views: np.ndarray = field(default_factory=lambda: _NONE)
    albedo: np.ndarray | None = None
    # Keyed by whether they serve hours, which have a finer lattice.
    nodes: dict[bool, list[tuple[Node, Share]]] = field(default_factory=dict)
    parts: dict[bool, list[tuple[Node, Part, Share]]] = field(default_factory=dict)

    def __sizeof__(self) -> int:  # dask.distributed decides by it whether to move a survey
        return self.horizons.nbytes + self.normals.nbytes + self.views.nbytes


class Slopes:
    """Gradients, cell sizes and normals of a window."""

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
        """Binned horizons in the sectors marked True; with no cascade, no cast shadows."""
        window = self._window
        sizes = self._geometry.sizes(np.arange(window.top, window.bottom)).astype(np.float32)
        form = stretch(self.steps, sizes) if self._geometry.stretched else _NONE
        rise = self.rise / sizes.T[:, :, None] if own_plane else np.zeros_like(self.rise)
        rise = np.ascontiguousarray(rise)
        out = aligned((rise[0].size // LANES, len(sectors), LANES), np.uint16)
        if cascade is not None:
            cascade.bin(form, rise, sectors, out)
            return out
        level = np.zeros(rise.shape[1:], np.float32)
        for sector in np.flatnonzero(sectors).tolist():
            horizon.quantise(level, form, rise, sector, out)
        return out
