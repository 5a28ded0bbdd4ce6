import json
import re
import shutil
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
import shapely

import terrain_sun as ts
from terrains import EARTH, hills, placed, plane, read, saved

LAYERS = ["radiation", "flat_ratio", "equator_ratio"]


@pytest.fixture(scope="module")
def dem():
    """Two degrees tall, so that cell areas differ, and wider than a tile."""
    z = hills(100, 530, 4000)
    z[:20, :70] = np.nan
    return placed(z, 20, 50, (0.001, 0.02), "EPSG:4326")


def cell_areas(dem):
    def area(lat):
        lats = [lat - 0.01, lat - 0.01, lat + 0.01, lat + 0.01]
        return EARTH.polygon_area_perimeter([0, 0.001, 0.001, 0], lats)[0]

    return np.broadcast_to(np.array([area(lat) for lat in dem.y.values])[:, None], dem.shape)


def plain_statistics(values, areas):
    valid = np.isfinite(values)
    mean = np.average(values[valid], weights=areas[valid])
    deviation = np.sqrt(np.average((values[valid] - mean) ** 2, weights=areas[valid]))
    return [values[valid].min(), values[valid].max(), mean, deviation, deviation / mean]


def table(folder, name):
    return pd.read_csv(folder / "report" / f"{name}.csv")


def test_figures_match_plain_numpy(dem, tmp_path):
    source = saved(dem, tmp_path / "<dem> & co.tif")
    ts.run(source, out := tmp_path / "out")
    source.unlink()
    ring = [(19.9003, 49.4), (20.2603, 49.4), (20.2603, 50.4), (19.9003, 50.4), (19.9003, 49.4)]
    name = "=<script>alert(1)</script>"
    shape = shapely.Polygon(ring).__geo_interface__
    feature = {"type": "Feature", "properties": {"name": name}, "geometry": shape}
    zones = tmp_path / "zones.geojson"
    zones.write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))
    place = {name: (dem.x[300].item(), dem.y[50].item())}
    page = ts.report(out, points=place, zones=zones).read_text(encoding="utf-8")
    assert "<script" not in page
    assert "&lt;dem&gt; &amp; co" in page
    assert set(re.findall(r'(?:src|href)="(\w+)', page)) == {"data"}

    months, year = (
        ts.insolation(dem, p, layers=[*LAYERS, "slope"]).compute() for p in ("monthly", "annual")
    )
    true = {n: np.concatenate([months[n], year[n]]).astype(float) for n in LAYERS}
    areas, columns = cell_areas(dem), ["minimum", "maximum", "mean", "std", "cv"]
    for layer, rows in table(out, "statistics").groupby("layer"):
        expected = [plain_statistics(values, areas) for values in true[layer]]
        np.testing.assert_allclose(rows[columns], expected, rtol=2e-5, atol=1e-6)
        np.testing.assert_allclose(table(out, "places")[layer], true[layer][:, 50, 300], 1e-5)

    annual, valid = true["radiation"][-1], np.isfinite(dem.values)
    for period, values in (("Mar", true["radiation"][2]), ("Year", annual / 8.76)):
        shares = table(out, "classes").set_index("period").share[period]
        edges = 50 * np.arange(len(shares) + 1)
        expected = np.histogram(values[valid], edges, weights=areas[valid])[0] / areas[valid].sum()
        np.testing.assert_allclose(shares, expected, atol=1e-4)

    classes = read(out / "report/extremes.tif")[0]
    np.testing.assert_array_equal(np.isfinite(classes), valid)
    for sign in (-1, 1):
        assert areas[classes == sign].sum() / areas[valid].sum() == pytest.approx(0.05, abs=1e-4)
        assert (sign * annual[classes == sign]).min() > (sign * annual[classes == 0]).max() - 1e-3
    ends = table(out, "extremes").query("period == 'Year'").radiation
    np.testing.assert_allclose(ends, [np.nanmin(annual), np.nanmax(annual)], rtol=1e-6)

    inside = shapely.contains_xy(shapely.Polygon(ring), *np.meshgrid(dem.x, dem.y))
    zone, sloping = table(out, "zones").iloc[-1], areas / np.cos(np.radians(year.slope.values))
    assert (zone.zone, zone.cells) == (f"'{name}", inside.sum())
    expected = plain_statistics(annual[inside], areas[inside])
    np.testing.assert_allclose(zone[columns].astype(float), expected, rtol=2e-5)
    assert zone.energy_kwh == pytest.approx((annual * sloping)[inside].sum(), 1e-5)


def own_sky(sun):
    return 700 * sun.cos_zenith**0.3, 90.0


