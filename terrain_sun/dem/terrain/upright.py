"""One layout for every grid, whichever way its file stores it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from affine import Affine

from terrain_sun.dem.grid import Grid, Window


@dataclass(frozen=True)
class Upright:
    """Turns a grid so that x grows to the right and y upwards, and results back again.

    Probes and pyramids hang from the top left corner. Turning first gives one terrain the same
    bits however its file is laid out.
    """

    stored: Grid
    transposed: bool
    flips: tuple[bool, bool]  # of the rows and of the columns, after any transposing

    @classmethod
    def of(cls, grid: Grid) -> Upright:
        t = grid.transform
        transposed = abs(t.a * t.e) < abs(t.b * t.d)
        flips = (t.d > 0, t.b < 0) if transposed else (t.e > 0, t.a < 0)
        return cls(grid, transposed, flips)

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

    def _flipped(self, window: Window) -> Window:
        height, width = self._shape
        top, bottom, left, right = window
        if self.flips[0]:
            top, bottom = height - bottom, height - top
        if self.flips[1]:
            left, right = width - right, width - left
        return Window(top, bottom, left, right)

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
