import numpy as np
import pytest
from dem.rasters import hills, opened, write

from terrain_sun.base.errors import TerrainSunWarning
from terrain_sun.dem.terrain.edges import warn_of_missing_shadows

ROWS, COLUMNS = np.mgrid[-1:1:200j, -1:1:200j]


@pytest.mark.parametrize(
    "ground",
    [
        1500 * np.abs(COLUMNS),
        2000 * (ROWS**2 + COLUMNS**2),
        np.where(np.abs(COLUMNS) < 0.7, 1500 * np.abs(COLUMNS), np.nan),
    ],
)
def test_a_valley_cut_from_its_mountains_is_told(tmp_path, ground):
    dem = opened(write(tmp_path / "a.tif", ground + 500))
    with pytest.warns(TerrainSunWarning, match="`context`") as told:
        warn_of_missing_shadows(dem, dem.grid.window)
    assert len(told) == 1


@pytest.mark.parametrize(
    "ground",
    [
        0 * ROWS,
        3000 + 2000 * ROWS + 900 * COLUMNS,
        np.maximum(2000 * (0.8 - np.hypot(ROWS, COLUMNS)), 0),
        np.where(np.hypot(ROWS, COLUMNS) < 0.9, 2000 * (1 - np.hypot(ROWS, COLUMNS)), np.nan),
        hills(1500, 1500, relief=400),
    ],
    ids=["level", "plane", "island", "island in voids", "wide hills"],
)
def test_open_edges_are_not(tmp_path, recwarn, ground):
    dem = opened(write(tmp_path / "a.tif", ground))
    warn_of_missing_shadows(dem, dem.grid.window)
    assert not [doubt for doubt in recwarn if doubt.category is TerrainSunWarning]
