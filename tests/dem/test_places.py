# ruff: noqa: RUF001
import json
from contextlib import nullcontext

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
from affine import Affine
from pyproj import CRS, Transformer

from terrain_sun.base.errors import InputError, TerrainSunWarning
from terrain_sun.dem.grid import Grid
from terrain_sun.dem.shapes.places import Place, read_places

GREECE = Grid(CRS(4326), Affine(0.01, 0, 20, 0, -0.01, 39), 200, 600)
ALPS = Grid(CRS(32632), Affine(50, 0, 620_000, 0, -50, 5_200_000), 600, 600)
TWO = [Place("Αθήνα", 23.7275, 37.9825, 101, 372), Place("007", 22.625, 38.535, 46, 262)]
CLEAN = "name,lon,lat\nΑθήνα,23.7275,37.9825\n007,22.625,38.535\n"
PAIRS = [(place.longitude, place.latitude) for place in TWO]
FEATURES = {
    "type": "FeatureCollection",
    "features": [
        {
            "type": "Feature",
            "properties": {"Name": place.name},
            "geometry": {"type": "Point", "coordinates": [*pair, 100]},
        }
        for place, pair in zip(TWO, PAIRS, strict=True)
    ],
}


@pytest.fixture
def from_text(tmp_path):
    def read(text, grid=GREECE, saved_as="utf-8", name="points.csv", **options):
        (tmp_path / name).write_bytes(text.encode(saved_as))
        return read_places(str(tmp_path / name), grid, **options)

    return read


def assert_same(found, expected):
    places, problems = found
    assert problems == []
    assert [(p.name, p.row, p.col) for p in places] == [(p.name, p.row, p.col) for p in expected]
    assert np.allclose([p[1:3] for p in places], [p[1:3] for p in expected], rtol=0, atol=1e-7)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1253"])
@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        "My sites;;\r\n\r\n" + CLEAN.replace(",", ";").replace(".", ",") + ";;\r\n",
        CLEAN.replace("name,lon,lat", "NAME,Longitude (°E),Latitude (°N)"),
        CLEAN.replace("name,lon,lat", "Site,lng,LAT"),
        CLEAN.replace("name,lon,lat", "id,X,Y"),
        CLEAN.replace("name,lon,lat", "Όνομα,Γεωγραφικό μήκος,Γεωγραφικό πλάτος"),
        CLEAN.replace(",", " "),
        "lat,id,lon,name\n37.9825,1,23.7275,Αθήνα\n38.535,2,22.625,007\n",
        "name,lon,lat\nΑθήνα,23°43'39\"E,37°58'57\"N\n007,22 37.5,N 38.535°\n",
    ],
)
def test_files_as_spreadsheets_save_them(from_text, text, encoding):
    guessed = pytest.warns(TerrainSunWarning, match="read as cp1253")
    with guessed if encoding == "cp1253" else nullcontext():
        assert_same(from_text(text, saved_as=encoding), TWO)


@pytest.mark.parametrize(
    "points",
    [
        [place[:3] for place in TWO],
        TWO,
        ["Αθήνα,23.7275,37.9825", ("007", "22.625", "38.535")],
        {"Αθήνα": PAIRS[0], "007": "22.625,38.535"},
        pd.DataFrame([place[:3] for place in TWO], columns=["Name", "Longitude", "Latitude"]),
        pd.DataFrame(PAIRS, index=["Αθήνα", "007"], columns=["lon", "lat"]),
        {"name": ["Αθήνα", "007"], "lon": [23.7275, 22.625], "lat": [37.9825, 38.535]},
        [{"name": place.name, "lon": place.longitude, "lat": place.latitude} for place in TWO],
        FEATURES,
    ],
)
def test_named_points_in_python(points):
    assert_same(read_places(points, GREECE), TWO)


@pytest.mark.parametrize(
    ("points", "count"),
    [
        (PAIRS[0], 1),
        (np.array(PAIRS[0]), 1),
        ("23.7275,37.9825", 1),
        (" 23.7275, 37.9825", 1),
        ("23,7275;37,9825", 1),
        (shapely.Point(PAIRS[0]), 1),
        (PAIRS, 2),
        (np.array(PAIRS), 2),
        (["23.7275,37.9825", "22.625 38.535"], 2),
        (list(map(shapely.Point, PAIRS)), 2),
    ],
)
def test_unnamed_points_in_python(points, count):
    expected = [place._replace(name=f"point_{n}") for n, place in enumerate(TWO[:count], 1)]
    assert_same(read_places(points, GREECE), expected)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_geojson(from_text, encoding):
    text = json.dumps(FEATURES, ensure_ascii=False)
    assert_same(from_text(text, saved_as=encoding, name="points.geojson"), TWO)


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson"])
def test_vector_files_in_another_crs(tmp_path, suffix):
    x, y = Transformer.from_crs(4326, 3857, always_xy=True).transform(*np.array(PAIRS).T)
    names = np.array([place.name for place in TWO], object)
    path, shapes = tmp_path / f"sites.{suffix}", shapely.to_wkb(shapely.points(x, y))
    pyogrio.raw.write(path, shapes, [names], ["name"], geometry_type="Point", crs="EPSG:3857")
    assert_same(read_places(path, GREECE), TWO)


