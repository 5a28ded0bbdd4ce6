"""Where tiles lie on the lattice of cells that they share."""

from __future__ import annotations

import numpy as np
from affine import Affine

from terrain_sun.base.errors import InputError
from terrain_sun.dem import georef
from terrain_sun.dem.grid import Grid
from terrain_sun.dem.rasters.raster import Raster

_SLACK = 0.05  # how far a tile's cells may lie from the common lattice [cells]


def mismatch(first: Raster, tile: Raster) -> str | None:
    """Why two tiles do not share a lattice; None if they do."""
    a, b = first.grid, tile.grid
    if not georef.same_crs(a.crs, b.crs):
        return (
            f"The tiles differ in CRS, {first.name} in {a.crs.name} and {tile.name} in {b.crs.name}"
        )
    step = ~a.transform @ b.transform
    drift = np.abs([[step.a - 1, step.b], [step.d, step.e - 1]]) @ [b.width, b.height]
    if drift.max() > _SLACK:
        sizes = ["{:.9g} x {:.9g}".format(*georef.cell_sides(grid)) for grid in (a, b)]
        if sizes[0] == sizes[1]:
            return f"The rows of {first.name} and {tile.name} run other ways"
        return (
            f"The tiles differ in cell size, {first.name} with {sizes[0]} and {tile.name} with "
            f"{sizes[1]}"
        )
    ours, theirs = (np.array(~a.transform @ tuple(xy)) for xy in _corners([first, tile]))
    off = np.abs(theirs - ours - (theirs - ours).round()).max()
    if off > _SLACK:
        return f"The cells of {tile.name} lie {off:.2f} of a cell off those of {first.name}"
    return None


def refusal(why: str) -> InputError:
    return InputError(f"{why}: warp the tiles onto one grid with gdalwarp, or leave one out.")


def lay_out(tiles: list[Raster]) -> tuple[Grid, np.ndarray]:
    """The grid that holds all the tiles, and each one's top, bottom, left and right in it."""
    first = tiles[0]
    for tile in tiles[1:]:
        why = mismatch(first, tile)
        if why:
            raise refusal(why)
    corners = _corners(tiles)
    in_cells = ~first.grid.transform
    origin = np.array(in_cells @ tuple(corners[0]))
    places = (np.array([in_cells @ tuple(corner) for corner in corners]) - origin)[:, ::-1].round()
    starts = (places - places.min(0)).astype(np.int64)
    ends = starts + [tile.grid.window.shape for tile in tiles]
    grid = Grid(first.grid.crs, _transform(tiles, corners, starts), *ends.max(0).tolist())
    return grid, np.stack([starts[:, 0], ends[:, 0], starts[:, 1], ends[:, 1]], 1)


def _corners(tiles: list[Raster]) -> np.ndarray:
    """Each tile's first corner. In degrees, tiles move by whole turns to lie close together."""
    corners = np.array([(tile.grid.transform.c, tile.grid.transform.f) for tile in tiles])
    crs = tiles[0].grid.crs
    if crs.is_geographic:
        turn = georef.full_turn(crs)
        middles = np.array([t.grid.xy(0, (t.grid.width - 1) / 2)[0] for t in tiles])
        # The mosaic begins east of the widest gap between tiles, round the Earth.
        order = np.argsort(middles % turn)
        gaps = np.diff((middles % turn)[order], prepend=(middles % turn).max() - turn)
        west = middles[order[gaps.argmax()]]
        if turn - gaps.max() < np.ptp(middles) - 1e-6 * turn:
            corners[:, 0] -= turn * np.floor((middles - west) / turn + 1e-9)
    return corners


def _transform(tiles: list[Raster], corners: np.ndarray, starts: np.ndarray) -> Affine:
    """From the outermost tiles' own numbers, so that a cut raster gets its very transform back."""
    k = int(starts.sum(1).argmin())
    t = tiles[k].grid.transform
    if t.b or t.d:
        return t @ Affine.translation(-int(starts[k, 1]), -int(starts[k, 0]))
    x, y = corners[starts[:, 1].argmin(), 0], corners[starts[:, 0].argmin(), 1]
    return Affine(t.a, 0, float(x), 0, t.e, float(y))
