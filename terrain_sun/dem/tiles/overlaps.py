"""Files that cover the same ground must agree on it, or one of them would be dropped unseen."""

from __future__ import annotations

import numpy as np

from terrain_sun.base.errors import InputError
from terrain_sun.dem import georef
from terrain_sun.dem.checks import patches
from terrain_sun.dem.grid import Grid, Window
from terrain_sun.dem.tiles.placed import Placed, pairs

_PAIRS_AT_OPENING = 24
_WINDOW = 256
_WHOLE_METRES = 1.0  # how far heights that were rounded or cut to whole metres may differ [m]
_FINER = 0.25  # and others, which may have been rounded to feet or interpolated apart [m]
_FRACTIONS = 0.02  # and albedos


def some(bounds: np.ndarray) -> list[Window]:
    """Windows in the overlaps of tiles: all of a few small ones, or some spread over the rest."""
    windows = []
    for first, second in _spread(pairs(bounds), _PAIRS_AT_OPENING):
        shared = Window(*bounds[first].tolist()).overlap(Window(*bounds[second].tolist()))
        windows += patches(shared, _WINDOW, 4)
    return windows


def _spread(items: list[tuple[int, int]], count: int) -> list[tuple[int, int]]:
    return items[:: 1 + len(items) // (count + 1)]


def check(first: Placed, second: Placed, window: Window, grid: Grid, heights: bool) -> None:
    """Refuse two tiles whose values in a window differ by more than rounding explains."""
    shared = window.overlap(first.place).overlap(second.place)
    if shared.empty:
        return
    ours, theirs = first.read(shared), second.read(shared)
    apart = np.nan_to_num(np.abs(ours - theirs))
    allowed = _allowed(ours, theirs, grid) if heights else _FRACTIONS
    if apart.max() <= allowed + 1e-3:  # float32 holds 8,000 m to a millimetre
        return
    row, column = np.unravel_index(apart.argmax(), apart.shape)
    x, y = grid.xy(shared.top + row, shared.left + column)
    what, unit = ("heights", " m") if heights else ("values", "")
    raise InputError(
        f"{first.raster.name} and {second.raster.name} give other {what} for the same ground, "
        f"{ours[row, column]:.6g} and {theirs[row, column]:.6g}{unit} at x {x:.8g}, y {y:.8g}: "
        "name only the tiles of one DEM, or give `trust_tiles=True` to let the first win."
    )


def _allowed(ours: np.ndarray, theirs: np.ndarray, grid: Grid) -> float:
    """A step of half a cell's width shows in a map, so no rounding excuses more."""
    rounded = any(not np.nan_to_num(values % 1).any() for values in (ours, theirs))
    return min(_WHOLE_METRES if rounded else _FINER, georef.cell_metres(grid) / 2)
