import json

import numpy as np
import pandas as pd
import pyogrio.raw
import pytest
import servers
import shapely
from polygons import cell_box, collection, zones_on
from typer.testing import CliRunner

import terrain_sun as ts
from terrain_sun_cli.main import app
from terrains import hills, placed, saved

pytestmark = pytest.mark.filterwarnings("ignore:High ground")

DEM = placed(hills(20, 20, 200), crs="EPSG:32632")
SHAPES = [cell_box(DEM, 0, 10, 0, 20), cell_box(DEM, 5, 20, 3, 9)]
DAYS = {"start": "03-26", "end": "03-27"}


def write_vectors(path, encoding=None, **columns):
    cells = [
        np.array(values, object if isinstance(values[0], str) else None)
        for values in columns.values()
    ]
    how = {"geometry_type": "Polygon", "crs": "EPSG:32632", "encoding": encoding}
    pyogrio.raw.write(path, shapely.to_wkb(SHAPES), cells, list(columns), **how)
    return path


def command(*words):
    return CliRunner().invoke(app, ["zones", *map(str, words)], catch_exceptions=False)


def test_the_command_writes_what_python_gives(tmp_path):
    dem, out = saved(DEM, tmp_path / "dem.tif"), tmp_path / "out"
    basins = write_vectors(
        tmp_path / "b.gpkg", gauge=[2604, 17], owner=["=A1", "x"], cells=[1.5, 2]
    )
    flags = "--id-column", "gauge", "--periods", "total,hourly", "--tz", "Europe/Zurich"
    result = command(dem, basins, "-o", out, "--start", "03-26", "--end", "03-27", *flags)
    assert result.exit_code == 0
    assert "weighted by true map area" in result.stdout and "2604" in result.stdout

    hourly = pd.read_csv(out / "hourly.csv")
    assert list(hourly) == [
        "name",
        "time",
        "clock",
        "radiation_kwh_m2",
        "gauge",
        "owner",
        "input_cells",
    ]
    assert hourly.name.tolist() == [2604] * 47 + [17] * 47  # the clocks go forward
    assert hourly.time[46] == "2022-03-27T23:00+02:00" and hourly.owner[0] == "'=A1"
    series = ts.in_zones(dem, basins, "hourly", id_column="gauge", tz="Europe/Zurich", **DAYS)
    np.testing.assert_allclose(hourly.radiation_kwh_m2, ts.to_table(series).radiation, 1e-6)
    assert series.owner.values.tolist() == ["=A1", "x"]
    total = pd.read_csv(out / "total.csv").radiation_kwh_m2
    np.testing.assert_allclose(total, series.radiation.sum("time"), 1e-4)
    assert pd.read_csv(out / "zones.csv").cells.tolist() == [200, 90]
    record = json.loads((out / "zones.json").read_text())
    assert set(record) == set(ts.ZonesRecord.__annotations__) - {"downloads"}
    assert sorted(path.name for path in out.iterdir()) == sorted([*record["files"], "zones.json"])

    again = command(dem, basins, "-o", out)
    assert again.exit_code == 2 and "--overwrite" in again.stderr


def test_bands_have_their_edges_in_every_table(tmp_path):
    zones = zones_on(DEM, SHAPES, name=["twin", "twin"])
    record = ts.write_zones(
        DEM, zones, tmp_path, height_bands=[0, 280], layers="radiation,slope", **DAYS
    )
    table, daily = (pd.read_csv(tmp_path / name) for name in ("zones.csv", "daily.csv"))
    assert record["series"] == len(table) and set(table.name) == {"twin", "twin_2"}
    assert table.height_below_m.isna().tolist() == (table.height_from_m == 280).tolist()
    keys = ["name", "height_from_m", "height_below_m"]
    pd.testing.assert_frame_equal(daily[keys][::2].reset_index(drop=True), table[keys])
    assert "slope_deg" in table and "slope_deg" not in daily


def test_the_dataset_can_be_saved(tmp_path):
    import xarray as xr

    zones = zones_on(DEM, SHAPES, **{"area": [1, None], "a/b": ["x", "y"]})
    series = ts.in_zones(DEM, zones, height_bands=100, **DAYS)
    series.to_netcdf(tmp_path / "zones.nc")
    with xr.open_dataset(tmp_path / "zones.nc") as again:
        np.testing.assert_array_equal(again.radiation, series.radiation)
        assert again.input_area[0] == 1


