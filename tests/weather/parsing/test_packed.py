"""Weather files in zip archives."""

import zipfile

import numpy as np
import pytest
from weather import writers

import terrain_sun as ts
from terrain_sun.options.weather import StationOptions
from terrain_sun.weather.parsing import packed
from terrain_sun.weather.records.load import load


def zipped(folder, members):
    with zipfile.ZipFile(folder / "week.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return folder / "week.zip"


@pytest.mark.parametrize("name", ["produkt_st_stunde_20210601_20210607_00183.txt", "a/week.txt"])
def test_the_one_weather_file_is_read(tmp_path, name):
    beside = ["Metadaten_Geographie_00183.txt", "README.txt", "__MACOSX/._week.txt", "terms.pdf"]
    path = zipped(tmp_path, dict.fromkeys(beside, "x") | {name: writers.dwd_hours()})
    (tmp_path / "plain.txt").write_text(writers.dwd_hours())
    record, plain = (load(file, StationOptions()) for file in (path, tmp_path / "plain.txt"))
    assert record.format == "DWD"
    np.testing.assert_array_equal(record.values["ghi"], plain.values["ghi"])


@pytest.mark.parametrize(
    ("names", "words"),
    [
        (["a.csv", "b.csv"], "several files"),
        (["README"], "no weather file"),
        (["[Content_Types].xml", "xl/workbook.xml"], "workbook"),
    ],
)
def test_other_archives_are_refused(tmp_path, names, words):
    with pytest.raises(ts.InputError, match=words):
        load(zipped(tmp_path, dict.fromkeys(names, "x")), StationOptions())


def test_too_large_or_cut_short(tmp_path, monkeypatch):
    path = zipped(tmp_path, {"week.txt": writers.dwd_hours()})
    monkeypatch.setattr(packed, "_MOST_UNPACKED", 1000)
    with pytest.raises(ts.InputError, match="unpacks to over"):
        load(path, StationOptions())
    path.write_bytes(path.read_bytes()[:-200])
    with pytest.raises(ts.InputError, match="cut short"):
        load(path, StationOptions())
