"""What a zone's mean is, and what becomes of awkward zones."""

import numpy as np
import pytest
import shapely
from polygons import cell_box, collection, zones_on

import terrain_sun as ts
from terrains import EARTH, east_north, hills, lonlat, placed, plane

pytestmark = pytest.mark.filterwarnings("ignore:High ground")

DAY = {"start": "03-20", "end": "03-20"}


def whole(dem):
    return zones_on(dem, [cell_box(dem, 0, dem.shape[0], 0, dem.shape[1])])


def test_cells_count_by_their_true_area():
    dem = placed(np.zeros((40, 4)), lat=50, cell=1.0, crs="EPSG:4326")
    found = ts.in_zones(dem, whole(dem), **DAY)
    rows = [cell_box(dem, row, row + 1, 0, 4).segmentize(0.05) for row in range(40)]
    areas = np.abs([EARTH.geometry_area_perimeter(row)[0] for row in rows])
    by_row = ts.insolation(dem, "daily", **DAY).radiation[0].mean("x").to_numpy()
    assert found.radiation.item() == pytest.approx(np.average(by_row, weights=areas), 1e-4)
    assert found.radiation.item() > 1.04 * by_row.mean()
    assert found.area.item() == pytest.approx(areas.sum(), 1e-4)


def test_the_three_means_and_the_total():
    dem = placed(hills(30, 30, 500))
    maps = ts.insolation(dem, "daily", layers="radiation,slope", **DAY)
    radiation, sloping = (
        maps.radiation[0].to_numpy(),
        900 / np.cos(np.radians(maps.slope.to_numpy())),
    )
    options = {"layers": "radiation,flat_ratio", **DAY}
    plain, per_slope, per_map = (
        ts.in_zones(dem, whole(dem), zone_mean=rule, **options).squeeze()
        for rule in ("of-maps", "per-sloping-area", "per-map-area")
    )
    total = (radiation * sloping).sum()
    assert plain.radiation == pytest.approx(radiation.mean(), 1e-4)
    assert per_slope.radiation * per_slope.sloping_area == pytest.approx(total, 1e-4)
    assert per_map.radiation * per_map.area == pytest.approx(total, 1e-4)
    assert "of the map" in per_map.radiation.comment
    level = ts.insolation(dem * 0, "daily", **DAY).radiation.to_numpy().mean()
    for found in (plain, per_slope, per_map):
        assert found.radiation / found.flat_ratio == pytest.approx(level, 1e-4)


def test_a_ratio_is_that_of_the_means_and_empty_at_night():
    dem = placed(hills(20, 20, 300), cell=5000)  # so wide that the sun rises on part of it
    found = ts.in_zones(dem, whole(dem), "hourly", layers="radiation,flat_ratio", **DAY).squeeze()
    level = ts.insolation(dem * 0, "hourly", **DAY).radiation.mean(["x", "y"]).to_numpy()
    assert np.isnan(found.flat_ratio[level == 0]).all() and (level == 0).sum() >= 10
    lit = level > 0
    np.testing.assert_allclose(found.flat_ratio[lit], found.radiation[lit] / level[lit], 1e-3)


def test_aspects_either_side_of_north_give_north():
    dem = placed(np.zeros((21, 21)))
    east, north = east_north(dem)
    ridge = dem.copy(data=np.float32(1000 - 0.5 * north - 0.1 * np.abs(east)))
    aspect = ts.in_zones(ridge, whole(ridge), layers="aspect").aspect.item()
    assert min(aspect, 360 - aspect) < 0.05
    assert np.isnan(ts.in_zones(dem, whole(dem), layers="aspect").aspect.item())


def test_bands_of_height():
    dem = placed(hills(30, 30, 500))  # from 200 to 700 m
    zones = zones_on(dem, [cell_box(dem, 0, 30, 0, 30), cell_box(dem, 0, 2, 0, 2)])
    values, heights = ts.insolation(dem, "daily", **DAY).radiation[0].to_numpy(), dem.to_numpy()
    for stated, lower in ((250, [0, 250, 500]), ("300,450.5", [-np.inf, 300, 450.5])):
        found = ts.in_zones(dem, zones, height_bands=stated, **DAY)
        assert found.radiation.dims == ("time", "zone", "height_from")
        assert found.height_from.values.tolist() == lower
        for band in range(3):
            one = found.isel(time=0, zone=0, height_from=band)
            cells = (heights >= one.height_from.item()) & (heights < one.height_below.item())
            assert one.cells == cells.sum()
            assert one.radiation == pytest.approx(values[cells].mean(), 1e-4)
            assert one.elevation == pytest.approx(heights[cells].mean(), 1e-5)
        assert (found.radiation[0, 1].isnull() == (found.cells[1] == 0)).all()
        np.testing.assert_allclose(found.area.sum("height_from"), [900 * 900, 4 * 900], 1e-4)


