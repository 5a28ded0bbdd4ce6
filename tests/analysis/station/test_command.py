"""``terrain-sun station``."""

import json

import pytest
from typer.testing import CliRunner
from weather.made_up import fine, logged

from terrain_sun_cli.main import app

ROWS = logged(fine("2021-03-10", 3), columns=("ghi", "dhi"))


@pytest.fixture
def command(tmp_path):
    ROWS.to_csv(tmp_path / "log.csv", sep=";", decimal=",")
    paths = ["station", str(tmp_path / "log.csv"), "-o", str(tmp_path / "out")]
    return lambda flags: CliRunner().invoke(app, [*paths, *flags.split()])


def test_it_writes_and_sums_up(command, tmp_path):
    result = command("--lat 38.2 --lon 21.75 --station-tz +02:00 --day 06-21")
    assert result.exit_code == 0, result.output
    total = ROWS.ghi.sum() / 1000
    assert f"Global: {total:.1f} kWh/m2" in result.stdout
    assert "agrees with the sun" in result.stdout
    summary = json.loads((tmp_path / "out/station.json").read_text())
    assert summary["totals"]["ghi_kwh_m2"] == pytest.approx(total)


@pytest.mark.parametrize(
    ("flags", "remedy"),
    [("", "--lat and --lon"), ("--lat 38.2 --lon 21.75 --day 02-30", "--day '02-30'")],
)
def test_bad_input_is_one_line(command, tmp_path, flags, remedy):
    result = command(f"--station-tz +02:00 {flags}")
    assert result.exit_code == 2
    assert remedy in result.stderr.splitlines()[-1]
    assert not (tmp_path / "out").exists()
