"""Lays out the terrain around a tile for the cascade of ray marches that finds its horizons.

``terrain_sun_kernels.horizon`` explains levels, probes and eyes.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from terrain_sun.dem.grid import Window
from terrain_sun.dem.terrain.pyramid import Terrain
from terrain_sun.options.sun import SunOptions
from terrain_sun_kernels import binning, horizon
from terrain_sun_kernels.horizon import LEVEL, LINE_PLANES
from terrain_sun_kernels.lanes import LANES, aligned, padded
from terrain_sun_kernels.march import EARTH_RADIUS, PATCH_COLUMNS, PATCH_ROWS
from terrain_sun_kernels.probes import eye_heights, group_columns

GREATEST_RELIEF = 9500.0  # [m]; from the shore of the Dead Sea to Everest, and a little more
FULL_REACH = math.sqrt(2 * EARTH_RADIUS * GREATEST_RELIEF)
"""Beyond this distance [m] the Earth's curve hides even the highest relief."""

NEAR = 32  # steps of each cell's own ray that are marched exactly; 16 miss the monthly accuracy
_FINE_LEVELS = 2  # levels of probes above the cells that still march over the DEM itself
# On level ground a probe's two eyes still differ: by this share of the probes' spacing, or 1 cm.
_EYE_GAP, _LEAST_EYE_GAP = 0.02, 0.01


def reach_of(sun: SunOptions) -> float:
    """How far rays go [m]."""
    return min(sun.max_distance or FULL_REACH, FULL_REACH)


