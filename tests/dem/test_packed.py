import pickle

import numpy as np
import pytest
import rioxarray
from dem.rasters import heights, hills, opened, write
from numpy.testing import assert_allclose

from terrain_sun.base.errors import InputError, OptionError

GROUND = hills(relief=900) + 0.5


def colours(packing):
    """By the formulas that Mapbox and Mapzen publish."""
    if packing == "mapbox":
        number = np.round((GROUND + 10_000) * 10).astype(int)
        return np.stack([number // 65_536, number // 256 % 256, number % 256]).astype("u1")
    lifted = GROUND + 32_768
    return np.stack([lifted // 256, lifted % 256 // 1, lifted % 1 * 256]).astype("u1")


@pytest.mark.parametrize(("packing", "other"), [("mapbox", "terrarium"), ("terrarium", "mapbox")])
@pytest.mark.parametrize(("name", "driver"), [("a.tif", "GTiff"), ("a.png", "PNG")])
def test_the_refusal_names_the_packing_that_reads_it(tmp_path, packing, other, name, driver):
    file = write(tmp_path / name, colours(packing), driver=driver)
    for stated in (None, other):
        with pytest.raises(InputError, match=f"`packing='{packing}'`"):
            opened(file, packing=stated)
    for source in (file, tmp_path, rioxarray.open_rasterio(file)):
        dem = pickle.loads(pickle.dumps(opened(source, packing=packing, sea_level=-9000)))
        assert_allclose(dem.read(dem.grid.window), GROUND, atol=1e-4)


def test_voids_are_transparent_or_black_and_not_one_colour_of_zero(tmp_path):
    image = np.concatenate([colours("terrarium"), np.full((1, 40, 50), 255, "u1")])
    image[3, 0, 0], image[:3, 1, 1], image[2, 2, 2] = 0, 0, 0
    found = heights(write(tmp_path / "a.tif", image, nodata=0), packing="terrarium")
    assert np.argwhere(np.isnan(found)).tolist() == [[0, 0], [1, 1]]
    with pytest.raises(OptionError, match="`band`"):
        opened(tmp_path / "a.tif", packing="terrarium", band=1)
