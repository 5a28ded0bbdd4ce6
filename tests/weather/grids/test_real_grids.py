"""Real files, against their providers' conventions worked out here from the raw numbers."""

import runpy
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pvlib
import pytest
import rasterio
import xarray as xr

import terrain_sun as ts
from terrains import middle, placed, plane

HOUR = pd.Timedelta("1h")
LONDON = ["era5_london_2013-10.nc", "era5_london_2013-11.nc"]
SARAH = ["sarah2_sis.nc", "sarah2_dni.nc"]


@pytest.fixture
def grids(shared):
    return shared / "weather/grids"


def node(path, name, lon, lat):
    """The nearest node's series, and its exact place."""
    with xr.open_dataset(path) as data:
        short = {"longitude": "lon", "latitude": "lat", "valid_time": "time"}
        data = data.rename({old: new for old, new in short.items() if old in data.dims})
        found = data[name].sel(lon=lon, lat=lat, method="nearest")
        return (
            found.to_series().astype(float),
            (float(found.lon) + 180) % 360 - 180,
            float(found.lat),
        )


def by_start(series, before, seconds=1):
    """Mean W/m2, labelled by the start of each interval."""
    return series.set_axis(series.index - before) / seconds


def run(weather, lon, lat, start, end, period="daily", dem=None, layer="radiation", **options):
    dem = placed(np.zeros((9, 9)), lon, lat) if dem is None else dem
    days = {"start": str(start)[:10], "end": str(end)[:10], "tz": "UTC"}
    maps = ts.insolation(
        dem, weather=weather, period=period, units="W/m2", layers=layer, **days, **options
    )
    return middle(maps[layer])


# Files, variable, node, what to take from a stamp and divide by, a day, and its published mean
CASES = {
    "davos": (["era5_davos_2020-01.nc"], "ssrd", 9.79, 46.70, HOUR, 3600, "2020-01-15", 79.9),
    "berlin": (["era5_berlin_2017.nc"], "ssrd", 13.1, 52.35, HOUR, 3600, "2017-06-21", 329.5),
    "london": (LONDON, "ssrd", -0.125, 51.5, HOUR, 3600, "2013-10-31", 29.6),
    "watts": (["era5_watts.nc"], "ssrd", 6.25, 50.5, HOUR, 1, "2015-01-01", 47.9),
    "merra": (["merra2.nc4"], "SWGDN", 6.25, 50.5, HOUR / 2, 1, "2015-01-01", 49.5),
    "sarah": (SARAH, "SIS", 6.25, 50.5, 0 * HOUR, 1, "2015-01-01", 39.9),
    "cmip": (
        ["cmip6_ec-earth3-veg_2015.nc"],
        "rsds",
        255.23,
        39.65,
        12 * HOUR,
        1,
        "2015-06-21",
        378.6,
    ),
}


def own_series(grids, case, name=None):
    files, variable, lon, lat, before, seconds = CASES[case][:6]
    files = files[:1] if case == "sarah" else files
    found = [node(grids / file, name or variable, lon, lat) for file in files]
    return by_start(pd.concat(one[0] for one in found), before, seconds), *found[0][1:]


@pytest.mark.parametrize("case", CASES)
def test_level_ground_at_a_node_gets_the_nodes_days_back(grids, case):
    files, *_, day, published = CASES[case]
    series, lon, lat = own_series(grids, case)
    days = series.resample("D").agg(["sum", "size"])
    per_day = days["size"].max()
    expected = days["sum"][days["size"] >= 0.8 * per_day] / per_day  # only night hours are lacking
    assert expected[day] == pytest.approx(published, abs=0.06)
    found = run([grids / file for file in files], lon, lat, *expected.index[[0, -1]])
    np.testing.assert_allclose(found, expected, rtol=0.002)


def test_era5s_own_direct_part_is_used(grids):
    direct, lon, lat = own_series(grids, "berlin", "fdir")
    found = run(grids / "era5_berlin_2017.nc", lon, lat, "2017-06-01", "2017-06-30", layer="beam")
    assert found[20] == pytest.approx(252.8, rel=0.002)
    np.testing.assert_allclose(found, direct["2017-06"].resample("D").mean(), rtol=0.005, atol=0.1)


def test_sarahs_direct_normal_is_what_a_tracker_gets(grids):
    files, day = [grids / file for file in SARAH], "2015-01-01"
    found = run(files, 6.25, 50.5, day, day, layer="beam", surface="two-axis")
    assert found == pytest.approx(74.8, rel=0.005)


def test_era5_lands_running_totals_restart_in_daylight(grids):
    file, day = grids / "era5land_indonesia_2023-07-10.nc", "2023-07-10"
    totals, lon, lat = node(file, "ssrd", 110, -7)
    found = run(file, lon, lat, day, day, "hourly")
    assert found[4] == pytest.approx(778.0, rel=0.002)
    np.testing.assert_allclose(found[:23], np.diff([0, *totals[1:]]) / 3600, rtol=0.002, atol=0.5)


