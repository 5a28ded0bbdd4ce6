"""The manual's recipes for evaporation and melt give the right numbers, as they are printed."""

import re
import runpy
from contextlib import chdir
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely

import terrain_sun as ts

pyet = pytest.importorskip("pyet")

HERE = Path(__file__).parent
PAGE = (HERE.parent / "docs" / "evaporation-and-melt.md").read_text("utf-8")
EVAPORATION, PELLICCIOTTI, HOCK = re.findall(r"^```python\n(.*?)^```", PAGE, re.M | re.S)
STAND_INS = runpy.run_path(str(HERE / "manual" / "evaporation_and_melt.py"))
LEVEL, FACING_NORTH, FACING_SOUTH = ({"y": y, "x": x} for y, x in ((2, 2), (17, 14), (11, 14)))


@pytest.fixture(scope="module")
def follow(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recipes")
    STAND_INS["write"](folder)

    def follow(text, **names):
        with chdir(folder):
            exec(text, names)
        return names

    return follow


@pytest.fixture(scope="module")
def evaporation(follow):
    return follow(EVAPORATION)


def test_fao_56_example_18_on_level_ground(evaporation):
    found = {
        name: evaporation[name].sel(time="2021-07-06").isel(LEVEL).item()
        for name in ("on_level_ground", "net", "et0")
    }
    assert found == pytest.approx({"on_level_ground": 22.07, "net": 13.28, "et0": 3.88}, 2e-3)
    assert round(found["et0"], 1) == 3.9


def test_shade_does_not_pass_for_cloud(evaporation):
    loss, et0 = evaporation["long_wave_loss"], evaporation["et0"]
    np.testing.assert_allclose(loss.isel(FACING_NORTH), loss.isel(LEVEL), 1e-4)
    assert (et0.isel(FACING_NORTH) < 0.85 * et0.isel(LEVEL)).all()
    per_map_area = evaporation["et0_per_map_area"].isel(FACING_SOUTH)
    np.testing.assert_allclose(per_map_area, et0.isel(FACING_SOUTH) * np.sqrt(2), 1e-4)
    assert et0.isel(y=0, x=-1).isnull().all()


def test_the_same_lines_serve_zones_and_points(follow):
    calls = {"in_zones": shapely.box(-110, 60, -60, 110), "at_points": (4.35, 50.8)}
    for function, where in calls.items():
        text = EVAPORATION.replace(
            'insolation(\n    "slopes.tif",', f'{function}("slopes.tif", where,'
        )
        et0 = follow(text, where=where)["et0"]
        assert et0.sel(time="2021-07-06").item() == pytest.approx(3.88, 2e-3)


def test_melt_on_level_ground_follows_from_the_station_alone(follow):
    names = follow(PELLICCIOTTI + HOCK)
    hours = names["hours"].loc["2021-07-05":"2021-07-06"]
    by_hand = (0.05 * hours.temperature + 0.0094 * 0.4 * hours.ghi)[hours.temperature > 1]
    melt, by_hock = names["melt"], names["melt_by_hock"]
    np.testing.assert_allclose(melt.isel(LEVEL), by_hand.resample("D").sum(), 2e-3)

    # Hock's own beam: 0.75 to the power of the air mass, at the middle of each hour.
    sun = ts.sun_position(hours.index + pd.Timedelta("30min"), lon=4.35, lat=50.8, tz="UTC")
    up = np.maximum(np.sin(np.radians(np.asarray(sun.elevation))), 1e-6)
    beam = 1367 / 1.0167**2 * 0.75 ** (0.988 / up) * up
    by_hand = (0.075 + 0.0006 * beam) * hours.temperature.clip(lower=0)
    np.testing.assert_allclose(by_hock.isel(LEVEL), by_hand.resample("D").sum(), 0.01)
    for found in (melt, by_hock):
        assert (found.isel(FACING_NORTH) < 0.8 * found.isel(FACING_SOUTH)).all()
        assert found.isel(y=0, x=-1).isnull().all()
