import re

import pytest
from typer.testing import CliRunner

import terrain_sun as ts
from terrain_sun_cli.flags import with_flag_names
from terrain_sun_cli.main import app
from terrains import hills, placed, read, saved

TWINS = {
    "run": "run",
    "shadow": "write_shadow",
    "points": "write_points",
    "station": "analyse_station",
    "report": "report",
}


@pytest.mark.parametrize("command", TWINS)
def test_help_has_each_option_and_no_python(command):
    text = CliRunner().invoke(app, [command, "--help"]).output
    for option in ts.options_of(TWINS[command]):
        assert re.search(rf"^  {option.flag} ", text, re.MULTILINE)
        assert all(word in text for word in option.choices)
    assert not re.search(r"<\w+|list\[|`\w+[_=]", text)


@pytest.mark.parametrize(
    ("python", "command"),
    [
        ("give `z_unit`.", "give --z-unit."),
        ("choose `sky='esra'` or `sea_level=0`", "choose --sky esra or --sea-level 0"),
        ("`overwrite=True`, `station_horizon=False`", "--overwrite, --no-station-horizon"),
        ("`nodata=[-9999, 0]` with `output`", "--nodata -9999,0 with -o"),
        ("`ghi_column='Global rad'`", '--ghi-column "Global rad"'),
        ("the point `my_sky` in sky.csv", "the point `my_sky` in sky.csv"),
    ],
)
def test_keywords_in_messages_become_flags(python, command):
    assert with_flag_names(python) == command


def test_the_last_of_a_repeated_flag_wins_with_a_warning(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    saved(placed(hills(8, 8)), "dem.tif")
    line = "run dem.tif -o one -o two --units Wh/m2 --units MJ/m2 --tz UTC --tz UTC"
    said = CliRunner().invoke(app, line.split()).stderr
    assert "--units is given 2 times: only the last, MJ/m2," in said
    assert "-o is given 2 times" in said
    assert "--tz" not in said
    expected = ts.insolation("dem.tif", units="MJ/m2", tz="UTC").radiation
    assert (read("two/radiation_annual.tif") == expected).all()
