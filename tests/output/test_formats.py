"""What is written, as other programs read it."""

import shutil
import subprocess
from types import SimpleNamespace

import numpy as np
import pytest
import rasterio
import rioxarray
import xarray as xr

import terrain_sun as ts
from terrain_sun.output import tiff
from terrains import hills, placed, plane, read
from viewers import system_python

COG_CHECK = "osgeo_utils.samples.validate_cloud_optimized_geotiff"


@pytest.fixture(scope="module")
def dem():
    z = hills(270, 600)
    z[:30, 100:] = np.nan
    return placed(z, 9, 46, crs="EPSG:32632")


@pytest.mark.parametrize("big", [False, True])
def test_geotiffs_are_cloud_optimised_and_described(dem, tmp_path, monkeypatch, big):
    monkeypatch.setattr(tiff, "CLASSIC_LIMIT", 0 if big else tiff.CLASSIC_LIMIT)
    maps = ts.insolation(dem, "monthly", layers="radiation,aspect")
    ts.write(maps, tmp_path)
    path, values = tmp_path / "radiation_monthly.tif", maps.radiation.values
    with rasterio.open(path) as file:
        assert (file.crs, file.transform) == (dem.rio.crs, dem.rio.transform())
        assert (file.dtypes[0], file.units[11], file.overviews(1)) == ("float32", "kWh/m2", [2, 4])
        assert file.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        assert file.descriptions[2] == "radiation 2022-03"
        assert np.isnan(file.nodata)
        np.testing.assert_array_equal(file.read(), values)
        stored = [float(file.tags(6)[f"STATISTICS_{n}"]) for n in ("MINIMUM", "MEAN", "STDDEV")]
        june = values[5].astype(float)
        np.testing.assert_allclose(stored, [f(june) for f in (np.nanmin, np.nanmean, np.nanstd)])
    with rasterio.open(path, overview_level=0) as half:
        means = values.reshape(12, 135, 2, 300, 2).mean((2, 4))
        np.testing.assert_allclose(half.read(), means, rtol=1e-6)
    for name in ("radiation_monthly.tif", "aspect.tif"):
        check = [system_python(COG_CHECK), "-m", COG_CHECK, "--full-check=yes", tmp_path / name]
        verdict = subprocess.run(check, capture_output=True, text=True).stdout
        assert "is a valid cloud optimized GeoTIFF" in verdict
        assert "warning" not in verdict


@pytest.mark.parametrize(("kind", "name"), [("netcdf", "nc"), ("zarr", "zarr")])
def test_cubes_open_georeferenced(dem, tmp_path, kind, name):
    days = {"start": "10-29", "end": "10-30", "tz": "Europe/Zurich"}
    maps = ts.insolation(dem[20:90, 60:130], "hourly", layers="radiation,slope", **days)
    ts.write(maps, tmp_path, format=kind)
    path = tmp_path / f"radiation_hourly.{name}"
    with xr.open_dataset(path, decode_coords="all") as cube:
        np.testing.assert_array_equal(cube.radiation, maps.radiation)
        for coordinate in ("time", "time_bounds", "time_utc", "x", "y"):
            np.testing.assert_array_equal(cube[coordinate], maps[coordinate])
        assert cube.time.encoding["bounds"] == "time_bounds"
        assert (cube.radiation.units, cube.clock) == ("kW h m-2", "Europe/Zurich")
        assert cube.rio.crs == dem.rio.crs
    with xr.open_dataset(path) as plain:
        assert plain.radiation.rio.crs == dem.rio.crs
    for source, expected in ((path, maps.radiation), (tmp_path / f"slope.{name}", maps.slope)):
        inside = f'ZARR:"{source}":/{expected.name}' + ":12" * (expected.ndim == 3)
        with rasterio.open(inside if kind == "zarr" else source) as file:
            assert file.crs.to_epsg() == 32632
            assert file.transform.almost_equals(maps.rio.transform(), 1e-5)
            band = expected[12] if expected.ndim == 3 else expected
            np.testing.assert_array_equal(file.read(13 if file.count > 1 else 1), band)