def test_x_and_y_are_in_the_crs_of_the_dem_unless_they_can_only_be_degrees(from_text):
    lon, lat = Transformer.from_crs(32632, 4326, always_xy=True).transform(636_823, 5_182_569)
    expected = [Place("hut", lon, lat, 348, 336)]
    for text in (
        "name,x,y\nhut,636823,5182569\n",
        "name;Easting;Northing\nhut;636.823;5.182.569\n",
        f"name,x,y\nhut,{lon},{lat}\n",
    ):
        assert_same(from_text(text, ALPS), expected)
    _, problems = from_text("name,lon,lat\nhut,636823,5182569\n", ALPS)
    assert "columns x and y" in problems[0]


@pytest.mark.parametrize(
    "grid",
    [
        Grid(CRS(4326), Affine(0.1, 0, 278, 0, -0.1, 44), 30, 40),
        Grid(CRS(4326), Affine(0.1, 0, 178, 0, 0.1, -18), 30, 40),
        Grid(CRS(4326), Affine(0.1, 0, -182, 0, -0.1, -18), 30, 40),
        Grid(CRS(4807), Affine(0.1, 0, 1, 0, -0.1, 52), 30, 40),
        Grid(CRS(3857), Affine(1e3, 0, 20_020_000, 0, -1e3, 0), 30, 40),
        Grid(CRS(3031), Affine(1e3, 0, -20_000, 0, -1e3, 15_000), 30, 40),
        Grid(CRS(32632), Affine(40, -30, 620_000, -30, -40, 5_200_000), 30, 40),
    ],
    ids=["0 to 360", "date line", "below -180", "grads", "Mercator past 180", "pole", "rotated"],
)
def test_cell_centres_find_their_cells(grid):
    rows, cols = [0, 0, 29, 29, 11], [0, 39, 0, 39, 23]
    lon, lat = grid.lonlat(rows, cols)
    for longitudes in (lon % 360, (lon + 180) % 360 - 180):
        places, _ = read_places(np.column_stack([longitudes, lat]), grid)
        assert [place[3:] for place in places] == list(zip(rows, cols, strict=True))
        assert max(abs(place.longitude) for place in places) <= 180


def test_the_edges_belong_to_the_dem():
    places, problems = read_places([(20, 39), (26, 37), (19.999, 38)], GREECE)
    assert [place[3:] for place in places] == [(0, 0), (199, 599)]
    assert len(problems) == 1


def test_bad_points_do_not_cost_the_others(from_text):
    places, problems = from_text(
        "name,lon,lat\nwords,abc,def\nNA,22,38\nfar,2.35,48.85\nturned,38.5,22.6\nhalf,22,\n"
        "commas,22,5,38,5\n#2,23,38\nNA,24,38\n"
    )
    assert [place.name for place in places] == ["NA", "#2", "NA_2"]
    expected = [
        ("'words' (line 2", "longitude 'abc'"),
        ("'far' (line 4", "2.35, latitude 48.85", "longitude 20.0000 to 26.0000"),
        ("'turned'", "swapped"),
        ("'half'", "no latitude"),
        ("'commas'", "5 values for 3 columns"),
    ]
    for problem, parts in zip(problems, expected, strict=True):
        assert all(part in problem for part in parts), problem


def test_bad_features_and_items():
    line = {"properties": {"name": "path"}, "geometry": {"type": "LineString"}}
    features = FEATURES | {"features": [line, {"geometry": None}, *FEATURES["features"]]}
    places, problems = read_places(features, GREECE)
    assert len(places) == 2
    assert "'path' (feature 1 of the GeoJSON) is a LineString" in problems[0]
    assert "has no geometry" in problems[1]
    places, problems = read_places([(np.nan, 38), "22,5,38", (1, 2, 3, 4), None, (22, 38)], GREECE)
    assert [place.name for place in places] == ["point_5"]
    assert len(problems) == 4


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        ("name,a,b\nhut,1,2\n", "p.csv", "only 'name', 'a', 'b': name two columns lon and lat"),
        ("hut,22.5,38.5\n", "p.csv", "no header row"),
        ('{"type": "Feat', "p.geojson", "not valid JSON"),
        ('{"type": "FeatureCollection", "features": []}', "p.geojson", "no points"),
        ("not a database", "p.gpkg", "Cannot read p.gpkg"),
    ],
)
def test_unusable_files(from_text, text, name, message):
    with pytest.raises(InputError, match=message):
        from_text(text, name=name)


@pytest.mark.parametrize(
    "text",
    [
        "38.0044N,23.7397E",
        "23.7397E,38.0044N",
        "38.0044° N, 23.7397° E",
        "38.0044n 23.7397e",
        "N38.0044 E23.7397",
        "38,0044N,23,7397E",
        "38.0044N23.7397E",
        "38.0044N,23.7397",
        "38°00'15.84\"N 23°44'22.92\"E",
        "23°44'22.92\",38°00'15.84\"",
        "N 38° 00.264' E 023° 44.382'",
    ],
)
@pytest.mark.parametrize("count", [1, 2])
def test_hemispheres_settle_the_order(text, count):
    expected = [Place(f"point_{n + 1}", 23.7397, 38.0044, 99, 373) for n in range(count)]
    assert_same(read_places(text if count == 1 else [text] * count, GREECE), expected)


def test_a_pair_of_angles_in_python():
    found = read_places(("38° 00.264'N", "23° 44.382'E"), GREECE)
    assert_same(found, [Place("point_1", 23.7397, 38.0044, 99, 373)])
