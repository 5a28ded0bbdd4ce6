"""Tiles from a loopback bucket give the heights that were put into them, or a clear line."""

import re
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import numpy as np
import pytest
import shapely
from servers import NO_SUCH_KEY, WEB_PAGE, Answer, Copernicus, files_in, serving, tile_name

import terrain_sun as ts
from terrain_sun.base.downloads.service import Service

pytestmark = [
    pytest.mark.usefixtures("waits"),
    pytest.mark.filterwarnings("error::terrain_sun.TerrainSunWarning"),
]
ALPS = "9.45,46.45,9.55,46.55"


def ramp(lon, lat):
    """Steep enough to show a tenth of a cell, and smooth over the date line and at Greenwich."""
    return 4000 + 1500 * np.sin(np.radians(20 * lon)) + 1000 * np.sin(np.radians(30 * lat))


def rough(lon, lat):
    return ramp(lon, lat) + np.random.default_rng(0).uniform(0, 9, (len(lat), len(lon)))


def heights_of(server, area, monkeypatch, **options):
    with serving(server, "COPERNICUS", monkeypatch):
        return ts.open_dem("copernicus", area=area, **options).load()


@pytest.mark.parametrize(
    ("area", "wests", "souths", "columns"),
    [
        ("-0.05,-0.05,0.05,0.05", (-1, 0), (-1, 0), 600),  # four hemispheres
        ("179.95,-16.6,-179.95,-16.5", (179, -180), (-17,), 600),
        ("7.9,49.95,8.1,50.05", (7, 8), (49, 50), 600),  # where tiles get narrower
        ("-73.1,-50.05,-72.9,-49.95", (-74, -73), (-51, -50), 600),
        ("15.4,80.02,15.6,80.1", (14, 15, 16), (79, 80), 120),
    ],
)
def test_heights_lie_where_they_belong(monkeypatch, area, wests, souths, columns):
    dem = heights_of(Copernicus(ramp, product(wests, souths)), area, monkeypatch)
    assert dem.rio.resolution() == pytest.approx((1 / columns, -1 / 600))
    assert np.abs(dem - ramp(dem.x, dem.y)).max() < 0.005
    west, south, _, north = map(float, area.split(","))
    assert dem.y.max() - north == pytest.approx(0.09, abs=0.002)  # 10 km
    assert (west - dem.x.min()) % 360 * np.cos(np.radians(south)) == pytest.approx(0.09, abs=0.004)


def test_polygons_on_both_sides_of_the_date_line(monkeypatch):
    islands = [shapely.box(179.9, -16.6, 179.95, -16.5), shapely.box(-180, -16.6, -179.9, -16.5)]
    dem = heights_of(Copernicus(ramp, [(179, -17), (-180, -17)]), islands, monkeypatch)
    assert dem.x.max() - dem.x.min() < 0.4


def test_glo_90_stands_in_where_glo_30_is_withheld(monkeypatch):
    server = Copernicus(ramp, glo30=[(43, 40), (43, 39)], glo90=product((43, 44), (39, 40)))
    dem = heights_of(server, "43.95,39.95,44.05,40.05", monkeypatch)
    assert dem.rio.resolution()[0] == pytest.approx(1 / 600)
    assert np.abs(dem - ramp(dem.x, dem.y)).max() < 0.005
    assert "WorldDEM-30 ©" in dem.acknowledgement
    assert "WorldDEM™-90 ©" in dem.acknowledgement

    inside = heights_of(server, "44.4,40.4,44.5,40.5", monkeypatch)
    assert inside.rio.resolution()[0] == pytest.approx(1 / 200)
    assert "WorldDEM-30" not in inside.acknowledgement


@pytest.mark.parametrize("listed", [True, False])
def test_the_sea_is_where_there_is_no_tile(monkeypatch, listed):
    server, coast = Copernicus(ramp, [(-10, 38)], listed=listed), "-10.05,38.4,-9.95,38.5"
    dem = heights_of(server, coast, monkeypatch)
    assert (dem.sel(x=slice(None, -10.001)) == 0).all()
    assert (dem.sel(x=slice(-10.001, None)) > 1000).all()
    assert ts.open_dem("copernicus", area=coast, offline=True).equals(dem)


def test_the_open_sea_gets_a_warning(monkeypatch):
    with pytest.warns(ts.TerrainSunWarning, match="open sea in N09E055.*longitude comes before"):
        dem = heights_of(Copernicus(ramp, [(9, 55)]), "55.4,9.4,55.5,9.5", monkeypatch)
    assert (dem == 0).all()


def test_land_that_a_mirror_lacks_is_named(monkeypatch):
    server = Copernicus(ramp, [(9, 46)])
    with pytest.warns(ts.TerrainSunWarning, match="no tile for N46E010, which a world map shows"):
        heights_of(server, "9.9,46.4,9.95,46.5", monkeypatch)
    with pytest.raises(ts.RunError, match="no tile for N46E011, and nothing shows that it is sea"):
        heights_of(server, "11.4,46.4,11.5,46.5", monkeypatch)


def test_only_the_blocks_needed_are_fetched_and_only_once(monkeypatch):
    tiles = Copernicus(rough, [(9, 46)], rows=2400)
    with serving(tiles, "COPERNICUS", monkeypatch) as server:
        dem = ts.open_dem("copernicus", area="9.15,46.8,9.2,46.85")
        assert sum(server.sent) < 0.2 * len(tiles.content(tile_name(9, 46)))  # one block of nine
        assert all("Range" in request.headers for request in server.requests[1:])
        server.requests.clear()
        ts.open_dem("copernicus", area="9.15,46.75,9.25,46.8")
        assert not server.requests
    whole = np.float32(rough(9 + np.arange(2400) / 2400, 47 - np.arange(2400)[:, None] / 2400))
    rows, columns = (np.round(2400 * way.values).astype(int) for way in (47 - dem.y, dem.x - 9))
    assert np.array_equal(dem, whole[rows[:, None], columns])


