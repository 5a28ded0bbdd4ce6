import numpy as np
import pytest
from affine import Affine
from dem.rasters import PLACE, UTM, halves, heights, hills, opened, write, xyz
from numpy.testing import assert_array_equal

from terrain_sun.base.errors import TerrainSunWarning


def clutter(folder):
    (folder / "licence.txt").write_text("Open data\n2024 01 01\n")
    places = [f"{500_020 + 31 * k},{5_199_000 + 17 * k},{1000 + k}\n" for k in range(30)]
    (folder / "places.csv").write_text("x,y,height\n" + "".join(places))
    write(folder / "preview.png", np.zeros((3, 4, 5), "u1"), driver="PNG")


@pytest.mark.parametrize(
    ("driver", "suffix"),
    [("GPKG", ".gpkg"), ("AAIGrid", ".txt"), ("ERS", ".ers"), ("ENVI", ".dat"), ("PCIDSK", ".pix")],
)
def test_any_format_that_gdal_reads(tmp_path, driver, suffix):
    tiles = halves(tmp_path, suffix, driver=driver)
    clutter(tmp_path)
    assert_array_equal(heights(tmp_path), hills())
    assert opened(tmp_path).paths == tuple(sorted(map(str, tiles)))


def test_formats_may_be_mixed(tmp_path):
    halves(tmp_path)[0].unlink()
    halves(tmp_path, ".gpkg", driver="GPKG")
    assert_array_equal(heights(tmp_path), hills())
    assert len(opened(tmp_path).paths) == 2


def test_tables_of_xyz_with_a_sliver_at_the_edge(tmp_path):
    ground = hills(40, 52)
    ground[3:, 50:] = np.nan
    xyz(tmp_path / "a.csv", ground[:, :50])
    xyz(tmp_path / "b.csv", ground[:, 50:], PLACE @ Affine.translation(50, 0))
    clutter(tmp_path)
    assert_array_equal(heights(tmp_path, crs=UTM), ground)


def test_tiles_in_a_folder_below_are_not_passed_over_in_silence(tmp_path):
    halves(tmp_path / "more")[0].rename(tmp_path / "west.tif")
    with pytest.warns(TerrainSunWarning, match="more is left out"):
        assert_array_equal(heights(tmp_path), hills()[:, :25])
