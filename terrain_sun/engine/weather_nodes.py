"""Where a weather grid's nodes lie on the DEM."""

from __future__ import annotations

from typing import Any

import numpy as np
from pyproj import Transformer

from terrain_sun.base.errors import held_warnings
from terrain_sun.dem.geometry import Geometry
from terrain_sun.dem.terrain.pyramid import Terrain
from terrain_sun.weather.grids.nodes import Nodes

_SAMPLES = 65  # along each side; an odd number puts one in the centre
# The lattice has a node for every 0.25 degrees that the sun's paths shift, as ERA5 has. This
# leaves room for rounding, and for a grid that is turned against the DEM's.
_MOST_TURN = np.radians(0.3)


def region_of(terrain: Terrain, area: Any) -> tuple[np.ndarray, np.ndarray]:
    """Longitudes and latitudes from corner to corner of the cells that get a value."""
    window = terrain.grid.window
    if area is not None:
        from terrain_sun.dem.shapes.area import open_area

        with held_warnings():  # the run gives them when it opens the area for itself
            window = terrain.upright.window(open_area(area, terrain.dem.grid).window)
    rows = np.linspace(window.top, window.bottom - 1, _SAMPLES)
    frames = terrain.geometry.at(
        rows[:, None], np.linspace(window.left, window.right - 1, _SAMPLES)
    )
    return frames.longitude, frames.latitude


def sun_places(nodes: Nodes, geometry: Geometry) -> np.ndarray | None:
    """Each sky's fractional row and column, if they lie close enough to be the lattice."""
    grid, needed = geometry.grid, nodes.is_needed
    lon, lat = (places[needed] for places in nodes.places)
    x, y = Transformer.from_crs("EPSG:4326", grid.crs, always_xy=True).transform(lon, lat)
    if not np.isfinite(x + y).all():
        return None
    if grid.crs.is_geographic:
        middle = grid.xy(*geometry.middle)[0]
        x = middle + (x - middle + 180) % 360 - 180
    columns, rows = (corner - 0.5 for corner in ~grid.transform @ (x, y))

    frames = geometry.at(rows, columns)
    axes = frames.axes.reshape(3, 3, *nodes.needed.shape)
    turn = max(np.linalg.norm(np.diff(axes, axis=axis), axis=1).max() for axis in (2, 3))
    # A node beyond the edge of the DEM's projection is not where its row and column say.
    astray = np.abs(frames.latitude - lat).max() > 0.01
    if turn > _MOST_TURN or astray:
        return None
    places = np.full((nodes.count, 2), np.nan)
    places[needed] = np.stack([rows, columns], 1)
    return places[nodes.by_block]
