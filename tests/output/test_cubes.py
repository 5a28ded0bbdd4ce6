"""NetCDF and Zarr, as CF readers, GDAL and xarray see them."""

import json
import os
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import dask
import netCDF4
import numpy as np
import pytest
import rasterio
import xarray as xr
from affine import Affine
from numpy.testing import assert_allclose, assert_array_equal
from output.cf_checker import TIME_BY_NAME, findings

import terrain_sun as ts
from terrain_sun.dem.grid import Window
from terrain_sun.output import netcdf
from terrain_sun.output.reading import StoredMap
from terrains import hills, placed, saved
from viewers import system_python

FORMATS = pytest.mark.parametrize(("kind", "suffix"), [("netcdf", "nc"), ("zarr", "zarr")])
AUTUMN = {"start": "10-29", "end": "10-30", "tz": "Europe/Zurich"}


@pytest.fixture(scope="module")
def dem():
    z = hills(12, 14, 60)
    z[:2, :3] = np.nan
    return placed(z, 9, 46, crs="EPSG:32632")


def rotated(dem):
    transform = dem.rio.transform() @ Affine.rotation(30)
    return dem.drop_vars(["x", "y"]).rio.write_transform(transform), transform


@FORMATS
def test_cubes_of_several_blocks_hold_the_maps(tmp_path, kind, suffix):
    maps = ts.insolation(placed(hills(270, 300)), "daily", end="01-26", no_shadows=True)
    ts.write(maps, tmp_path, format=kind)
    with xr.open_dataset(tmp_path / f"radiation_daily.{suffix}") as cube:
        assert_array_equal(cube.radiation, maps.radiation)


@FORMATS
def test_cubes_pass_the_cf_checker(dem, tmp_path, kind, suffix):
    layers = "radiation,sun_hours,aspect"
    ts.run(dem, tmp_path / "utc", format=kind, tz="UTC", periods="monthly", layers=layers)
    for name in ("radiation_monthly", "sun_hours_monthly", "aspect"):
        assert findings(tmp_path / "utc" / f"{name}.{suffix}") == set()
    ts.run(dem, tmp_path / "local", format=kind, periods="hourly", units="Wh/m2", **AUTUMN)
    assert findings(tmp_path / "local" / f"radiation_hourly.{suffix}") == {TIME_BY_NAME}


@pytest.mark.parametrize(
    ("crs", "cell", "place"),
    [(4326, 0.001, (9, 46)), (3857, 30, (9, 46)), (3031, 30, (78, -68)), (2229, 100, (-118, 34))],
)
def test_grid_mappings_pass_the_cf_checker_and_gdal_reads_them(tmp_path, crs, cell, place):
    dem = placed(hills(9, 9, 50), *place, cell=cell, crs=f"EPSG:{crs}")
    ts.run(dem, tmp_path, format="netcdf", layers="slope")
    # For Mercator, the checker takes each letter of an attribute's name for an attribute.
    assert all(finding[1:].startswith(" is a req") for finding in findings(tmp_path / "slope.nc"))
    with rasterio.open(tmp_path / "slope.nc") as file:
        assert file.crs.to_epsg() == crs
        assert_allclose(file.transform[:6], dem.rio.transform()[:6])


def test_changed_maps_pass_the_cf_checker(dem, tmp_path):
    days = ts.insolation(dem, "daily", end="02-10", tz="UTC").radiation
    changes = {
        "radiation.nc": days.sum("time"),
        "radiation_monthly.nc": days.resample(time="ME").mean(),
        "radiation_series.nc": days.rolling(time=3, min_periods=1).sum(),
        "radiation_by_month.nc": days.groupby("time.month").sum(),
    }
    for name, maps in changes.items():
        ts.write(maps, tmp_path, format="netcdf", overwrite=True)
        assert findings(tmp_path / name) == set()


@pytest.mark.parametrize(
    ("units", "si", "factor"),
    [
        ("kWh/m2", "J m-2", 3.6e6),
        ("Wh/m2", "J m-2", 3600),
        ("MJ/m2", "J m-2", 1e6),
        ("W/m2", "W m-2", 1),
    ],
)
def test_udunits_reads_the_right_quantity(dem, tmp_path, units, si, factor):
    unit = pytest.importorskip("cf_units").Unit
    record = ts.run(dem, tmp_path, format="netcdf", periods="annual", units=units)
    assert record["maps"][0]["units"] == units
    with xr.open_dataset(tmp_path / "radiation_annual.nc") as cube:
        assert unit(cube.radiation.units).convert(1.0, unit(si)) == pytest.approx(factor)
        assert cube.radiation.standard_name.startswith("integral") == (si == "J m-2")


