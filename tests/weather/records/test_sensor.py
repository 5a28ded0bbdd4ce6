"""Sensors that read too much or too little, made from real years."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pvlib
import pytest
from weather.made_up import TMY3

import terrain_sun as ts
from terrain_sun.base.errors import held_warnings
from terrain_sun.options.weather import StationOptions
from terrain_sun.weather.daylight import Daylight, Days
from terrain_sun.weather.records.read import read_station
from terrain_sun.weather.records.sensor import check_sensor, compare_sensors, sunny_hours
from terrain_sun.weather.skies.measured import weather_skies

GREENSBORO = {"lat": 36.1, "lon": -79.95}
ROFENTAL = {"bellavista": (46.783, 10.791), "proviantdepot": (46.828, 10.827)}


@cache
def year(number, factor=1.0):
    rows = pvlib.iotools.read_tmy3(TMY3, coerce_year=number, map_variables=True)[0]
    return factor * rows[["ghi"]]


def checked(source, lat=None, lon=None):
    record = read_station(source, StationOptions(), lat, lon)
    hours = sunny_hours(record, Daylight(Days.around(record), record.longitude, record.latitude))
    return hours, " ".join(finding.message for finding in check_sensor(record, hours))


@pytest.mark.parametrize("name", ["723170TYA.CSV", "703165TY.csv", "12839.tm2"])
def test_sound_years_pass(name):
    assert checked(f"{pvlib.__path__[0]}/data/{name}")[1] == ""


@pytest.mark.parametrize("step", ["1h", "1D"])
@pytest.mark.parametrize(("factor", "words"), [(1.25, "above"), (0.7, "below")])
def test_a_wrong_calibration_is_named(factor, words, step):
    rows = year(2021, factor).resample(step, closed="right", label="left").mean()
    rows = rows if step == "1D" else year(2021, factor)
    with pytest.warns(ts.TerrainSunWarning, match=rf"of 2021 read \d\d% {words} a clear sky"):
        ts.analyse_station(rows, **GREENSBORO)


@pytest.mark.parametrize("source", [{"open_ground": True}, {"format": "PVGIS"}])
def test_a_satellite_has_no_sensor_to_calibrate(source):
    record = replace(read_station(year(2021, 1.25), StationOptions(), **GREENSBORO), **source)
    hours = sunny_hours(record, Daylight(Days.around(record), record.longitude, record.latitude))
    assert check_sensor(record, hours) == []
    assert compare_sensors(["A", "B"], [hours, checked(year(2021), **GREENSBORO)[0]]) == []


def test_one_year_among_others():
    rows = pd.concat([year(2021), year(2022, 0.85), year(2023)])
    assert "of 2022 read 15% below those of its usual year" in checked(rows, **GREENSBORO)[1]


def test_a_wrong_clock_is_no_bad_sensor_and_hides_none():
    summer_time = year(2021).tz_convert("America/New_York").tz_localize(None)
    assert checked(summer_time, **GREENSBORO)[1] == ""
    assert checked(year(2021).shift(2, freq="h"), **GREENSBORO)[1] == ""
    assert "above a clear sky" in checked(1.3 * summer_time, **GREENSBORO)[1]


def test_only_the_odd_station_is_named():
    stations = [checked(year(2021, factor), **GREENSBORO)[0] for factor in (1, 1.3, 1.03)]
    (message,) = compare_sensors(["A", "B", "C"], stations)
    assert message.startswith("B: Its clearest hours of 2021 read 28% above those of A, C")


def test_a_run_warns_only_of_its_own_years():
    rows = pd.concat([year(2021), year(2022, 1.25)])
    region = np.meshgrid([-80, -79.9], [36, 36.2])
    for number, doubts in ((2021, 0), (2022, 1)):
        with held_warnings() as warned:
            weather = weather_skies(rows, StationOptions(), region, years=(number,), **GREENSBORO)
        assert sum("calibration" in message for message in warned) == doubts
        assert sum("calibration" in note for note in weather.notes) == doubts


def test_real_stations_among_snowy_peaks(shared):
    folder = shared / "stations/rofental"
    found = {name: checked(folder / f"{name}.csv", *place) for name, place in ROFENTAL.items()}
    assert found["proviantdepot"][1] == ""
    # Its clearest hours reach 0.70 of the extraterrestrial in these years, and 0.83 ever after.
    assert found["bellavista"][1].startswith("The clearest hours of 2016, 2017 read 1")
    assert "above" not in found["bellavista"][1]
    assert compare_sensors(list(found), [hours for hours, _ in found.values()]) == []

    rows = pd.read_csv(folder / "bellavista.csv", index_col=0, parse_dates=True).loc["2021":"2022"]
    message = checked(1.25 * rows[["sw_in"]], *ROFENTAL["bellavista"])[1]
    assert "above a clear sky" in message
    assert "exceed the extraterrestrial" in message
