"""Tiles on one lattice as one raster."""

from __future__ import annotations

import hashlib
from dataclasses import replace
from typing import Any

import numpy as np

from terrain_sun.dem.grid import Window
from terrain_sun.dem.rasters.raster import Raster, Request
from terrain_sun.dem.tiles import lattice, overlaps
from terrain_sun.dem.tiles.placed import Placed, meeting
from terrain_sun.dem.tiles.seams import Seams


class Mosaic(Raster):
    """Where tiles overlap, the first that has a value gives it; of canopies, the highest does.

    Some overlaps and seams are checked at once, and each of the others when it is read.
    ``resampled`` tiles do not repeat each other's values, so a row that they share is a seam.
    """

    def __init__(self, tiles: list[Raster], request: Request, resampled: bool = False) -> None:
        first = tiles[0]
        self.tiles = tiles
        self.paths = tuple(dict.fromkeys(path for tile in tiles for path in tile.paths))
        self.name = f"{first.name} and {len(tiles) - 1} more"
        self.coding, self.unit = first.coding, first.unit
        self.unit_declared = all(tile.unit_declared for tile in tiles)
        self.grid, self._bounds = lattice.lay_out(tiles)
        for tile in tiles:  # one CRS object for all keeps a pickle small
            tile.grid = replace(tile.grid, crs=self.grid.crs)
        places = [Window(*bounds) for bounds in self._bounds.tolist()]
        self._placed = [Placed(tile, place) for tile, place in zip(tiles, places, strict=True)]

        self._highest = request.role == "canopy"
        self._heights = request.heights
        checked = not request.trust_tiles and not self._highest
        self._check_overlaps = checked and not resampled
        self._seams = None
        if checked and request.heights:
            self._seams = Seams(self._placed, self._bounds, self.grid, resampled)
            self._seams.check_some()
        if self._check_overlaps:
            for window in overlaps.some(self._bounds):
                self.read(window)

    def read(self, window: Window) -> np.ndarray:
        if self._seams is not None:
            self._seams.check_in(window)
        out = np.full(window.shape, np.nan, np.float32)
        tiles = [self._placed[index] for index in meeting(self._bounds, window)]
        for count, tile in enumerate(tiles):
            part = tile.place.overlap(window)
            values, target = tile.read(part), out[part.within(window)]
            if self._highest:
                np.fmax(target, values, out=target)
                continue
            empty = np.isnan(target)
            if self._check_overlaps and not empty.all() and (np.abs(target - values) > 0).any():
                for earlier in tiles[:count]:
                    overlaps.check(earlier, tile, part, self.grid, self._heights)
            np.copyto(target, values, where=empty)
        return out

    def assume_unit(self, unit: str) -> None:
        for tile in self.tiles:
            tile.assume_unit(unit)
        self.unit = self.tiles[0].unit

    def recipe(self) -> tuple[Any, ...]:
        tiles = [(tile.raster.recipe(), tile.place) for tile in self._placed]
        return self._highest, *tiles

    def fingerprint(self) -> str:
        return hashlib.sha256("".join(t.fingerprint() for t in self.tiles).encode()).hexdigest()
