import pickle

import numpy as np
import pytest
from affine import Affine
from dem.rasters import PLACE, heights, hills, opened, write
from numpy.testing import assert_allclose, assert_array_equal

from terrain_sun.base.errors import InputError, TerrainSunWarning

FINE = 1 / 600  # degrees


def plane(lon, lat):
    return 1000 + 3000 * (lon % 360 - 179.9) + 2000 * (lat - 50)


def tile(folder, west, north, ratio, centred=True, shared=0, factor=1):
    """A tenth of a degree. As in Copernicus tiles, ``centred`` puts a centre on the corner."""
    transform = Affine(FINE * ratio, 0, west, 0, -FINE, north)
    if centred:
        transform @= Affine.translation(-0.5, -0.5)
    rows, columns = np.indices((60 + shared, round(60 / ratio) + shared)) + 0.5
    ground = plane(*transform @ (columns, rows)) * factor
    return write(folder / f"{north}_{west}.tif", ground, transform, "EPSG:4326")


@pytest.mark.parametrize("ratio", [1.5, 2, 3, 5])
@pytest.mark.parametrize(("centred", "shared"), [(True, 0), (True, 1), (False, 0)])
def test_wider_cells_are_blended_onto_the_finer_grid(tmp_path, ratio, centred, shared):
    for west in (179.9, -180):
        tile(tmp_path, west, 50, 1, centred, shared)
        tile(tmp_path, west, 50.1, ratio, centred, shared)
    with pytest.warns(TerrainSunWarning, match="change width with latitude.*finer grid"):
        dem = pickle.loads(pickle.dumps(opened(tmp_path)))
    assert dem.grid.window.shape == (120 + shared, 120 + shared)
    expected = plane(*dem.grid.xy(*np.indices(dem.grid.window.shape)))
    found = dem.read(dem.grid.window)
    assert_allclose(found[:, 2:-4], expected[:, 2:-4], atol=1e-3)
    assert_allclose(found, expected, atol=3000 * FINE * ratio)


def test_wider_cells_must_meet_the_others_and_not_cover_them(tmp_path):
    south = tile(tmp_path, 179.9, 50, 1)
    with pytest.raises(InputError, match=r"3\.28 times"):
        opened([south, tile(tmp_path, 179.9, 50.1, 2, factor=0.3048)])
    with pytest.raises(InputError, match="differ in cell size"):
        opened([south, tile(tmp_path, 179.9, 50.05, 2)])


def test_a_tile_that_is_stored_south_up(tmp_path):
    write(tmp_path / "a.tif", hills()[:20])
    write(tmp_path / "b.tif", hills()[:19:-1], PLACE @ Affine(1, 0, 0, 0, -1, 40))
    assert_array_equal(heights(tmp_path), hills())
