"""The same week, as each provider writes it, is the same week."""

import gzip
import json
import re
import sys

import numpy as np
import pytest
from weather import writers
from weather.made_up import WEEK_PLACE, assert_is_the_week, week_instants, week_means
from weather.writers import SAMPLES

import terrain_sun as ts
from terrain_sun.options.weather import StationOptions
from terrain_sun.weather import formats
from terrain_sun.weather.records.load import known_formats
from terrain_sun.weather.records.read import read_station

pytestmark = pytest.mark.filterwarnings(
    "error::terrain_sun.TerrainSunWarning", "ignore:.*of its 8760 hours"
)


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "week.txt").write_text(text, encoding)
        return tmp_path / "week.txt"

    return save


def read(path, lat=None, lon=None, **options):
    return read_station(path, StationOptions(**options), lat, lon)


@pytest.mark.parametrize("name", SAMPLES)
def test_east_and_west_planes(saved, name):
    sample = SAMPLES[name]
    text = sample.write()
    claims = [module.NAME for module in known_formats() if module.recognises(text)]
    assert claims == ([] if sample.format == "CSV" else [sample.format])
    assert_is_the_week(saved(text), sample.step, **sample.options)


def test_a_quarter_of_an_hour_would_show(saved):
    with pytest.raises(AssertionError):
        assert_is_the_week(saved(writers.nsrdb()), stamp="end")


def test_one_instant_an_hour_misses_a_little_of_the_sunrise(saved):
    assert_is_the_week(saved(writers.pvgis_series(week_instants)), within=0.01)


@pytest.mark.parametrize("name", ["tmy2", "uscrn hours", "nsrdb", "knmi days", "open-meteo"])
def test_saved_again_on_windows(saved, name):
    text = SAMPLES[name].write()
    plain = read(saved(text)).values["ghi"]
    again = read(saved(text.replace("\n", "\r\n"), "utf-16"))
    assert again.format == SAMPLES[name].format
    np.testing.assert_array_equal(again.values["ghi"], plain)


def test_gzip(tmp_path):
    packed, path = gzip.compress(writers.knmi(True).encode()), tmp_path / "week.txt.gz"
    path.write_bytes(packed)
    assert_is_the_week(path)
    path.write_bytes(packed[:-30])
    with pytest.raises(ts.InputError, match="cut short"):
        read(path)


@pytest.mark.parametrize("minute", [4, 10, 30])
def test_an_old_pvgis_year_shows_its_own_offset(saved, minute):
    record = read(saved(writers.pvgis_typical(minute, hours=week_instants)))
    assert (record.start[0] + record.end[0]) / 2 % 3600 == 60 * minute


def test_stamp_cannot_move_an_epw(saved):
    path = saved(writers.epw())
    np.testing.assert_array_equal(read(path, stamp="end").start, read(path).start)
    with pytest.warns(ts.TerrainSunWarning, match="`stamp='start'` is unused"):
        np.testing.assert_array_equal(read(path, stamp="start").start, read(path).start)


@pytest.mark.parametrize("rows", [4, 24, 30, 167])
def test_part_of_a_tmy3(saved, rows):
    text = "".join(writers.tmy3().splitlines(keepends=True)[: 2 + rows])
    record = read(saved(text + "06/09/1988,0"))
    assert record.end[-1] - record.start[0] == 3600 * rows
    np.testing.assert_allclose(record.values["ghi"], week_means().ghi[:rows])
    assert "cut short" in record.findings[0].message


def test_four_minutes_across_two_bins(saved):
    top, *rows = writers.solrad().split("\n")[1:]
    rows = [f"{rows[240][:18]}{minute:3}{rows[240][21:]}" for minute in (4, 5, 6, 7)]
    analysis = ts.analyse_station(saved("\n".join(["Telde", top, *rows])))
    ghi = float(rows[0].split()[8])
    assert analysis.daily.ghi_kwh_m2.sum() == pytest.approx(4 * ghi / 60_000)


def test_daymet_without_day_lengths(saved):
    text = writers.daymet().replace("dayl (s),", "").replace(",49500", "")
    expected = week_means("1D").ghi  # the days are 13.65 to 13.7 hours long, not 13.75
    np.testing.assert_allclose(read(saved(text)).values["ghi"], expected, rtol=0.01)


def test_several_stations_in_one_file(saved):
    text = writers.meteo_france_days()
    other = re.findall(r"1002;.*\n", text)
    text += "".join(other).replace("1002;TELDE;28.1;", "1003;TEROR;28.3;")
    with pytest.raises(ts.InputError, match=r"several stations \('1002', '1003'\).*`lat`"):
        read(saved(text))
    record = read(saved(text), 28.3, -15.6)
    assert len(record.start) == 7
    assert "'1003' is used" in record.findings[0].message


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (writers.power_json().replace("ALLSKY_SFC_SW_DWN", "T2M"), "only 'T2M'.*ALLSKY_SFC_SW_DWN"),
        (writers.power_json()[:900], "begins as NASA POWER"),
        (writers.open_meteo().replace("shortwave", "terrestrial"), "shortwave_radiation"),
        (writers.cams().replace(";GHI", ";Clear sky GHI"), "only CAMS's clear sky"),
        (writers.PVGIS_TOP + "\nA\tH_hor\n-180\t1.1\n", "a horizon from PVGIS"),
        (json.dumps({"message": "Location over the sea."}), "is JSON.*over the sea"),
        ("*U0001\n 21  6 2021  1\n", "begins as BSRN"),
    ],
    ids=range(7),
)
def test_refusals(saved, text, message):
    with pytest.raises(ts.InputError, match=message):
        read(saved(text))


def test_the_package_s_own_example_is_a_format(saved, tmp_path, monkeypatch):
    example = formats.__doc__.split("::\n")[1].split("\nTest it")[0]
    (folder := tmp_path / "more").mkdir()
    (folder / "acme.py").write_text(re.sub(r"^    ", "", example, flags=re.MULTILINE))
    monkeypatch.setattr(formats, "__path__", [*formats.__path__, str(folder)])
    rows = (3.6 * week_means().ghi).rename("G").rename_axis("T")
    known_formats.cache_clear()
    try:
        assert_is_the_week(saved("ACME LOG\n" + rows.to_csv()), **WEEK_PLACE)
    finally:
        known_formats.cache_clear()
        sys.modules.pop(f"{formats.__name__}.acme", None)
