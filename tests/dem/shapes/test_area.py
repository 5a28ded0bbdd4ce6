import pickle

import numpy as np
import pyogrio
import pytest
import shapely
from affine import Affine
from dem.rasters import PLACE, UTM
from numpy.testing import assert_array_equal
from pyproj import CRS, Transformer
from rasterio.features import geometry_mask

from terrain_sun.base.errors import TerrainSunError
from terrain_sun.dem.grid import Grid, Window
from terrain_sun.dem.shapes.area import open_area, read_polygons

GRID = Grid(CRS(UTM), PLACE, 40, 50)
RING = shapely.Point(500_700, 5_199_400).buffer(433) - shapely.Point(500_650, 5_199_350).buffer(99)


def whole_mask(area, grid):
    """The mask of the whole grid, asked for in pieces; nothing may lie outside the window."""
    found = pickle.loads(pickle.dumps(open_area(area, grid)))
    mask = np.empty(grid.window.shape, bool)
    for tile in grid.window.tiles(7):
        mask[tile.within(grid.window)] = found.mask(tile)
    assert mask[found.window.within(grid.window)].sum() == mask.sum()
    return mask


def save(path, shapes, crs, names=None, **more):
    change = Transformer.from_crs(UTM, crs, always_xy=True).transform
    wkb = shapely.to_wkb(shapely.transform(shapes, change, interleaved=False))
    fields = ([np.array(names, object)], ["NAME"]) if names else ([], [])
    pyogrio.raw.write(path, wkb, *fields, crs=crs, geometry_type=shapes[0].geom_type, **more)
    return path


@pytest.mark.parametrize(
    "box",
    [
        "500300,5199100,500900,5199700",
        (500_300, 5_199_100, 500_900, 5_199_700),
        "500315, 5199115, 500885, 5199685, EPSG:32632",
    ],
)
def test_a_box_in_map_units(box):
    area = open_area(box, GRID)
    assert area.window == Window(10, 30, 10, 30)
    assert area.mask(area.window).all()


@pytest.mark.parametrize(
    ("grid", "box"),
    [
        (GRID, (9.003, 46.945, 9.012, 46.951)),
        (Grid(CRS(4326), Affine(0.1, 0, 278, 0, -0.1, 45), 40, 50), (-81, 42, -79, 44)),
        (Grid(CRS(4326), Affine(0.1, 0, 177, 0, -0.1, -15), 40, 50), (179, -18, -179, -16)),
        (Grid(CRS(4326), Affine(6, 0, -180, 0, -6, 90), 30, 60), (160, -20, -170, 10)),
        (
            Grid(CRS(32760), Affine(5e3, 0, 7e5, 0, -5e3, 8.2e6), 40, 50),
            (179.5, -17.5, -179.5, -17),
        ),
        (Grid(CRS(3031), Affine(1e4, 0, -25e4, 0, -1e4, 2e5), 40, 50), "-180,-90,180,-89,4326"),
        (GRID, (-180, -90, 180, 46.95)),
    ],
)
def test_a_box_in_degrees(grid, box):
    west, south, east, north = map(float, box.split(",")[:4]) if isinstance(box, str) else box
    lon, lat = grid.lonlat(*np.indices(grid.window.shape))
    expected = ((lon - west) % 360 < ((east - west) % 360 or 360)) & (lat > south) & (lat < north)
    assert 0 < expected.sum() < expected.size
    assert_array_equal(whole_mask(box, grid), expected)


@pytest.mark.parametrize("transform", [PLACE, PLACE @ Affine.rotation(20)])
@pytest.mark.parametrize(
    ("name", "crs"), [("a.geojson", "EPSG:4326"), ("ζώνη.gpkg", "EPSG:2056"), ("a.shp", UTM)]
)
def test_polygons_agree_with_gdal(tmp_path, transform, name, crs):
    grid = Grid(GRID.crs, transform, 40, 50)
    expected = geometry_mask([RING], (40, 50), transform, invert=True)
    assert_array_equal(whole_mask(save(tmp_path / name, [RING], crs), grid), expected)
    assert_array_equal(whole_mask(RING, grid), expected)


def test_names_layers_and_descriptions(tmp_path):
    file = save(tmp_path / "a.gpkg", [RING, RING.envelope], "EPSG:4326", ["Αλφα", None], layer="a")
    (first, ring), (second, _) = read_polygons(file, GRID)
    assert (first, second) == ("Αλφα", "2")
    assert ring.area == pytest.approx(RING.area)
    save(file, [RING], UTM, layer="b")
    with pytest.raises(TerrainSunError, match="layers a, b"):
        open_area(file, GRID)
    digests = {open_area(f"{file}:{layer}", GRID).describe()["shape_digest"] for layer in "ab"}
    assert len(digests) == 2


@pytest.mark.parametrize(
    ("area", "cause"),
    [
        ("1,2,3", "W,S,E,N"),
        ("500900,5199100,500300,5199700", "empty"),
        ("20,37,21,38", "outside the DEM"),
        ("500001,5199991,500005,5199995", "no cell"),
        ("9,46,10,47,EPSG:0", "not a known CRS"),
        ("missing.geojson", "no file"),
        (__file__, "Cannot read"),
        (shapely.Point(500_300, 5_199_100), "no polygon"),
        (7, "Cannot read"),
    ],
)
def test_bad_areas(area, cause):
    with pytest.raises(TerrainSunError, match=cause):
        open_area(area, GRID)


def test_a_box_that_fits_both_readings_is_not_guessed():
    grid = Grid(CRS(3857), Affine(1e4, 0, -25e4, 0, -1e4, 2e5), 40, 50)
    with pytest.raises(TerrainSunError, match="name its CRS"):
        open_area("-1,-1,1,1", grid)


def test_several_areas_are_one(tmp_path):
    boxes = [(500_000, 5_199_700, 500_300, 5_200_000), "501200,5198800,501500,5199100"]
    parts = [
        *boxes,
        save(tmp_path / "a.geojson", [RING], "EPSG:4326"),
        RING.envelope.exterior.buffer(40),
    ]
    expected = np.any([whole_mask(part, GRID) for part in parts], axis=0)
    assert_array_equal(whole_mask(parts, GRID), expected)
    assert_array_equal(whole_mask(boxes[1].split(","), GRID), whole_mask(boxes[1], GRID))
    with pytest.raises(TerrainSunError, match="outside the DEM"):
        open_area([boxes[0], "20,37,21,38"], GRID)


@pytest.mark.parametrize("name", ["a.shp", "a.geojson", "a.gpkg"])
def test_attributes_in_latin_1(tmp_path, recwarn, name):
    file = save(tmp_path / name, [RING], UTM, ["ZQrich"])
    table = tmp_path / name.replace("shp", "dbf")
    table.write_bytes(table.read_bytes().replace(b"ZQrich", "Zürich".encode("latin-1")))
    assert read_polygons(file, GRID)[0][0] == "Zürich"


def test_utf_8_that_a_shapefile_does_not_declare(tmp_path):
    file = save(tmp_path / "a.shp", [RING], UTM, ["Zürich"])
    file.with_suffix(".cpg").unlink()
    assert read_polygons(file, GRID)[0][0] == "Zürich"
