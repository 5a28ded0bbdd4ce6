"""What the user's columns and options make of each point, and what is said about it."""

import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.image import imread
from typer.testing import CliRunner

import terrain_sun as ts
from terrain_sun_cli.main import app
from terrains import east_north, placed, plane, saved

pytestmark = pytest.mark.filterwarnings("error::terrain_sun.base.errors.TerrainSunWarning")
DAY = {"start": "03-21", "end": "03-21"}
FLAT = plane(0, 0)


def at(**columns):
    return pd.DataFrame(columns).assign(lon=10, lat=47)


def total(points, dem=FLAT, **options):
    return ts.at_points(dem, points, "total", **DAY, **options).isel(time=0, missing_dims="ignore")


def command(*words):
    result = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


def test_panels_count_only_when_asked_for():
    with pytest.warns(ts.TerrainSunWarning, match="does not use 'tilt'.*`surface='fixed'`"):
        found = total(at(tilt=[0, 60])).radiation
    assert found[0] == found[1]
    with pytest.raises(ts.OptionError, match="needs a tilt"):
        total(at(facing=["S"]), surface="fixed")


def test_a_bad_or_blank_cell_costs_only_its_point():
    points = at(name=list("abcd"), tilt=[30, None, 120, "30°"], facing=["S", "S", "S", "up"])
    with pytest.warns(ts.TerrainSunWarning) as told:
        assert total(points, surface="fixed").point.values.tolist() == ["a"]
    expected = ["'b' has no tilt", "'c' has the tilt '120'", "'d' has the facing 'up'"]
    assert all(part in str(one.message) for part, one in zip(expected, told, strict=True))
    assert total(points[:2], surface="fixed", tilt=10).tilt_deg.values.tolist() == [30, 10]
    with pytest.raises(ts.InputError, match="count from south"):
        total(at(tilt=[30, 30], azimuth=[0, -45]), surface="fixed")


def test_a_height_is_not_taken_for_granted():
    with pytest.warns(ts.TerrainSunWarning, match="above the sea"):
        assert "height_m" not in total(at(height=[985, 1000]), surface="horizontal").coords
    with pytest.warns(ts.TerrainSunWarning, match="only for panels"):
        assert "height_m" not in total(at(height=[25])).coords
    assert total(at(**{"Height above ground (ft)": [10]})).height_m == pytest.approx(3.048)


@pytest.mark.parametrize(("text", "degrees"), [("SE", 135), ("north-west", 315), ("nne", 22.5)])
def test_facing_by_the_compass(text, degrees):
    maps = [
        ts.shadow(FLAT, "03-21T09:00", layers="cos_incidence", surface="fixed", tilt=50, facing=f)
        for f in (text, degrees)
    ]
    np.testing.assert_array_equal(*maps)
    with pytest.raises(ts.OptionError, match="no direction"):
        total((10, 47), surface="fixed", tilt=50, facing="NS")


def test_horizons_by_column_and_by_name(tmp_path):
    (tmp_path / "high.txt").write_text("20\n" * 8)
    (tmp_path / "p.csv").write_text(
        "name,lon,lat,horizon\na,10,47,high.txt\nb,10,47,\nc,10,47,lost.txt\n"
    )
    with pytest.warns(ts.TerrainSunWarning, match="'c' has a horizon.*lost.txt does not exist"):
        ts.write_points(FLAT, tmp_path / "p.csv", tmp_path / "out", horizon=[5] * 4, **DAY)
    points, written = at(name=["b", "a"], horizon=["Ah", "B"]), tmp_path / "out/horizon.csv"
    skylines = ts.horizon(FLAT, points, horizon=written)
    assert skylines.mean("azimuth").values.tolist() == [5, 20]
    xr.testing.assert_equal(ts.horizon(FLAT, points, horizon=skylines), skylines)
    with pytest.warns(ts.TerrainSunWarning, match="no rows for 1 of the points, such as 'z'"):
        ts.horizon(FLAT, at(name=["a", "z"]), horizon=written)
    with pytest.raises(ts.OutputError, match="is an input"):
        ts.write_points(
            FLAT, points, written.parent, horizon=written, overwrite=True, side_files=False
        )


def test_the_users_columns_are_carried_and_stay_harmless(tmp_path):
    (tmp_path / "p.csv").write_text(
        "plot_id,lon,lat,Time,row,=note,a/b,depth\n1017,10,47,9:30,4,=1+1,x,-3.5\n1042,10,47,,,,,2\n"
    )
    record = ts.write_points(FLAT, tmp_path / "p.csv", tmp_path / "o", side_files=False, **DAY)
    assert record["files"] == [
        f"{n}.csv" for n in ("total", "monthly", "daily", "hourly", "places")
    ]
    assert len(list((tmp_path / "o").iterdir())) == 6
    header, first, *_, last = (tmp_path / "o/hourly.csv").read_text().splitlines()
    assert (
        header == "name,time,clock,radiation_kwh_m2,plot_id,input_Time,input_row,'=note,a/b,depth"
    )
    assert first.startswith("1017,") and first.endswith(",1017,9:30,4,'=1+1,x,-3.5")
    assert last.startswith("1042,") and last.endswith(",1042,,,,,2.0")
    found = total(tmp_path / "p.csv")
    assert (found.row.values.tolist(), found.depth.values.tolist()) == ([4, 4], [-3.5, 2])
    found.to_netcdf(tmp_path / "points.nc")
    with xr.open_dataset(tmp_path / "points.nc") as stored:
        assert stored.a_b.values.tolist() == ["x", ""]


