"""Small copies of maps that are too large to hold."""

from __future__ import annotations

import math

import numpy as np

from terrain_sun.dem.grid import Window
from terrain_sun_kernels.resample import halve_mean

TILE = 512  # cells; a power of two, so that halved tiles still meet


def _halved(band: np.ndarray) -> np.ndarray:
    rows, columns = band.shape
    if rows % 2 or columns % 2:
        band = np.pad(band, [(0, rows % 2), (0, columns % 2)], "edge")
    half = np.empty([size // 2 for size in band.shape], np.float32)
    halve_mean(np.ascontiguousarray(band), half)
    return half


class Thumbnail:
    """Maps averaged down by a power of two to ``most`` pixels a side, filled tile by tile."""

    def __init__(self, shape: tuple[int, int], most: int, bands: int = 1) -> None:
        self._halvings = 0
        while max(shape) > most << self._halvings and 1 << self._halvings < TILE:
            self._halvings += 1
        size = [math.ceil(cells / 2**self._halvings) for cells in shape]
        self.values = np.full((bands, *size), np.nan, np.float32)

    def put(self, tile: Window, values: np.ndarray) -> None:
        """``values`` is (band, y, x). Bands beyond the thumbnail's own are left out."""
        top, left = tile.top >> self._halvings, tile.left >> self._halvings
        for target, band in zip(self.values, values, strict=False):
            for _ in range(self._halvings):
                band = _halved(band)
            target[top : top + band.shape[0], left : left + band.shape[1]] = band
