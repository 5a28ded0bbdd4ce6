import json

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread

import brute
import terrain_sun as ts
from terrains import hills, lonlat, placed, plane


@pytest.fixture(scope="module")
def dem():
    z = hills(140, 150, 1200)
    z[5, 5] = np.nan
    return placed(z, 100, -72, crs="EPSG:3031")


def at(dem, row, column):
    return tuple(float(degrees[row, column]) for degrees in lonlat(dem))


@pytest.mark.parametrize("period", ["hourly", "daily", "monthly", "annual", "total"])
def test_a_points_series_equals_its_cells(dem, period):
    options = {"layers": "radiation,sun_hours,flat_ratio,slope", "sky": "ashrae"}
    options |= {"end": "02-10"} if period != "annual" else {}
    series = ts.at_points(dem, {"a": at(dem, 70, 31), "b": at(dem, 0, 149)}, period, **options)
    maps = ts.insolation(dem, period, **options).isel(y=70, x=31).compute()
    np.testing.assert_array_equal(series.time, maps.time)
    for layer in maps.data_vars:
        np.testing.assert_allclose(series[layer].sel(point="a"), maps[layer], 2e-5, 1e-4)


def test_the_horizon_runs_from_true_north(dem):
    found = ts.horizon(dem, at(dem, 60, 80), height=2)[0]
    true = brute.Cell(dem, 60, 80).horizon(found.azimuth.values, 2.0)
    assert np.ptp(true) > 10
    np.testing.assert_allclose(found, true, atol=0.3)


@pytest.mark.parametrize("day", ["2022-03-27", "2022-12-21"])
def test_first_and_last_sun_match_brute_force(day):
    dem, tz = placed(hills(140, 150, 500, seed=2)), "Europe/Zurich"
    found = ts.sun_times(dem, at(dem, 70, 75), start=day, end=day, tz=tz).isel(time=0, point=0)
    cell, times = brute.Cell(dem, 70, 75), brute.instants(day, 0.95, 1, tz)
    up, azimuth, _ = brute.sun(times, cell.lon, cell.lat)
    for names, sunny in (
        ("sunrise sunset", up > 0),
        ("first_sun last_sun", up > cell.horizon(azimuth)),
    ):
        for name, true in zip(names.split(), times[sunny][[0, -1]].tz_localize(None), strict=True):
            assert abs(found[name].values - true) < pd.Timedelta(seconds=75)
    assert found.first_sun > found.sunrise


def test_polar_days_have_no_sunrise():
    times = ts.sun_times(plane(0, 0, lon=15, lat=80), (15, 80)).isel(point=0)
    assert times.sel(time="2022-12-21").to_array().isnull().all()
    summer = times.sel(time="2022-06-21")
    assert summer.sunrise.isnull()
    assert summer.last_sun - summer.first_sun == np.timedelta64(1, "D")


def test_one_bad_point_does_not_cost_the_others(dem):
    points = {"far": (3, 4), "good": at(dem, 9, 9), "hole": at(dem, 5, 5)}
    with pytest.warns(ts.TerrainSunWarning) as told:
        assert ts.at_points(dem, points, "annual").point.values.tolist() == ["good"]
    assert ["far" in str(told[0].message), "hole" in str(told[1].message)] == [True, True]
    with pytest.raises(ts.InputError, match=r"hole.*nodata"):
        ts.at_points(dem, {"hole": points["hole"]})


def test_the_folder_of_points(tmp_path):
    dem, names = placed(hills(40, 40)), ["=1+1", "../up $\\frac$", "Δελφοί"]
    points = {name: at(dem, 10 * k, 20) for k, name in enumerate(names)}
    options = {"tz": "Europe/Zurich", "start": "10-30", "end": "10-31", "layers": "radiation,slope"}
    record = ts.write_points(dem, points, out := tmp_path / "out", **options)
    assert record == json.loads((out / "points.json").read_text(encoding="utf-8"))
    written = {path.relative_to(out).as_posix() for path in tmp_path.rglob("*.*")}
    assert written == {*record["files"], "points.json"}
    hourly = pd.read_csv(out / "hourly.csv")
    assert hourly.name.unique().tolist() == ["'=1+1", *names[1:]]
    assert hourly.time[2:4].tolist() == ["2022-10-30T02:00+02:00", "2022-10-30T02:00+01:00"]
    series = ts.at_points(dem, points, **options)
    np.testing.assert_allclose(hourly.radiation_kwh_m2, series.radiation.T.values.ravel(), 1e-6)
    places = pd.read_csv(out / "places.csv")
    np.testing.assert_allclose(places.slope_deg, series.slope, rtol=1e-6)
    profile = np.loadtxt(out / "pvgis" / f"{places.file_name[2]}.txt")
    np.testing.assert_allclose(profile, ts.horizon(dem, points)[2], atol=0.051)
    assert imread(out / "charts" / f"{places.file_name[1]}.png").std() > 0.05
    first = pd.read_csv(out / "sun_times.csv").first_sun[0]
    assert first == str(ts.sun_times(dem, points, **options).first_sun.values[0, 0])[11:19]
    with pytest.raises(ts.OutputError, match="`overwrite=True`"):
        ts.write_points(dem, points, out, **options)
    with pytest.raises(ts.OutputError, match="is an input"):
        ts.write_points(dem, out / "places.csv", out, overwrite=True, **options)


def test_cast_shadow_is_told_from_self_shading():
    z = np.zeros((120, 40))
    z[80:] = np.minimum(np.arange(40) * 30, 300)[:, None]
    layers = ["lit", "cast_shadow", "self_shading"]
    maps = ts.shadow(placed(z), "2022-12-21T12:00", tz="solar", layers=layers).compute()
    assert (maps.sum("layer") == 1).all()
    assert maps.idxmax("layer")[[10, 75, 85, 100], 20].values.tolist() == [*layers, "lit"]
    assert ts.shadow(placed(z), "2022-12-21T23:00", layers=layers).sum() == 0