def test_a_table_has_a_row_for_each_point_and_time():
    points = at(name=["b", "a"], crop=["rye", "oat"])
    series = ts.at_points(FLAT, points, layers="radiation,slope", **DAY)
    table = ts.to_table(series)
    assert list(table.columns[:4]) == ["point", "time", "radiation", "slope"]
    assert table.crop.tolist() == ["rye"] * 24 + ["oat"] * 24
    np.testing.assert_array_equal(table.radiation, series.radiation.T.values.ravel())
    assert (table.time_end - table.time == pd.Timedelta(hours=1)).all()
    parts = [
        series.radiation,
        series.sel(point="a"),
        series.isel(time=3),
        series.isel(time=3, point=0),
    ]
    parts += [ts.sun_times(FLAT, points, **DAY), ts.horizon(FLAT, points)]
    assert [len(ts.to_table(part)) for part in parts] == [48, 24, 2, 1, 2, 720]


@pytest.mark.parametrize("units", ["kWh/m2", "W/m2"])
def test_the_main_numbers_are_printed(tmp_path, units):
    dem, days = (
        saved(FLAT, tmp_path / "dem.tif"),
        {"start": "01-20", "end": "02-03", "units": units},
    )
    flags = [word for name, value in days.items() for word in (f"--{name}", value)]
    flags += ["--surface", "fixed", "--tilt", 30, "--facing", "SE", "--no-side-files"]
    told = command(
        "points", dem, "--at", "47N,10E", "-o", tmp_path / "o", "--periods", "monthly", *flags
    )
    true = ts.at_points(dem, (10, 47), "total", surface="fixed", tilt=30, facing=135, **days)
    assert f"point_1 {true.radiation.item():.4g}" in " ".join(told.split())


def test_the_chart_shades_the_sky_behind_the_panel(tmp_path):
    points = at(name=["east", "west"], tilt=[90, 90], facing=["E", "W"])
    ts.write_points(FLAT, points, tmp_path, surface="fixed", periods="total", **DAY)
    east, west = (imread(tmp_path / f"charts/{n}.png")[150:450, :, :3] for n in points.name)
    left, right = slice(100, 450), slice(600, 950)
    assert np.median(east[:, left]) == np.median(west[:, right]) == 1
    assert np.median(east[:, right]) == np.median(west[:, left]) < 0.9


def edge_warnings(call):
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        call()
    return [str(one.message) for one in told if "High ground at the edge" in str(one.message)]


def test_a_high_edge_is_told_wherever_it_casts_shadows(tmp_path):
    dem = placed(np.zeros((21, 21)))
    bowl = dem.copy(data=np.float32(500 + np.hypot(*east_north(dem)) ** 2 / 500))
    wider = placed(np.full((21, 21), 700), cell=300)
    noon = "03-21T12:00"
    assert "point 'hut'" in edge_warnings(lambda: total({"hut": (10, 47)}, bowl))[0]
    assert edge_warnings(lambda: ts.sun_times(bowl, (10, 47), **DAY))
    assert edge_warnings(lambda: ts.shadow(bowl, noon))
    for options in (
        {"no_shadows": True},
        {"context": wider},
        {"horizon": [9] * 4},
        {"layers": "slope"},
    ):
        assert not edge_warnings(lambda options=options: total((10, 47), bowl, **options))
    assert not edge_warnings(lambda: ts.shadow(bowl, noon, context=wider))
    assert not edge_warnings(lambda: ts.shadow(bowl, "03-21T00:00"))

    assert edge_warnings(lambda: ts.run(bowl, tmp_path / "whole", **DAY))
    assert edge_warnings(lambda: ts.report(tmp_path / "whole"))
    assert "High ground" in (tmp_path / "whole/report.html").read_text(encoding="utf-8")
    # The rim of this area is high, but the DEM falls away beyond it.
    crater = placed(np.pad(bowl, 40, constant_values=400))
    ts.run(crater, tmp_path / "part", area=(-310, -310, 310, 310), **DAY)
    assert not edge_warnings(lambda: ts.report(tmp_path / "part"))


def test_real_plots_through_the_command(shared, tmp_path):
    dem, plots = shared / "cases/hills.tif", shared / "cases/plots.csv"
    command(
        "points",
        dem,
        plots,
        "-o",
        tmp_path,
        "--surface",
        "fixed",
        "--periods",
        "annual",
        "--no-side-files",
    )
    table = pd.read_csv(tmp_path / "annual.csv")
    assert table.name.tolist() == [1017, 1042]
    for row, (x, y, tilt, facing) in enumerate(
        [(560315, 5179685, 30, 180), (560615, 5179385, 90, 135)]
    ):
        with pytest.warns(ts.TerrainSunWarning, match="High ground"):
            maps = ts.insolation(dem, "annual", surface="fixed", tilt=tilt, facing=facing)
        true = maps.radiation.sel(x=x, y=y, method="nearest").values.item()
        assert table.radiation_kwh_m2[row] == pytest.approx(true, rel=1e-4)
