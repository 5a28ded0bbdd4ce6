"""Sun and shade at one instant, with rays along the sun's own azimuth."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from terrain_sun.dem.geometry import Frames
from terrain_sun.dem.grid import Window
from terrain_sun.dem.terrain.pyramid import Terrain
from terrain_sun.engine.cascade import NEAR, Cascade, reach_of
from terrain_sun.engine.paths import beside_centre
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
_FROM_RAYS = {"lit", "cast_shadow"}  # the others need only the sun and the normal

_NEAR = 2 * NEAR  # one direction is little work, so its rays are exact for longer
_TURN = np.radians(0.25)  # across a wide DEM the rays follow the sun's azimuth in such steps


def _common_sign(values: np.ndarray) -> int:
    """1 or -1 if all lie clearly on that side of 0, else 0."""
    if (values > 1e-3).all():
        return 1
    if (values < -1e-3).all():
        return -1
    return 0


@dataclass(frozen=True)
class Instant:
    terrain: Terrain
    moment: Moment
    sun: SunOptions
    surface: Surface

    def maps(self, stored: Window, layers: tuple[str, ...]) -> np.ndarray:
        """(layer, row, column) on the DEM's own grid."""
        window = self.terrain.upright.window(stored)
        # Vectors of cells share a ray, so they hang from the DEM's edge and not from the tile's.
        wide = widened(window._replace(left=window.left // LANES * LANES))
        found = self._layers(wide, set(layers))
        bands = [found[name][window.within(wide)] for name in layers]
        stacked = bands[0][None] if len(bands) == 1 else np.stack(bands)  # one needs no copy
        return self.terrain.upright.stored_array(stacked)

    def _layers(self, window: Window, wanted: set[str]) -> dict[str, np.ndarray]:
        """At least the wanted layers."""
        rays = self._rays(window) if self._rays_are_short else None
        found = {}
        # `facing` is 1 where the sun is up and in front of the surface, else 0; NaN on voids.
        facing = rays.facing() if rays is not None and self.surface.is_ground else None
        if facing is None or not wanted <= _FROM_RAYS:
            nan_on_voids = self.terrain.ground(window) * 0
            sun = self.terrain.geometry.field(window, self._towards_sun)
            cosine = np.empty(window.shape, np.float32)
            surface.incidence(self._normals(window), sun, cosine)
            sun_is_up = sun[2] > 0
            if facing is None:
                facing = (sun_is_up & (cosine > 0)) + nan_on_voids
            found["cos_incidence"] = cosine + nan_on_voids
            found["self_shading"] = sun_is_up * (1 - facing)
        if wanted.isdisjoint(_FROM_RAYS):
            return found
        if "cast_shadow" in wanted:
            found["cast_shadow"] = facing.copy()
        lit = found["lit"] = facing  # and now, in place, less what the terrain hides
        if not self.sun.no_shadows:
            if rays is not None:
                rays.hide(lit, self.surface.options.height)
            else:
                lit *= ~self._below_horizon(window, sun[2:], lit > 0)
        if "cast_shadow" in wanted:
            found["cast_shadow"] -= lit
        return found

    def _towards_sun(self, frames: Frames) -> np.ndarray:
        """The sun as x, y, z in the frames; then the columns to the right and the rows up the
        grid that a metre towards it crosses."""
        longitude = beside_centre(frames.longitude, self.terrain.geometry)
        earth_fixed = self.moment.sun(longitude, self.sun.sun_model)
        x, y, z = (frames.axes * earth_fixed).sum(1)
        column_x, column_y, row_y = frames.steps
        columns = x / column_x
        rows = (y - column_y * columns) / row_y
        return np.stack([x, y, z, columns, rows])

    def _sun_on_grid(self, frames: Frames) -> np.ndarray:
        """The last three of those, which is how rays take the sun."""
        return self._towards_sun(frames)[2:]

    def _normals(self, window: Window) -> np.ndarray:
        """Of the surface, in each cell's frame."""
        if self.surface.is_ground:
            return Slopes(self.terrain, window).normals
        pole = self.terrain.geometry.field(window, lambda frames: frames.pole)
        north_x, north_y = pole[:2] / np.maximum(np.hypot(*pole[:2]), np.float32(1e-20))
        in_south = self.surface.poses(south=True)[..., None]
        in_north = self.surface.poses(south=False)[..., None]
        east, north, up = np.where(pole[2] < 0, in_south, in_north).astype(np.float32)
        return np.stack([east * north_y + north * north_x, north * north_y - east * north_x, up])

    # Short rays are followed cell by cell.

    @cached_property
    def _rays_are_short(self) -> bool:
        all_over = self._sun_on_grid(self.terrain.geometry.sample)
        return are_short(self.terrain, all_over, reach_of(self.sun))

    def _rays(self, window: Window) -> Rays:
        with_last_end = window._replace(right=window.right + 1)
        sun = self.terrain.geometry.field(with_last_end, self._sun_on_grid, every=LANES)
        return Rays(self.terrain, window, sun, reach_of(self.sun))

    # Long rays go through the cascade of horizons, which takes one direction for a whole tile.

    @cached_property
    def _central_angle(self) -> float:
        """The sun's direction at the DEM's centre, clockwise from up the grid [rad]."""
        geometry = self.terrain.geometry
        right, up = self._sun_on_grid(geometry.centre)[1:] * geometry.sizes(geometry.middle[0])[0]
        return float(np.arctan2(right, up))

    def _below_horizon(self, window: Window, sun: np.ndarray, asked: np.ndarray) -> np.ndarray:
        """Where terrain hides the sun; right at least in the cells that are ``asked``."""
        hidden = np.zeros(asked.shape, bool)
        if not asked.any():
            return hidden
        sizes = self.terrain.geometry.sizes(np.arange(window.top, window.bottom))
        right, up = sun[1:] * sizes.T[:, :, None].astype(np.float32)  # in nominal metres
        # Each cell takes the nearest of the directions that lie whole turns from the centre's.
        turns = np.rint((np.arctan2(right, up) - self._central_angle) * np.float32(1 / _TURN))
        first, last = int(turns.min()), int(turns.max())
        # For one or two, a search for those in use is not worth its time.
        in_use = np.unique(turns[asked]) if last - first > 1 else np.arange(first, last + 1)
        angles = self._central_angle + _TURN * in_use.astype(float)
        heading = _common_sign(-np.cos(angles)), _common_sign(np.sin(angles))
        height = self.surface.options.height
        cascade = Cascade(self.terrain, window, reach_of(self.sun), height, heading, _NEAR)
        rise, run = sun[0], np.sqrt(right * right + up * up)
        for turn, angle in zip(in_use.tolist(), angles.tolist(), strict=True):
            hidden |= (cascade.tangents(angle) * run >= rise) & (turns == turn)
        return hidden
