from datetime import datetime, timedelta, timezone

import numpy as np
import pandas as pd
import pvlib
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import terrain_sun as ts

ATHENS = 23.73, 37.98
AUTUMN = pd.date_range("2022-10-29", "2022-11-01", freq="20min", tz="Europe/Athens")


def test_an_index_across_a_change_of_clocks_matches_pvlib():
    sun, truth = (
        ts.sun_position(AUTUMN, *ATHENS),
        pvlib.solarposition.spa_python(AUTUMN, *ATHENS[::-1]),
    )
    assert_allclose(sun.elevation, truth.elevation, atol=0.003)  # pvlib has the parallax
    assert_allclose(sun.azimuth, truth.azimuth, atol=0.003)
    assert_array_equal(sun.time, AUTUMN.tz_localize(None))
    assert_array_equal(sun.time_local, AUTUMN.tz_localize(None))
    assert_array_equal(sun.time_utc, AUTUMN.tz_convert(None))
    assert sun.time_local.clock == "Europe/Athens"


def test_times_in_utc_come_back_in_the_callers_zone_too():
    sun = ts.sun_position(AUTUMN.tz_convert("UTC"), *ATHENS, tz="Europe/Athens")
    assert_array_equal(sun.time, AUTUMN.tz_convert(None))
    assert_array_equal(sun.time_local, AUTUMN.tz_localize(None))
    one = ts.sun_position("2022-06-21T10:00Z", *ATHENS, tz="Europe/Athens")
    assert one.time_local == np.datetime64("2022-06-21T13:00")


@pytest.mark.parametrize("tz", ["Europe/Athens", "solar", None])
@pytest.mark.parametrize("model", ["spa", "cooper"])
def test_every_form_of_the_same_times_agrees(tz, model):
    times = pd.date_range("2022-06-20", periods=9, freq="7h")
    singly = [ts.sun_position(one, *ATHENS, tz=tz, sun_model=model) for one in times.astype(str)]
    for form in (
        times,
        times.to_numpy(),
        pd.Series(times),
        xr.DataArray(times, dims="time"),
        list(times.to_pydatetime()),
        list(times.to_numpy()),
        list(times.astype(str)),
    ):
        found = ts.sun_position(form, *ATHENS, tz=tz, sun_model=model)
        xr.testing.assert_allclose(found, xr.concat(singly, "time", coords="all"))


def test_times_of_different_offsets_are_one_instant():
    times = [datetime(2022, 6, 21, 10 + h, tzinfo=timezone(timedelta(hours=h))) for h in (0, 3)]
    sun = ts.sun_position(times, *ATHENS)
    assert sun.elevation[0] == sun.elevation[1]
    assert sun.time.dt.hour.values.tolist() == [10, 13]


def test_the_result_can_be_saved(tmp_path):
    ts.sun_position(AUTUMN, *ATHENS).to_netcdf(tmp_path / "sun.nc")
    with xr.open_dataset(tmp_path / "sun.nc") as saved:
        assert_array_equal(saved.time_utc, AUTUMN.tz_convert(None))


def test_no_times_give_an_empty_result():
    assert ts.sun_position([], *ATHENS).sizes == {"time": 0}


@pytest.mark.parametrize(
    ("times", "message"),
    [
        (AUTUMN.tz_localize(None), "ambiguous"),
        (pd.DatetimeIndex(["2022-03-27 03:30"]), "does not exist"),
        (pd.DatetimeIndex(["2022-06-01", "1850-01-01"]), "out of range"),
        (pd.DatetimeIndex(["2022-06-01", None]), "Cannot read the time 'NaT'"),
    ],
)
def test_one_bad_time_among_many_is_named(times, message):
    with pytest.raises(ts.OptionError, match=message):
        ts.sun_position(times, *ATHENS, tz="Europe/Athens")
