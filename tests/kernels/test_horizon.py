"""The cascade of ray marches against one ray at a time."""

import numpy as np
import pytest

import brute
from terrain_sun.dem.grid import Window
from terrain_sun.dem.source import open_source
from terrain_sun.dem.terrain.pyramid import Terrain
from terrain_sun.engine.cascade import NEAR, Cascade
from terrain_sun.options.dem import InputOptions
from terrains import hills, placed


@pytest.mark.parametrize("degrees", [0, 17, 45, 90, 118, 180, 222, 301])
def test_horizons_are_exact_nearby_and_close_far_away(degrees):
    angle = np.radians(degrees)
    for size, exact in ((NEAR, True), (500, False)):
        z = hills(size, size, 3 * size)
        z[10:14, 5:20] = np.nan
        terrain = Terrain(open_source(placed(z), InputOptions()))
        found = Cascade(terrain, Window(0, size, 0, size)).tangents(angle)
        lines = range(size // 32, size, size // 16)
        cells = [(r, c) for r in lines for c in lines]
        cells = [cell for cell in cells if np.isfinite(z[cell])]
        true = [brute.horizon(z, *cell, -np.cos(angle) / 30, np.sin(angle) / 30) for cell in cells]
        error = np.degrees(np.arctan([found[cell] for cell in cells]) - np.arctan(true))
        assert np.abs(error).max() < 1e-3 if exact else brute.rms(error) < 0.08


@pytest.mark.parametrize("beyond", [0, np.nan])
def test_a_cliff_behind_the_viewer_casts_no_shadow(beyond):
    """Probes beside it look out from heights far apart, and must see nothing from either."""
    z = np.full((300, 300), float(beyond))
    z[200:] = 0
    z[204:] = 3000
    terrain = Terrain(open_source(placed(z, cell=1), InputOptions()))
    assert Cascade(terrain, Window(200, 232, 100, 164)).tangents(0.1).max() < 1e-3
