"""Maps under measured and monthly skies."""

import pickle

import numpy as np
import pandas as pd
import pvlib
import pytest
from weather.made_up import CLOCK, PLACE, TMY3, fine, ground, kwh, logged, middle

import terrain_sun as ts
from terrain_sun.options.weather import StationOptions
from terrain_sun.weather.skies.measured import weather_skies

YEAR = fine("2021-01-01", 365)
HOURS = logged(YEAR)
MONTHS = kwh(YEAR.ghi, "MS")
CLEARNESS = np.linspace(0.35, 0.7, 12)
pytestmark = pytest.mark.filterwarnings("ignore:.*`context`")


def monthly(dem=None, **options):
    return middle(ts.insolation(ground() if dem is None else dem, "monthly", **options).radiation)


def skies(weather, **keywords):
    region = np.meshgrid([21.7, 21.8], [38.1, 38.3])
    return weather_skies(weather, StationOptions(**CLOCK), region, **(PLACE | keywords))


@pytest.mark.parametrize(
    ("step", "year"), [("1h", 2021), ("1h", None), ("1D", 2021), ("10min", None)]
)
def test_level_ground_gets_the_record_back(step, year):
    values = monthly(weather=logged(YEAR, step), year=year, **PLACE, **CLOCK)
    np.testing.assert_allclose(values, MONTHS, rtol=0.001)


def test_hours_come_back_too():
    options = {"year": 2021, "start": "06-01", "end": "06-03", "tz": "+02:00", **PLACE, **CLOCK}
    values = middle(ts.insolation(ground(), "hourly", weather=HOURS, **options).radiation)
    np.testing.assert_allclose(values, kwh(YEAR.ghi["2021-06-01":"2021-06-03"], "1h"), atol=0.001)


def test_the_mean_year_is_the_mean_of_the_years():
    later = fine("2022-01-01", 365, seed=2)
    values = monthly(weather=pd.concat([HOURS, logged(later)]), **PLACE, **CLOCK)
    np.testing.assert_allclose(values, (MONTHS + kwh(later.ghi, "MS")) / 2, rtol=0.001)


@pytest.mark.parametrize(
    ("lat", "profile"), [(38.2, None), (-33.0, "kaplanis"), (69.0, "liu-jordan"), (78.0, None)]
)
def test_clearness_times_the_extraterrestrial(lat, profile):
    values = monthly(ground(lat=lat), clearness=CLEARNESS, profile=profile, tz="+02:00")
    above = kwh(fine("2022-01-01", 365, lat).above, "MS")
    np.testing.assert_allclose(values, CLEARNESS * above, rtol=0.005, atol=0.002)


def test_sunshine_hours():
    sun = fine("2022-01-01", 365)
    hours = (sun.elevation > 0).resample("MS").sum().to_numpy() / 12
    expected = (0.25 + 0.5 * 0.6) * kwh(sun.above, "MS")
    np.testing.assert_allclose(monthly(sunshine=0.6 * hours), expected, rtol=0.005)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"clearness": 55}, "`clearness` 55"),
        ({"sunshine": 8}, "give twelve"),
        ({"sunshine": [60] * 12}, "`sunshine_units`"),
        ({"sunshine": [14] * 12}, "its days last"),
    ],
)
def test_monthly_values_that_cannot_be(options, message):
    with pytest.raises(ts.OptionError, match=message):
        monthly(**options)


@pytest.mark.parametrize("model", ["isotropic", "hay-davies"])
@pytest.mark.parametrize(("tilt", "facing"), [(35, 180), (60, 100)])
def test_a_tilted_plane_agrees_with_pvlib(model, tilt, facing):
    rows, meta = pvlib.iotools.read_tmy3(TMY3, coerce_year=2022, map_variables=True)
    rows = rows.shift(-30, freq="min")
    lat, lon = meta["latitude"], meta["longitude"]
    sun = pvlib.solarposition.get_solarposition(rows.index, lat, lon)
    expected = pvlib.irradiance.get_total_irradiance(
        *(tilt, facing, sun.zenith, sun.azimuth, rows.dni, rows.ghi, rows.dhi),
        dni_extra=pvlib.irradiance.get_extra_radiation(rows.index, 1367),
        albedo=0.2,
        model=model.replace("-", ""),
    ).poa_global
    plane = {"surface": "fixed", "tilt": tilt, "facing": facing, "diffuse_model": model}
    values = monthly(ground(lat=lat, lon=lon), weather=TMY3, **plane)
    assert values.sum() == pytest.approx(expected.sum() / 1000, rel=0.01)


def test_a_station_s_shadow_stays_with_it():
    # A ridge to the east, 35 degrees high, and a sensor that it shades every morning.
    heights = np.zeros((201, 21))
    heights[:, 15] = 5 * 43.78 * np.tan(np.radians(35))

    def skyline(azimuth):
        return np.arctan(np.tan(np.radians(35)) * np.maximum(np.sin(np.radians(azimuth)), 0))

    view = np.mean(np.cos(skyline(np.arange(360))) ** 2)
    beam = (YEAR.ghi - YEAR.dhi) * (np.radians(YEAR.elevation) > skyline(YEAR.azimuth))
    read = beam + YEAR.dhi * view + 0.2 * YEAR.ghi * (1 - view)
    options = {"weather": logged(read.to_frame("ghi")), "surface": "horizontal", **PLACE, **CLOCK}
    maps = ts.insolation(ground(heights), "monthly", **options).radiation.compute()
    np.testing.assert_allclose(middle(maps), kwh(read, "MS"), rtol=0.005)
    np.testing.assert_allclose(maps[:, 100, 15], MONTHS, rtol=0.03)
    kept = ts.insolation(ground(heights), "annual", station_horizon=False, **options).radiation
    assert float(kept[0, 100, 15]) == pytest.approx(read.sum() / 12_000, rel=0.005)
    assert read.sum() < 0.95 * YEAR.ghi.sum()


