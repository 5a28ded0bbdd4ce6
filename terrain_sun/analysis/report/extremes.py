"""The sunniest and the darkest share of the area, found exactly without holding the map."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from terrain_sun.dem.grid import Window

SHARE = 0.05
_BINS = 1 << 16  # a bin for each value of half a float32's bits
_FROM_DARKEST, _FROM_SUNNIEST = np.arange(_BINS), np.arange(_BINS)[::-1]


def _bin_reaching(
    wanted: float, histogram: np.ndarray, order: np.ndarray, area_before: float = 0.0
) -> tuple[int, float]:
    """Taking bins in this order, the one in which the area reaches ``wanted``, and that area."""
    areas = area_before + np.cumsum(histogram[order])
    at = min(int(np.searchsorted(areas, wanted)), int(areas.argmax()))
    return int(order[at]), float(areas[at])


class Extremes:
    """Tiles wait in a folder. ``limits`` and ``shares`` are the darkest's, then the sunniest's.

    Floats from 0 up sort as their bits do. So a histogram of the upper 16 bits finds the bin that
    holds a limit, and one of the lower 16 bits within that bin finds the very value.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.limits = (0.0, 0.0)
        self.shares = (0.0, 0.0)

    def _path(self, tile: Window) -> Path:
        return self._folder / f"{tile.top}_{tile.left}.npy"

    def keep(self, tile: Window, values: np.ndarray, areas: np.ndarray) -> None:
        np.save(self._path(tile), np.stack([np.abs(values), areas]))  # -0.0 would sort last

    def _bits_and_areas(self, tiles: list[Window]) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        for tile in tiles:
            values, areas = np.load(self._path(tile))
            valid = ~np.isnan(values)
            yield values[valid].view(np.uint32), areas[valid]

    def find_limits(self, tiles: list[Window]) -> None:
        """Find the values at and beyond which ``SHARE`` of the area lies."""
        coarse = np.zeros(_BINS)
        for bits, areas in self._bits_and_areas(tiles):
            coarse += np.bincount(bits >> 16, areas, _BINS)
        wanted, orders = SHARE * coarse.sum(), (_FROM_DARKEST, _FROM_SUNNIEST)
        coarse_bins = [_bin_reaching(wanted, coarse, order) for order in orders]

        fine = np.zeros((2, _BINS))
        for bits, areas in self._bits_and_areas(tiles):
            for histogram, (upper, _) in zip(fine, coarse_bins, strict=True):
                inside = bits >> 16 == upper
                histogram += np.bincount(bits[inside] & 0xFFFF, areas[inside], _BINS)

        limits, shares = [], []
        for histogram, order, (upper, area) in zip(fine, orders, coarse_bins, strict=True):
            lower, area = _bin_reaching(wanted, histogram, order, area - coarse[upper])
            limits.append(float(np.uint32(upper << 16 | lower).view(np.float32)))
            shares.append(area / coarse.sum())
        self.limits, self.shares = (limits[0], limits[1]), (shares[0], shares[1])

    def classes(self, tile: Window) -> np.ndarray:
        """-1 for the darkest, 1 for the sunniest, 0 between; as one band."""
        values = np.load(self._path(tile))[:1]
        zero_or_nodata = values * 0
        return zero_or_nodata + (values >= self.limits[1]) - (values <= self.limits[0])
