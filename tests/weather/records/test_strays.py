"""Stamps from a clock that was reset, or mistyped."""

import pandas as pd
import pytest
from weather.made_up import WEEK_PLACE, week_means

import terrain_sun as ts

HOURS = week_means()[["ghi"]].rename_axis("time")


def with_stamps(row, stamps):
    index = HOURS.index.to_numpy().copy()
    index[row : row + len(stamps)] = pd.to_datetime(stamps)
    return HOURS.set_axis(pd.DatetimeIndex(index, name="time"))


@pytest.mark.parametrize(
    ("row", "stamps"),
    [
        (24, ["1970-01-01 00:00"]),
        (0, ["2099-12-31 23:00"]),
        (167, ["1900-01-01 00:00"]),
        (48, ["2020-06-03 01:00"]),
        (22, [f"2000-01-01 0{hour}:00" for hour in range(6)]),
    ],
)
def test_they_are_named_and_left_out(tmp_path, row, stamps):
    with_stamps(row, stamps).to_csv(tmp_path / "log.csv")
    with pytest.warns(ts.TerrainSunWarning, match=f"{stamps[0]} on line {row + 2}"):
        analysis = ts.analyse_station(tmp_path / "log.csv", **WEEK_PLACE, station_tz="UTC")
    assert len(analysis.hourly) <= 168
    assert analysis.daily.ghi_kwh_m2.sum() == pytest.approx(HOURS.ghi.sum() / 1000)


def test_a_second_campaign_is_no_stray():
    rows = pd.concat([HOURS, HOURS[:72].shift(730, freq="D")])
    assert len(ts.analyse_station(rows, **WEEK_PLACE, station_tz="UTC").record.start) == 240
