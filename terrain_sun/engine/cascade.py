"""Lays out the terrain around a tile for the horizon kernel."""

from __future__ import annotations

import math

import numpy as np

from terrain_sun.dem.grid import Window
from terrain_sun.dem.terrain import Terrain
from terrain_sun.options import SunOptions
from terrain_sun_kernels import horizon
from terrain_sun_kernels.horizon import LEVEL
from terrain_sun_kernels.lanes import LANES, aligned, padded
from terrain_sun_kernels.march import EARTH_RADIUS, PATCH

GREATEST_RELIEF = 9500.0
FULL_REACH = math.sqrt(2 * EARTH_RADIUS * GREATEST_RELIEF)
"""Beyond this distance [m] the Earth's curve hides even the highest relief."""

NEAR = 32  # rows of each cell's own ray that are marched exactly
_FINE_LEVELS = 2  # levels of probes above the cells that still march over the DEM itself


def reach_of(sun: SunOptions) -> float:
    return min(sun.max_distance or FULL_REACH, FULL_REACH)


def _padded(columns: int, number: int) -> int:
    return -(-columns // PATCH[1]) * PATCH[1] if number else padded(columns)


def _count_levels(terrain: Terrain, reach: float, near: int) -> int:
    own, extent = terrain.grid.window, terrain.extent
    span = max(
        own.bottom - extent.top,
        extent.bottom - own.top,
        own.right - extent.left,
        extent.right - own.left,
    )
    smallest = terrain.geometry.sizes(np.linspace(0, own.bottom - 1, 9)).min()
    return 1 + max(0, math.ceil(math.log2(max(min(span, reach / smallest), 1) / near)))


class Cascade:
    """Finds the horizons of one window's cells, a direction at a time.

    ``toward``, the signs of a step in rows and columns, promises that all rays head that way,
    which spares reading the terrain behind.
    """

    def __init__(
        self,
        terrain: Terrain,
        window: Window,
        reach: float = FULL_REACH,
        height: float = 0.0,
        toward: tuple[int, int] = (0, 0),
        near: int = NEAR,
    ) -> None:
        self._reach = float(reach)
        self._levels = np.zeros(_count_levels(terrain, reach, near), LEVEL)
        eyes: list[np.ndarray] = []
        sizes: list[np.ndarray] = []
        regions = []
        filled = 0
        probes = window
        for number, level in enumerate(self._levels):
            coarse = max(0, number - _FINE_LEVELS)
            stride = 1 << (number - coarse)
            rows, columns = probes.shape
            ahead = near + 1
            above, below = (1 if toward[0] == away else ahead for away in (1, -1))
            before, after = (1 if toward[1] == away else ahead for away in (1, -1))
            region = Window(
                (probes.top - above) * stride,
                (probes.bottom + below) * stride,
                (probes.left - before) * stride,
                (probes.right + after) * stride,
            )
            level["top"], level["left"] = probes.top, probes.left
            level["rows"], level["columns"] = rows, _padded(columns, number)
            level["stride"], level["coarseness"] = stride, 1 << coarse
            level["near"], level["pitch"] = near, region.shape[1]
            level["origin"] = filled + above * stride * region.shape[1] + before
            level["eyes"], level["sizes"] = sum(one.size for one in eyes), sum(map(len, sizes))
            sizes.append(terrain.geometry.sizes(np.arange(probes.top, probes.bottom) << number))
            eyes.append(_eyes(terrain, probes, number, coarse) + np.float32(height))
            regions.append((coarse, stride, region, filled))
            filled += math.prod(region.shape)
            probes = Window(
                probes.top // 2, probes.bottom // 2 + 1, probes.left // 2, probes.right // 2 + 1
            )
        # The last patch of a level reads and writes past its end.
        spare = PATCH[0] * int((self._levels["stride"] * self._levels["pitch"]).max()) + LANES
        self._rasters = np.empty(filled + spare, np.float32)
        self._rasters[filled:] = np.nan
        for coarse, stride, region, start in regions:
            grouped = terrain.surface(coarse, region).reshape(region.shape[0], -1, stride)
            target = self._rasters[start : start + grouped.size].reshape(len(grouped), stride, -1)
            np.subtract(grouped.swapaxes(1, 2), terrain.datum, out=target)
        self._sizes = np.concatenate(sizes)
        rows, columns = window.shape[0], padded(window.shape[1])
        self._eyes = np.concatenate([*eyes, np.zeros(PATCH[0] * columns, np.float32)], axis=None)
        room = (rows // 2 + 3 + PATCH[0]) * (columns + 2 * LANES)
        self._work = aligned((2, 4, padded(room)))
        self._out = aligned((rows + PATCH[0], columns))

    def tangents(self, angle: float) -> np.ndarray:
        """Tangents per nominal metre, padded to whole vectors; valid until the next call."""
        horizon.tangents(
            self._levels,
            self._rasters,
            self._eyes,
            self._sizes,
            angle,
            self._reach,
            self._work,
            self._out,
        )
        return self._out[: -PATCH[0]]


def _eyes(terrain: Terrain, probes: Window, number: int, coarse: int) -> np.ndarray:
    rows, columns = probes.shape
    if number == 0:
        own = np.zeros((rows, padded(columns)), np.float32)
        own[:, :columns] = terrain.ground(probes) - terrain.datum
        return own
    stride = 1 << (number - coarse)
    around = Window(
        (probes.top - 1) * stride + 1,
        probes.bottom * stride,
        (probes.left - 1) * stride + 1,
        probes.right * stride,
    )
    raster = terrain.surface(coarse, around) if coarse else terrain.ground(around)
    out = np.empty((2, rows, _padded(columns, number)), np.float32)
    # On level ground the two eyes still differ, so that the line between them has a slope.
    gap = max(0.02 * terrain.geometry.nominal_size * (1 << number), 0.01)
    horizon.eye_heights(raster - terrain.datum, stride, gap, out)
    return out
