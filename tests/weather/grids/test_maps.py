"""From nodes to maps: blending, holes, albedo, stations, and the same bits however it is cut."""

import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from made_up_grids import DAY, HOUR, JUNE, LAT, LON, above, days_of, era5, grid, level, truth

import terrain_sun as ts
from terrain_sun.engine import weather_nodes
from terrain_sun.weather.grids import nodes, sky
from terrain_sun.weather.grids.field import RatioField
from terrains import hills, lonlat, placed, saved

pytestmark = [
    pytest.mark.filterwarnings("error::terrain_sun.TerrainSunWarning"),
    pytest.mark.filterwarnings("ignore:.*(edge|shadow):terrain_sun.TerrainSunWarning"),
]
TRUTH = truth()
RUN = JUNE | {"period": "total", "tz": "UTC"}


def patchy(step, count):
    """Each node has a clearness of its own, the same all day."""
    lons, lats = (middle + step * (np.arange(count) - count // 2) for middle in (LON, LAT))
    clearness = np.random.default_rng(1).uniform(0.2, 0.75, (count, count))
    field = xr.DataArray(clearness, {"lat": lats, "lon": lons}, ("lat", "lon"))
    days = pd.date_range("2021-06-01", periods=5)
    light = np.stack([above(days, DAY, LON, lat) for lat in lats], 1)
    light = xr.DataArray(light, {"time": days, "lat": lats}, ("time", "lat"))
    return (light * field).rename("rsds").assign_attrs(units="W m-2"), field


@pytest.mark.parametrize(("step", "cell"), [(0.05, 700), (0.25, 1000), (2.0, 3000)])
def test_clearness_runs_straight_from_node_to_node(step, cell):
    weather, field = patchy(step, 15 if step < 0.1 else 5)  # more than one block of them
    dem, options = placed(np.zeros((60, 60)), cell=cell), RUN | {"no_shadows": True}
    found, potential = (
        ts.insolation(dem, **options, **kind).radiation for kind in ({"weather": weather}, {})
    )
    lon, lat = (xr.DataArray(places) for places in lonlat(dem))
    np.testing.assert_allclose((found / potential)[0], field.interp(lon=lon, lat=lat), rtol=0.003)


def test_the_sun_rises_at_each_cells_own_time_between_far_nodes():
    lons = np.array([5.0, 15.0])
    hours = np.stack([0.5 * above(TRUTH.index, HOUR, lon) for lon in lons], 1)
    weather = era5(TRUTH, lons=lons)
    weather.ssrd[:] = 3600 * hours[:, None]
    expected = 0.5 * above(TRUTH["2021-06-02":"2021-06-04"].index, HOUR)
    np.testing.assert_allclose(level(weather, period="hourly"), expected, atol=2)


@pytest.mark.parametrize("crs", [None, "EPSG:4326", "EPSG:3857"])
def test_nodes_as_the_lattice_give_what_the_lattice_gives(monkeypatch, crs):
    winter = era5(truth("2021-12-01"))
    dem = placed(hills(48, 48), LON + 0.1, LAT + 0.1, 0.0005 if crs == "EPSG:4326" else 50, crs)
    options = {"weather": winter, "start": "2021-12-02", "end": "2021-12-04", "period": "total"}
    quick = ts.insolation(dem, **options).radiation.to_numpy()
    monkeypatch.setattr(weather_nodes, "_MOST_TURN", 0)
    plain = ts.insolation(dem, **options).radiation.to_numpy()
    assert (quick != plain).any()
    assert np.abs(quick - plain).mean() < 0.002 * plain.mean()


@pytest.mark.parametrize("step", [0.05, 0.5])
@pytest.mark.parametrize("period", ["monthly", "hourly"])
def test_the_same_bits_for_any_chunks_workers_and_cache(monkeypatch, step, period):
    dem = placed(hills(90, 70), cell=100)
    options = {"weather": patchy(step, 5)[0], "period": period, "azimuths": 32}
    options |= {"start": "2021-06-02", "end": "2021-06-02"}
    whole = ts.insolation(dem, workers=1, **options).radiation.to_numpy()
    monkeypatch.setattr(sky, "_CACHE", 0)
    monkeypatch.setattr(RatioField, "bytes_per_year", 0)
    cut = ts.insolation(dem, chunk_size=32, workers=2, **options).radiation.to_numpy()
    np.testing.assert_array_equal(whole, cut)


def test_a_point_has_its_cells_value():
    dem, weather = placed(hills(41, 41), cell=100), patchy(0.05, 5)[0]
    point = ts.at_points(dem, [(LON, LAT)], weather=weather, **RUN).radiation
    assert point.item() == float(ts.insolation(dem, weather=weather, **RUN).radiation[0, 20, 20])


def test_the_sky_travels_without_its_values(tmp_path):
    from terrain_sun.engine.prepare import prepare
    from terrain_sun.options.run import RunOptions

    era5(TRUTH).to_netcdf(tmp_path / "era5.nc")
    options = RunOptions.from_keywords(JUNE | {"weather": tmp_path / "era5.nc"})
    run = prepare(saved(placed(hills(20, 20)), tmp_path / "dem.tif"), options)
    here = run.maps(run.survey(run.window), 0)
    engine = pickle.loads(pickle.dumps(run.engine))
    there = engine.maps(engine.survey(run.window, run.periods), run.plan[0].task)
    assert all((here[key] == there[key]).all() for key in here)


def test_a_run_is_known_by_the_values_that_it_reads():
    def name(data):
        return ts.insolation(placed(np.zeros((5, 5))), weather=data, **RUN).radiation.data.name

    changed = era5(TRUTH)
    changed.ssrd[60, 1, 1] *= 0.99
    assert name(era5(TRUTH)) == name(era5(TRUTH)) != name(changed)


def test_nodes_at_sea_borrow_from_the_coast_and_far_out_there_is_nodata():
    weather, field = patchy(0.1, 11)
    weather = weather.where(weather.lon < LON - 0.05)
    coast = level(weather, LON - 0.1)
    np.testing.assert_allclose(level(weather, LON + 0.05), coast, rtol=0.001)
    dem = placed(np.zeros((5, 60)), cell=1000)
    with pytest.warns(ts.TerrainSunWarning, match="of the DEM, which gets nodata"):
        found = ts.insolation(dem, weather=weather, **RUN).radiation[0].to_numpy()
    np.testing.assert_array_equal(np.isnan(found), lonlat(dem)[0] > field.lon[6].item())


def test_the_edge_of_a_grid_holds_for_one_more_step():
    dem = placed(np.zeros((3, 100)), cell=1000)
    with pytest.warns(ts.TerrainSunWarning, match="gets nodata"):
        found = ts.insolation(dem, weather=era5(TRUTH), units="W/m2", **RUN).radiation[0].to_numpy()
    east = lonlat(dem)[0] - LON
    np.testing.assert_array_equal(np.isnan(found), np.abs(east) > 0.5)
    beyond = found[(east > 0.25) & (east < 0.5)]
    np.testing.assert_allclose(beyond, 1.03 * days_of(TRUTH).mean(), rtol=0.003)


def test_many_fine_nodes_are_merged_and_keep_their_mean(monkeypatch):
    weather, field = patchy(0.01, 24)
    monkeypatch.setattr(nodes, "_MANY", 1)
    block = field[12:16, 12:16]  # they lie 1.1 km apart, so four by four make one
    lon, lat = float(block.lon.mean()), float(block.lat.mean())
    expected = weather[1:4, 12:16, 12:16].mean(["lat", "lon"])
    np.testing.assert_allclose(level(weather, lon, lat), expected, rtol=0.002)


@pytest.mark.parametrize("name", ["fal", "ssr", "rsus"])
def test_albedo_comes_with_the_weather(name):
    data = era5(TRUTH)
    albedo = xr.where(data.time > np.datetime64("2021-06-03"), 0.8, 0.1) * xr.ones_like(data.ssrd)
    values = {"fal": albedo, "ssr": data.ssrd * (1 - albedo), "rsus": data.ssrd * albedo}[name]
    data[name] = values.assign_attrs(units="(0 - 1)" if name == "fal" else "J m**-2")
    data = data.rename(ssrd="rsds") if name == "rsus" else data
    wall = {"surface": "fixed", "tilt": 90, "facing": 0, "layer": "reflected"}
    expected = days_of(TRUTH) * [0.1, 0.8, 0.8] / 2
    np.testing.assert_allclose(level(data, albedo="weather", **wall), expected, rtol=0.003)
    np.testing.assert_allclose(level(data, **wall), days_of(TRUTH) * 0.1, rtol=0.003)


def station(folder, name, series, lon):
    pd.DataFrame({"time": series.index + HOUR, "ghi": series.to_numpy()}).to_csv(
        folder / f"{name}.csv", index=False
    )
    return f"{name},{name}.csv,{lon},{LAT},UTC,end\n"


def stations(folder, *rows):
    (folder / "stations.csv").write_text("name,file,lon,lat,station_tz,stamp\n" + "".join(rows))
    return folder / "stations.csv"


@pytest.mark.parametrize("rule", ["h", "D"])
def test_a_station_corrects_each_month_and_the_grid_keeps_its_days(tmp_path, rule):
    series = truth("2021-06-20", 21)
    factor = np.where(series.index.month == 6, 0.8, 1.1)
    measured = (series * factor).drop(series["2021-07-01"].index)
    table = stations(tmp_path, station(tmp_path, "a", measured, LON))
    days = {"start": "2021-06-29", "end": "2021-07-02"}
    found = level([grid(series.resample(rule).mean()), table], **days)
    np.testing.assert_allclose(found, days_of(series * factor, **days), rtol=0.004)


def test_each_station_has_its_way_nearby(tmp_path):
    series = truth(days=8)
    west = station(tmp_path, "west", series * 0.97 * 0.8, LON - 0.25)
    east = station(tmp_path, "east", series * 1.03 * 1.1, LON + 0.25)
    weather = [era5(series), stations(tmp_path, west, east)]
    for lon, factor in ((LON - 0.25, 0.97 * 0.8), (LON, 0.95), (LON + 0.25, 1.03 * 1.1)):
        np.testing.assert_allclose(level(weather, lon), days_of(series) * factor, rtol=0.004)


def test_a_station_of_other_years_is_refused(tmp_path):
    table = stations(tmp_path, station(tmp_path, "a", truth("2019-06-01", 8), LON))
    with pytest.raises(ts.InputError, match="No station can correct"):
        level([era5(TRUTH), table])
