import gc
import pickle

import numpy as np
import xarray as xr
from dask.base import tokenize
from dem.rasters import UTM, hills, opened, write

import terrain_sun as ts


def test_the_same_call_gives_the_same_token_and_no_other_does(tmp_path):
    file = write(tmp_path / "a.tif", np.stack([hills(), hills(seed=1)]))
    array = ts.open_dem(file, band=1).compute()
    xr.Dataset({"a": array, "b": array + 1}).to_netcdf(tmp_path / "a.nc")
    square = array[:, :40].chunk()
    calls = [
        (file, {"band": 1}),
        (file, {"band": 2}),
        (file, {"band": 1, "nodata": 1000}),
        (file, {"band": 1, "z_unit": "ft"}),
        (file, {"band": 1, "sea_level": 1000}),
        (file, {"band": 1, "sea_level": -5000}),
        (file, {"band": 1, "sea_level": -5000, "crs": f"{UTM}+5715"}),  # depths
        (tmp_path / "a.nc", {"variable": "a"}),
        (tmp_path / "a.nc", {"variable": "b"}),
        (array, {}),
        (array + 1, {}),
        (square, {}),
        (square.T.copy(data=square.data), {}),
    ]
    tokens = [tokenize(ts.open_dem(dem, **options)) for dem, options in calls]
    assert tokens == [tokenize(ts.open_dem(dem, **options)) for dem, options in calls]
    assert len(set(tokens)) == len(calls)
    write(file, np.stack([hills(seed=2)] * 2))
    assert tokenize(ts.open_dem(file, band=1)) != tokens[0]


def test_an_array_finds_its_file_whatever_becomes_of_its_twins(tmp_path):
    file = write(tmp_path / "a.tif", hills())
    dem = ts.open_dem(file)
    ts.open_dem(file)
    gc.collect()
    assert opened(dem).paths == opened(pickle.loads(pickle.dumps(dem))).paths == (str(file),)
    assert opened(dem * 1).paths == ()