@pytest.mark.parametrize(
    "options",
    [
        {"format": "netcdf", "units": "W/m2"},
        {"format": "zarr", "periods": "annual", "sky": "esra", "linke": 4},
        {"periods": "daily", "start": "11-20", "end": "01-10", "units": "MJ/m2"},
        {"periods": "hourly", "start": "06-20", "end": "06-22"},
        {"start": "2023-01-01", "end": "2024-12-31", "clearness": 0.5},
        {"start": "2023-11-01", "end": "2024-12-31", "sky": own_sky, "surface": "two-axis"},
    ],
    ids=lambda options: "-".join(options),
)
def test_any_run_can_be_reported(options, tmp_path):
    dem = placed(hills(30, 40, 300))
    ts.run(dem, tmp_path, **options)
    page = ts.report(tmp_path).read_text(encoding="utf-8")
    same = {name: value for name, value in options.items() if name not in ("format", "periods")}
    total = ts.insolation(dem, "total", layers=LAYERS, **same).mean().compute()
    found = table(tmp_path, "statistics").groupby("layer")["mean"].last()
    total["radiation"] /= 2 if "clearness" in options else 1  # whole years are averaged
    np.testing.assert_allclose(found[LAYERS], total.to_array(), rtol=1e-4)
    assert ("21 June" in page) == (options.get("periods") == "hourly")


def test_polar_night_and_level_ground(tmp_path):
    ts.run(plane(0, 0, lat=-85), tmp_path)
    ts.report(tmp_path)
    ratios = (
        table(tmp_path, "statistics").query("layer == 'flat_ratio'").set_index("period")["mean"]
    )
    assert np.isnan(ratios["Jun"])
    assert ratios["Year"] == pytest.approx(1, abs=5e-4)


def test_a_report_replaces_only_a_report(tmp_path):
    ts.run(plane(10, 0), tmp_path)
    (tmp_path / "report.html").write_text("mine")
    with pytest.raises(ts.OutputError, match="`overwrite=True`"):
        ts.report(tmp_path)
    ts.report(tmp_path, points=(10, 47), overwrite=True)
    assert (tmp_path / "report/places.csv").exists()
    ts.report(tmp_path)
    assert not (tmp_path / "report/places.csv").exists()


def test_folders_without_a_usable_run_are_named(tmp_path):
    with pytest.raises(ts.InputError, match="not the folder of a run"):
        ts.report(tmp_path)
    ts.run(plane(10, 0), tmp_path, layers="slope")
    with pytest.raises(ts.InputError, match="layer radiation"):
        ts.report(tmp_path)


def test_reports_in_threads_leave_the_warning_filters_alone(tmp_path):
    folders = [tmp_path / str(number) for number in range(3)]
    ts.run(plane(10, 0), folders[0], end="02-28")
    for folder in folders[1:]:
        shutil.copytree(folders[0], folder)

    def report(folder):
        return ts.report(folder, points={"東京": (10, 47)})  # letters that the font lacks

    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always", UserWarning)
        report(folders[0])  # libraries add filters of their own when first imported
        before = list(warnings.filters)
        with ThreadPoolExecutor(3) as pool:
            list(pool.map(report, folders))
        assert warnings.filters == before
    assert [str(one.message) for one in told if "Glyph" in str(one.message)] == []


@pytest.mark.parametrize("as_file", [True, False])
def test_the_id_column_names_points_and_zones(tmp_path, as_file):
    ts.run(plane(10, 0, crs="EPSG:32632"), tmp_path, end="01-02")
    box = shapely.box(9.999, 46.999, 10.001, 47.001).__geo_interface__
    zones = {"type": "FeatureCollection", "features": []}
    for geometry, parcel in ((None, None), (box, 1017), (box, 1042)):
        properties = {"name": "field", "parcel": parcel}
        zones["features"].append(
            {"type": "Feature", "properties": properties, "geometry": geometry}
        )
    if as_file:
        (tmp_path / "zones.geojson").write_text(json.dumps(zones))
        zones = tmp_path / "zones.geojson"
    points = pd.DataFrame({"name": ["hut"], "parcel": [7], "lon": [10], "lat": [47]})
    ts.report(tmp_path, points=points, zones=zones, id_column="parcel")
    assert table(tmp_path, "zones").zone.unique().tolist() == [1017, 1042]
    assert table(tmp_path, "places").loc[0, ["name", "input_name"]].tolist() == [7, "hut"]
    with pytest.warns(ts.TerrainSunWarning, match="Only the zones"):
        ts.report(tmp_path, points=(10, 47), zones=zones, id_column="parcel")
    with pytest.raises(ts.OptionError, match=r"no column 'plot'.*'parcel'"):
        ts.report(tmp_path, zones=zones, id_column="plot")