def test_hourly_geotiffs_are_a_file_a_day(tmp_path):
    dem, days = plane(20, 180), {"start": "03-26", "end": "03-27", "tz": "Europe/Zurich"}
    ts.run(dem, tmp_path, periods="hourly,daily,total", **days)
    hours = [read(tmp_path / f"radiation_hourly/2022-03-{day}.tif") for day in (26, 27)]
    assert [len(day) for day in hours] == [24, 23]
    daily = read(tmp_path / "radiation_daily.tif")
    np.testing.assert_allclose([day.sum(0) for day in hours], daily, rtol=1e-5)
    np.testing.assert_allclose(read(tmp_path / "radiation_total.tif")[0], daily.sum(0), rtol=1e-5)
    with rioxarray.open_rasterio(tmp_path / "radiation_hourly/2022-03-27.tif") as day:
        assert day.long_name[2] == "radiation 2022-03-27 03:00 UTC+02:00"


@pytest.mark.parametrize(
    ("change", "name"),
    [
        (lambda maps: maps.isel(x=slice(2, 7)), "radiation_daily.tif"),
        (lambda maps: maps.sel(time="2022-01-20"), "radiation_daily.tif"),
        (lambda maps: maps.resample(time="MS").sum(), "radiation_monthly.tif"),
        (lambda maps: maps.radiation.sum("time").compute(), "radiation.tif"),
        (lambda maps: (maps * 2).rename(radiation="twice"), "twice_daily.tif"),
    ],
)
def test_changed_maps_are_written_as_they_are(tmp_path, change, name):
    changed = change(ts.insolation(placed(hills(9, 9, 50)), "daily", end="02-28"))
    ts.write(changed, tmp_path)
    values = changed if isinstance(changed, xr.DataArray) else next(iter(changed.values()))
    with rasterio.open(tmp_path / name) as file:
        np.testing.assert_array_equal(file.read().squeeze(), values)
        assert file.xy(0, 0) == pytest.approx((changed.x[0].item(), changed.y[0].item()))


@pytest.mark.parametrize(
    ("change", "name", "end"),
    [
        (lambda days: days.resample(time="MS").sum(), "monthly", "2022-02-01T00:00:00"),
        (lambda days: days.isel(time=[0, 40]), "daily", "2022-01-02T00:00:00"),
        (lambda days: days.resample(time="10D").sum(), "series", "2022-01-11T00:00:00"),
        (lambda days: days.resample(time="QS").sum(), "series", "2022-04-01T00:00:00"),
    ],
)
def test_changed_maps_claim_only_periods_that_hold(tmp_path, change, name, end):
    ts.write(
        change(ts.insolation(placed(hills(9, 9, 50)), "daily", end="06-30").radiation), tmp_path
    )
    with rasterio.open(tmp_path / f"radiation_{name}.tif") as file:
        assert file.tags(1).get("end") == end


def test_a_shadow_of_several_layers_can_be_written(tmp_path):
    dem = placed(hills(9, 9, 50))
    when = ts.insolation(dem, "hourly").time[12]
    record = ts.write(ts.shadow(dem, when, layers="lit,cast_shadow"), tmp_path)
    assert [entry["files"] for entry in record["maps"]] == [["lit.tif"], ["cast_shadow.tif"]]


def test_a_big_job_states_its_size_and_is_refused_if_the_disk_is_too_small(
    dem, tmp_path, monkeypatch
):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=10**9))
    told = []
    with pytest.raises(ts.OutputError, match="has 1 GB free"):
        ts.run(dem, tmp_path / "out", periods="hourly", progress=told.append)
    assert any("Expecting to write about 2" in progress.text for progress in told)
    assert not (tmp_path / "out").exists()
