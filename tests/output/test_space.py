from types import SimpleNamespace

import pytest

import terrain_sun as ts
from terrain_sun.output import space, stream
from terrains import hills, placed, saved


def test_a_vast_and_almost_empty_raster_is_refused_before_its_tiles_are_listed(
    tmp_path, monkeypatch
):
    saved(placed(hills(40, 40)), tmp_path / "corner.tif")
    (tmp_path / "vast.vrt").write_text(
        '<VRTDataset rasterXSize="900000" rasterYSize="900000"><SRS>EPSG:32632</SRS>'
        "<GeoTransform>100000,1,0,5500000,0,-1</GeoTransform>"
        '<VRTRasterBand dataType="Float32" band="1"><NoDataValue>-9999</NoDataValue><SimpleSource>'
        '<SourceFilename relativeToVRT="1">corner.tif</SourceFilename>'
        '<SrcRect xOff="0" yOff="0" xSize="40" ySize="40"/>'
        '<DstRect xOff="0" yOff="0" xSize="40" ySize="40"/>'
        "</SimpleSource></VRTRasterBand></VRTDataset>"
    )
    monkeypatch.setattr(space.shutil, "disk_usage", lambda _: SimpleNamespace(free=1e11))
    monkeypatch.setattr(stream._Writer, "missing", lambda _: pytest.fail("12 million tiles"))
    with pytest.raises(ts.OutputError, match="needs about"):
        ts.run(tmp_path / "vast.vrt", tmp_path / "out")
    assert not (tmp_path / "out").exists()
