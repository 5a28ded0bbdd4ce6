"""The lazy Dataset, as users save it themselves."""

import gc

import pytest
import rasterio
import rioxarray
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from output.cf_checker import TIME_BY_NAME, findings

import terrain_sun as ts
from terrain_sun.output import lazy
from terrains import hills, placed

pytestmark = pytest.mark.filterwarnings("ignore:Consolidated metadata")


@pytest.fixture(scope="module")
def dem():
    return placed(hills(9, 11, 50), 9, 46, crs="EPSG:32632")


@pytest.mark.parametrize(
    ("period", "options", "change"),
    [
        ("daily", {"end": "03-05"}, lambda maps: maps),
        ("daily", {"end": "03-05"}, lambda maps: maps.isel(time=slice(25, 63), x=slice(2, 8))),
        ("daily", {"start": "2023-12-20", "end": "2024-02-03"}, lambda maps: maps * 3.6),
        ("monthly", {"start": "2020-11-01", "end": "2022-03-31"}, lambda maps: maps),
        ("hourly", {"start": "10-29", "end": "10-31", "tz": "Europe/Zurich"}, lambda maps: maps),
        ("hourly", {"end": "01-03"}, lambda maps: maps.radiation[18:60].to_dataset()),
    ],
)
def test_maps_go_to_zarr(dem, tmp_path, period, options, change):
    maps = change(ts.insolation(dem, period, **options))
    maps.to_zarr(tmp_path / "maps.zarr")
    with xr.open_zarr(tmp_path / "maps.zarr") as saved:
        assert_array_equal(saved.radiation, maps.radiation)
        assert_array_equal(saved.time, maps.time)
        assert saved.radiation.rio.crs == dem.rio.crs


def test_days_too_many_to_spell_out_still_go_to_zarr(dem, tmp_path, monkeypatch):
    monkeypatch.setattr(lazy, "_MOST_CHUNKS", 10)
    maps = ts.insolation(dem, "daily", start="01-28", end="03-02")
    assert maps.chunks["time"] == (4, 28, 2)
    maps.to_zarr(tmp_path / "maps.zarr")
    assert_array_equal(xr.open_zarr(tmp_path / "maps.zarr").radiation, maps.radiation)


@pytest.mark.parametrize(
    "change",
    [
        lambda maps: maps.sum("time"),
        lambda maps: maps.radiation.sum("time"),
        lambda maps: maps.radiation.resample(time="QS").mean(),
        lambda maps: maps * 3.6,
    ],
)
def test_saved_sums_keep_their_crs(dem, tmp_path, change):
    with xr.set_options(keep_attrs=True):  # as newer xarray does unasked
        change(ts.insolation(dem, "monthly")).to_netcdf(tmp_path / "sum.nc")
    with rasterio.open(f"netcdf:{tmp_path / 'sum.nc'}:radiation") as file:
        assert file.crs == dem.rio.crs
        assert_allclose(file.transform[:6], dem.rio.transform()[:6])
    with xr.open_dataset(tmp_path / "sum.nc") as saved:
        assert saved.rio.crs == dem.rio.crs
    with rioxarray.open_rasterio(tmp_path / "sum.nc", variable="radiation") as saved:
        assert saved.rio.crs == dem.rio.crs


def test_a_dataset_that_the_user_saves_passes_the_cf_checker(dem, tmp_path):
    options = {"units": "MJ/m2", "layers": "radiation,sun_hours,slope"}
    ts.insolation(dem, "monthly", tz="UTC", **options).to_netcdf(tmp_path / "utc.nc")
    assert findings(tmp_path / "utc.nc") == set()
    maps = ts.insolation(dem, "monthly")
    maps.radiation.attrs["units"] = "kW h m-2"
    maps.to_zarr(tmp_path / "local.zarr", zarr_format=2)
    assert findings(tmp_path / "local.zarr") == {TIME_BY_NAME}


def test_each_dataset_finds_its_own_run(dem):
    first, second = (ts.insolation(dem, "daily", end="02-03") for _ in range(2))
    assert lazy.run_of(first) is not lazy.run_of(second)
    del second
    gc.collect()
    assert lazy.run_of(first).periods == ("daily",)
    for changed in (first + 0, first.isel(time=slice(1, None)), first.transpose(..., "x", "y")):
        assert lazy.run_of(changed) is None
