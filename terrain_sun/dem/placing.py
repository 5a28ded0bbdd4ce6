"""Where the cells of one grid fall in another."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from terrain_sun.base.errors import InputError
from terrain_sun.dem import georef
from terrain_sun.dem.grid import Grid, Window


@lru_cache(maxsize=32)
def transformer(source: str, target: str) -> Transformer | None:
    """Between two CRSs, given by their ``srs``; None where they are the same."""
    a, b = CRS(source), CRS(target)
    if georef.same_crs(a, b):
        return None
    try:
        return Transformer.from_crs(a, b, always_xy=True)
    except ProjError:
        raise InputError(
            f"There is no way from the CRS {a.name} to {b.name}: check that both are right."
        ) from None


def columns_round(grid: Grid) -> float | None:
    """How many columns of a grid in degrees go round the Earth."""
    t = grid.transform
    return georef.full_turn(grid.crs) / abs(t.a) if grid.crs.is_geographic and not t.b else None


def place(rows: np.ndarray, columns: np.ndarray, source: Grid, target: Grid) -> np.ndarray:
    """Fractional rows and columns in ``target`` (2, ...), NaN where there are none.

    On both sides whole numbers are the cells' centres.
    """
    x, y = np.broadcast_arrays(*source.xy(rows, columns))
    change = transformer(source.crs.srs, target.crs.srs)
    if change is not None:
        x, y = change.transform(x, y)
    x, y = (np.where(np.isfinite(v), v, np.nan) for v in (x, y))
    if target.crs.is_geographic:  # move by whole turns to the longitudes that the target uses
        turn = georef.full_turn(target.crs)
        middle = target.xy((target.height - 1) / 2, (target.width - 1) / 2)[0]
        x = x - turn * np.floor((x - middle) / turn + 0.5)
    t = target.transform
    x, y = x - t.c, y - t.f
    return np.stack([t.a * y - t.d * x, t.e * x - t.b * y]) / t.determinant - 0.5


def lattice(window: Window, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Rows and columns of ``count`` x ``count`` points, from one outer corner to the other."""
    rows, columns = (np.linspace(a, b, count) - 0.5 for a, b in (window[:2], window[2:]))
    return np.repeat(rows, count), np.tile(columns, count)


def inside(places: np.ndarray, window: Window) -> np.ndarray:
    rows, columns = places + 0.5
    within_rows = (rows >= window.top) & (rows < window.bottom)
    return within_rows & (columns >= window.left) & (columns < window.right)


def shared_window(other: Grid, grid: Grid, limit: Window) -> Window:
    """The cells of ``grid``, within ``limit``, over which ``other`` lies; maybe a few more."""
    theirs = place(*lattice(other.window, 129), other, grid)
    ours = np.stack(lattice(limit, 65))
    covered = inside(place(ours[0], ours[1], grid, other), other.window)
    found = np.hstack([theirs[:, inside(theirs, limit)], ours[:, covered]])
    if not found.size:
        return Window(0, 0, 0, 0)
    # Where the other's outline leaves the limit, the true edge lies between two of our points.
    margin = 2 if inside(theirs, limit).all() else 2 + np.array(limit.shape) / 64
    low, high = np.floor(found.min(1) - margin), np.ceil(found.max(1) + margin) + 1
    return Window(int(low[0]), int(high[0]), int(low[1]), int(high[1])).overlap(limit)
