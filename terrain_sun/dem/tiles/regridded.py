"""Tiles seen on the lattice of their neighbours: upside down, or in narrower cells."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from affine import Affine

from terrain_sun.dem import georef
from terrain_sun.dem.grid import Grid, Window
from terrain_sun.dem.rasters.raster import Raster


class _Regridded(Raster):
    def __init__(self, raster: Raster, grid: Grid) -> None:
        self.raster, self.grid = raster, grid
        self.name, self.paths, self.coding = raster.name, raster.paths, raster.coding
        self.unit, self.unit_declared = raster.unit, raster.unit_declared

    def assume_unit(self, unit: str) -> None:
        self.raster.assume_unit(unit)
        self.unit = self.raster.unit

    def recipe(self) -> tuple[Any, ...]:
        return self.raster.recipe(), self.raster.grid.transform

    def fingerprint(self) -> str:
        return self.raster.fingerprint()


class Flipped(_Regridded):
    """The same cells, with the last row first."""

    def __init__(self, raster: Raster) -> None:
        grid = raster.grid
        transform = grid.transform @ Affine(1, 0, 0, 0, -1, grid.height)
        super().__init__(raster, Grid(grid.crs, transform, grid.height, grid.width))

    def read(self, window: Window) -> np.ndarray:
        height = self.grid.height
        stored = window._replace(top=height - window.bottom, bottom=height - window.top)
        return self.raster.read(stored)[::-1].copy()


class Narrowed(_Regridded):
    """A raster in degrees on the narrower columns of ``fine``, blended linearly along its rows."""

    def __init__(self, raster: Raster, fine: Grid) -> None:
        own, target = raster.grid.transform, fine.transform
        self._ratio = own.a / target.a
        width = raster.grid.width * self._ratio
        # Its left edge in fine columns, moved by whole turns to lie near the fine raster.
        around = georef.full_turn(fine.crs) / target.a
        left = (own.c - target.c) / target.a
        left -= around * round((left + width / 2 - fine.width / 2) / around)
        # Tiles with their centres on whole degrees jut out by part of a wide cell. Where that
        # is all, they end where the fine ones do.
        first, last = math.ceil(left - 0.5), math.ceil(left + width - 0.5)
        if abs(first) < self._ratio:
            first = 0
        if abs(last - fine.width) < self._ratio:
            last = fine.width
        self._shift = first - left
        transform = Affine(target.a, 0, target.c + first * target.a, 0, own.e, own.f)
        super().__init__(raster, Grid(fine.crs, transform, raster.grid.height, last - first))

    def read(self, window: Window) -> np.ndarray:
        """A cell is void where the nearest wide cell is."""
        last = self.raster.grid.width - 1
        centres = np.arange(window.left, window.right) + 0.5 + self._shift
        places = np.clip((centres / self._ratio - 0.5).round(6), 0, last)
        west = places.astype(int)
        east, share = np.minimum(west + 1, last), places - west
        begin, end = int(west[0]), int(east[-1]) + 1
        wide = self.raster.read(Window(window.top, window.bottom, begin, end))
        western, eastern = wide[:, west - begin], wide[:, east - begin]
        blend = western + share * (eastern - western)
        nearest = np.where(share <= 0.5, western, eastern)
        return np.where(np.isnan(blend), nearest, blend).astype(np.float32)
