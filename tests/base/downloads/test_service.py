"""Names and addresses. The public addresses are only compared as text."""

from pathlib import Path

import pvlib
import pytest

import terrain_sun as ts
from terrain_sun.base.downloads.service import is_named
from terrain_sun.dem.copernicus.service import SERVICE
from terrain_sun.weather.services.nasa_power import NasaPower
from terrain_sun.weather.services.pvgis import Pvgis


def test_the_public_addresses_are_the_documented_ones():
    assert Pvgis.service.public_url == "https://re.jrc.ec.europa.eu/api/v5_3"
    assert NasaPower.service.public_url == pvlib.iotools.nasa_power.URL
    assert SERVICE.public_url.format(metres=90) == "https://copernicus-dem-90m.s3.amazonaws.com"


def test_a_password_is_not_shown(monkeypatch):
    monkeypatch.setenv("TERRAIN_SUN_PVGIS_URL", "http://anna:secret@127.0.0.1/api/")
    assert Pvgis.service.credit("", "")["address"] == "http://127.0.0.1/api"


@pytest.mark.parametrize("url", ["127.0.0.1:80", "file:///tiles", "http://127.0.0.1:port"])
def test_an_unusable_address(monkeypatch, url):
    monkeypatch.setenv("TERRAIN_SUN_PVGIS_URL", url)
    with pytest.raises(ts.OptionError, match="TERRAIN_SUN_PVGIS_URL is no usable address"):
        _ = Pvgis.service.url


def test_a_file_or_a_folder_of_inputs_wins_over_the_service(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert is_named("pvgis", "pvgis")
    assert is_named("PVGIS", "pvgis")
    assert not is_named(Path("pvgis"), "pvgis")
    assert not is_named("./pvgis", "pvgis")
    Path("pvgis").touch()
    assert not is_named("pvgis", "pvgis")

    Path("copernicus").mkdir()
    Path("copernicus/tile.tif").touch()
    assert not is_named("copernicus", "copernicus")
    Path("copernicus/run.json").touch()  # now it is the output of an earlier run
    assert is_named("copernicus", "copernicus")


def test_the_horizons_that_points_wrote_are_no_weather(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("pvgis").mkdir()
    Path("pvgis/farm.txt").touch()
    assert not is_named("pvgis", "pvgis")
    Path("points.json").touch()
    assert is_named("pvgis", "pvgis")


def test_offline_refuses_what_gdal_would_fetch():
    address = f"{SERVICE.url}/dem.tif"
    for dem in (address, [f"/vsicurl/{address}"]):
        for function in (ts.open_dem, ts.insolation):
            with pytest.raises(ts.OptionError, match="address on the network"):
                function(dem, offline=True)
