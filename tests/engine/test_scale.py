"""A tile of a huge DEM costs what one of a small DEM does. Work is counted here, not timed."""

import numpy as np
import pytest
import rasterio

import terrain_sun as ts
from terrain_sun.base.cache import Cache
from terrain_sun.dem.grid import Window
from terrain_sun.dem.source import open_source
from terrain_sun.dem.terrain.pyramid import Terrain
from terrain_sun.engine.cascade import Cascade
from terrain_sun.options.dem import InputOptions
from terrain_sun.output import blocks
from terrain_sun.output import source as work
from terrains import hills, placed, read, saved


def counted(monkeypatch, owner, name):
    calls, original = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *a: (calls.append(a), original(*a))[1])
    return calls


def test_a_pyramid_larger_than_the_cache_is_not_built_for_each_tile(tmp_path, monkeypatch):
    saved(placed(hills(100, 100)), tmp_path / "patch.tif")
    (wide := tmp_path / "wide.vrt").write_text(
        """<VRTDataset rasterXSize="8192" rasterYSize="8192"><SRS>EPSG:3035</SRS>
        <GeoTransform>4000000, 30, 0, 3000000, 0, -30</GeoTransform>
        <VRTRasterBand dataType="Float32" band="1"><SimpleSource>
        <SourceFilename relativeToVRT="1">patch.tif</SourceFilename><SourceBand>1</SourceBand>
        <SrcRect xOff="0" yOff="0" xSize="100" ySize="100"/>
        <DstRect xOff="0" yOff="0" xSize="8192" ySize="8192"/>
        </SimpleSource></VRTRasterBand></VRTDataset>"""
    )
    terrain = Terrain(open_source(wide, InputOptions()), cache=32_000_000)
    reads = counted(monkeypatch, Terrain, "_read")
    for tile in Window(4096, 4352, 1024, 7168).tiles(256):
        Cascade(terrain, tile)
    # Once for the pyramid, then a band beside the 24 tiles; anew for each would be 24 times 1024.
    assert 1024 <= len(reads) < 2.5 * 1024


def test_the_cache_takes_from_the_kind_that_holds_most():
    cache, made = Cache(10_000), []

    def get(*key):
        return cache.get(key, lambda: made.append(key) or np.zeros(800, np.uint8))

    for number in (*range(50), 49, 0):
        get("stream", number)
        get("kept", number // 25)
    assert made.count(("kept", 0)) == made.count(("stream", 49)) == 1
    assert made.count(("stream", 0)) == 2


def test_tiles_are_worked_in_turn_down_panels(tmp_path, monkeypatch):
    monkeypatch.setattr(work, "_PANEL", 512)
    stored = counted(monkeypatch, work, "_store")
    ts.run(placed(hills(300, 1000)), tmp_path, periods="annual", no_shadows=True, workers=1)
    tiles = list(dict.fromkeys((call[1].top // 256, call[1].left // 256) for call in stored))
    panels = [(0, 0), (0, 1), (1, 0), (1, 1), (0, 2), (0, 3), (1, 2), (1, 3)]
    assert tiles in (panels, panels[::-1])


@pytest.mark.parametrize("chunk_size", [128, 256])
def test_tiles_of_nodata_are_neither_surveyed_nor_compressed(tmp_path, monkeypatch, chunk_size):
    z = np.full((1100, 1100), np.nan)
    z[:100, :100] = hills(100, 100)
    cascades = counted(monkeypatch, Cascade, "bin")
    blocks.void()
    compressed = counted(monkeypatch, blocks, "_compress")
    ts.run(placed(z), tmp_path, periods="annual", chunk_size=chunk_size)
    assert len(cascades) == 1
    assert len(compressed) == 2 * 4  # radiation and heights; a block at each of four levels
    assert (np.isnan(read(tmp_path / "radiation_annual.tif")[0]) == np.isnan(z)).all()
    for level, side in enumerate((50, 25, 13)):
        with rasterio.open(tmp_path / "radiation_annual.tif", overview_level=level) as file:
            assert np.isfinite(file.read()).sum() == side**2
