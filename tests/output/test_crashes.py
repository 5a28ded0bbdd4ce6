"""Runs that are killed, run out of disk, or meet another run."""

import errno
import json
import os
import random
import signal
import time
from pathlib import Path

import pytest

import terrain_sun as ts
from program import finish, start
from terrain_sun.output.pieces import PieceFolder
from terrains import hills, placed, plane, saved

MAPS = ("radiation_annual.tif", "radiation_monthly.tif")
TILES = 12


@pytest.fixture(scope="module")
def dem(tmp_path_factory):
    return saved(placed(hills(700, 900)), tmp_path_factory.mktemp("dem") / "dem.tif")


@pytest.fixture(scope="module")
def whole(dem):
    ts.run(dem, dem.parent / "whole")
    return maps(dem.parent / "whole")


def maps(folder):
    return {name: (folder / name).read_bytes() for name in MAPS if (folder / name).exists()}


def pieces(folder):
    return len(list(folder.glob(".terrain-sun/1/*.piece")))


def wait_until(condition, process):
    while not condition() and process.poll() is None:
        time.sleep(0.002)


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_a_run_killed_again_and_again_gives_the_same_bits(dem, whole, tmp_path):
    command = "run", dem, "-o", tmp_path, "--chunk-size", 256, "--workers", 2, "--resume"
    chance = random.Random(0)
    for sign, count in ((signal.SIGINT, 1), (signal.SIGKILL, 4), (signal.SIGTERM, 7)):
        process = start(*command)
        wait_until(lambda count=count: pieces(tmp_path) >= count, process)
        time.sleep(chance.uniform(0, 0.05))
        process.send_signal(sign)
        errors = process.communicate()[1]
        assert sign == signal.SIGKILL or "--resume" in errors
        assert "Traceback" not in errors
        assert maps(tmp_path) == {}
    with pytest.raises(ts.InputError, match="unfinished"):
        ts.report(tmp_path)
    next(tmp_path.glob(".terrain-sun/1/*.piece")).write_bytes(b"torn by a power cut")
    kept = len(list(tmp_path.glob(".terrain-sun/0/*.piece"))), pieces(tmp_path)
    finish(*command)
    assert maps(tmp_path) == whole
    computed = json.loads((tmp_path / "run.json").read_text())["tiles"]["computed"]
    assert computed <= TILES - min(kept) + 3  # the torn one, and two in flight
    assert not (tmp_path / ".terrain-sun").exists()


def fail_after(monkeypatch, owner, name, calls):
    real, left = getattr(owner, name), iter(range(calls))

    def call(*arguments):
        if next(left, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")
        return real(*arguments)

    monkeypatch.setattr(owner, name, call)


def test_a_failure_at_any_rename_can_be_resumed(tmp_path):
    dem = saved(plane(20, 100), tmp_path / "dem.tif")
    ts.run(dem, tmp_path / "whole")
    for calls in range(100):
        with pytest.MonkeyPatch.context() as patch:
            fail_after(patch, Path, "replace", calls)
            try:
                ts.run(dem, out := tmp_path / str(calls))
                break
            except ts.RunError:
                assert maps(out).items() <= maps(tmp_path / "whole").items()
        ts.run(dem, out, resume=True)
        assert maps(out) == maps(tmp_path / "whole")
    assert 10 < calls < 99


def test_a_failed_overwrite_keeps_the_earlier_results(tmp_path, monkeypatch):
    dem = saved(plane(20, 100), tmp_path / "dem.tif")
    ts.run(dem, out := tmp_path / "out", layers="radiation,slope")
    before = maps(out), (out / "run.json").read_text()
    (out / "notes.txt").write_text("mine")
    with monkeypatch.context() as patch, pytest.raises(ts.RunError, match="No space"):
        fail_after(patch, PieceFolder, "put", 1)
        ts.run(dem, out, units="MJ/m2", overwrite=True)
    assert (maps(out), (out / "run.json").read_text()) == before
    with pytest.raises(ts.OptionError, match="`units` was MJ/m2"):
        ts.run(dem, out, resume=True)
    ts.run(dem, out, units="MJ/m2", resume=True)
    assert maps(out) != before[0]
    assert not (out / "slope.tif").exists()
    assert (out / "notes.txt").exists()


def test_resume_refuses_a_changed_dem(tmp_path, monkeypatch):
    dem = saved(plane(20, 100), tmp_path / "dem.tif")
    with monkeypatch.context() as patch, pytest.raises(ts.RunError):
        fail_after(patch, PieceFolder, "put", 1)
        ts.run(dem, tmp_path / "out")
    with pytest.raises(ts.OutputError, match="`resume=True`"):
        ts.run(dem, tmp_path / "out")
    saved(plane(21, 100), dem)
    with pytest.raises(ts.OptionError, match="the DEM changed"):
        ts.run(dem, tmp_path / "out", resume=True)


def test_a_folder_in_use_is_refused(dem, tmp_path):
    refusals = []

    def second_run(progress):
        if progress.total and not refusals:
            refusals.append(finish("run", dem, "-o", tmp_path, "--overwrite", status=2)[1])

    ts.run(plane(5, 5), tmp_path, progress=second_run)
    assert "in use by another run" in refusals[0]
    assert len(maps(tmp_path)) == 2
