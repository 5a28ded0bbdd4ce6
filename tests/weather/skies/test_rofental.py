"""Two alpine stations, 6 km apart."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import terrain_sun as ts

BENCHMARK = runpy.run_path(str(Path(__file__).parents[3] / "benchmarks/rofental.py"))
pytestmark = pytest.mark.filterwarnings("ignore::terrain_sun.TerrainSunWarning")


def test_each_station_predicts_the_other(shared):
    dem, folder = shared / "dem/rofental_50m.asc", shared / "stations/rofental"
    errors = BENCHMARK["compare"](dem, folder, [2021, 2022])
    share = errors.predicted / errors.copied
    assert share["shade by beam"] < 0.75
    assert share["shade by time"] < 0.8
    assert share["daylight"] < 1


def test_a_shaded_station_gets_its_months_back(shared):
    folder = shared / "stations/rofental"
    values = ts.at_points(
        *(
            shared / "dem/rofental_50m.asc",
            pd.DataFrame({"x": [639377], "y": [5187724]}),
            "monthly",
        ),
        **{"crs": "EPSG:32632", "surface": "horizontal", "year": 2021},
        weather=folder / "stations.csv",
    ).radiation
    measured = BENCHMARK["readings"](folder / "proviantdepot.csv")["2021"].resample("MS").sum()
    np.testing.assert_allclose(values[:, 0], measured / 1000, rtol=0.005)
