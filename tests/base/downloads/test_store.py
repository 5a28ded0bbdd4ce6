"""A file in the cache is whole or absent."""

from dataclasses import replace

import pytest
from servers import files_in

import terrain_sun as ts
from terrain_sun.base.downloads import store
from terrain_sun.weather.services.pvgis import Pvgis


def test_an_interrupted_write_leaves_nothing(download_cache):
    with pytest.raises(KeyboardInterrupt), store.writing(download_cache / "year.json") as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert files_in(download_cache) == []


def test_of_two_writers_at_once_the_first_can_stay(download_cache):
    path = download_cache / "mosaic.tif"
    with store.writing(path, overwrite=False) as slow:
        slow.write_text("slow")
        store.save(path, b"quick")
    assert path.read_text() == "quick"
    assert files_in(download_cache) == ["mosaic.tif"]


def test_a_cache_that_cannot_be_written(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(ts.OutputError, match="set TERRAIN_SUN_CACHE"):
        store.save(tmp_path / "file" / "year.json", b"")


def test_each_address_has_its_own_folder(monkeypatch, download_cache):
    folders = []
    for url in ("127.0.0.1:1/v5_2", "127.0.0.1:1/v5_2/", "127.0.0.1:1/v5_3", "127.0.0.1:2/v5_3"):
        monkeypatch.setenv("TERRAIN_SUN_PVGIS_URL", f"http://{url}")
        folders.append(store.folder_of(Pvgis.service))
    assert folders[0] == folders[1]
    assert len(set(folders)) == 3
    assert {folder.parent for folder in folders} == {download_cache}


def test_offline_uses_the_one_copy_there_is_and_names_it():
    mirrors = [replace(Pvgis.service, fixed_url=f"http://127.0.0.1/{name}") for name in "ab"]
    store.save(store.folder_of(mirrors[0]) / "year.json", b"")
    with pytest.warns(ts.TerrainSunWarning, match=r"only as it came from http://127.0.0.1/a,"):
        assert store.as_cached(Pvgis.service) == mirrors[0]
    store.save(store.folder_of(mirrors[1]) / "year.json", b"")
    assert store.as_cached(Pvgis.service) == Pvgis.service


def test_the_default_folder_is_the_users_cache(monkeypatch):
    monkeypatch.delenv("TERRAIN_SUN_CACHE")
    assert "terrain-sun" in store.cache_folder().parts