class _Level(NamedTuple):
    """Level 0 has a viewer on every cell. Each further one has probes twice as far apart."""

    number: int
    viewers: Window  # counted in viewers from the DEM's corner
    margins: Window  # how many viewers' worth of terrain the rays need on each side

    @property
    def pyramid_level(self) -> int:
        return max(0, self.number - _FINE_LEVELS)

    @property
    def stride(self) -> int:
        """Cells of that level of the pyramid from viewer to viewer."""
        return 2 ** (self.number - self.pyramid_level)

    @property
    def region(self) -> Window:
        """The cells of the pyramid's level that the rays can touch."""
        viewers, margins, stride = self.viewers, self.margins, self.stride
        return Window(
            (viewers.top - margins.top) * stride,
            (viewers.bottom + margins.bottom) * stride,
            (viewers.left - margins.left) * stride,
            (viewers.right + margins.right) * stride,
        )

    @property
    def columns(self) -> int:
        """Of viewers: padded to whole vectors for cells, and to whole patches for probes."""
        unit = PATCH_COLUMNS if self.number else LANES
        return math.ceil(self.viewers.shape[1] / unit) * unit

    @property
    def dem_rows(self) -> np.ndarray:
        return np.arange(self.viewers.top, self.viewers.bottom) * 2**self.number

    def above(self) -> _Level:
        """The next level, whose probes surround all these viewers."""
        top, bottom, left, right = self.viewers
        probes = Window(top // 2, bottom // 2 + 1, left // 2, right // 2 + 1)
        return _Level(self.number + 1, probes, self.margins)


def _count_levels(terrain: Terrain, reach: float, near: int) -> int:
    """Enough for the longest ray of the whole DEM, so that every tile has the same levels."""
    own, extent = terrain.grid.window, terrain.extent
    to_far_edge = max(
        own.bottom - extent.top,
        extent.bottom - own.top,
        own.right - extent.left,
        extent.right - own.left,
    )
    smallest_cell = terrain.geometry.sizes(np.linspace(0, own.bottom - 1, 9)).min()
    longest_ray = max(min(to_far_edge, reach / smallest_cell), 1)
    doublings = math.ceil(math.log2(longest_ray / near))
    return 1 + max(0, doublings)


def _margins(heading: tuple[int, int], near: int) -> Window:
    """Behind rays that all head one way, a single viewer's margin is enough."""
    down, right = heading
    return Window(
        top=1 if down > 0 else near + 1,
        bottom=1 if down < 0 else near + 1,
        left=1 if right > 0 else near + 1,
        right=1 if right < 0 else near + 1,
    )


def _eyes(terrain: Terrain, level: _Level, surface: np.ndarray) -> np.ndarray:
    """Heights of the ground at a level's viewers: one for a cell, low and high for a probe."""
    viewers, region, stride = level.viewers, level.region, level.stride
    # Viewers stand under the canopy, but the pyramid holds only the surface.
    ground = surface if level.pyramid_level or terrain.is_bare else terrain.ground(region)
    rows, columns = viewers.shape
    if level.number == 0:
        own = np.zeros((rows, level.columns), np.float32)
        own[:, :columns] = ground[viewers.within(region)] - terrain.datum
        return own
    around = Window(
        (viewers.top - 1) * stride + 1,
        viewers.bottom * stride,
        (viewers.left - 1) * stride + 1,
        viewers.right * stride,
    )
    low_and_high = np.empty((2, rows, level.columns), np.float32)
    gap = max(_EYE_GAP * terrain.geometry.nominal_size * 2**level.number, _LEAST_EYE_GAP)
    eye_heights(ground[around.within(region)] - terrain.datum, stride, gap, low_and_high)
    return low_and_high


def _records(levels: list[_Level], eyes: list[np.ndarray], near: int) -> np.ndarray:
    """The levels as the kernel reads them, with their places in the arrays that all share."""
    records = np.zeros(len(levels), LEVEL)
    raster_start = eyes_start = sizes_start = 0
    for record, level, own_eyes in zip(records, levels, eyes, strict=True):
        viewers, margins = level.viewers, level.margins
        raster_rows, pitch = level.region.shape
        record["top"], record["left"] = viewers.top, viewers.left
        record["rows"], record["columns"] = viewers.shape[0], level.columns
        record["near"], record["stride"] = near, level.stride
        record["coarseness"], record["pitch"] = 2**level.pyramid_level, pitch
        # Columns are grouped, so the left margin counts in viewers and not in cells.
        record["origin"] = raster_start + margins.top * level.stride * pitch + margins.left
        record["eyes"], record["sizes"] = eyes_start, sizes_start
        raster_start += raster_rows * pitch
        eyes_start += own_eyes.size
        sizes_start += viewers.shape[0]
    return records


def _joined_rasters(
    levels: list[_Level], surfaces: list[np.ndarray], datum: np.float32
) -> np.ndarray:
    """All levels' heights in one flat array, with voids for the last patch to overhang."""
    overhang = PATCH_ROWS * max(level.stride * level.region.shape[1] for level in levels) + LANES
    rasters = np.empty(sum(surface.size for surface in surfaces) + overhang, np.float32)
    start = 0
    for level, surface in zip(levels, surfaces, strict=True):
        group_columns(surface, level.stride, datum, rasters[start:])
        start += surface.size
    rasters[start:] = np.nan
    return rasters


class Cascade:
    """Finds the horizons of one window's cells, a direction at a time.

    ``height`` lifts the eyes above the ground [m]. ``heading``, the signs of a step in rows and
    columns, promises that all rays head that way, which spares reading the terrain behind.
    """

    def __init__(
        self,
        terrain: Terrain,
        window: Window,
        reach: float = FULL_REACH,
        height: float = 0.0,
        heading: tuple[int, int] = (0, 0),
        near: int = NEAR,
    ) -> None:
        levels = [_Level(0, window, _margins(heading, near))]
        for _ in range(1, _count_levels(terrain, reach, near)):
            levels.append(levels[-1].above())
        surfaces, eyes = [], []
        for level in levels:
            surfaces.append(terrain.surface(level.pyramid_level, level.region))
            eyes.append(_eyes(terrain, level, surfaces[-1]) + np.float32(height))

        # Every array has room for a last patch that overhangs its level.
        rows, columns = window.shape[0], levels[0].columns
        spare_eyes = np.zeros(PATCH_ROWS * columns, np.float32)
        # The most lines are those of level 1 with its rim, widened to the cells' columns.
        most_lines = (rows // 2 + 3 + PATCH_ROWS) * (columns + 2 * LANES)
        self._tangents = aligned((rows + PATCH_ROWS, columns))
        # In the order of the kernel's own parameters, which it explains.
        self._arguments = (
            _records(levels, eyes, near),
            _joined_rasters(levels, surfaces, terrain.datum),
            np.concatenate([*eyes, spare_eyes], axis=None),
            terrain.geometry.sizes(np.concatenate([level.dem_rows for level in levels])),
            float(reach),
            aligned((2, LINE_PLANES, padded(most_lines))),
        )

    def tangents(self, angle: float) -> np.ndarray:
        """Tangents per nominal metre, padded to whole vectors; valid until the next call."""
        horizon.tangents(*self._arguments, angle, self._tangents)
        return self._tangents[:-PATCH_ROWS]

    def bin(
        self, stretch: np.ndarray, rise: np.ndarray, sectors: np.ndarray, out: np.ndarray
    ) -> None:
        """Fill ``out`` with the binned horizons of the sectors marked True."""
        binning.bin_horizons(self._arguments, self._tangents, stretch, rise, sectors, out)
