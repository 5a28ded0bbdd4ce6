"""The ground and all that stands on and around it, in windows of any size and coarseness."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from affine import Affine

from terrain_sun.base.cache import Cache
from terrain_sun.dem.geometry import Geometry
from terrain_sun.dem.grid import Grid, Window
from terrain_sun.dem.terrain.upright import Upright
from terrain_sun_kernels.resample import halve_crests

if TYPE_CHECKING:
    from terrain_sun.dem.heights import Dem
    from terrain_sun.dem.terrain.overlay import Overlay

BLOCK = 256
_GROUND = -1  # the level of the bare DEM; level 0 adds the canopy and the context
_LEVEL_BYTES = 13 * 4 * BLOCK**2  # what neighbouring tiles need of one level, at the least


class Terrain:
    """An upright DEM with its canopy and context, and a pyramid of their highest points.

    Blocks are made when first asked for, from the DEM alone, so every process builds the same
    ones and none needs a pass over the whole DEM.
    """

    def __init__(
        self,
        dem: Dem,
        canopy: Overlay | None = None,
        context: Overlay | None = None,
        cache: int = 256 << 20,
    ) -> None:
        self.dem, self.canopy, self.context = dem, canopy, context
        self.upright = Upright.of(dem.grid)
        self.grid = self.upright.grid
        self.geometry = Geometry(self.grid)
        self.cache = Cache(cache, _LEVEL_BYTES)
        self.extent = self.grid.window
        if self.geometry.period:  # rays go on round the Earth, so the DEM repeats on both sides
            self.extent = self.extent._replace(left=-self.grid.width, right=2 * self.grid.width)
        self._dem_extent = self.extent
        if context is not None:
            self.extent = self.extent.joined(context.footprint(self.grid))

    @property
    def paths(self) -> list[str]:
        rasters = (self.dem, self.canopy, self.context)
        return [path for raster in rasters if raster is not None for path in raster.paths]

    @property
    def is_bare(self) -> bool:
        return self.canopy is None and self.context is None

    @cached_property
    def datum(self) -> np.float32:
        """Some height of the DEM. Counted from it, a raised DEM rounds as it did before."""
        block = self._block(_GROUND, self.grid.height // 2 // BLOCK, self.grid.width // 2 // BLOCK)
        return np.float32(0 if block is None else np.nanmin(block))

    def ground(self, window: Window) -> np.ndarray:
        """Heights of the bare ground [m]; NaN on voids and outside the DEM."""
        return self._assemble(_GROUND, window)

    def surface(self, level: int, window: Window) -> np.ndarray:
        """Heights of what casts shadows, in cells ``2**level`` times as wide as the DEM's."""
        if level == 0 and self.is_bare:
            level = _GROUND
        return self._assemble(level, window)

    def relief(self) -> tuple[float, float]:
        """The lowest and highest ground [m]; of a sample, where the DEM is large."""
        rows, columns = (-(-size // BLOCK) for size in self.grid.window.shape)
        heights = []
        for i in np.unique(np.linspace(0, rows - 1, 8, dtype=int)).tolist():
            for j in np.unique(np.linspace(0, columns - 1, 8, dtype=int)).tolist():
                block = self._block(_GROUND, i, j)
                if block is not None:
                    heights += [float(np.nanmin(block)), float(np.nanmax(block))]
        return min(heights, default=0.0), max(heights, default=0.0)

    def covers(self, level: int) -> Window:
        """The cells of a level outside which there is nothing."""
        top, bottom, left, right = self.extent
        return Window(top >> level, -(-bottom >> level), left >> level, -(-right >> level))

    def _assemble(self, level: int, window: Window) -> np.ndarray:
        out = np.empty(window.shape, np.float32)
        wanted = window.overlap(self.covers(max(level, 0)))
        if wanted != window:
            out.fill(np.nan)
        if wanted.empty:
            return out
        for i in range(wanted.top // BLOCK, (wanted.bottom - 1) // BLOCK + 1):
            for j in range(wanted.left // BLOCK, (wanted.right - 1) // BLOCK + 1):
                block, whole = self._block(level, i, j), _block_window(i, j)
                part = whole.overlap(window)
                out[part.within(window)] = np.nan if block is None else block[part.within(whole)]
        return out

    def _block(self, level: int, i: int, j: int) -> np.ndarray | None:
        def make() -> np.ndarray | None:
            window = _block_window(i, j)
            values = self._read(window) if level == _GROUND else self._build(level, window)
            # The first cell is tried alone, as most blocks then need no pass over the rest.
            return None if np.isnan(values[0, 0]) and np.isnan(values).all() else values

        return self.cache.get((level, i, j), make)

    def _read(self, window: Window) -> np.ndarray:
        if window.overlap(self.grid.window) == window:
            return self.upright.array(self.dem.read(self.upright.stored_window(window)))
        out = np.full(window.shape, np.nan, np.float32)
        period = self.geometry.period
        for shift in (-period, period, 0) if period else (0,):
            moved = window.moved(0, shift)
            part = moved.overlap(self.grid.window)
            if not part.empty:
                stored = self.dem.read(self.upright.stored_window(part))
                out[part.within(moved)] = self.upright.array(stored)
        return out

    def _build(self, level: int, window: Window) -> np.ndarray:
        cells = Window(*(edge << level for edge in window))
        scaled = self.grid.transform @ Affine.scale(1 << level)
        grid = Grid(self.grid.crs, scaled, 0, 0).cut(window)
        if cells.overlap(self._dem_extent).empty:
            values = np.full(window.shape, np.nan, np.float32)
        elif level > 0:
            values = np.empty(window.shape, np.float32)
            halve_crests(self.surface(level - 1, Window(*(2 * edge for edge in window))), values)
            return values
        else:
            values = self.ground(window)
            if self.canopy is not None:
                values += np.fmax(self.canopy.sample(grid), 0)
        if self.context is not None and (missing := np.isnan(values)).any():
            values[missing] = self.context.sample(grid)[missing]
        return values


def _block_window(i: int, j: int) -> Window:
    return Window(i * BLOCK, (i + 1) * BLOCK, j * BLOCK, (j + 1) * BLOCK)
