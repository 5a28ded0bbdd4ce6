"""The horizon of one cell, by true azimuth."""

from __future__ import annotations

import numpy as np

from terrain_sun.dem.grid import Window
from terrain_sun.dem.terrain.pyramid import Terrain
from terrain_sun.engine.cascade import NEAR, Cascade, reach_of
from terrain_sun.engine.paths import Site
from terrain_sun.options.sun import SunOptions


def skyline(
    terrain: Terrain,
    row: int,
    column: int,
    sun: SunOptions,
    height: float = 0.0,
    azimuths: np.ndarray | None = None,
) -> tuple[np.ndarray, np.ndarray] | None:
    """Azimuths and the terrain's elevation at each [degrees], or None on a void.

    ``row`` and ``column`` count in the DEM as stored. Without ``azimuths``, the middles of the
    sectors that maps use.
    """
    window = terrain.upright.window(Window(row, row + 1, column, column + 1))
    if np.isnan(terrain.ground(window)[0, 0]):
        return None
    site = Site.at(terrain.geometry, window.top, window.left)
    to_compass = site.to_compass[:2, :2]
    if azimuths is None:
        middles = (np.arange(sun.azimuths) + 0.5) * 2 * np.pi / sun.azimuths
        east, north = to_compass @ site.directions(middles)
        azimuths = np.sort(np.degrees(np.arctan2(east, north)) % 360)
    if sun.no_shadows:
        return azimuths, np.zeros(len(azimuths))
    compass = np.stack([np.sin(np.radians(azimuths)), np.cos(np.radians(azimuths))])
    right, up = site.shear @ to_compass.T @ compass  # nominal metres in a true one
    # One cell is little work, so its rays are exact for longer.
    cascade = Cascade(terrain, window, reach_of(sun), height, near=2 * NEAR)
    tangents = np.array([cascade.tangents(angle)[0, 0] for angle in np.arctan2(right, up)])
    return azimuths, np.degrees(np.arctan(tangents * np.hypot(right, up)))
