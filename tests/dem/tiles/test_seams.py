"""Tiles that do not belong together are refused, and true ground is not, wherever it is cut."""

import numpy as np
import pytest
import rasterio
from affine import Affine
from dem.rasters import PLACE, heights, hills, opened, write
from numpy.testing import assert_array_equal

from terrain_sun.base.errors import InputError, TerrainSunWarning
from terrain_sun.dem.grid import Window
from terrain_sun.dem.tiles import overlaps, seams

GROUND = hills(40, 50, relief=60)
ALONG = np.arange(40)[:, None]


def two_tiles(folder, west, east, column=25):
    write(folder / "a.tif", west)
    write(folder / "b.tif", east, PLACE @ Affine.translation(column, 0))
    return folder


@pytest.mark.parametrize(
    ("east", "cause"),
    [
        (GROUND / 0.3048, "3.28 times"),
        (GROUND * 0.3048, "3.28 times"),
        (GROUND / 100, "100 times"),
        (GROUND + 48, r"step by 4\d.* m all along"),
    ],
)
def test_another_unit_or_datum(tmp_path, east, cause):
    with pytest.raises(InputError, match=f"a.tif and b.tif.*{cause}.*`trust_tiles=True`"):
        opened(two_tiles(tmp_path, GROUND[:, :25], east[:, 25:]))
    assert_array_equal(heights(tmp_path, trust_tiles=True)[:, 25:], east[:, 25:])


def test_flat_roofs_are_not_taken_for_water(tmp_path):
    town = np.repeat(100 + 10 * (ALONG // 4 % 3), 50, 1).astype("f4")
    with pytest.raises(InputError, match="step by 30 m"):
        opened(two_tiles(tmp_path, town[:, :25], town[:, 25:] + 30 + np.arange(25) % 2 / 100))


def test_a_seam_between_rows_and_one_that_is_met_in_reading(tmp_path, monkeypatch):
    monkeypatch.setattr(seams.Seams, "check_some", lambda _: None)
    ground = hills(1500, 800, relief=60)
    write(tmp_path / "a.tif", ground[:200])
    write(tmp_path / "b.tif", ground[200:] / 0.3048, PLACE @ Affine.translation(0, 200))
    dem = opened(tmp_path)
    with pytest.raises(InputError, match=r"3\.28 times"):
        dem.read(Window(0, 256, 0, 256))


@pytest.mark.parametrize(
    "east",
    [0 * GROUND, 0 * GROUND + 420, GROUND - 200 * (ALONG < 25)],
    ids=["sea", "lake", "cliff along a part"],
)
def test_true_cliffs_raise_no_doubt(tmp_path, recwarn, east):
    opened(two_tiles(tmp_path, GROUND[:, :25], east[:, 25:].astype("f4")))
    assert not [doubt for doubt in recwarn if "edges" in str(doubt.message)]


@pytest.mark.parametrize(
    ("east", "column", "doubt"),
    [
        (GROUND - 100 - 5 * ALONG, 25, "unless there is a cliff"),
        (hills(40, 50, 400, seed=4), 25, "unless there is a cliff"),
        (GROUND, 26, "1-cell gap"),
    ],
    ids=["a cliff all along", "a tile from elsewhere", "a gap"],
)
def test_what_may_be_true_is_only_doubted(tmp_path, east, column, doubt):
    with pytest.warns(TerrainSunWarning, match=f"a.tif and b.tif.*{doubt}"):
        opened(two_tiles(tmp_path, GROUND[:, :25], east[:, column:].astype("f4"), column))


@pytest.mark.parametrize("column", [0, 15, 29])
def test_one_house_anywhere_in_an_overlap(tmp_path, column):
    surface = GROUND.copy()
    surface[38, 29] += 3
    with pytest.raises(InputError, match=r"same ground.*x 500885, y 5198845"):
        opened(two_tiles(tmp_path, GROUND[:, :30], surface[:, column:], column))
    assert_array_equal(heights(tmp_path, trust_tiles=True), GROUND)


def test_an_overlap_that_is_met_in_reading(tmp_path, monkeypatch):
    monkeypatch.setattr(overlaps, "some", lambda _: [])
    ground = np.full((1500, 1500), 700, "i2")
    write(tmp_path / "a.tif", ground)
    ground[200, 200] += 9
    write(tmp_path / "b.tif", ground)
    dem = opened(tmp_path)
    with pytest.raises(InputError, match="same ground"):
        dem.read(Window(0, 256, 0, 256))


@pytest.mark.parametrize(
    "stored",
    [np.round, np.floor, lambda z: z.round(1), lambda z: np.where(z > 1000, np.nan, z + 0.05)],
)
def test_buffered_tiles_that_differ_by_rounding(tmp_path, stored):
    ground = GROUND + np.random.default_rng(0).random(GROUND.shape, np.float32)
    found = heights(two_tiles(tmp_path, ground[:, :30], stored(ground[:, 20:]), 20))
    assert_array_equal(found[:, :30], ground[:, :30])


def test_no_cut_through_real_ground_is_refused(shared):
    rng, cuts, doubts = np.random.default_rng(0), 0, 0
    for path in sorted((shared / "dem").iterdir()):
        with rasterio.open(path) as file:
            cell = abs(file.transform.e) * (111_000 if abs(file.transform.e) < 0.01 else 1)
            ground = file.read(1, masked=True).astype("f4").filled(np.nan)
        for length in (12, 40, 128, 400) * 60:
            lines = ground if rng.random() < 0.5 else ground.T
            row, column = rng.integers(0, np.maximum(np.subtract(lines.shape, (8, length)), 1))
            step = seams.measure_step(lines[row : row + 8, column : column + length], cell)
            assert step is None or not (step.ratio or step.steady), (path.name, row, column)
            cuts, doubts = cuts + 1, doubts + (step is not None)
    assert doubts < 0.005 * cuts
