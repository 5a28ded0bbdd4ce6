import pickle

import dask.array as da
import numpy as np
import pytest
import rioxarray
import xarray as xr
from affine import Affine
from dem.rasters import PLACE, UTM, heights, hills, opened, write
from numpy.testing import assert_allclose, assert_array_equal

from terrain_sun import open_dem
from terrain_sun.base.errors import InputError
from terrain_sun.dem.dataarray import grid_of

AWKWARD = Affine(30.923611111110358, 0, 726383.5627520332, 0, -29.1, 5189305.407368463)
ROTATED = AWKWARD @ Affine.rotation(30)


@pytest.mark.parametrize("transform", [AWKWARD, ROTATED])
def test_open_dem_is_lazy_and_georeferenced(tmp_path, transform):
    dem = open_dem(write(tmp_path / "a.tif", hills(), transform), z_unit="dm")
    assert isinstance(dem.data, da.Array)
    assert_allclose(dem, hills() / 10)
    assert_allclose(dem[7, 30:4:-3], hills()[7, 30:4:-3] / 10)
    assert dem.rio.crs.to_epsg() == 32632
    assert dem.rio.transform().almost_equals(transform)
    assert grid_of(dem).transform == transform


@pytest.mark.parametrize("transform", [AWKWARD, ROTATED])
@pytest.mark.parametrize("opener", [open_dem, lambda file: rioxarray.open_rasterio(file)[0]])
@pytest.mark.parametrize(
    ("change", "cells"),
    [
        (lambda a: a[5:20, 7:], Affine.translation(7, 5)),
        (lambda a: a[::2, 1::3], Affine(3, 0, 0, 0, 2, -0.5)),
        (lambda a: a[::-1], Affine(1, 0, 0, 0, -1, 40)),
        (lambda a: a[3:4, 8:9], Affine.translation(8, 3)),
        (lambda a: a.coarsen(x=5, y=2).mean(), Affine.scale(5, 2)),
        (lambda a: a.T, Affine.identity()),
    ],
)
def test_the_grid_follows_the_coordinates(tmp_path, transform, opener, change, cells):
    changed = change(opener(write(tmp_path / "a.tif", hills(), transform)))
    assert_allclose(grid_of(changed).transform[:6], (transform * cells)[:6], rtol=1e-11)


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
@pytest.mark.parametrize("transform", [AWKWARD, ROTATED])
@pytest.mark.parametrize(("name", "writer"), [("b.nc", "to_netcdf"), ("b.zarr", "to_zarr")])
def test_a_dem_that_xarray_saved(tmp_path, transform, name, writer):
    getattr(open_dem(write(tmp_path / "a.tif", hills(), transform)), writer)(tmp_path / name)
    dem = opened(tmp_path / name)
    assert (dem.grid.transform, dem.grid.crs.to_epsg()) == (transform, 32632)
    assert_array_equal(dem.read(dem.grid.window), hills())


def test_an_unchanged_dem_goes_back_to_its_file(tmp_path):
    file = write(tmp_path / "a.tif", hills())
    dem = open_dem(file)
    assert opened(dem).paths == (str(file),)
    assert_array_equal(heights(dem + 5), hills() + 5)
    assert opened(dem.assign_coords(x=dem.x + 300)).grid.transform.c == PLACE.c + 300
    dem[0, 0] = 1234
    assert heights(dem)[0, 0] == 1234


@pytest.mark.parametrize("how", [{}, {"masked": True}, {"mask_and_scale": True}, {"chunks": 16}])
def test_arrays_from_rioxarray(tmp_path, how):
    stored = ((hills() - 500) * 2).astype("i2")
    stored[3, 4] = -32768
    about = {"scales": [0.5], "offsets": [500], "units": ["ft"]}
    file = write(tmp_path / "a.tif", stored, AWKWARD, nodata=-32768, about=about)
    dem = pickle.loads(pickle.dumps(opened(rioxarray.open_rasterio(file, **how))))
    assert dem.grid.transform == AWKWARD
    assert_allclose(dem.read(dem.grid.window), heights(file), rtol=2e-7)


@pytest.mark.parametrize("names", [("lat", "lon"), ("latitude", "longitude")])
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("chunks", [None, 7])
def test_latitude_and_longitude_imply_wgs84(names, order, chunks):
    lat, lon = 10 + 0.01 * np.arange(40), (179.8 + 0.01 * np.arange(50) + 180) % 360 - 180
    array = xr.DataArray(hills(), [lat, lon], names).transpose(*names[::order])
    dem = opened(array.chunk(chunks) if chunks else array)
    assert dem.grid.crs.to_epsg() == 4326
    assert_allclose(dem.grid.transform[:6], (0.01, 0, 179.795, 0, 0.01, 9.995))
    assert_array_equal(dem.read(dem.grid.window), hills())


def plain(x=None):
    x = 500_015 + 30.0 * np.arange(50) if x is None else x
    return xr.DataArray(hills(), {"y": 5_199_985 - 30.0 * np.arange(40), "x": x}, ("y", "x"))


def test_reading_leaves_the_array_alone():
    array = plain()
    before = opened(array, crs=UTM).fingerprint()
    assert heights(array, crs=UTM, sea_level=1000, nodata=1001)[0, 0] >= 1000
    assert_array_equal(array, hills())
    array[20, 20] += 1
    assert opened(array, crs=UTM).fingerprint() != before


@pytest.mark.parametrize(
    ("array", "crs", "cause"),
    [
        (plain(), None, "no CRS"),
        (plain(500_000 + np.arange(50.0) ** 1.5), UTM, "evenly spaced"),
        (plain().rename(x="a"), UTM, "dimensions"),
        (plain().drop_vars(["x", "y"]), UTM, "no coordinates"),
        (plain()[:0], UTM, "no cells"),
    ],
)
def test_arrays_with_no_grid(array, crs, cause):
    with pytest.raises(InputError, match=cause):
        opened(array, crs=crs)