def test_cfs_time_is_utc_and_time_is_still_the_clock(dem, tmp_path):
    ts.run(dem, tmp_path, format="netcdf", periods="hourly", **AUTUMN)
    first = datetime(2022, 10, 29, tzinfo=ZoneInfo("Europe/Zurich")).timestamp()
    edges = [datetime.fromtimestamp(first + 3600 * hour, UTC) for hour in range(50)]
    with netCDF4.Dataset(tmp_path / "radiation_hourly.nc") as file:
        (time,) = file.get_variables_by_attributes(standard_name="time")
        assert file.get_variables_by_attributes(axis="T") == [time]
        assert time.name in file["radiation"].coordinates.split()
        utc = netCDF4.date2num(edges, time.units, time.calendar)
        assert_array_equal(time[:], utc[:-1])
        assert_array_equal(file[time.bounds][:, 1], utc[1:])
    with xr.open_dataset(tmp_path / "radiation_hourly.nc") as cube:
        local = [edge.astimezone(ZoneInfo("Europe/Zurich")).replace(tzinfo=None) for edge in edges]
        assert_array_equal(cube.time, np.array(local[:-1], "datetime64[ns]"))


def test_solar_time_is_not_declared_to_be_cfs_time(dem, tmp_path):
    ts.run(dem, tmp_path, format="netcdf", periods="annual", tz="solar")
    with netCDF4.Dataset(tmp_path / "radiation_annual.nc") as file:
        assert not file.get_variables_by_attributes(standard_name="time")
        assert not file.get_variables_by_attributes(axis="T")


@pytest.mark.parametrize(("kind", "suffix"), [("netcdf", "nc"), ("zarr", "zarr.vrt")])
def test_a_rotated_dem_lands_in_its_place(dem, tmp_path, kind, suffix):
    turned, transform = rotated(dem)
    maps = ts.insolation(turned, "monthly", layers="radiation,slope", tz="UTC")
    assert f"slope.{suffix}" in ts.write(maps, tmp_path, format=kind)["files"]
    with rasterio.open(tmp_path / f"radiation_monthly.{suffix}") as file:
        assert file.crs.to_epsg() == 32632
        assert_allclose(file.transform[:6], transform[:6])
        assert_array_equal(file.read(), maps.radiation)
    cube_path = tmp_path / f"slope.{suffix.removesuffix('.vrt')}"
    assert findings(cube_path) == set()
    with xr.open_dataset(cube_path) as cube:
        assert_allclose((cube.xc[5, 7], cube.yc[5, 7]), transform @ (7.5, 5.5))
    assert_allclose(ts.open_dem(cube_path, z_unit="m").rio.transform()[:6], transform[:6])
    script = (
        "import sys; from osgeo import gdal; file = gdal.Open(sys.argv[1]);"
        "print([*file.GetGeoTransform(), float(file.ReadAsArray()[3, 8])])"
    )
    command = [system_python("osgeo.gdal"), "-c", script, tmp_path / f"slope.{suffix}"]
    seen = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert_allclose(seen, [*transform.to_gdal(), maps.slope[3, 8]])


def test_runs_in_threads_leave_the_process_as_it_was(dem, tmp_path):
    dem.to_dataset(name="height").to_netcdf(tmp_path / "heights.nc")
    heights = xr.open_dataarray(tmp_path / "heights.nc", decode_coords="all", cache=False)

    def run(number):
        kind = "zarr" if number % 4 == 1 else "netcdf"
        layers = "radiation,beam,slope"
        return ts.run(heights, tmp_path / str(number), format=kind, layers=layers)["maps"]

    expected = run(0)
    run(1)  # importing a library may add filters
    config, filters = dask.config.merge(dask.config.config), list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        records = list(pool.map(run, range(2, 10)))
    assert (dask.config.config, warnings.filters) == (config, filters)
    assert all(record[0]["mean"] == expected[0]["mean"] for record in records)


def test_the_lock_is_the_one_that_xarray_holds(dem, tmp_path):
    dem.to_netcdf(tmp_path / "heights.nc")
    store = xr.backends.NetCDF4DataStore.open(tmp_path / "heights.nc")
    assert store.lock is netcdf.LOCK
    store.close()


@FORMATS
def test_a_report_reads_cubes_like_geotiffs(dem, tmp_path, kind, suffix):
    read = {}
    for name in ("gtiff", kind):
        record = ts.run(dem, tmp_path / name, format=name, periods="hourly", **AUTUMN)
        stored = StoredMap(tmp_path / name, record["maps"][0])
        read[name] = stored.read(range(24, 49), Window(1, 9, 2, 14), day=1)
    assert read[kind].shape == (25, 8, 12)
    assert_array_equal(read[kind], read["gtiff"])


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere file names are always Unicode")
def test_an_ascii_locale_gives_files_or_a_clear_line(dem, tmp_path):
    script = r"""
import sys, terrain_sun as ts
maps = ts.insolation(sys.argv[1]).assign_attrs(place="Z\xfcrich")
for kind in ("gtiff", "zarr", "netcdf"):
    ts.write(maps, sys.argv[2], format=kind, overwrite=True)
try:
    ts.write(maps.rename(radiation="W\xe4rme"), sys.argv[2], overwrite=True)
except ts.InputError as error:
    print(error)
"""
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [sys.executable, "-c", script, saved(dem, tmp_path / "dem.tif"), tmp_path / "Höhe"]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | ascii_only)
    assert "PYTHONUTF8=1" in done.stdout, done.stderr
    with xr.open_dataset(tmp_path / "Höhe" / "radiation_annual.nc") as cube:
        assert cube.place == "Zürich"
