"""The sky over a DEM as a blend of parts: one for each station and each step in altitude."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from terrain_sun.dem.geometry import Geometry
from terrain_sun.dem.grid import Grid, Window
from terrain_sun.engine.paths import Path
from terrain_sun.sky.interface import Sky

if TYPE_CHECKING:
    from terrain_sun.dem.terrain.overlay import Overlay

ALBEDO = 0.2


class Part(NamedTuple):
    sky: int = 0
    altitude: float = 0.0


@dataclass(frozen=True)
class Atmosphere:
    """No skies is no atmosphere. With several, ``weights(lon, lat)`` shares them out."""

    skies: tuple[Sky, ...] = ()
    weights: Callable[[np.ndarray, np.ndarray], np.ndarray] | None = None
    circumsolar: bool = False
    albedo: tuple[float, ...] = (ALBEDO,) * 12
    albedo_raster: Overlay | None = None

    @property
    def scatters(self) -> bool:
        return bool(self.skies)

    @property
    def spacing(self) -> float | None:
        return min((sky.spacing for sky in self.skies if sky.spacing), default=None)

    def shine(self, path: Path, part: Part) -> tuple[np.ndarray, np.ndarray]:
        """Direct-normal and diffuse-horizontal irradiance along a path [W/m2]."""
        if not self.skies or not len(path.arcs):
            return path.extraterrestrial, np.zeros_like(path.extraterrestrial)
        return self.skies[part.sky].function(path.conditions(part.altitude))

    def parts(
        self, geometry: Geometry, window: Window, ground: np.ndarray, wanted: np.ndarray
    ) -> list[tuple[Part, np.ndarray | None]]:
        """The parts over a tile, with each cell's weight; None stands for 1 everywhere."""
        if len(self.skies) > 1:
            assert self.weights is not None
            x, y, z = geometry.field(window, lambda frames: frames.axes[2]).astype(float)
            lon, lat = np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))
            shares = enumerate(self.weights(lon, lat).astype(np.float32))
            return [(Part(number), share) for number, share in shares if share.any()]
        if not self.skies or not self.skies[0].uses_altitude:
            return [(Part(), None)]
        step = self.skies[0].altitude_step
        place = np.nan_to_num(ground) / np.float32(step)
        low, high = math.floor(place[wanted].min()), math.ceil(place[wanted].max())
        return [
            (Part(0, k * step), np.maximum(1 - np.abs(place - k), 0)) for k in range(low, high + 1)
        ]

    def albedo_map(self, grid: Grid, window: Window) -> np.ndarray | None:
        """The raster's albedo over a tile, with the default where it has none."""
        if self.albedo_raster is None:
            return None
        out = np.empty(window.shape, np.float32)
        # Sampled in fixed blocks, so that no cell's value depends on the tiling.
        blocks = window._replace(top=window.top // 256 * 256, left=window.left // 256 * 256)
        for block in blocks.tiles(256):
            block = Window(block.top, block.top + 256, block.left, block.left + 256)
            part = block.overlap(window)
            out[part.within(window)] = self.albedo_raster.sample(grid.cut(block))[
                part.within(block)
            ]
        return np.nan_to_num(out, nan=ALBEDO)
