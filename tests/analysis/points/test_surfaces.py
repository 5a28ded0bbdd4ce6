"""Each point's own panel, under the headings that people really use."""

import numpy as np
import pandas as pd
import pytest

import terrain_sun as ts
from terrains import placed

pytestmark = pytest.mark.filterwarnings("error::terrain_sun.TerrainSunWarning")
WALLED = placed(np.pad([[40.0] * 3], ((6, 4), (4, 4))))  # a wall just south of the points


def march(columns, **options):
    points = pd.DataFrame({"lon": 10, "lat": 47, "name": list("ab"), **columns})
    options = {"start": "03-21", "end": "03-21", "surface": "fixed", "tilt": 30} | options
    return ts.at_points(WALLED, points, "total", **options).radiation.values[0]


@pytest.mark.parametrize(
    ("tilt", "facing"),
    [
        ("tilt_angle", "azimuth_angle"),
        ("tilt_degrees", "azimuth_degrees"),
        ("array_tilt", "array_azimuth"),
        ("Roof tilt", "Roof orientation"),
        ("PanelTiltDeg", "pv_azimuth (deg)"),
    ],
)
def test_headings_of_angles(tilt, facing):
    assert (march({tilt: 80, facing: 10}) == march({}, tilt=80, facing=10)).all()


@pytest.mark.parametrize(("heading", "value"), [("height_ft", 100), ("panel_height_cm", 3048)])
def test_the_last_word_of_a_heading_is_its_unit(heading, value):
    assert march({heading: value}) == pytest.approx(march({}, height=30.48))
    assert march({heading: value})[0] > march({})[0]


def test_a_column_that_may_be_an_angle_is_never_dropped_in_silence():
    with pytest.warns(ts.TerrainSunWarning, match="'best_azimuth_2019'.* not used"):
        march({"best_azimuth_2019": 10})
    with pytest.raises(ts.InputError, match="is in rad"):
        march({"tilt_rad": 1.4})


@pytest.mark.parametrize("fill", [-1, -9999])
def test_a_fill_value_costs_only_its_own_row(fill):
    with pytest.warns(ts.TerrainSunWarning, match=f"'b'.*facing '{fill}'"):
        assert march({"facing": [90, fill]}) == march({}, facing=90)[0]
