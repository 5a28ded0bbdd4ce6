"""A stored run resumes only while a station is described as the first release described it."""

import json

import numpy as np
from weather import writers
from weather.made_up import WEEK_PLACE, week_means

from terrain_sun.options.weather import StationOptions
from terrain_sun.weather.records.read import read_station
from terrain_sun.weather.skies.description import describe
from terrain_sun.weather.skies.measured import weather_skies

REGION = np.meshgrid([-15.7, -15.5], [28.0, 28.2])


def test_keys_and_wording():
    rows = week_means()[["ghi"]].drop(week_means().index[12])
    days = [np.datetime64("2021-06-03").item()]
    options = StationOptions(station_tz="UTC")
    weather = weather_skies(rows, options, REGION, years=(2021,), days=days, **WEEK_PLACE)
    (station,) = json.loads(json.dumps(weather.describe()))["stations"]
    assert " ".join(station) == (
        "name format latitude longitude columns units tz stamp step_seconds start end rows "
        "typical_year clock_offset_minutes findings period split horizon_removed sky_view "
        "shaded_share filled leave_one_out sha256"
    )
    assert [finding["message"] for finding in station["findings"]] == [
        "Read as UTC, with stamps at the end of each interval, the clock agrees with the sun "
        "(+0 minutes).",
        "Stamps are taken to mark the end of each interval; --stamp sets it.",
        "1 gaps, 1 h in all, take 1.6% of the daylight; the longest lasts 1 h from "
        "2021-06-01 12:00+00:00.",
    ]


def test_an_epw(tmp_path):
    (tmp_path / "week.epw").write_text(writers.epw())
    station = describe(read_station(tmp_path / "week.epw", StationOptions()))
    assert station["stamp"] == "start"
    assert "with stamps at the start of each" in station["findings"][0]["message"]


def test_a_horizon_is_not_taken_out_of_a_satellite_s_values(tmp_path):
    def view(lon, lat):
        raise AssertionError("the horizon was asked for")

    (tmp_path / "week.csv").write_text(writers.power_hours())
    days = [np.datetime64("2021-06-03").item()]
    weather = weather_skies(
        tmp_path / "week.csv", StationOptions(), REGION, years=(2021,), days=days, view=view
    )
    assert "hold for open ground" in weather.notes[0]
