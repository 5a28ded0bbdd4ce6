"""Zone series against the means of the maps, by both ways."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely
from polygons import cell_box, inside, zones_on

import terrain_sun as ts
from terrain_sun.analysis.zones import series
from terrain_sun.analysis.zones.tables import sun_bins
from terrain_sun.engine.layers import LAYERS, Layer
from terrain_sun.engine.machine import Machine
from terrain_sun.engine.paths import Path, Site, Steps
from terrain_sun.options.sun import SunOptions
from terrain_sun.options.time import TimeOptions
from terrain_sun.sun.ephemeris import local_axes
from terrain_sun.sun.timeline import Timeline
from terrains import hills, placed

pytestmark = pytest.mark.filterwarnings("ignore:High ground")

BOUND = 5e-4
ALL_LIGHT = ["radiation", "beam", "diffuse", "reflected", "sun_hours"]
WINTER = {"start": "12-20", "end": "12-22"}


def rough(**where):
    heights = hills(40, 300, 750)  # two tiles wide
    heights[10:14, 250:262] = np.nan
    return placed(heights, **where)


def overlapping(dem):
    ring = cell_box(dem, 2.3, 37.7, 230.2, 280.9) - cell_box(dem, 20.1, 25.2, 240.1, 270.2)
    corners = shapely.get_coordinates(cell_box(dem, 1.2, 38.4, 3.3, 296.1))
    return [ring, shapely.Polygon(corners[:3]), cell_box(dem, 5, 8, 100, 104)]


def means_of_maps(dem, shapes, maps, weights=None):
    values = np.asarray(maps, float)
    weights = np.ones(dem.shape) if weights is None else weights
    masks = [inside(dem, shape) & ~np.isnan(dem.values) for shape in shapes]
    return np.stack([np.average(values[..., m], -1, weights[m]) for m in masks], -1)


def assert_equals_maps(dem, period, **options):
    shapes = overlapping(dem)
    with pytest.warns(ts.TerrainSunWarning, match="partly on nodata"):
        found = ts.in_zones(dem, zones_on(dem, shapes), period, **options)
    maps = ts.insolation(dem, period, **options).load()
    assert (found.time == maps.time).all()
    for layer in maps.data_vars:
        expected = means_of_maps(dem, shapes, maps[layer])
        # An hour of grazing light is next to nothing, so it is held against the brightest.
        floor = BOUND * expected.max() if period == "hourly" else 0
        np.testing.assert_allclose(found[layer], expected, BOUND, floor, err_msg=layer)
        assert found[layer].units == maps[layer].units


@pytest.mark.parametrize("way", ["tables", "maps"])
@pytest.mark.parametrize(
    ("period", "options"),
    [
        ("annual", {"layers": ["radiation", "sun_hours"]}),
        ("monthly", {"sky": "esra", "linke": 3, "layers": ALL_LIGHT, "end": "02-10"}),
        ("daily", {"sky": "hottel", "diffuse_model": "hay-davies", "layers": ALL_LIGHT, **WINTER}),
        ("hourly", {"layers": ["radiation", "sun_hours"], "units": "W/m2", **WINTER}),
        ("total", {"start": "2019-12-30", "end": "2020-01-02", "units": "W/m2"}),
    ],
)
def test_series_are_the_means_of_the_maps(period, options, way, take_way):
    take_way(way)
    assert_equals_maps(rough(), period, **options)


@pytest.mark.parametrize(
    "options",
    [
        {"surface": "fixed", "tilt": 35, "height": 2, "clearness": 0.5},
        {"surface": "single-axis", "sky": "ashrae", "layers": ALL_LIGHT},
        {"surface": "horizontal", "no_shadows": True, "tz": "solar"},
        {"surface": "best-tilt", "sky": "ashrae"},
        {"azimuths": 16, "sun_model": "cooper", "layers": ["radiation", "sky_view", "slope"]},
    ],
    ids=lambda options: options.get("surface", "terrain"),
)
def test_other_surfaces_and_suns(options, take_way):
    take_way("tables")
    assert_equals_maps(rough(), "daily", start="03-20", end="03-21", **options)


def test_an_albedo_map(take_way):
    take_way("tables")
    dem = rough()
    albedo = dem.copy(data=np.where(dem > 600, 0.8, 0.1))
    assert_equals_maps(dem, "daily", sky="ashrae", albedo=albedo, layers="reflected", **WINTER)


def test_several_stations(tmp_path, take_way):
    take_way("tables")
    days = pd.date_range("2021-06-01", "2021-06-30").strftime("%Y-%m-%d")
    rows = ["name,file,lon,lat"]
    for name, lon, level in (("west", 9.95, 12), ("east", 10.05, 22)):
        sums = level + 5 * np.sin(np.arange(30) * 1.3)
        pd.DataFrame({"date": days, "ghi (MJ/m2)": sums}).to_csv(
            tmp_path / f"{name}.csv", index=False
        )
        rows.append(f"{name},{name}.csv,{lon},47")
    (tmp_path / "stations.csv").write_text("\n".join(rows))
    options = {"weather": tmp_path / "stations.csv", "start": "2021-06-10", "end": "2021-06-12"}
    assert_equals_maps(rough(), "daily", layers=ALL_LIGHT, **options)


@pytest.mark.parametrize(("latitude", "day"), [(0, "03-20"), (23.4, "06-21"), (-80, "12-21")])
def test_sun_overhead_and_at_midnight(latitude, day, take_way):
    take_way("tables")
    options = {"layers": ["radiation", "sun_hours"], "start": day, "end": day}
    assert_equals_maps(rough(lat=latitude), "daily", **options)


def test_a_dem_stored_upside_down_gives_the_same(take_way):
    dem = placed(hills(30, 40, 400))
    zones = zones_on(dem, [cell_box(dem, 2, 11, 3, 30)])
    options = {"layers": ["radiation", "slope"], **WINTER}
    for way in ("tables", "maps"):
        take_way(way)
        upright, flipped = (ts.in_zones(one, zones, **options) for one in (dem, dem[::-1, ::-1]))
        for layer in options["layers"]:
            np.testing.assert_allclose(upright[layer], flipped[layer], 1e-6)


@pytest.mark.parametrize("latitude", [-89, -66, -23, 0, 10, 47, 70, 90])
@pytest.mark.parametrize("sectors", [8, 144])
def test_the_sun_keeps_to_the_rows_of_a_table(latitude, sectors):
    site = Site(0.0, latitude, local_axes(0.0, latitude), np.array([[1.4, 0.1], [0, 1.0]]))
    timeline = Timeline.of(TimeOptions(), 0.0)
    steps = Steps(timeline.batches("monthly")[0], timeline.clock, "spa", 0.0)
    arcs = Path(steps, site, SunOptions(azimuths=sectors)).arcs
    lowest, highest = sun_bins(site, sectors)
    assert (arcs["low"] >= lowest[arcs["sector"]]).all()
    assert (arcs["high"] < highest[arcs["sector"]] + 1).all()


@pytest.mark.parametrize("way", ["tables", "maps"])
def test_sums_have_the_same_bits_on_any_machine(way, take_way, monkeypatch, tmp_path):
    take_way(way)
    dem, sums = rough(cell=200), []
    add_up, fit = series.add_up, Machine.fit

    def keep_sums(*arguments):
        totals = add_up(*arguments)
        sums.append({key: np.array(values) for key, values in totals.sums.items()})
        return totals

    def write(name, **machine):
        options = {"sky": "ashrae", "periods": "total,daily,hourly", "height_bands": 300, **WINTER}
        with pytest.warns(ts.TerrainSunWarning, match="nodata"):
            ts.write_zones(
                dem, zones_on(dem, overlapping(dem)), tmp_path / name, **options, **machine
            )
        return [path.read_bytes() for path in sorted((tmp_path / name).glob("*.csv"))]

    monkeypatch.setattr("terrain_sun.analysis.zones.run.add_up", keep_sums)
    first = write("one", workers=1)
    assert write("three", workers=3, chunk_size=17) == first
    # With no room at all, each piece is summed alone, into a file, and written series by series.
    monkeypatch.setattr(Machine, "fit", lambda *given: replace(fit(*given), cache=1))
    monkeypatch.setattr(series, "_MOST_IN_MEMORY", 0)
    monkeypatch.setattr("terrain_sun.analysis.zones.folder._ROWS", 1)
    assert write("cramped", workers=2) == first
    assert len(list((tmp_path / "cramped").iterdir())) == len(first) + 1  # and zones.json
    for other in sums[1:]:
        for key, values in sums[0].items():
            np.testing.assert_array_equal(other[key], values)


def test_more_zones_than_one_table_holds(take_way):
    take_way("tables")
    dem = placed(hills(20, 40, 300))
    shapes = [cell_box(dem, r, r + 2, c, c + 4) for r in range(0, 20, 2) for c in range(0, 40, 4)]
    found = ts.in_zones(dem, zones_on(dem, shapes), start="03-20", end="03-20").radiation
    maps = ts.insolation(dem, "daily", start="03-20", end="03-20").radiation
    np.testing.assert_allclose(found, means_of_maps(dem, shapes, maps), BOUND, 1e-5)


def test_a_layer_that_is_not_linear_is_the_mean_of_its_map(monkeypatch, take_way):
    take_way("tables")
    monkeypatch.setitem(LAYERS, "root", Layer("Root", "1", ("radiation",), np.sqrt))
    assert_equals_maps(rough(), "daily", layers=["root", "radiation"], **WINTER)
