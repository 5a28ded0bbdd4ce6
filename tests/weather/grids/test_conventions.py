"""Every way of storing the same light gives the same light back."""

import warnings

import cftime
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from made_up_grids import DAY, HOUR, JUNE, LAT, LON, above, days_of, era5, grid, level, truth

import terrain_sun as ts
from terrain_sun.weather.grids.units import parse_unit
from terrains import middle, placed

pytestmark = pytest.mark.filterwarnings("error::terrain_sun.TerrainSunWarning")
TRUTH = truth()
HOURS = TRUTH["2021-06-02":"2021-06-04"].to_numpy()
DAILY = TRUTH.resample("D").mean()


def moved(series, by):
    return series.set_axis(series.index + by)


def running(hours):
    totals = TRUTH.groupby(TRUTH.index.floor(f"{hours}h")).cumsum()
    return era5(totals)


def bounded():
    data = grid(TRUTH)
    data["time_bnds"] = ("time", "two"), np.stack([TRUTH.index, TRUTH.index + HOUR], 1)
    data.time.attrs["bounds"] = "time_bnds"
    return data


def forecasts():
    """As cfgrib lays GRIB out: by the forecast's start, and the step from there."""
    flat = running(3).ssrd
    starts, steps = TRUTH.index[::3].to_numpy(), np.arange(1, 4).astype("m8[h]").astype("m8[ns]")
    coords = {"time": starts, "step": steps, "lat": flat.lat, "lon": flat.lon}
    coords["valid_time"] = ("time", "step"), starts[:, None] + steps
    values = flat.to_numpy().reshape(-1, 3, 3, 3)
    return xr.DataArray(values, coords, ("time", "step", "lat", "lon"), "ssrd", flat.attrs)


def two_releases():
    data = era5(TRUTH)
    early = data.time > data.time[60]
    return xr.concat([data.where(~early), data.where(early)], "expver")


HOURLY = {
    "ERA5": lambda: era5(TRUTH),
    "ERA5-Land": lambda: running(24),
    "CERRA": lambda: running(3),
    "totals that never restart": lambda: era5(TRUTH.cumsum()),
    "MERRA-2": lambda: grid(moved(TRUTH, HOUR / 2), "SWGDN"),
    "time bounds": bounded,
    "the start, by the sun": lambda: grid(TRUTH),
    "the end, by the sun": lambda: grid(moved(TRUTH, HOUR)),
    "a standard name": lambda: grid(
        moved(TRUTH, HOUR) * 0.0036,
        "light",
        units="MJ m-2",
        standard_name="integral_wrt_time_of_surface_downwelling_shortwave_flux_in_air",
    ),
    "forecast steps": forecasts,
    "expver": two_releases,
    "other orders": lambda: era5(TRUTH).transpose("lon", "time", "lat").sortby("lat"),
    "dask": lambda: era5(TRUTH).chunk(time=7),
    "one node": lambda: era5(TRUTH).isel(lon=1, lat=1),
}


@pytest.mark.parametrize("kind", HOURLY)
def test_hours_come_back(kind):
    np.testing.assert_allclose(level(HOURLY[kind](), period="hourly"), HOURS, rtol=0.003, atol=0.5)


DAYS = {
    "E-OBS": lambda: xr.concat([grid(DAILY * k, "qq") for k in (0.9, 1.1)], "ensemble"),
    "stamped at noon": lambda: grid(moved(DAILY, DAY / 2)),
    "MJ a day": lambda: grid(DAILY * 0.0864, units="MJ m-2 day-1"),
    "ERA5's daily sums": lambda: grid(DAILY * 86400, "ssrd", units="J m**-2"),
    "ERA5's daily means": lambda: grid(DAILY * 3600, "ssrd", units="J m**-2"),
    "ERA5-Land at midnight": lambda: era5(DAILY, DAY, lons=np.array([9.9, 10, 10.1])),
    "sums over 3 hours": lambda: era5(TRUTH.resample("3h").mean(), 3 * HOUR),
    "3-hourly means, by the sun": lambda: grid(moved(TRUTH.resample("3h").mean(), 3 * HOUR)),
    "every sixth hour": lambda: era5(TRUTH).isel(time=slice(5, None, 6)),
    "6-hourly totals": lambda: running(24).isel(time=slice(5, None, 6)),
    "every third hour": lambda: era5(TRUTH).isel(time=slice(2, None, 3)),
    "3-hourly instants": lambda: grid(
        TRUTH[::3] / above(TRUTH.index[::3], HOUR).clip(1e-9) * above(TRUTH.index[::3], 0 * HOUR),
        cell_methods="time: point",
    ),
}


