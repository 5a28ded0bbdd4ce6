import json
import os
import re
import subprocess
import sys

import numpy as np
import pytest
import rasterio
from typer.testing import CliRunner

import terrain_sun as ts
from program import COMMAND, finish
from terrain_sun_cli.main import app
from terrains import SAMPLE, hills, placed, read, saved


@pytest.fixture
def dem(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return saved(placed(hills(40, 50, 200)), "dem.tif")


def invoke(line, status=0):
    result = CliRunner().invoke(app, line.split(), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def test_the_sample_runs_and_sums_itself_up(tmp_path):
    out, _ = finish("run", SAMPLE, "-o", tmp_path)
    assert re.search(r"radiation_annual.tif: \d+ to \d+ kWh/m2", out)
    assert "Clock: UTC-06:00" in out
    assert "Done in" in out
    record = json.loads((tmp_path / "run.json").read_text())
    assert record["version"] == ts.__version__
    assert record["options"]["sun_model"] == "spa"
    assert record["timings"]["total"] > 0
    annual = read(tmp_path / "radiation_annual.tif")
    np.testing.assert_array_equal(annual, ts.insolation(SAMPLE).radiation)


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_bar_with_the_time_left(dem):
    leader, follower = os.openpty()
    env = os.environ | {"TERM": "xterm"}
    subprocess.run([COMMAND, "run", dem, "-o", "out"], stderr=follower, env=env, check=True)
    assert re.search(r"Computing.*left", os.read(leader, 1 << 16).decode())


def test_help_imports_nothing_heavy():
    code = "import sys, terrain_sun_cli.main; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "typer" in loaded
    assert not {"numpy", "numba", "rasterio", "xarray", "pandas"} & set(loaded)
    for command in ("run", "shadow", "points", "station", "report"):
        assert "Usage" in invoke(f"{command} --help").output


def test_flags_reach_the_engine(dem):
    flags = "--sky esra --linke 4 --surface fixed --tilt 0 --height 2 --units MJ/m2 --azimuths 90"
    assert invoke(f"run {dem} -o out -q --start 03-01 --end 04-15 {flags}").stdout == ""
    options = dict(zip((f[2:] for f in flags.split()[::2]), flags.split()[1::2], strict=True))
    maps = ts.insolation(dem, "total", start="03-01", end="04-15", **options)
    np.testing.assert_array_equal(read("out/radiation_total.tif"), maps.radiation)


def test_shadow_and_points(dem, tmp_path):
    when = "2022-12-21T09:30+01:00"
    assert (
        "UTC+01:00"
        in invoke(f"shadow {dem} --at {when} -o s.tif --layers lit,cos_incidence").stdout
    )
    np.testing.assert_array_equal(read("s.tif"), ts.shadow(dem, when, layers="lit,cos_incidence"))
    with rasterio.open("s.tif") as file:
        assert file.descriptions[1].startswith("cos_incidence 2022-12-21T09:30")
    (tmp_path / "p.csv").write_text("name,lon,lat\nhome,10,47\naway,11,47\n")
    result = invoke(f"points {dem} p.csv -o out --periods monthly --no-charts")
    assert "'away'" in result.stderr
    assert (tmp_path / "out/monthly.csv").read_text().count("home") == 12
    assert (
        "Points: 2" in invoke(f"points {dem} --at 10,47 --at 10.001,47 -o two --end 01-02").stdout
    )


def test_repeated_lists_add_up_and_results_are_no_tiles(dem, tmp_path):
    invoke(f"shadow {dem} --at 12-21T9:30 -o s.tif")
    invoke("run . -o out --layers slope --layers aspect")
    assert sorted(path.stem for path in tmp_path.glob("out/*.tif")) == ["aspect", "slope"]


def test_a_new_run_takes_the_old_report_with_it(dem, tmp_path):
    invoke(f"run {dem} -o out")
    invoke("report out")
    (tmp_path / "out/report/mine.txt").touch()
    invoke(f"run {dem} -o out --overwrite --sky esra")
    assert [path.name for path in tmp_path.glob("out/report*/*.[ct][sx]*")] == ["mine.txt"]
    assert not (tmp_path / "out/report.html").exists()


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("run nothing.tif -o out", "nothing.tif"),
        ("run text.tif -o out", "text.tif"),
        ("run bare.tif -o out", "--crs"),
        ("run void.tif -o out", "nodata"),
        ("run dem.tif -o taken", "--overwrite"),
        ("run dem.tif -o text.tif/out", "-o"),
        ("run dem.tif -o out --memory 50MB", "--memory"),
        ("run dem.tif -o out --workers 0", "--workers"),
        ("run dem.tif -o out --sky blue", "esra"),
        ("run dem.tif -o out --tz Nowhere", "Nowhere"),
        ("run dem.tif -o out --layers heat", "sun_hours"),
        ("shadow dem.tif --at noon -o s.tif", "noon"),
        ("shadow dem.tif --at 2022-06-01T12:00 -o text.tif", "--overwrite"),
        ("shadow dem.tif --at 2022-06-01T12:00 -o dem.tif --overwrite", "input"),
        ("shadow dem.tif --at 2022-12-21 -o s.tif", "time of day"),
        ("shadow dem.tif --at 2022-12-21T10:00 --at 2022-12-21T11:00 -o s.tif", "once"),
        ("run dem.tif -o out --start 2023-07-01 --end 2024-06-30 --periods annual", "calendar"),
        ("points dem.tif p.csv --at 10,47 -o out", "leave one out"),
        ("points dem.tif -o out", "--at"),
        ("points dem.tif --at 3,4 -o out", "outside"),
        ("report taken", "not the folder of a run"),
    ],
)
def test_bad_input_gets_one_line_and_changes_nothing(dem, tmp_path, line, named):
    (tmp_path / "text.tif").write_text("not a raster")
    (tmp_path / "taken").mkdir()
    (tmp_path / "taken/radiation_annual.tif").write_text("mine")
    saved(placed(np.full((9, 9), np.nan)), "void.tif")
    saved(placed(hills(9, 9)).drop_vars("spatial_ref"), "bare.tif")

    def contents():
        return {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")}

    before = contents()
    (error,) = (one for one in invoke(line, 2).stderr.splitlines() if not one.startswith("Warning"))
    assert error.startswith("Error: ")
    assert named in error
    assert contents() == before


@pytest.mark.skipif(sys.platform != "linux", reason="only there can a locale lack all but ASCII")
def test_greek_names_under_an_ascii_only_locale(dem, tmp_path):
    (tmp_path / dem).rename("ύψη.tif")
    (tmp_path / "σημεία.csv").write_text("name,lon,lat\n" + "Αμπέλι,10,47", "utf-8")
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    finish("points", "ύψη.tif", "σημεία.csv", "-o", "έξω", "--end", "01-02", env=ascii_only)
    assert "Αμπέλι" in (tmp_path / "έξω/daily.csv").read_text("utf-8")