def test_awkward_zones_keep_their_rows():
    heights = hills(20, 20, 200)
    heights[10:, :4] = np.nan
    dem = placed(heights)
    shapes = {
        "tiny": cell_box(dem, 3.1, 3.3, 7.6, 7.9),
        "half off": cell_box(dem, 0, 4, 16, 24),
        "far": cell_box(dem, 0, 4, 50, 60),
        "void": cell_box(dem, 12, 14, 0, 3),
        "quarter void": cell_box(dem, 12, 14, 3, 7),
        "point": cell_box(dem, 1, 2, 1, 2).centroid,
        "nothing": None,
    }
    zones = zones_on(dem, shapes.values(), name=list(shapes))
    with pytest.warns(ts.TerrainSunWarning) as told:
        found = ts.in_zones(dem, zones, **DAY).squeeze()
    values = ts.insolation(dem, "daily", **DAY).radiation[0].to_numpy()
    assert found.zone.values.tolist() == list(shapes)
    means = [
        values[3, 7],
        values[:4, 16:].mean(),
        None,
        None,
        values[12:14, 4:7].mean(),
        None,
        None,
    ]
    np.testing.assert_allclose(found.radiation, np.array(means, float), 1e-4)
    np.testing.assert_allclose(found.covered_share, [1, 0.5, 0, 0, 0.75, 0, 0], 1e-4)
    np.testing.assert_allclose(found.area / 900, [0.06, 16, 0, 0, 6, 0, 0], 1e-3)
    words = ["no cell's centre", "partly outside", "lies outside", "lies on nodata"]
    words += ["partly on nodata", "not a polygon", "not a polygon"]
    for note, word in zip(found.note.values.tolist(), words, strict=True):
        assert word in note
        assert any(word in str(warning.message) for warning in told)
    with pytest.warns(ts.TerrainSunWarning):
        banded = ts.in_zones(dem, zones, height_bands=1000, **DAY).squeeze()
    np.testing.assert_allclose(banded.radiation, found.radiation, 1e-6)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:32632"])
def test_the_share_of_a_basin_far_larger_than_the_dem(crs):
    dem = placed(np.zeros((20, 20)), cell=0.001 if crs == "EPSG:4326" else 100, crs=crs)
    basin = shapely.box(9.5, 46.5, 10.5, 47.5)
    with pytest.warns(ts.TerrainSunWarning, match="partly outside"):
        found = ts.in_zones(dem, collection([basin]), **DAY)
    true_area = abs(EARTH.geometry_area_perimeter(basin.segmentize(0.01))[0])
    assert found.covered_share.item() == pytest.approx(found.area.item() / true_area, 1e-3)


def test_a_zone_across_the_date_line():
    dem = placed(hills(20, 20, 100), lon=180, lat=-17, cell=100, crs="EPSG:32760")
    lon, lat = lonlat(dem)
    halves = shapely.box(179.995, -17.005, 180, -16.995) | shapely.box(
        -180, -17.005, -179.995, -16.995
    )
    found = ts.in_zones(dem, collection([halves]), **DAY)
    assert found.cells.item() == ((np.abs(lon) > 179.995) & (np.abs(lat + 17) < 0.005)).sum()
    assert found.covered_share.item() == 1


def test_an_area_limits_the_cells():
    dem = plane(20, 180, 10)
    area = zones_on(dem, [cell_box(dem, 0, 10, 0, 3)])
    with pytest.warns(ts.TerrainSunWarning, match="outside the area.*30.0%"):
        assert ts.in_zones(dem, whole(dem), area=area, **DAY).cells.item() == 30


def test_the_edge_is_told_of():
    dem = placed(np.zeros((41, 41)))
    bowl = dem.copy(data=np.float32(np.hypot(*east_north(dem)) ** 2 / 1000))
    zones = zones_on(bowl, [cell_box(bowl, 15, 25, 15, 25)], name=["floor"])
    with pytest.warns(ts.TerrainSunWarning, match="High ground.*'floor'.*`context`"):
        ts.in_zones(bowl, zones, **DAY)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"height_bands": "900,300"}, "does not rise"),
        ({"height_bands": 0}, "out of range"),
        ({"height_bands": "high"}, "not a number"),
        ({"zone_mean": "per-map-area", "surface": "horizontal"}, "not the ground"),
        ({"id_column": "gauge"}, "no column 'gauge'"),
    ],
)
def test_bad_options(options, words):
    dem = plane(20, 180)
    with pytest.raises(ts.OptionError, match=words):
        ts.in_zones(dem, whole(dem), **options)
