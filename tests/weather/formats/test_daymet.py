"""Daymet's values, after a user has reshaped the table."""

import numpy as np
import pytest

from terrain_sun.options.weather import StationOptions
from terrain_sun.weather.formats import daymet
from terrain_sun.weather.records.load import load


@pytest.mark.parametrize(
    "names", ["date,dayl (s),srad (W/m^2)", '"Date","dayl..s.","srad..W.m.2."', "time,dayl,srad"]
)
def test_a_date_in_place_of_year_and_day(tmp_path, names):
    path = tmp_path / "pixel.csv"
    path.write_text(f"{names}\n2000-01-01,34560,300\n2000-01-02,43200,250\n")
    np.testing.assert_allclose(load(path, StationOptions()).values["ghi"], [120, 125])


@pytest.mark.parametrize("names", ["date,srad,tmmx,pr", "date,dayl,srad (MJ/m2)"])
def test_another_srad_is_not_daymets(names):
    assert not daymet.recognises(f"{names}\n")
