"""Folders that a release wrote still open. Never remake those in stored/; add the next version.

python tests/output/test_stored.py        writes the archive of the present version
"""

import json
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
import rasterio
import rioxarray  # noqa: F401
import xarray as xr

import terrain_sun as ts
from terrain_sun.output.folder import FORMAT_VERSION

STORED = Path(__file__).with_name("stored")
VERSIONS = range(1, FORMAT_VERSION + 1)


def ridges():
    rows, columns = np.indices((6, 300))
    coords = {"y": 47 - np.arange(6) / 1024, "x": 10 + np.arange(300) / 1024}
    heights = np.float32(500 + 3 * abs(columns % 40 - 20) + 2 * rows)
    return xr.DataArray(heights, coords).rio.write_crs(4326)


def months(folder):
    with rasterio.open(folder / "radiation_monthly.tif") as file:
        return file.read()


@pytest.fixture(params=VERSIONS)
def stored(request, tmp_path):
    shutil.unpack_archive(STORED / f"format-{request.param}.zip", tmp_path)
    return tmp_path


def test_a_finished_run_can_be_reported(stored):
    assert "kWh" in ts.report(stored / "finished").read_text("utf-8")


def test_an_unfinished_run_goes_on_from_its_tiles(stored):
    record = ts.run(ridges(), stored / "unfinished", resume=True)
    assert record["tiles"] == {"total": 2, "computed": 1}
    np.testing.assert_allclose(months(stored / "unfinished"), months(stored / "finished"), 1e-3)


def test_a_finished_run_is_known_though_options_were_added_since(stored):
    before = (stored / "finished" / "run.json").read_bytes()
    assert ts.run(ridges(), stored / "finished", resume=True) == json.loads(before)
    with pytest.raises(ts.OptionError, match="`azimuths` was 144 and is now 90"):
        ts.run(ridges(), stored / "unfinished", resume=True, azimuths=90)


def test_a_newer_format_is_named(stored):
    path = stored / "finished" / "run.json"
    path.write_text(json.dumps(json.loads(path.read_bytes()) | {"format_version": 99}))
    with pytest.raises(ts.InputError, match="upgrade"):
        ts.report(path.parent)


if __name__ == "__main__":

    def stop(progress):
        if progress.text == "Computing" and progress.done == progress.total:
            raise KeyboardInterrupt

    with tempfile.TemporaryDirectory() as scratch:
        ts.run(ridges(), Path(scratch, "finished"))
        with suppress(KeyboardInterrupt):
            ts.run(ridges(), Path(scratch, "unfinished"), progress=stop)
        for piece in Path(scratch).rglob("0_1.piece"):
            piece.unlink()
        shutil.make_archive(STORED / f"format-{FORMAT_VERSION}", "zip", scratch)
