"""Small inputs that once went wrong, through the command."""

import shutil

import numpy as np
import pytest
import rasterio
from dem.rasters import UTM, halves, hills, write, xyz
from numpy.testing import assert_allclose, assert_array_equal
from typer.testing import CliRunner

from terrain_sun_cli.main import app


@pytest.fixture
def run(tmp_path_factory):
    def command(*words, status=0, out=None):
        """The annual map, if there is one, and what was said."""
        out = out or tmp_path_factory.mktemp("out")
        words = ["run", *map(str, words), "-o", str(out), "--periods", "annual", "--workers", "1"]
        result = CliRunner().invoke(app, words, catch_exceptions=False)
        assert result.exit_code == status, result.output
        if status:
            return None, " ".join(result.output.split())
        with rasterio.open(out / "radiation_annual.tif") as file:
            return file.read(1, masked=True).filled(np.nan), " ".join(result.output.split())

    return command


@pytest.fixture
def cases(shared, monkeypatch):
    monkeypatch.chdir(shared / "cases")


def test_twins_of_the_hills(cases, run):
    twin, _ = run("hills.tif")
    assert twin.mean() == pytest.approx(2077, abs=0.5)
    assert_array_equal(run("hills.tar.gz")[0], twin)
    assert_array_equal(run("xyz_as_txt.zip", "--crs", UTM)[0], twin)
    assert_allclose(run("zunits_feet.asc")[0], twin, rtol=1e-3)
    assert "--packing mapbox" in run("terrain_rgb.tif", status=2)[1]
    assert_array_equal(run("terrain_rgb.tif", "--packing", "mapbox")[0], twin)
    for words in (["voids_nan.asc"], ["voids_na.asc"], ["shuffled.xyz", "--crs", UTM]):
        found, _ = run(*words)
        assert np.isnan(found).sum() == 20
        assert np.nanmedian(np.abs(found - twin)) < 0.5


def test_tiles(cases, run):
    assert "a_west.tif and b_east.tif do not meet" in run("mixed_units", status=2)[1]
    assert "other heights for the same ground" in run("ground_and_surface", status=2)[1]
    found, said = run("across_50N")
    assert found.shape == (80, 48)
    assert np.isfinite(found).all()
    assert "finer grid" in said


def test_two_canopies(cases, run, tmp_path):
    with rasterio.open("canopy_trees.tif") as trees, rasterio.open("canopy_house.tif") as house:
        both = write(
            tmp_path / "both.tif", np.maximum(trees.read(1), house.read(1)), trees.transform
        )
    ground = "ground_and_surface/ground.tif"
    found, _ = run(ground, "--canopy", "canopy_trees.tif", "--canopy", "canopy_house.tif")
    assert_array_equal(found, run(ground, "--canopy", both)[0])


def test_a_drones_site(cases, run):
    found, said = run("site_2cm.tif", "--crs", "+proj=tmerc +lat_0=46.77 +lon_0=9.79")
    assert np.isfinite(found).all()
    assert "degrees" not in said


def test_repeated_areas_and_fill_values_combine(run, tmp_path):
    ground = hills()
    ground[0, :2] = -9999, 32767
    boxes = ["500000,5199700,500300,5200000", "500600,5199700,500900,5200000"]
    flags = ["--area", boxes[0], "--area", boxes[1], "--nodata", -9999, "--nodata", 32767]
    found, said = run(write(tmp_path / "a.tif", ground), *flags)
    assert (found.shape, np.isfinite(found).sum()) == ((10, 30), 198)
    assert "only the last" not in said


def test_a_run_on_an_archive_of_xyz_is_known_again(run, tmp_path):
    halves(tmp_path / "order", ".txt", xyz)
    archive = shutil.make_archive(tmp_path / "order", "gztar", tmp_path / "order")
    run(archive, "--crs", UTM, out=tmp_path / "out")
    again = run(archive, "--crs", UTM, "--resume", "--trust-tiles", out=tmp_path / "out")
    assert "already finished" in again[1]
