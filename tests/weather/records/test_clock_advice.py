"""Advice on a wrong clock names only clocks that exist."""

import re

import pytest
from weather.made_up import fine, logged

import terrain_sun as ts

COLORADO, INDIA = (40.5, -108.5, "Etc/GMT+7"), (19.1, 72.9, "Asia/Kolkata")


@pytest.mark.parametrize(
    ("place", "minutes", "stated", "advice"),
    [
        (COLORADO, -30, "-07:00", "`stamp='middle'` would fit"),
        (COLORADO, -30, "UTC", "`station_tz='UTC-07:00'` with `stamp='middle'` would fit"),
        (COLORADO, -30, "America/Phoenix", "`stamp='middle'` would fit"),
        (COLORADO, 0, "-06:00", "(UTC-07:00 would fit)"),
        (INDIA, 0, "+05:00", "(UTC+05:30 would fit)"),
    ],
)
def test_advice(place, minutes, stated, advice):
    lat, lon, zone = place
    rows = logged(fine("2021-03-01", 20, lat, lon, zone=zone)).shift(minutes, freq="min")
    with pytest.warns(ts.TerrainSunWarning, match=re.escape(advice)):
        ts.analyse_station(rows, lat=lat, lon=lon, station_tz=stated, stamp="end")
