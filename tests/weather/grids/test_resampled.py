"""Hourly sums as users resample them, against the hours themselves."""

import numpy as np
import pandas as pd
import pvlib
import pytest
import xarray as xr

import terrain_sun as ts
from terrains import placed

pytestmark = pytest.mark.filterwarnings("error::terrain_sun.TerrainSunWarning")
GROUND = placed(np.zeros((3, 3)))


def era5(clearness=0.6, degrees=0.25):
    ends = pd.date_range("2021-02-27 01:00", "2021-04-03", freq="h")
    times = pd.date_range(ends[0] - pd.Timedelta("55min"), periods=6 * len(ends), freq="10min")
    sun = pvlib.solarposition.spa_python(times.tz_localize("UTC"), 47, 10)
    up = np.sin(np.radians(sun.elevation.to_numpy())).clip(0).reshape(-1, 6).mean(1)
    around = np.array([-degrees, 0, degrees])
    coords = {"time": ends, "latitude": 47 - around, "longitude": 10 + around}
    joules = (clearness * 1380 * 3600 * up)[:, None, None] * np.ones((3, 3))
    return xr.Dataset({"ssrd": (list(coords), joules, {"units": "J m**-2"})}, coords)


def march(weather, end="2021-03-31", **options):
    days = {"start": "2021-03-01", "end": end, "tz": "UTC"}
    return ts.at_points(
        GROUND, (10, 47), "total", weather=weather, **days, **options
    ).radiation.item()


@pytest.mark.parametrize(
    ("how", "labels"), [("mean", {"closed": "right", "label": "right"}), ("mean", {}), ("sum", {})]
)
def test_three_hours_at_a_time_keep_east_and_west_apart(how, labels):
    hours = era5()
    resampled = getattr(hours.resample(time="3h", **labels), how)(keep_attrs=True)
    for facing in (90, 270):
        panel = {"surface": "fixed", "tilt": 60, "facing": facing}
        with pytest.warns(ts.TerrainSunWarning, match="seems to be resampled"):
            found = march(resampled, **panel)
        assert found == pytest.approx(march(hours, **panel), rel=0.03)


def test_every_third_hour_is_still_a_sample_and_few_dull_sums_are_doubted():
    hours = era5()
    assert march(hours.isel(time=slice(2, None, 3))) == pytest.approx(march(hours), rel=0.02)
    sums = era5(0.3).resample(time="2h", closed="right", label="right").sum(keep_attrs=True)
    with pytest.warns(ts.TerrainSunWarning) as doubts:
        march(sums.sel(time=slice("2021-03-09")), end="2021-03-07")
    assert "summed over 2 hours" in str(doubts[0].message)


def test_noon_alone_is_no_day():
    with pytest.raises(ts.InputError, match="only the hour up to 12:00"):
        march(era5().isel(time=slice(11, None, 24)))


@pytest.mark.parametrize("step", ["1D", "MS"])
def test_means_of_running_totals_are_doubted(step):
    hours = era5(degrees=0.1)
    totals = hours.ssrd.values.reshape(-1, 24, 3, 3).cumsum(1).reshape(-1, 3, 3)
    means = hours.copy(data={"ssrd": totals}).resample(time=step).mean(keep_attrs=True)
    with pytest.warns(ts.TerrainSunWarning, match="half the truth"):
        march(means)


def test_gaps_that_a_sum_turned_into_black_days_are_filled():
    hours = era5()
    gappy = hours.where((hours.time.dt.day < 10) | (hours.time.dt.day > 15))
    with pytest.warns(ts.TerrainSunWarning, match="had to be filled"):
        found = march(gappy.resample(time="1D").sum(keep_attrs=True))
    assert found == pytest.approx(march(hours), rel=0.02)