@pytest.mark.parametrize("kind", DAYS)
def test_days_come_back(kind):
    warnings.filterwarnings("ignore", "Each value of .* is taken for")  # see test_resampled.py
    np.testing.assert_allclose(level(DAYS[kind]()), days_of(TRUTH), rtol=0.003)


@pytest.mark.filterwarnings("ignore::terrain_sun.TerrainSunWarning")
def test_a_days_sum_is_spread_as_a_stations_is():
    table = pd.DataFrame({"date": DAILY.index, "ghi": DAILY.to_numpy()})
    for layer in ("radiation", "beam"):
        station = {"weather": table, "lon": LON, "lat": LAT, "station_tz": "UTC"}
        maps = ts.insolation(
            placed(np.zeros((5, 5))),
            period="hourly",
            layers=layer,
            tz="UTC",
            units="W/m2",
            **JUNE,
            **station,
        )
        of_station = middle(maps[layer])
        of_grid = level(grid(DAILY), period="hourly", layer=layer)
        np.testing.assert_allclose(of_grid, of_station, atol=0.01 * of_station.max())


@pytest.mark.parametrize("with_length", [True, False])
def test_daymets_means_are_over_the_daylight_of_local_days(with_length):
    starts = pd.date_range("2020-12-27", "2020-12-30") + 7 * HOUR
    means = pd.Series([0.4, 0.6, 0.3, 0.5] * above(starts, DAY, -105, 40), starts + 5 * HOUR)
    minutes = pd.date_range(starts[0], periods=4 * 1440, freq="min")
    seconds = 60.0 * (above(minutes, 0 * HOUR, -105, 40) > 0).reshape(4, -1).sum(1)
    where = {"lons": -105 + np.arange(-1, 2) / 100, "lats": 40 + np.arange(-1, 2) / 100}
    data = grid(means * 86400 / seconds, "srad", **where).assign_attrs(source="Daymet Version 4")
    if with_length:
        data["dayl"] = xr.ones_like(data.srad) * seconds[:, None, None]
    found = level(data, -105, 40, start="2020-12-27", end="2020-12-31", tz=None)
    np.testing.assert_allclose(found, [*means, means.iloc[-1]], rtol=0.003)  # it has no 31 December


@pytest.mark.parametrize(
    ("calendar", "days"),
    [("noleap", [28, 28, 1]), ("360_day", [28, 29, 1]), ("julian", [28, 29, 1])],
)
def test_model_calendars_keep_their_dates(calendar, days, tmp_path):
    dates = cftime.num2date(np.arange(50, 100) + 0.5, "days since 2020-01-01", calendar)
    data = grid(pd.Series([80.0 + date.day for date in dates]))
    data = data.assign_coords(time=dates)
    data.to_netcdf(tmp_path / "model.nc")
    for weather in (data, tmp_path / "model.nc"):
        found = level(weather, start="2020-02-28", end="2020-03-31")
        np.testing.assert_allclose(found[:3], 80 + np.array(days), rtol=0.002)
        assert found[-1] == pytest.approx(110 if calendar == "360_day" else 111, rel=0.002)


MONTHS = pd.date_range("2021-01-01", periods=12, freq="MS")
CLEARNESS = np.linspace(0.35, 0.6, 12)
YEAR = {"start": "2021-01-01", "end": "2021-12-31", "period": "monthly", "tz": "+01:00"}


@pytest.fixture(scope="module")
def monthly():
    days = pd.date_range("2020-12-31 23:00", periods=365 * 4, freq="6h")
    light = pd.Series(above(days, 6 * HOUR), days + HOUR).resample("MS").mean()
    return light * CLEARNESS


