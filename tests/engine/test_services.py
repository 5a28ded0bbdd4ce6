"""From an outline alone to maps, against loopback servers, and again without them."""

import json
import subprocess
import sys
from itertools import product

import numpy as np
import pyogrio.raw
import pytest
import rasterio
import servers
import shapely
from pyproj import Transformer
from servers import Copernicus, serving
from typer.testing import CliRunner

import terrain_sun as ts
from terrain_sun_cli.main import app
from terrains import SAMPLE, contents, hills, placed, read, saved

pytestmark = pytest.mark.usefixtures("waits")
AROUND = list(product(range(6, 13), range(44, 49)))


def command(*words, status=0):
    result = CliRunner().invoke(app, [*map(str, words)], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


def wall(lon, lat):
    """A plain at 500 m, with a scarp 2000 m high along 46.2 N."""
    return np.where(lat <= 46.2, 2500.0, 500.0) + 0 * lon


def rolling(lon, lat):
    return 1500 + 400 * np.sin(90 * lon) * np.cos(70 * lat)


WALL, ROLLING = Copernicus(wall, AROUND), Copernicus(rolling, AROUND, rows=240)


def test_an_outline_alone_and_then_offline_gives_the_same_bits(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    x, y = Transformer.from_crs(4326, 32632, always_xy=True).transform(9.5, 46.5)
    site = np.array([shapely.Point(x, y).buffer(1500).wkb], object)
    pyogrio.raw.write("site.gpkg", site, [], [], geometry_type="Polygon", crs="EPSG:32632")
    run = ["run", "copernicus", "--area", "site.gpkg", "--weather", "pvgis"]
    assert "run once without --offline" in command(*run, "-o", "none", "--offline", status=2)

    with serving(ROLLING, "COPERNICUS", monkeypatch), serving(servers.pvgis, "PVGIS", monkeypatch):
        summary = command(*run, "-o", "pvgis")
    assert "Warning" not in summary
    assert "Produced using Copernicus WorldDEM-30 © DLR e.V. 2010-2014" in summary
    assert "at 46.50N 9.50E. PVGIS © European Union" in summary
    command(*run, "-o", "again", "--offline")
    for name in ("radiation_annual.tif", "radiation_monthly.tif"):
        assert contents(tmp_path / "pvgis" / name) == contents(tmp_path / "again" / name)

    first, again = (
        json.loads((tmp_path / o / "run.json").read_text("utf-8")) for o in ("pvgis", "again")
    )
    assert [credit["service"] for credit in first["downloads"]] == ["copernicus", "pvgis"]
    assert first["options"]["weather"] == "pvgis"
    for key in ("signature", "downloads", "notes"):
        assert first[key] == again[key]
    assert "offline" not in first["signature"]
    command(*run, "-o", "pvgis", "--offline", "--resume")
    assert json.loads((tmp_path / "pvgis/run.json").read_text("utf-8")) == first
    command("report", "pvgis")
    assert "WorldDEM-30" in next((tmp_path / "pvgis").glob("*.html")).read_text("utf-8")


def test_offline_changes_no_name_of_a_task():
    maps = [ts.insolation(ts.open_dem(SAMPLE), offline=offline) for offline in (False, True)]
    assert maps[0].radiation.data.name == maps[1].radiation.data.name


def scarp_angle(latitude):
    distance = (latitude - 46.2) * 111_160
    return np.degrees(np.arctan((2000 - distance**2 / (2 * 6_371_000)) / distance))


@pytest.mark.parametrize(  # 8, 33 and 111 km from the scarp
    ("role", "latitude"),
    [("context", 46.27), ("context", 46.5), ("dem", 47.2)],
)
def test_far_terrain_stands_where_geometry_puts_it(monkeypatch, latitude, role):
    terrain = {"dem": "copernicus"}
    if role == "context":
        own = placed(np.full((9, 9), 500), 9.5, latitude, cell=60, crs="EPSG:32632")
        terrain = {"dem": own, "context": "copernicus", "max_distance": 40_000}
    with serving(WALL, "COPERNICUS", monkeypatch):
        skyline = ts.horizon(points=(9.5, latitude), **terrain)
    assert skyline.sel(azimuth=180).item() == pytest.approx(scarp_angle(latitude), rel=0.04)
    assert skyline.sel(azimuth=0).item() == 0


def test_the_users_own_context_comes_first(monkeypatch):
    own = placed(np.full((9, 9), 500), 9.5, 46.27, cell=60, crs="EPSG:32632")
    quarried = placed(np.full((41, 41), 500), 9.5, 46.27, cell=500, crs="EPSG:32632")
    with serving(WALL, "COPERNICUS", monkeypatch):
        context = ["copernicus", quarried]
        skyline = ts.horizon(own, (9.5, 46.27), context=context, max_distance=15_000)
    assert skyline.sel(azimuth=180).item() == pytest.approx(11.0, rel=0.04)  # 2000 m at 10.25 km


def test_a_context_over_the_date_line(monkeypatch):
    def cliff(lon, lat):
        return np.where((lon < 0) & (lon >= -179.8), 2500.0, 500.0) + 0 * lat

    dem = placed(np.full((9, 9), 500), 179.999, -16.5, crs="EPSG:32760")
    with serving(Copernicus(cliff, product((179, -180), (-17,))), "COPERNICUS", monkeypatch):
        skyline = ts.horizon(dem, (179.999, -16.5), context="copernicus", max_distance=40_000)
    assert skyline.sel(azimuth=90).item() == pytest.approx(5.23, rel=0.03)  # 1964 m at 21.45 km


def test_no_far_terrain_is_fetched_where_none_can_shade(tmp_path, monkeypatch):
    with serving(WALL, "COPERNICUS", monkeypatch) as server:
        maps = ts.insolation("copernicus", area="9.4,46.4,9.5,46.5", no_shadows=True)
    assert "WorldDEM-30" in maps.acknowledgement
    assert ts.write(maps, tmp_path)["downloads"][0]["service"] == "copernicus"
    assert {request.path[-22:] for request in server.requests[1:]} == {"N46_00_E009_00_DEM.tif"}


def test_shadows_and_points_credit_the_terrain(tmp_path, monkeypatch):
    near = ["--max-distance", 20_000]
    with serving(WALL, "COPERNICUS", monkeypatch):
        shadow = ["shadow", "copernicus", "--area", "9.5,46.21,9.52,46.3", "--at", "12-21T12:20"]
        assert "WorldDEM-30" in command(*shadow, *near, "-o", tmp_path / "noon.tif")
        points = ["points", "copernicus", "9.5,46.3", "--periods", "annual", "--no-charts"]
        assert "WorldDEM-30" in command(*points, *near, "-o", tmp_path / "points")
    with rasterio.open(tmp_path / "noon.tif") as file:
        rows = np.flatnonzero(file.read(1)[:, 3] == 1)
        shadows_edge = file.xy(rows.max(), 3)[1]
    assert scarp_angle(shadows_edge) == pytest.approx(90 - 46.25 - 23.44, abs=1)


def test_downloads_show_their_progress(tmp_path, monkeypatch):
    told = []
    with serving(WALL, "COPERNICUS", monkeypatch):
        options = {"area": "9.5,46.5,9.51,46.51", "max_distance": 60_000}
        ts.run("copernicus", tmp_path, layers="slope", progress=told.append, **options)
    assert ts.Progress("Downloading the far terrain", 9, 9) in told


def test_a_file_named_like_a_service_is_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    saved(placed(hills(9, 9)), tmp_path / "dem.tif").rename("copernicus")
    assert ts.open_dem("copernicus").shape == (9, 9)
    (tmp_path / "pvgis").write_text("time,ghi\n2020-01-01 12:00,300\n2020-01-01 13:00,300\n")
    with pytest.raises(ValueError, match="pvgis does not say where it was measured"):
        ts.insolation("copernicus", weather="pvgis")


def test_a_plain_run_loads_nothing_that_could_download():
    program = (
        "import sys, terrain_sun as ts; ts.insolation(sys.argv[1]);"
        "assert 'terrain_sun.base.downloads.client' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", program, SAMPLE], check=True)


def test_real_terrain_agrees_with_a_plain_run_on_the_same_heights(shared, tmp_path, monkeypatch):
    """Parnassus, served in the layout of GLO-90. Beyond 10 km its heights come from overviews."""
    whole = ts.open_dem(shared / "dem" / "N38E022.hgt").fillna(1000)[:1200, :1200].load()
    tiles = Copernicus(lambda lon, lat: whole.values, glo90=[(22, 38)], rows=3600)
    options = {"area": "22.45,38.45,22.55,38.52", "max_distance": 38_000, "periods": "monthly"}
    with serving(tiles, "COPERNICUS", monkeypatch):
        ts.run("copernicus", tmp_path / "served", **options)
    ts.run(whole, tmp_path / "plain", **options)
    served, plain = (read(tmp_path / one / "radiation_monthly.tif") for one in ("served", "plain"))
    errors = (served - plain) / plain.mean((1, 2), keepdims=True)
    assert np.abs(errors.mean((1, 2))).max() < 0.002
    assert np.sqrt((errors**2).mean((1, 2))).max() < 0.005
