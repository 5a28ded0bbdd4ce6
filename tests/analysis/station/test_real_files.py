"""Real downloads through ``terrain-sun station``. The values come from the files' raw numbers."""

import json

import pandas as pd
import pytest
from typer.testing import CliRunner

from terrain_sun.analysis.station import plots
from terrain_sun_cli.main import app

WEEK = "--lat 46.77 --lon 9.79 --station-tz"
# The file, its flags, what is looked at (a figure of the readings, or a year or month), its value.
VALUES = [
    ("psm4.csv", "", "2023-01", 73.8),
    ("psm4_tmy.csv", "--lat 40.53 --lon -108.54 --station-tz -07:00", "total", 1809.9),
    ("miami.tm2", "", "total", 1792.6),
    ("cams_1min.csv", "", "first_w_m2", 815.4),
    ("solrad_abq19056.dat", "", "first_w_m2", 104.5),
    ("uscrn_tucson.txt", "", "first_w_m2", 296),
    ("srml_EUPO1801.txt", "--lat 44.05 --lon -123.07", "mean_w_m2", 30.8),
    ("umep_london_2013.txt", "--lat 51.51 --lon -0.12", "total", 955.9),
    ("daymet_pixel.csv", "", "2001-", 1500.3),
    ("openmeteo_daily.csv", "", "total", 1174.7),
    ("openmeteo_hourly.csv", "", "2023-01", 16.7),
    ("power_hourly.csv", "", "2025-", 1894.2),
    ("power_daily.csv", "", "2021-", 1233.2),
    ("pvgis_hourly.json", "", "2020-01", 62.46),
    ("pvgis_tmy.csv", "", "sum_kwh_m2", 1435.9),
    ("pvgis_tmy.json", "", "sum_kwh_m2", 1435.9),
    ("week.csv", f"{WEEK} UTC", "total", 63.2),
    ("week_stray_1970.csv", f"{WEEK} UTC", "total", 63.2),
    ("week_umep.txt", f"{WEEK} +01:00", "total", 63.2),
]


@pytest.fixture
def command(shared, tmp_path):
    def run(name, flags):
        path = shared / ("cases" if name.startswith("week") else "weather/sites") / name
        return CliRunner().invoke(app, ["station", str(path), "-o", str(tmp_path), *flags.split()])

    return run


@pytest.mark.parametrize(("name", "flags", "what", "value"), VALUES)
def test_values(command, tmp_path, monkeypatch, name, flags, what, value):
    if what != "first_w_m2":  # pictures take most of the time; those of four rows are worth it
        monkeypatch.setattr(plots, "figures", lambda *_: {})
    result = command(name, flags)
    assert result.exit_code == 0, result.output
    assert "the clock is about" not in result.output
    summary = json.loads((tmp_path / "station.json").read_text("utf-8"))
    months = pd.read_csv(tmp_path / "monthly.csv")
    figures = summary["readings"] | {"total": summary["totals"]["ghi_kwh_m2"]}
    found = figures.get(what, months.ghi_kwh_m2[months.month.str.startswith(what)].sum())
    assert found == pytest.approx(value, abs=0.05)


@pytest.mark.parametrize(
    ("name", "flags", "cause"),
    [
        ("power_no_radiation.json", "", "holds no radiation"),
        ("pvgis_horizon.json", "", "is a horizon"),
        ("pvgis_tilted.csv", "", "tilted"),
        ("week_unknown_unit.csv", f"{WEEK} UTC", "'Vx10^-5'"),
    ],
)
def test_refusals(command, name, flags, cause):
    result = command(name, flags)
    assert result.exit_code == 2
    assert cause in result.stderr.splitlines()[-1]
