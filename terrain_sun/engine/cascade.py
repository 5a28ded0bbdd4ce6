"""Lays out the terrain around a tile for the horizon kernel."""

from __future__ import annotations

import math

import numpy as np

from terrain_sun.dem.grid import Window
from terrain_sun.dem.terrain.pyramid import Terrain
from terrain_sun.options.sun import SunOptions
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
        levels = np.zeros(_count_levels(terrain, reach, near), LEVEL)
        above, below = (1 if toward[0] == away else near + 1 for away in (1, -1))
        before, after = (1 if toward[1] == away else near + 1 for away in (1, -1))
        eyes: list[np.ndarray] = []
        rows: list[np.ndarray] = []
        surfaces = []
        filled = 0
        probes = window
        for number in range(len(levels)):
            coarse = max(0, number - _FINE_LEVELS)
            stride = 1 << (number - coarse)
            region = Window(
                (probes.top - above) * stride,
                (probes.bottom + below) * stride,
                (probes.left - before) * stride,
                (probes.right + after) * stride,
            )
            fields = {
                "top": probes.top,
                "left": probes.left,
                "rows": probes.shape[0],
                "columns": _padded(probes.shape[1], number),
                "near": near,
                "stride": stride,
                "coarseness": 1 << coarse,
                "origin": filled + above * stride * region.shape[1] + before,
                "pitch": region.shape[1],
                "eyes": sum(one.size for one in eyes),
                "sizes": sum(map(len, rows)),
            }
            levels[number] = tuple(fields[name] for name in LEVEL.names or ())
            rows.append(np.arange(probes.top, probes.bottom) << number)
            surface = terrain.surface(coarse, region)
            ground = surface if coarse or terrain.is_bare else terrain.ground(region)
            eyes.append(_eyes(terrain, ground, region, probes, number) + np.float32(height))
            surfaces.append((surface, stride, filled))
            filled += surface.size
            probes = Window(
                probes.top // 2, probes.bottom // 2 + 1, probes.left // 2, probes.right // 2 + 1
            )
        # The last patch of a level reads and writes past its end.
        spare = PATCH[0] * int((levels["stride"] * levels["pitch"]).max()) + LANES
        rasters = np.empty(filled + spare, np.float32)
        rasters[filled:] = np.nan
        for surface, stride, start in surfaces:
            horizon.group_columns(surface, stride, terrain.datum, rasters[start:])
        count, columns = window.shape[0], padded(window.shape[1])
        self._out = aligned((count + PATCH[0], columns))
        self._arguments = (
            levels,
            rasters,
            np.concatenate([*eyes, np.zeros(PATCH[0] * columns, np.float32)], axis=None),
            terrain.geometry.sizes(np.concatenate(rows)),
            float(reach),
            aligned((2, 4, padded((count // 2 + 3 + PATCH[0]) * (columns + 2 * LANES)))),
        )

    def tangents(self, angle: float) -> np.ndarray:
        """Tangents per nominal metre, padded to whole vectors; valid until the next call."""
        horizon.tangents(*self._arguments, angle, self._out)
        return self._out[: -PATCH[0]]

    def bin(self, form: np.ndarray, rise: np.ndarray, sectors: np.ndarray, out: np.ndarray) -> None:
        horizon.bin_horizons(self._arguments, self._out, form, rise, sectors, out)


def _eyes(
    terrain: Terrain, ground: np.ndarray, region: Window, probes: Window, number: int
) -> np.ndarray:
    """Heights of a level's viewers, from the ``ground`` of a region around them."""
    rows, columns = probes.shape
    if number == 0:
        own = np.zeros((rows, padded(columns)), np.float32)
        own[:, :columns] = ground[probes.within(region)] - terrain.datum
        return own
    stride = 1 << min(number, _FINE_LEVELS)
    around = Window(
        (probes.top - 1) * stride + 1,
        probes.bottom * stride,
        (probes.left - 1) * stride + 1,
        probes.right * stride,
    )
    out = np.empty((2, rows, _padded(columns, number)), np.float32)
    # On level ground the two eyes still differ, so that the line between them has a slope.
    gap = max(0.02 * terrain.geometry.nominal_size * (1 << number), 0.01)
    horizon.eye_heights(ground[around.within(region)] - terrain.datum, stride, gap, out)
    return out
