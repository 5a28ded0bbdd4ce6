"""Sun and shade at one instant, with rays along the sun's own azimuth."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from terrain_sun.dem.geometry import Frames
from terrain_sun.dem.grid import Window
from terrain_sun.dem.terrain.pyramid import Terrain
from terrain_sun.engine.cascade import Cascade, reach_of
from terrain_sun.engine.rays import Rays, are_short
from terrain_sun.engine.surfaces import Surface
from terrain_sun.engine.survey import Slopes, widened
from terrain_sun.options.sun import SunOptions
from terrain_sun.sun.moment import Moment
from terrain_sun_kernels import surface
from terrain_sun_kernels.lanes import LANES

SHADOW_LAYERS = {
    "lit": "In direct sun (1) or not (0)",
    "cos_incidence": "Cosine of the angle of incidence, negative behind the surface",
    "cast_shadow": "Faces the sun, but terrain hides it",
    "self_shading": "Faces away from the sun",
}
_NEAR = 64  # one direction is little work, so its rays are exact for longer
_TURN = np.radians(0.25)  # across a wide DEM the rays follow the sun's azimuth in such steps


@dataclass(frozen=True)
class Instant:
    terrain: Terrain
    moment: Moment
    sun: SunOptions
    surface: Surface

    def _towards_sun(self, frames: Frames) -> np.ndarray:
        """The sun in the frames, then its way to the right and up the grid, in cells a metre."""
        middle = self.terrain.geometry.centre.longitude
        longitude = middle + (frames.longitude - middle + 180) % 360 - 180
        vector = self.moment.sun(longitude, self.sun.sun_model)
        x, y, z = (frames.axes * vector).sum(1)
        right = x / frames.steps[0]
        return np.stack([x, y, z, right, (y - frames.steps[1] * right) / frames.steps[2]])

    def _way(self, frames: Frames) -> np.ndarray:
        return self._towards_sun(frames)[2:]

    @cached_property
    def _central_angle(self) -> float:
        geometry = self.terrain.geometry
        way = self._towards_sun(geometry.centre)[3:] * geometry.sizes(geometry.middle[0])[0]
        return float(np.arctan2(*way))

    def _normals(self, window: Window) -> np.ndarray:
        if self.surface.is_ground:
            return Slopes(self.terrain, window).normals
        x, y, z = self.terrain.geometry.field(widened(window), lambda frames: frames.pole)
        x, y = np.stack([x, y]) / np.maximum(np.hypot(x, y), np.float32(1e-20))
        poses = (self.surface.poses(south)[..., None] for south in (True, False))
        east, north, up = np.where(z < 0, *poses).astype(np.float32)
        return np.stack([east * y + north * x, north * y - east * x, up])

    def _hidden(self, window: Window, sun: np.ndarray, asked: np.ndarray) -> np.ndarray:
        hidden = np.zeros(asked.shape, bool)
        if not asked.any():
            return hidden
        sizes = self.terrain.geometry.sizes(np.arange(window.top, window.bottom))
        right, up = sun[3:] * sizes.T[:, :, None].astype(np.float32)
        steps = np.rint((np.arctan2(right, up) - self._central_angle) * np.float32(1 / _TURN))
        first, last = int(steps.min()), int(steps.max())
        numbers = np.unique(steps[asked]) if last - first > 1 else np.arange(first, last + 1)
        angles = self._central_angle + _TURN * numbers.astype(float)
        toward = tuple(
            int(np.sign(way[0])) if (way > 1e-3).all() or (way < -1e-3).all() else 0
            for way in (-np.cos(angles), np.sin(angles))
        )
        height = self.surface.options.height
        cascade = Cascade(
            self.terrain, window, reach_of(self.sun), height, (toward[0], toward[1]), _NEAR
        )
        run = np.sqrt(right * right + up * up)
        for number, angle in zip(numbers.tolist(), angles.tolist(), strict=True):
            hidden |= (cascade.tangents(angle) * run >= sun[2]) & (steps == number)
        return hidden

    @cached_property
    def _exact(self) -> bool:
        """Rays too long to follow cell by cell go through the cascade of horizons."""
        return are_short(self.terrain, self._way, reach_of(self.sun))

    def _rays(self, window: Window) -> Rays:
        ends = window._replace(right=window.right + 1)
        ways = self.terrain.geometry.field(ends, self._way, LANES)
        return Rays(self.terrain, window, ways, reach_of(self.sun))

    def _layers(self, window: Window, layers: tuple[str, ...]) -> dict[str, np.ndarray]:
        rays, found = self._rays(window) if self._exact else None, {}
        if rays and self.surface.is_ground and set(layers) <= {"lit", "cast_shadow"}:
            facing = rays.facing()
        else:
            void = self.terrain.ground(window) * 0
            sun = self.terrain.geometry.field(window, self._towards_sun)
            cosine = np.empty(void.shape, np.float32)
            surface.incidence(self._normals(window), sun, cosine)
            day = sun[2] > 0
            facing = (
                rays.facing() if rays and self.surface.is_ground else void + (day & (cosine > 0))
            )
            found = {"cos_incidence": cosine + void, "self_shading": day * (1 - facing)}
        lit = found["lit"] = facing.copy() if "cast_shadow" in layers else facing
        if not self.sun.no_shadows and {"lit", "cast_shadow"}.intersection(layers):
            if rays:
                rays.hide(lit, self.surface.options.height)
            else:
                lit *= ~self._hidden(window, sun, lit > 0)
        return found | ({"cast_shadow": facing - lit} if "cast_shadow" in layers else {})

    def maps(self, stored: Window, layers: tuple[str, ...]) -> np.ndarray:
        """(layer, row, column) on the DEM's own grid."""
        window = self.terrain.upright.window(stored)
        # Vectors of cells share a ray, so they hang from the DEM's edge and not from the tile's.
        wide = widened(window._replace(left=window.left // LANES * LANES))
        found = self._layers(wide, layers)
        bands = [found[name][window.within(wide)] for name in layers]
        return self.terrain.upright.stored_array(np.stack(bands) if bands[1:] else bands[0][None])
