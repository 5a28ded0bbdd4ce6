import pickle

import numpy as np
import pytest
from affine import Affine
from dem.rasters import PLACE, heights, hills, opened, sparse_vrt, write
from numpy.testing import assert_array_equal

from terrain_sun.base.errors import InputError

SECONDS = Affine(1 / 1200, 0, 9 - 1 / 2400, 0, -1 / 1200, 47 + 1 / 2400)


def quarters(folder, transform=PLACE, crs="EPSG:32632", shared=0):
    cuts = [
        (r, c)
        for r in (slice(0, 17 + shared), slice(17, 40))
        for c in (slice(0, 31 + shared), slice(31, 50))
    ]
    return [
        write(
            folder / f"{9 - k}.tif",
            hills()[r, c],
            transform @ Affine.translation(c.start, r.start),
            crs,
        )
        for k, (r, c) in enumerate(cuts)
    ]


@pytest.mark.parametrize(
    ("transform", "crs", "shared"),
    [
        (PLACE, "EPSG:32632", 0),
        (SECONDS, "EPSG:4326", 1),
        (PLACE @ Affine.scale(1, -1), "EPSG:32632", 0),
        (PLACE @ Affine.rotation(25), "EPSG:32632", 3),
    ],
)
def test_tiles_are_their_mosaic(tmp_path, transform, crs, shared):
    dem = pickle.loads(pickle.dumps(opened(quarters(tmp_path, transform, crs, shared))))
    assert dem.grid.transform == transform
    assert_array_equal(dem.read(dem.grid.window), hills())


def test_a_missing_tile_is_a_void(tmp_path):
    expected = hills()
    expected[:17, :31] = np.nan
    dem = opened(quarters(tmp_path)[1:])
    assert dem.grid.transform == PLACE
    assert_array_equal(dem.read(dem.grid.window), expected)


def test_a_folder_with_sidecars_and_earlier_results(tmp_path):
    tiles = quarters(tmp_path)
    for name in ("9.tif.aux.xml", "readme.txt", "run.json", "._9.tif"):
        (tmp_path / name).write_text("{}")
    for name in ("radiation_annual.tif", "slope.tif"):
        write(tmp_path / name, hills(seed=2))
    sparse_vrt(tmp_path / "all.vrt", 60, tiles[0])
    assert_array_equal(heights(tmp_path), hills())


def test_more_tiles_than_open_files(tmp_path):
    for k in range(100):
        row, column = k // 10 * 4, k % 10 * 5
        part = hills()[row : row + 4, column : column + 5]
        write(tmp_path / f"{k}.tif", part, PLACE @ Affine.translation(column, row))
    dem = opened(tmp_path)
    assert_array_equal(dem.read(dem.grid.window), hills())
    assert sum(tile._handle._dataset is not None for tile in dem.raster.tiles) < 50


@pytest.mark.parametrize(("west", "east"), [(179.75, -180), (359.75, 0), (-0.25, 0)])
def test_tiles_across_a_seam_of_longitude(tmp_path, west, east):
    for name, left, part in (("w", west, hills()[:, :25]), ("e", east, hills()[:, 25:])):
        write(tmp_path / f"{name}.tif", part, Affine(0.01, 0, left, 0, -0.01, -16), "EPSG:4326")
    dem = opened(tmp_path)
    assert dem.grid.transform.c == west
    assert_array_equal(dem.read(dem.grid.window), hills())


@pytest.mark.parametrize(
    ("change", "crs", "cause"),
    [
        (Affine.translation(50, 0), "EPSG:32633", "differ in CRS"),
        (Affine.translation(50, 0) @ Affine.scale(2), "EPSG:32632", "differ in cell size"),
        (Affine.translation(50.4, 0), "EPSG:32632", "0.40 of a cell"),
        (Affine.identity(), "EPSG:32632", "same ground"),
    ],
)
def test_tiles_that_disagree_are_named(tmp_path, change, crs, cause):
    write(tmp_path / "a.tif", hills())
    write(tmp_path / "b.tif", hills(seed=1), PLACE * change, crs)
    with pytest.raises(InputError, match=cause) as caught:
        opened(tmp_path)
    assert "a.tif" in str(caught.value)
    assert "b.tif" in str(caught.value)