def test_era5_land_in_grib(grids):
    file, day = grids / "era5land_point_2016-10.grib", "2016-10-16"
    with rasterio.open(file) as grib:
        bands = [band for band in grib.indexes if grib.tags(band)["GRIB_ELEMENT"] == "SSRD"]
        total = grib.read(bands[-1]).item() / 86400
    assert total == pytest.approx(141.3, abs=0.05)
    assert run(file, 9, 47, day, day) == pytest.approx(total, rel=0.002)


def test_era5s_direct_part_is_found_in_grib_where_gdal_has_no_name_for_it(grids, tmp_path):
    """The file's net radiation (176 in ECMWF's table 128) is relabelled as fdir (21 in 228)."""
    original, day = grids / "era5land_point_2016-10.grib", "2016-10-16"
    with rasterio.open(original) as grib:
        bands = [band for band in grib.indexes if grib.tags(band)["GRIB_ELEMENT"] == "SSR"]
        total = grib.read(bands[-1]).item() / 86400
    messages = [bytearray(b"GRIB" + rest) for rest in original.read_bytes().split(b"GRIB")[1:]]
    for message in messages:
        if message[16] == 176:
            message[11], message[16] = 228, 21
    (tmp_path / "era5.grib").write_bytes(b"".join(messages))
    assert run(tmp_path / "era5.grib", 9, 47, day, day, layer="beam") == pytest.approx(total, 0.005)


def test_the_sea_beside_era5_land_takes_the_coasts_weather(grids):
    file, day = grids / "era5land_indonesia_2023-07-10.nc", "2023-07-10"
    with xr.open_dataset(file) as data:
        column = data.ssrd.sel(longitude=110, method="nearest").sel(latitude=slice(-6, -7)).load()
    coast = float(column.dropna("latitude").latitude.max())
    at_coast, offshore = (run(file, 110, lat, day, day) for lat in (coast, coast + 0.1))
    assert offshore == pytest.approx(at_coast, rel=0.05)
    with pytest.raises(ts.InputError, match="only fill"):
        run(file, 110, -5, day, day)


def on_plane(ghi, direct, dni, lon, lat, step, slope, aspect):
    """pvlib's daily means, in the usual way: with the sun in the middle of each interval."""
    times = (ghi.index + step / 2).tz_localize("UTC")
    sun, ghi = pvlib.solarposition.get_solarposition(times, lat, lon), ghi.to_numpy()
    zenith, azimuth = sun.zenith.to_numpy(), sun.azimuth.to_numpy()
    up = np.cos(np.radians(zenith))
    if direct is not None:
        dni = np.where(zenith < 88, direct / np.maximum(up, 0.01), 0)
    elif dni is None:
        dni = pvlib.irradiance.erbs(ghi, zenith, times.day_of_year.to_numpy())["dni"]
    dni = np.asarray(dni)
    light = pvlib.irradiance.get_total_irradiance(
        slope, aspect, zenith, azimuth, dni, ghi, ghi - dni * np.maximum(up, 0), albedo=0.2
    )
    days = pd.Series(light["poa_global"], times).resample("D").sum()
    days *= (times[1] - times[0]) / (24 * HOUR)
    return days[days > 0.01]


@pytest.mark.parametrize("aspect", [90, 270])
@pytest.mark.parametrize("case", ["berlin", "davos", "london", "watts", "merra", "sarah"])
def test_east_and_west_planes_agree_with_pvlib(grids, case, aspect):
    ghi, lon, lat = own_series(grids, case)
    direct, dni, step = None, None, HOUR
    if case == "berlin":
        direct = own_series(grids, case, "fdir")[0]
    if case == "sarah":
        dni, step = node(grids / SARAH[1], "DNI", lon, lat)[0], 0 * HOUR
    expected = on_plane(ghi, direct, dni, lon, lat, step, 60, aspect)
    files, dem = [grids / file for file in CASES[case][0]], plane(60, aspect, lon=lon, lat=lat)
    found = run(files, lon, lat, *expected.index[[0, -1]], dem=dem)
    assert found.sum() == pytest.approx(expected.sum(), rel=0.01)


def test_era5_against_london_and_rofental(shared, monkeypatch):
    """The figures of the accuracy page. The means of the raw numbers are 54.1 and 79.0 W/m2."""
    folder = Path(__file__).parents[3] / "benchmarks"
    monkeypatch.setitem(sys.modules, "common", SimpleNamespace(SHARED=shared))
    benchmark = runpy.run_path(str(folder / "grids_measured.py"))
    errors = pd.DataFrame(benchmark["london"]() | benchmark["rofental"]()).T
    assert errors.predicted["London"] == pytest.approx(54.1, rel=0.005)
    assert errors.predicted["Bella Vista, open ground"] == pytest.approx(79.0, rel=0.005)
    assert (errors["bias %"].abs() < 11).all()
    assert (errors["hourly r"] > 0.84).all()
