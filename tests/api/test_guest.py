"""The library leaves a user's process as it found it, and fits in with dask."""

import copy
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import dask
import numpy as np
import pytest
from dask.base import tokenize

import terrain_sun as ts
from terrains import hills, placed, read, saved

NOON = "2022-06-21T12:00"


@pytest.fixture
def dem(tmp_path):
    return saved(placed(hills(20, 24, 100)), tmp_path / "dem.tif")


@pytest.mark.filterwarnings("ignore::terrain_sun.TerrainSunWarning")
def test_threads_leave_filters_and_dask_settings_alone(dem, tmp_path):
    def work(number):
        folder = tmp_path / str(number)
        ts.run(dem, folder, format=("netcdf", "zarr")[number % 2], end="01-31")
        ts.report(folder)
        ts.write_points(dem, (10, 47), folder / "points", end="01-02")

    for number in (0, 1):  # libraries add filters and settings of their own as they load
        work(number)
    before = list(warnings.filters), copy.deepcopy(dask.config.config)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(work, range(2, 6)))
    assert (warnings.filters, dask.config.config) == before


def test_warnings_point_at_the_callers_line(dem):
    with pytest.warns(ts.TerrainSunWarning) as seen:
        ts.insolation(dem, "total", start="2022-11-01", end="2022-02-01", clearness=0.9)
        ts.at_points(dem, [(10, 47), (3, 4)], "annual")
    assert len(seen) >= 3
    assert {warning.filename for warning in seen} == {__file__}


def test_the_same_call_gives_the_same_token(dem):
    heights = placed(hills(20, 24))
    for call in (
        lambda: ts.open_dem(dem),
        lambda: ts.insolation(dem, "monthly", sky="esra"),
        lambda: ts.insolation(heights.copy()),
        lambda: ts.insolation(ts.open_dem(dem)[2:]),
        lambda: ts.insolation(dem, sky=lambda at: (500, 50)),
        lambda: ts.shadow(dem, NOON),
    ):
        assert tokenize(call()) == tokenize(call())


def test_a_token_holds_in_another_process(dem):
    code = f"import terrain_sun as ts; print(ts.insolation({str(dem)!r}).radiation.data.name)"
    there = subprocess.check_output([sys.executable, "-W", "ignore", "-c", code], text=True)
    assert there.strip() == ts.insolation(dem).radiation.data.name


def test_different_calls_never_share_a_token(dem):
    heights, beam = placed(hills(20, 24)), [500]
    trees = heights.copy(data=np.full(heights.shape, 5, np.float32))

    def own(at):
        return beam[0], 50

    calls = [
        *({"sky": "esra"} | more for more in ({}, {"linke": 3}, {"albedo": 0.5})),
        *({"albedo": trees / n, "sky": "esra"} for n in (10, 20)),
        *({"canopy": canopy} for canopy in (trees, trees * 2)),
        *({"clearness": clearness} for clearness in (0.4, 0.5)),
        *({"surface": "fixed", "tilt": tilt} for tilt in (10, 20)),
        *({}, {"period": "daily"}, {"year": 2022}, {"tz": "UTC"}, {"units": "W/m2"}),
        *({"azimuths": 90}, {"chunk_size": 8}, {"sea_level": 1100}, {"sky": own}),
        {"area": (9.999, 46.999, 10.001, 47.001, "EPSG:4326")},
    ]
    maps = [ts.insolation(heights, **keywords).radiation for keywords in calls]
    beam[0] = 600
    maps += [ts.insolation(heights, sky=own).radiation, ts.insolation(heights + 1).radiation]
    maps += [ts.shadow(heights, when) for when in (NOON, "2022-06-21T13:00")]
    maps += [
        ts.shadow(heights, NOON, height=2),
        ts.shadow(heights, NOON, nodata=heights[0, 0].item()),
        ts.shadow(heights + 1, NOON),
    ]
    maps += [ts.insolation(dem).radiation, ts.open_dem(dem), ts.open_dem(dem, sea_level=1100)]
    saved(placed(hills(20, 24, 150)), dem)
    maps += [ts.insolation(dem).radiation, ts.open_dem(dem)]
    assert len({one.data.name for one in maps}) == len(maps)


def test_the_same_maps_go_into_two_folders_at_once(dem, tmp_path):
    maps, folders = ts.insolation(dem), [tmp_path / "a", tmp_path / "b"]
    ts.insolation(dem)  # its twin is dropped at once, and must not take anything with it
    with ThreadPoolExecutor(2) as pool:
        records = list(pool.map(lambda folder: ts.write(maps, folder), folders))
    for folder, record in zip(folders, records, strict=True):
        np.testing.assert_array_equal(read(folder / "radiation_annual.tif"), maps.radiation)
        assert record["signature"] is not None