def test_a_plain_server_of_plain_geotiffs(monkeypatch):
    tiles = Copernicus(ramp, [(9, 46)], listed=False, driver="GTiff")
    dem = heights_of(lambda request: tiles(request._replace(headers={})), ALPS, monkeypatch)
    assert np.abs(dem - ramp(dem.x, dem.y)).max() < 0.005


GOOD = Copernicus(rough, [(9, 46)])


def for_tiles(answer):
    return lambda request: answer if request.path.endswith(".tif") else GOOD(request)


def for_blocks(change):
    def answer(request):
        whole = GOOD(request)
        return whole if request.headers.get("Range", "=0-").count("=0-") else change(whole)

    return answer


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (lambda _: Answer(NO_SUCH_KEY, 404), "no tile for N46E009.*TERRAIN_SUN_COPERNICUS_URL"),
        (lambda _: Answer(status=403), "HTTP 403 when asked for the list of GLO-30 tiles"),
        (lambda _: Answer(WEB_PAGE), "a web page when asked for the list"),
        (
            lambda _: Answer(f"{tile_name(8, 46)}\nCopernicus_DSM".encode()),
            "list that is cut short",
        ),
        (for_tiles(Answer(NO_SUCH_KEY, 404)), "lists the tile, but said 404.*GLO-30 tile N46E009"),
        (for_tiles(Answer(status=403)), "HTTP 403"),
        (for_tiles(Answer(status=503)), "overloaded or failing"),
        (for_tiles(Answer(WEB_PAGE)), "a web page"),
        (for_tiles(Answer(Copernicus(ramp, [(8, 46)]).content(tile_name(8, 46)))), "another place"),
        (for_tiles(Answer(GOOD.content(tile_name(9, 46))[:200_000])), "damaged or cut short"),
        (for_blocks(lambda whole: Answer(status=500)), "HTTP 500"),
        (for_blocks(lambda whole: Answer(NO_SUCH_KEY, 404)), "HTTP 404"),
        (for_blocks(lambda whole: whole._replace(body=whole.body[:999])), "cut short"),
        (for_blocks(lambda whole: whole._replace(body=whole.body[::-1])), "damaged"),
        (for_blocks(lambda whole: whole._replace(headers=())), "another range"),
    ],
)
def test_a_failure_is_never_taken_for_the_sea(monkeypatch, download_cache, answer, words):
    with pytest.raises(ts.RunError, match=words):
        heights_of(answer, ALPS, monkeypatch)
    assert set(files_in(download_cache)) <= {"tileList-30.txt", "layout.json"}
    assert heights_of(GOOD, ALPS, monkeypatch).min() > 1000


def test_a_wrong_address_is_not_taken_for_an_island(monkeypatch, download_cache):
    with pytest.raises(ts.RunError, match="no tile for N32W065"):
        heights_of(lambda _: Answer(NO_SUCH_KEY, 404), "-64.8,32.28,-64.7,32.32", monkeypatch)
    assert files_in(download_cache) == []


@pytest.mark.parametrize("listed", [True, False])
def test_the_public_bucket_must_give_its_whole_list(monkeypatch, listed):
    monkeypatch.setattr(Service, "is_mirror", False)  # the loopback server passes for the bucket
    with pytest.raises(ts.RunError, match="asked for the list"):
        heights_of(Copernicus(ramp, [(9, 46)], listed=listed), ALPS, monkeypatch)


def test_a_mirror_may_keep_the_two_buckets_apart(monkeypatch):
    buckets = {"30": Copernicus(ramp, [(9, 46)]), "90": Copernicus(ramp, glo90=[(44, 40)])}

    def answer(request):
        metres, path = re.fullmatch(r"/glo(\d+)(.*)", request.path).groups()
        return buckets[metres](request._replace(path=path))

    with serving(answer, "COPERNICUS", monkeypatch) as server:
        monkeypatch.setenv("TERRAIN_SUN_COPERNICUS_URL", server.url + "/glo{metres}/")
        assert ts.open_dem("copernicus", area="44.4,40.4,44.5,40.5").min() > 1000


def test_a_damaged_cache_is_mended(monkeypatch, download_cache):
    dem = heights_of(GOOD, ALPS, monkeypatch)
    for path in download_cache.rglob("*.*"):
        if path.suffix == ".tif":
            path.unlink()
        elif path.is_file():
            path.write_bytes(path.read_bytes()[:30])
    assert heights_of(GOOD, ALPS, monkeypatch).equals(dem)


def test_two_runs_may_fill_the_cache_at_once(monkeypatch, download_cache):
    with serving(GOOD, "COPERNICUS", monkeypatch), ThreadPoolExecutor(2) as pool:
        one, other = pool.map(lambda _: ts.open_dem("copernicus", area=ALPS).load(), range(2))
    assert one.equals(other)
    assert not [name for name in files_in(download_cache) if name.startswith(".")]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "give an `area`"),
        ({"area": "0,40,20,50"}, "at most 300,000 km2"),
        ({"area": "0,89.9,1,89.95"}, "beside a pole"),
        ({"area": ALPS, "z_unit": "ft"}, "needs no `z_unit`"),
        ({"area": ALPS, "offline": True}, "lacks the list of GLO-30 tiles.*without `offline=True`"),
    ],
)
def test_refusals_come_before_any_request(monkeypatch, options, words):
    with serving(GOOD, "COPERNICUS", monkeypatch) as server:
        with pytest.raises(ValueError, match=words):
            ts.insolation("copernicus", **options)
        assert not server.requests
