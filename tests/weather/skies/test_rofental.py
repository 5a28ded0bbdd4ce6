"""Two alpine stations, 6 km apart."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import terrain_sun as ts

BENCHMARK = runpy.run_path(str(Path(__file__).parents[3] / "benchmarks/rofental.py"))
pytestmark = pytest.mark.filterwarnings("ignore::terrain_sun.TerrainSunWarning")


def test_each_station_predicts_the_other_in_every_year(shared):
    """The method was developed on 2021 and 2022. The bounds are on its RMSE over a plain copy's."""
    dem, folder = shared / "dem/rofental_50m.asc", shared / "stations/rofental"
    errors = BENCHMARK["compare"](dem, folder, BENCHMARK["YEARS"])
    share = (errors.predicted / errors.copied).unstack()
    assert (share["daylight"] < 0.96).all()
    assert share.loc["all", "shade by beam"] < 0.75
    assert share.loc["all", "shade by time"] < 0.85

    shaded = ["shade by beam", "shade by time"]
    assert (share.loc["2020":"2023", shaded] < [0.7, 0.9]).all(axis=None)
    # In 2024 a copy does unusually well in the shaded hours, and better than the prediction. The
    # prediction's own error there is no larger than in any other year.
    assert (share.loc["2024", shaded] < 1.2).all()
    assert (errors.predicted.unstack()[shaded] < 60).all(axis=None)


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
