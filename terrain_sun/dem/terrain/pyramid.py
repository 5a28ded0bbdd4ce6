"""The ground and all that stands on and around it, in windows of any size and coarseness."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from affine import Affine

from terrain_sun.base.cache import Cache
from terrain_sun.dem.geometry import Geometry
from terrain_sun.dem.grid import Grid, Window
from terrain_sun_kernels.resample import halve_crests

if TYPE_CHECKING:
    from terrain_sun.dem.source import Dem
    from terrain_sun.dem.terrain.overlay import Overlay

BLOCK = 256
_LEVEL_BYTES = 13 * 4 * BLOCK**2  # what neighbouring tiles need of one level, at the least


@dataclass(frozen=True)
class Upright:
    """Turns a grid so that x grows to the right and y upwards, and results back again.

    Probes and pyramids hang from the top left corner. Turning first gives one terrain the same
    bits however its file is laid out.
    """

    stored: Grid
    transposed: bool
    flips: tuple[bool, bool]

    @classmethod
    def of(cls, grid: Grid) -> Upright:
        t = grid.transform
        transposed = abs(t.a * t.e) < abs(t.b * t.d)
        return cls(grid, transposed, (t.d > 0, t.b < 0) if transposed else (t.e > 0, t.a < 0))

    @property
    def _shape(self) -> tuple[int, int]:
        height, width = self.stored.height, self.stored.width
        return (width, height) if self.transposed else (height, width)

    @property
    def grid(self) -> Grid:
        height, width = self._shape
        t = self.stored.transform
        if self.transposed:
            t @= Affine.permutation()
        if self.flips[0]:
            t @= Affine(1, 0, 0, 0, -1, height)
        if self.flips[1]:
            t @= Affine(-1, 0, width, 0, 1, 0)
        return Grid(self.stored.crs, t, height, width)

    def _flipped(self, w: Window) -> Window:
        height, width = self._shape
        rows = (height - w.bottom, height - w.top) if self.flips[0] else w[:2]
        return Window(*rows, *((width - w.right, width - w.left) if self.flips[1] else w[2:]))

    def _swapped(self, w: Window) -> Window:
        return Window(w.left, w.right, w.top, w.bottom) if self.transposed else w

    def window(self, stored: Window) -> Window:
        return self._flipped(self._swapped(stored))

    def stored_window(self, upright: Window) -> Window:
        return self._swapped(self._flipped(upright))

    def _flip(self, values: np.ndarray) -> np.ndarray:
        return values[..., :: -1 if self.flips[0] else 1, :: -1 if self.flips[1] else 1]

    def array(self, stored: np.ndarray) -> np.ndarray:
        return self._flip(stored.swapaxes(-1, -2) if self.transposed else stored)

    def stored_array(self, upright: np.ndarray) -> np.ndarray:
        flipped = self._flip(upright)
        return flipped.swapaxes(-1, -2) if self.transposed else flipped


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
        if self.geometry.period:
            self.extent = self.extent._replace(left=-self.grid.width, right=2 * self.grid.width)
        self._own = self.extent
        if context is not None:
            wide, own = context.footprint(self.grid), self._own
            self.extent = Window(
                *(f(a, b) for f, a, b in zip((min, max) * 2, wide, own, strict=True))
            )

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
        block = self._block(-1, self.grid.height // 2 // BLOCK, self.grid.width // 2 // BLOCK)
        return np.float32(0 if block is None else np.nanmin(block))

    def ground(self, window: Window) -> np.ndarray:
        """Heights of the bare ground [m]; NaN on voids and outside the DEM."""
        return self._assemble(-1, window)

    def surface(self, level: int, window: Window) -> np.ndarray:
        """Heights of what casts shadows, in cells ``2**level`` times as wide as the DEM's."""
        if level == 0 and self.is_bare:
            level = -1
        return self._assemble(level, window)

    def relief(self) -> tuple[float, float]:
        """The lowest and highest ground [m]; of a sample, where the DEM is large."""
        rows, columns = (-(-size // BLOCK) for size in self.grid.window.shape)
        picks = [np.unique(np.linspace(0, n - 1, 8, dtype=int)).tolist() for n in (rows, columns)]
        found = [b for i in picks[0] for j in picks[1] if (b := self._block(-1, i, j)) is not None]
        heights = [float(f(block)) for block in found for f in (np.nanmin, np.nanmax)] or [0.0]
        return min(heights), max(heights)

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
            values = self._read(window) if level < 0 else self._build(level, window)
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
        if cells.overlap(self._own).empty:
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