@pytest.fixture
def network(tmp_path):
    HOURS.to_csv(tmp_path / "west.csv")
    (0.8 * HOURS).drop(HOURS.loc["2021-03"].index).to_csv(tmp_path / "east.csv")
    (table := tmp_path / "stations.csv").write_text(
        "id,lon,lat\nwest,21.74,38.2\neast,21.76,38.2\n"
    )
    return table


def test_two_stations_blend_and_check_each_other(network, tmp_path):
    dem = ground(np.zeros((3, 41)))
    values = ts.insolation(dem, "monthly", weather=network, year=2021, **CLOCK).radiation[5, 1]
    np.testing.assert_allclose(values[[0, 20, 40]] / MONTHS[5], [1, 0.9, 0.8], rtol=0.001)
    assert (np.diff(values) < 0).all()

    weather = skies(network, lat=None, lon=None, years=(2021,))
    west, east = weather.describe()["stations"]
    assert west["leave_one_out"]["mbe_percent"] == pytest.approx(-20, abs=0.1)
    assert east["leave_one_out"]["mbe_percent"] == pytest.approx(25, abs=0.1)
    march = YEAR.above["2021-03"].sum() / YEAR.above.sum()
    assert east["filled"]["other_stations"] == pytest.approx(march, rel=0.01)
    assert "RMSE" in weather.notes[0]
    copy = pickle.loads(pickle.dumps((weather.skies, weather.weights)))
    assert copy[1](np.array([21.75]), np.array([38.2])) == pytest.approx(0.5)


def test_a_table_in_the_dem_s_crs(network):
    network.write_text("name,file,x,y\nA,west.csv,565670,4228270\nGone,,0,0\n")
    with pytest.warns(ts.TerrainSunWarning, match="Gone"):
        (station,) = skies(network, lat=None, lon=None, crs="EPSG:32634").describe()["stations"]
    assert (station["latitude"], station["longitude"]) == pytest.approx((38.2, 21.75), abs=0.001)


def test_gaps_are_filled_and_reported():
    rows = HOURS.drop(HOURS.loc["2021-06-10":"2021-06-14"].index)
    assert monthly(weather=rows, year=2021, **PLACE, **CLOCK)[5] == pytest.approx(
        MONTHS[5], rel=0.04
    )
    holed, whole = (skies(record, years=(2021,)) for record in (rows, HOURS))
    share = YEAR.above["2021-06-10":"2021-06-14"].sum() / YEAR.above.sum()
    assert holed.describe()["stations"][0]["filled"]["season"] == pytest.approx(share, rel=0.01)
    assert f"{share:.1%}" in holed.notes[0]
    assert holed.describe()["stations"][0]["sha256"] != whole.describe()["stations"][0]["sha256"]


@pytest.mark.filterwarnings("ignore:.*had to be filled")
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weather": HOURS, "year": 2019}, "runs from 2021-01-01 to 2021-12-31.*`year`"),
        ({"weather": HOURS[: 24 * 40]}, "`start` and `end`"),
        ({"weather": HOURS.shift(3, freq="h")}, "ahead of the sun.*`station_tz`"),
        ({"weather": [HOURS, HOURS]}, "`lat` has 1 values for 2"),
    ],
)
def test_records_that_make_no_map(options, message):
    with pytest.raises(ts.TerrainSunError, match=message):
        monthly(**options, **PLACE, **CLOCK)


def test_far_from_a_lone_station_its_clouds_are_evened_out():
    rows = HOURS["2021-06":"2021-06"].copy()
    rows.loc["2021-06-15 12:00"] *= 0.2
    options = {"weather": rows, "year": 2021, "start": "06-15", "end": "06-15", **PLACE, **CLOCK}
    near, far = (
        middle(ts.insolation(ground(lat=lat), "hourly", tz="+02:00", **options).radiation)
        for lat in (38.2, 38.5)
    )
    assert near[11] == pytest.approx(0.2 * HOURS.ghi["2021-06-15 12:00"] / 1000, rel=0.005)
    assert 2 * near[11] < far[11] < far[13] < near[13]
    assert far.sum() == pytest.approx(near.sum(), rel=0.002)


def test_a_far_station_is_warned_of_and_keeps_its_mornings():
    east = {"weather": TMY3, "surface": "fixed", "tilt": 60, "facing": 90}
    home = middle(ts.insolation(ground(lat=36.1, lon=-79.95), **east).radiation)
    with pytest.warns(ts.TerrainSunWarning, match=r"lies 11,\d\d\d km"):
        away = middle(ts.insolation(ground(lat=36.1, lon=79.95), **east).radiation)
    assert away == pytest.approx(home, rel=0.005)
