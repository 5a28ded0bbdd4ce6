"""Tiles as one raster."""

from __future__ import annotations

import hashlib
from typing import Any

import numpy as np
from affine import Affine

from terrain_sun.base.errors import InputError
from terrain_sun.dem import georef
from terrain_sun.dem.grid import Grid, Window
from terrain_sun.dem.rasters.band import Band
from terrain_sun.dem.rasters.raster import Raster

_SLACK = 0.05  # how far a tile's cells may lie from the common lattice [cells]
_MOST_COMPARED = 8


class Mosaic(Raster):
    """Where tiles overlap, the first by name that has a value gives it."""

    def __init__(self, tiles: list[Band]) -> None:
        first = tiles[0]
        self.tiles, self.paths = tiles, tuple(path for tile in tiles for path in tile.paths)
        self.name = f"{first.name} and {len(tiles) - 1} more"
        self.coding, self.unit = first.coding, first.unit
        self.unit_declared = all(tile.unit_declared for tile in tiles)
        for tile in tiles[1:]:
            _check_alike(first, tile)
            tile.grid = Grid(first.grid.crs, tile.grid.transform, *tile.grid.window.shape)
        corners = _corners(tiles)
        places = np.array([~first.grid.transform @ tuple(corner) for corner in corners])[:, ::-1]
        for tile, off in zip(tiles, np.abs(places - places.round()).max(1), strict=True):
            if off > _SLACK:
                raise InputError(
                    f"The cells of {tile.name} lie {off:.2f} of a cell off those of {first.name}: "
                    "warp the tiles onto one grid with gdalwarp."
                )
        starts = (places.round() - places.round().min(0)).astype(np.int64)
        ends = starts + [tile.grid.window.shape for tile in tiles]
        self._bounds = np.stack([starts[:, 0], ends[:, 0], starts[:, 1], ends[:, 1]], 1)
        transform = _transform(tiles, corners, starts)
        self.grid = Grid(first.grid.crs, transform, *ends.max(0).tolist())
        self._check_twins()

    def _meeting(self, window: Window) -> list[tuple[Band, Window]]:
        top, bottom, left, right = self._bounds.T
        meets = (top < window.bottom) & (bottom > window.top)
        meets &= (left < window.right) & (right > window.left)
        return [(self.tiles[k], Window(*self._bounds[k].tolist())) for k in np.flatnonzero(meets)]

    def read(self, window: Window) -> np.ndarray:
        out = np.full(window.shape, np.nan, np.float32)
        for tile, place in self._meeting(window):
            part = place.overlap(window)
            target = out[part.within(window)]
            np.copyto(target, _read_part(tile, place, part), where=np.isnan(target))
        return out

    def _check_twins(self) -> None:
        """Rasters that cover each other's middles with other values are not tiles of one DEM."""
        compared = 0
        for tile, (top, bottom, left, right) in zip(self.tiles, self._bounds.tolist(), strict=True):
            row, column = (top + bottom) // 2, (left + right) // 2
            middle, place = (
                Window(row, row + 1, column, column + 1),
                Window(top, bottom, left, right),
            )
            for other, its_place in self._meeting(middle):
                if other is tile or (compared := compared + 1) > _MOST_COMPARED:
                    continue
                part = middle.grown(64).overlap(place).overlap(its_place)
                apart = np.abs(_read_part(tile, place, part) - _read_part(other, its_place, part))
                apart = apart[np.isfinite(apart)]
                if apart.size and apart.mean() > 1:
                    raise InputError(
                        f"{tile.name} and {other.name} cover the same ground but differ by "
                        f"{apart.mean():.0f} m on average: name only the tiles of one DEM."
                    )

    def assume_unit(self, unit: str) -> None:
        for tile in self.tiles:
            tile.assume_unit(unit)
        self.unit = self.tiles[0].unit

    def recipe(self) -> tuple[Any, ...]:
        return tuple(tile.recipe() for tile in self.tiles)

    def fingerprint(self) -> str:
        return hashlib.sha256("".join(t.fingerprint() for t in self.tiles).encode()).hexdigest()


def _read_part(tile: Band, place: Window, part: Window) -> np.ndarray:
    rows, columns = part.within(place)
    return tile.read(Window(rows.start, rows.stop, columns.start, columns.stop))


def _check_alike(first: Band, tile: Band) -> None:
    a, b = first.grid, tile.grid
    remedy = "warp the tiles onto one grid with gdalwarp, or leave one out."
    if not georef.same_crs(a.crs, b.crs):
        raise InputError(
            f"The tiles differ in CRS, {first.name} in {a.crs.name} and {tile.name} in "
            f"{b.crs.name}: {remedy}"
        )
    step = ~a.transform @ b.transform
    drift = np.abs([[step.a - 1, step.b], [step.d, step.e - 1]]) @ [b.width, b.height]
    if drift.max() > _SLACK:
        sizes = ["{:.9g} x {:.9g}".format(*georef.cell_sides(grid)) for grid in (a, b)]
        if sizes[0] == sizes[1]:
            raise InputError(f"The rows of {first.name} and {tile.name} run other ways: {remedy}")
        raise InputError(
            f"The tiles differ in cell size, {first.name} with {sizes[0]} and {tile.name} with "
            f"{sizes[1]}: {remedy}"
        )


def _corners(tiles: list[Band]) -> np.ndarray:
    """Each tile's first corner. In degrees, tiles move by whole turns to lie close together."""
    corners = np.array([(tile.grid.transform.c, tile.grid.transform.f) for tile in tiles])
    crs = tiles[0].grid.crs
    if crs.is_geographic:
        turn = georef.full_turn(crs)
        middles = np.array([t.grid.xy(0, (t.grid.width - 1) / 2)[0] for t in tiles])
        order = np.argsort(middles % turn)
        gaps = np.diff((middles % turn)[order], prepend=(middles % turn).max() - turn)
        west = middles[order[gaps.argmax()]]
        if turn - gaps.max() < np.ptp(middles) - 1e-6 * turn:
            corners[:, 0] -= turn * np.floor((middles - west) / turn + 1e-9)
    return corners


def _transform(tiles: list[Band], corners: np.ndarray, starts: np.ndarray) -> Affine:
    """From the outermost tiles' own numbers, so that a cut raster gets its very transform back."""
    k = int(starts.sum(1).argmin())
    t = tiles[k].grid.transform
    if t.b or t.d:
        return t @ Affine.translation(-int(starts[k, 1]), -int(starts[k, 0]))
    x, y = corners[starts[:, 1].argmin(), 0], corners[starts[:, 0].argmin(), 1]
    return Affine(t.a, 0, float(x), 0, t.e, float(y))
