"""The values of a raster on another grid, in any CRS and cell size."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from terrain_sun.base.cache import Cache
from terrain_sun.base.errors import InputError
from terrain_sun.dem import placing
from terrain_sun.dem.grid import Grid, Window
from terrain_sun.dem.rasters.raster import Raster

Role = Literal["context", "canopy", "albedo"]

_BLOCK = 256
_MOST_SAMPLES = {"context": 3, "canopy": 8, "albedo": 4}  # along each side of a cell


@dataclass(frozen=True, eq=False)
class Sampler:
    """``floor`` lifts a context to the sea's level."""

    raster: Raster
    role: Role
    floor: float | None = None
    _blocks: Cache = field(default_factory=lambda: Cache(24 << 20))

    def sample(self, grid: Grid) -> np.ndarray:
        """Values on ``grid`` as float32, NaN where there are none.

        A context is blended between its cells, and gives its highest where several fall in one.
        A canopy or an albedo keeps its sharp edges, and gives the mean of several.
        """
        out = np.empty(grid.window.shape, np.float32)
        for window in grid.window.tiles(_BLOCK):
            out[window.within(grid.window)] = self._sample(grid, window)
        return out if self.floor is None else np.maximum(out, self.floor, out=out)

    def _sample(self, grid: Grid, window: Window) -> np.ndarray:
        samples = self._sample_places(grid, window)
        if self.role == "context":
            highest = self._blended(next(samples))
            for places in samples:
                np.fmax(highest, self._nearest(places), out=highest)
            return highest
        total, found, tried = np.zeros(window.shape), np.zeros(window.shape), 0
        for places in samples:
            values = self._nearest(places)
            total += np.nan_to_num(values)
            found += ~np.isnan(values)
            tried += 1
        count = tried if self.role == "canopy" else found  # a void in a canopy is open ground
        return total / np.where(found, count, np.nan)

    def _sample_places(self, grid: Grid, window: Window) -> Iterator[np.ndarray]:
        """Places in this raster that stand for each cell. A context gets the centres first."""
        own = self.raster.grid
        rows, columns = (np.arange(a, b + 1) - 0.5 for a, b in (window[:2], window[2:]))
        corners = placing.place(rows[:, None], columns, grid, own)
        # Each cell's left and top side, in rows and columns of this raster.
        sides = np.stack([np.diff(corners, axis=1)[..., :-1], np.diff(corners, axis=2)[:, :-1]])
        around = placing.columns_round(own)
        if around:
            sides[:, 1] -= around * np.round(sides[:, 1] / around)
        lengths = np.hypot(sides[:, 0, ::8, ::8], sides[:, 1, ::8, ::8]).reshape(2, -1)
        lengths = lengths[:, np.isfinite(lengths).all(0)]
        typical = np.median(lengths, 1) if lengths.size else np.ones(2)
        counts = np.clip(np.ceil(typical - 0.25), 1, _MOST_SAMPLES[self.role]).astype(int)
        ways = [((i + 0.5) / counts[0], (j + 0.5) / counts[1]) for i, j in np.ndindex(*counts)]
        if self.role == "context" and len(ways) > 1:
            ways.insert(0, (0.5, 0.5))
        for down, across in ways:
            places = corners[:, :-1, :-1] + down * sides[0] + across * sides[1]
            if around:
                places[1] = (places[1] + 0.5) % around - 0.5
            yield places

    def _nearest(self, places: np.ndarray) -> np.ndarray:
        # The small extra keeps rounding from deciding where a place lies on a cell's edge.
        return self._cells(np.floor(places + (0.5 + 1e-6)))

    def _blended(self, places: np.ndarray) -> np.ndarray:
        """Bilinear among the valid neighbours, wherever the nearest cell is valid."""
        first = np.floor(places)
        way = places - first
        total, weights = np.zeros(way.shape[1:]), np.zeros(way.shape[1:])
        for step in np.ndindex(2, 2):
            offset = np.reshape(step, (2, 1, 1))
            values = self._cells(first + offset)
            weight = np.where(np.isnan(values), 0, np.abs(1 - offset - way).prod(0))
            total, weights = total + weight * np.nan_to_num(values), weights + weight
        return total / np.where(np.isnan(self._nearest(places)), np.nan, weights)

    def _cells(self, cells: np.ndarray) -> np.ndarray:
        """The values at whole rows and columns, read block by block."""
        whole = self.raster.grid.window
        wanted = placing.inside(cells, whole)
        rows, columns = cells[:, wanted].astype(np.int64)
        keys = rows // _BLOCK * whole.right + columns // _BLOCK
        order = np.argsort(keys, kind="stable")
        values = np.empty(len(keys), np.float32)
        by_block = np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if keys.size else []
        for part in by_block:
            top, left = (int(index[part[0]]) // _BLOCK * _BLOCK for index in (rows, columns))
            block = self._block(Window(top, top + _BLOCK, left, left + _BLOCK).overlap(whole))
            values[part] = block[rows[part] - top, columns[part] - left]
        out = np.full(wanted.shape, np.nan, np.float32)
        out[wanted] = values
        return out

    def _block(self, window: Window) -> np.ndarray:
        def read() -> np.ndarray:
            values = self.raster.read(window)
            if self.role == "albedo":
                check_albedo(self.raster, values)
            return values

        return self._blocks.get(("block", window), read)


def check_albedo(raster: Raster, values: np.ndarray) -> None:
    if (values < 0).any() or (values > 1 + 1e-6).any():
        raise InputError(
            f"`albedo` {raster.name} holds values from {np.nanmin(values):g} to "
            f"{np.nanmax(values):g}: scale it to fractions from 0 to 1, or give `nodata`."
        )