@pytest.mark.filterwarnings("ignore:.*is not UTF-8")
@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
@pytest.mark.parametrize("suffix", [".shp", ".geojson"])
def test_names_in_an_undeclared_encoding(tmp_path, suffix, encoding):
    names, path = ["Ötztal", "Rhône"], tmp_path / f"basins{suffix}"
    if suffix == ".shp":
        write_vectors(path, encoding, name=names)
        path.with_suffix(".cpg").unlink()
    else:
        path.write_text(json.dumps(collection(SHAPES, name=names), ensure_ascii=False), encoding)
    assert ts.in_zones(DEM, path, **DAYS).zone.values.tolist() == names


def test_a_box_bare_shapes_and_several_files(tmp_path):
    file = write_vectors(tmp_path / "b.gpkg", basin_id=[7, 8])
    assert ts.in_zones(DEM, SHAPES[0].bounds, **DAYS).cells.values.tolist() == [200]
    assert ts.in_zones(DEM, SHAPES, **DAYS).zone.values.tolist() == ["1", "2"]
    assert ts.in_zones(DEM, file, **DAYS).zone.values.tolist() == ["7", "8"]
    named = zones_on(DEM, SHAPES, gauge_id=[1, 2], GAUGE_NAME=["Inn", "Aare"])
    assert ts.in_zones(DEM, named, **DAYS).zone.values.tolist() == ["Inn", "Aare"]
    both = ts.in_zones(DEM, [file, f"{file}:b"], id_column="basin_id", **DAYS)
    assert both.zone.values.tolist() == ["7", "8", "7_2", "8_2"]


def test_bad_zones_get_one_line_and_leave_nothing(tmp_path):
    heights = DEM.copy()
    heights[:10] = np.nan
    dem, out = saved(heights, tmp_path / "dem.tif"), tmp_path / "out"
    (tmp_path / "cut.geojson").write_text('{"type": "FeatureCollection", "features": [{"ty')
    contents = {"far": shapely.box(0, 0, 1, 1), "void": SHAPES[0], "point": shapely.Point(10, 47)}
    for name, shape in contents.items():
        (tmp_path / f"{name}.geojson").write_text(json.dumps(collection([shape])))
    causes = {"far": "outside the DEM", "void": "on nodata", "point": "no polygon"}
    for name, cause in (causes | {"cut": "Cannot read", "absent": "no file"}).items():
        result = command(dem, tmp_path / f"{name}.geojson", "-o", out, "-q")
        assert result.exit_code == 2 and cause in result.stderr.splitlines()[-1]
        assert not out.exists() or not list(out.iterdir())
    assert "No zones given" in command(dem, "-o", out).stderr


def test_from_outlines_alone(tmp_path, monkeypatch):
    def plain(lon, lat):
        return 500 + 0 * lon + 0 * lat

    fields = [shapely.box(9.5, 46.5, 9.52, 46.51), shapely.box(9.5301, 46.5201, 9.5302, 46.5202)]
    (tmp_path / "fields.geojson").write_text(json.dumps(collection(fields)))
    flags = "--weather", "pvgis", "--max-distance", 5000, "--periods", "annual"
    with (
        servers.serving(servers.Copernicus(plain, [(9, 46)]), "COPERNICUS", monkeypatch),
        servers.serving(servers.pvgis, "PVGIS", monkeypatch),
    ):
        result = command("copernicus", tmp_path / "fields.geojson", "-o", tmp_path, *flags)
    assert result.exit_code == 0 and "WorldDEM-30" in result.stdout
    assert pd.read_csv(tmp_path / "zones.csv").covered_share.tolist() == [1, 1]
    potential = ts.at_points(placed(np.zeros((9, 9)), 9.5, 46.5), (9.5, 46.5), "annual")
    clearness = pd.read_csv(tmp_path / "annual.csv").radiation_kwh_m2 / potential.radiation.item()
    np.testing.assert_allclose(clearness, 0.55, 0.02)  # that of the server's made-up light