def test_months_come_back_in_any_unit(monthly):
    per_day = grid(monthly * 86400, "ssrd", units="J m**-2")
    per_month = grid(monthly * 0.024 * MONTHS.days_in_month.to_numpy(), units="kWh/m2")
    long_term = grid(monthly).groupby("time.month").mean(keep_attrs=True)
    for weather in (per_day, per_month, long_term):
        np.testing.assert_allclose(level(weather, **YEAR), monthly, rtol=0.002)


def test_a_monthly_grid_tilts_as_twelve_numbers_do(monthly):
    panel = YEAR | {"surface": "fixed", "tilt": 40, "facing": 180}
    expected = level(None, clearness=CLEARNESS, **panel)
    np.testing.assert_allclose(level(grid(monthly), **panel), expected, rtol=0.005)


@pytest.mark.parametrize("rule", ["h", "D", "MS"])
@pytest.mark.parametrize(("name", "share"), [("rsdsdir", 0.3), ("rsdsdiff", 0.7)])
def test_the_grids_own_beam_is_kept(rule, name, share):
    data = grid(
        truth(days=61).resample(rule).mean() if rule == "MS" else TRUTH.resample(rule).mean()
    )
    data[name] = (data.rsds * share).assign_attrs(units="W m-2")
    np.testing.assert_allclose(level(data, layer="beam") / level(data), 0.3, rtol=0.01)


def test_a_stated_split_sets_the_grids_beam_aside():
    data = era5(TRUTH)
    with_beam = data.assign(fdir=(data.ssrd * 0.3).assign_attrs(data.ssrd.attrs))
    assert (level(with_beam, layer="beam", split="erbs") == level(data, layer="beam")).all()


def test_the_mean_year_is_the_mean_of_the_years_on_slopes_too():
    years = [truth("2019-06-01") * 0.5, truth("2020-06-01") * 1.1]
    data, wall = era5(pd.concat(years)), {"surface": "fixed", "tilt": 90, "facing": 90}
    each = [level(data, start=f"{y}-06-02", end=f"{y}-06-04", **wall) for y in (2019, 2020)]
    found = level(data, start="06-02", end="06-04", **wall)
    np.testing.assert_allclose(found, np.mean(each, 0), rtol=0.003)


def test_a_clock_that_is_hours_off_is_refused_until_it_is_stated():
    local = era5(moved(TRUTH, 3 * HOUR))
    with pytest.raises(ts.InputError, match=r"ahead of the sun.*weather_tz"):
        level(local)
    np.testing.assert_allclose(level(local, period="hourly", weather_tz="+03:00"), HOURS, atol=2)


def test_a_product_whose_stamps_were_moved_is_read_by_the_sun_with_a_warning():
    shifted = era5(moved(TRUTH, -HOUR))
    with pytest.warns(ts.TerrainSunWarning, match="taken to mark the start"):
        np.testing.assert_allclose(level(shifted, period="hourly"), HOURS, atol=2)
    np.testing.assert_allclose(
        level(shifted, period="hourly", weather_stamp="start"), HOURS, atol=2
    )


def test_a_short_gap_takes_the_hours_around_it():
    data = era5(TRUTH.drop(pd.date_range("2021-06-03 10:00", periods=2, freq="h")))
    np.testing.assert_allclose(level(data, period="hourly"), HOURS, rtol=0.01, atol=0.5)


@pytest.mark.parametrize(
    ("text", "joules", "seconds"),
    [
        ("W m-2", 1, 1),
        ("watts/meter^2", 1, 1),
        ("Watt per square metre", 1, 1),
        ("W/(m^2)", 1, 1),
        ("J m-2 s-1", 1, 1),
        ("W*s/m^2", 1, None),
        ("W m**-2 s", 1, None),
        ("kJ m-2 day-1", 1e3, 86400),
        ("MJ/m²/d", 1e6, 86400),
        ("kWh/m2", 3.6e6, None),
        ("J/cm2", 1e4, None),
    ],
)
def test_units_as_files_spell_them(text, joules, seconds):
    assert parse_unit(text) == (joules, seconds)


@pytest.mark.parametrize("text", ["", "K", "W m-2 sr-1", "mW m-2", "W m-2 um-1", "0.1 W m-2", "W"])
def test_other_units_are_not_guessed(text):
    assert parse_unit(text) is None
