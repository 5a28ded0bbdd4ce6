import gc
import io
import os
import pickle
import shutil
import tarfile
import tempfile
import zipfile

import pytest
from dem.rasters import UTM, halves, heights, hills, opened, write, xyz
from filelock import FileLock
from numpy.testing import assert_array_equal

from terrain_sun.base.errors import InputError, TerrainSunWarning
from terrain_sun.dem.files.stamps import stamp
from terrain_sun.dem.tiles import archives, unpacked

KINDS = ["zip", "tar", "gztar", "bztar", "xztar"]


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    gc.collect(0)
    (tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "scratch"))
    monkeypatch.setattr(unpacked, "_roots", type(unpacked._roots)())
    return tmp_path / "scratch"


def packed(folder, kind):
    (folder / "LICENCE.txt").write_text("Open data, 2024. Name the source.\n")
    return shutil.make_archive(folder.with_name(f"{folder.name}-{kind}"), kind, folder)


@pytest.mark.parametrize("kind", KINDS)
def test_tiles_in_folders_are_read_and_leave_nothing_behind(tmp_path, scratch, kind):
    west, _ = halves(tmp_path / "order" / "data", ".asc", driver="AAIGrid")
    for file in (west, west.with_suffix(".prj")):
        file.rename(tmp_path / "order" / file.name)
    archive = packed(tmp_path / "order", kind)
    dem = opened(archive)
    assert_array_equal(dem.read(dem.grid.window), hills())
    assert dem.paths == (archive,)
    before, sent = (dem.fingerprint(), dem.token()), pickle.dumps(dem)
    del dem
    assert not list(scratch.iterdir())
    dem = pickle.loads(sent)
    assert_array_equal(dem.read(dem.grid.window), hills())
    assert before == (dem.fingerprint(), dem.token())
    assert before == (opened(archive).fingerprint(), opened(archive).token())
    os.utime(archive, (1, 1))
    assert opened(archive).fingerprint() != before[0]


def test_archives_of_archives_of_xyz(tmp_path):
    (tmp_path / "order").mkdir()
    for tile in halves(tmp_path, ".txt", xyz):
        with zipfile.ZipFile(tmp_path / "order" / f"{tile.stem}.zip", "w") as archive:
            archive.write(tile, tile.name)
    with zipfile.ZipFile(tmp_path / "order" / "metadata.zip", "w") as archive:
        archive.writestr("about.txt", "nothing")
    assert_array_equal(heights(tmp_path / "order", crs=UTM), hills())
    assert_array_equal(heights(packed(tmp_path / "order", "gztar"), crs=UTM), hills())


def test_a_member_by_name_and_masks_left_out(tmp_path):
    (tmp_path / "order").mkdir()
    write(tmp_path / "order" / "N46E009_DSM.tif", hills())
    write(tmp_path / "order" / "N46E009_MSK.tif", hills() * 0)
    with pytest.warns(TerrainSunWarning, match="N46E009_MSK.tif is left out"):
        assert_array_equal(heights(packed(tmp_path / "order", "zip")), hills())
    write(tmp_path / "order" / "ground.tif", hills() - 20)
    archive = packed(tmp_path / "order", "zip")
    with pytest.raises(InputError, match=r"zip:ground\.tif"), pytest.warns(TerrainSunWarning):
        opened(archive)
    assert_array_equal(heights(f"{archive}:ground.tif"), hills() - 20)


def test_one_grid_in_a_zip_keeps_the_stamp_that_stored_runs_hold(tmp_path):
    (tmp_path / "order").mkdir()
    write(tmp_path / "order" / "a.asc", hills(), driver="AAIGrid")
    archive = packed(tmp_path / "order", "zip")
    dem = opened(archive)
    inside = [f"/vsizip/{archive}/a.{suffix}" for suffix in ("asc", "prj")]
    assert (dem.name, dem.raster.fingerprint()) == ("order-zip.zip", stamp([archive, *inside]))


def refused(archive, cause, tmp_path):
    before = set(tmp_path.rglob("*"))
    with pytest.raises(InputError, match=cause) as caught:
        opened(archive)
    assert "\n" not in str(caught.value)
    assert set(tmp_path.rglob("*")) == before


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("kept", [0.05, 0.5, -5])
def test_an_archive_that_is_cut_short(tmp_path, kind, kept):
    halves(tmp_path / "order")
    archive = tmp_path / packed(tmp_path / "order", kind)
    data = archive.read_bytes()
    if kind == "tar" and kept < 0:  # just between two members
        with tarfile.open(archive) as tar:
            end = tar.getmembers()[-1].offset
    else:
        end = kept if kept < 0 else int(len(data) * kept)
    archive.write_bytes(data[:end])
    refused(archive, "cut short", tmp_path)


@pytest.mark.parametrize(
    "name", ["../../a.tif", "d/../../a.tif", "..\\a.tif", "C:/a.tif", "{}/a.tif"]
)
def test_paths_that_lead_outside(tmp_path, name):
    name = name.format(tmp_path)
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr(zipfile.ZipInfo(name), b"")
    refused(tmp_path / "a.zip", "outside itself", tmp_path)
    for kind in (tarfile.REGTYPE, tarfile.SYMTYPE, tarfile.LNKTYPE):
        member = tarfile.TarInfo(name if kind == tarfile.REGTYPE else "link")
        member.type, member.linkname = kind, name
        with tarfile.open(tmp_path / "a.tar", "w") as archive:
            archive.addfile(member, io.BytesIO())
        refused(tmp_path / "a.tar", "outside itself", tmp_path)


@pytest.mark.parametrize("kind", ["zip", "gztar"])
def test_limits(tmp_path, monkeypatch, kind):
    halves(tmp_path / "order")
    (tmp_path / "order" / "zeros.bin").write_bytes(bytes(4_000_000))
    archive = packed(tmp_path / "order", kind)
    monkeypatch.setattr(archives, "ALWAYS_ALLOWED_BYTES", 1_000_000)
    refused(archive, "more than the limit of .* GB", tmp_path)
    monkeypatch.setattr(archives, "ALWAYS_ALLOWED_BYTES", 10**9)
    for depth in range(3):
        (tmp_path / f"level{depth}").mkdir()
        shutil.copy(archive, tmp_path / f"level{depth}")
        archive = packed(tmp_path / f"level{depth}", kind)
    refused(archive, "limit of 3 deep", tmp_path)
    monkeypatch.setattr(archives, "MOST_FILES", 3)
    refused(archive, "limit of 3 files", tmp_path)


def test_the_folder_of_a_killed_run_is_removed_and_that_of_a_live_one_is_not(tmp_path, scratch):
    dead, live = (scratch / f"{unpacked.PREFIX}{name}" for name in ("dead", "live"))
    halves(dead)
    live.mkdir()
    with FileLock(live / "in-use.lock"):
        for folder in (dead, live):
            os.utime(folder, (1, 1))
        halves(tmp_path / "order")
        opened(packed(tmp_path / "order", "tar"))
        assert list(scratch.iterdir()) == [live]
