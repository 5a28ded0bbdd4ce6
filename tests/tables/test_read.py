# ruff: noqa: RUF001
import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from terrain_sun.base.errors import InputError, OptionError, TerrainSunWarning
from terrain_sun.tables import blocks
from terrain_sun.tables.read import read_table

STAMPS = ["2022-06-13 10:00", "2022-06-13 11:00", "2022-06-13 12:00", "2022-06-13 13:00"]
GHI, DHI = [0, 998.5, 1023.25, -1.5], [0, 100, 120.125, 3]
ROWS = "".join(f"{t},{g},{d}\n" for t, g, d in zip(STAMPS, GHI, DHI, strict=True))
CLEAN = "time,ghi,dhi\n" + ROWS
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
TOA5 = (
    '"TOA5","Patras","CR1000","1234","CR1000.Std.32","CPU:sun.CR1","4711","Minutes"\n'
    '"time","GHI","DHI"\n"TS","W/m^2","W/m^2"\n"","Avg","Avg"\n'
) + "".join(f'"{t}",{g},{d}\n' for t, g, d in zip(STAMPS, GHI, DHI, strict=True))


def all_quoted(text, separator):
    return "".join(
        ",".join(f'"{cell}"' for cell in line.split(separator)) + "\n" for line in text.splitlines()
    )


FORMS = {
    "clean": CLEAN,
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line break": CLEAN.rstrip(),
    "upper case": CLEAN.upper(),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": SEMICOLONS,
    "declared separator": "sep=;\n" + SEMICOLONS,
    "tabs": SEMICOLONS.replace(";", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "single blanks": CLEAN.replace(",", " "),
    "aligned": CLEAN.replace(",", "    "),
    "padded cells": CLEAN.replace(",", " , "),
    "all quoted": all_quoted(CLEAN, ","),
    "quoted decimal commas": all_quoted(SEMICOLONS, ";"),
    "blank rows": "\n\n" + CLEAN.replace("\n", "\n\n,,\n  \n"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "trailing separators on rows": "time,ghi,dhi\n" + ROWS.replace("\n", ",\n"),
    "leading empty column": "".join(f",{line}\n" for line in CLEAN.splitlines()),
    "title": "Solar radiation, Patras, Greece\n" + CLEAN,
    "padded title": "Solar radiation;;\n;;\n" + SEMICOLONS,
    "title with a lone quote": "\"Patras 38°17' N\n" + CLEAN,
    "facts above": "Latitude,38.3\nLongitude,21.8\nHeight,45\nZone,2\n" + CLEAN,
    "a table of facts above": "Source,Latitude,Longitude\nNSRDB,38.3,21.8\n" + CLEAN,
    "comments": "# by a logger, at 10:00\n" + CLEAN + "# checked, 2, 3\n",
    "commented header": "# " + CLEAN,
    "units in the header": CLEAN.replace("ghi,dhi", "GHI (W/m2),DHI [W/m2]"),
    "header of two lines": CLEAN.replace("ghi", '"GHI\n(W/m2)"'),
    "unit row": CLEAN.replace("dhi\n", "dhi\n,W m-2,W m-2\n"),
    "TOA5": TOA5,
    "thousands": CLEAN.replace("1023.25", '"1,023.25"'),
    "thousands by points": SEMICOLONS.replace("1023", "1.023"),
    "typographic minus": CLEAN.replace("-1.5", "\u22121.5"),
    "padded with NULs": CLEAN + "\0" * 500,
}


@pytest.fixture
def read(tmp_path):
    def reader(text, saved_as="utf-8", **options):
        (tmp_path / "log.csv").write_bytes(text.encode(saved_as))
        return read_table(tmp_path / "log.csv", **options)

    return reader


def assert_clean(table, copies=1):
    assert table.text("time").tolist() == STAMPS * copies
    assert table.numbers("ghi").tolist() == GHI * copies
    assert table.numbers("dhi").tolist() == DHI * copies


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_values(read, form):
    assert_clean(read(FORMS[form]))


@pytest.mark.parametrize("form", ["clean", "decimal commas", "single blanks", "TOA5", "blank rows"])
def test_joined_files_across_many_blocks(read, monkeypatch, form):
    monkeypatch.setattr(blocks, "_SIZE", 700)
    text = FORMS[form] * 40
    table = read(text)
    assert_clean(table, 40)
    lines = text.splitlines()
    assert [lines[number - 1].strip('"')[:16] for number in table.lines] == STAMPS * 40


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_encodings(read, encoding):
    table = read("Πάτρα\n" + CLEAN, encoding)
    assert table.preamble == ["Πάτρα"]
    assert_clean(table)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1253", "Αθήνα"),
        ("cp1253", "Άγιος Νικόλαος"),
        ("cp1253", "ΔΕΛΦΙ"),
        ("iso8859-7", "Άγιος Νικόλαος"),
        ("cp737", "Θεσσαλονίκη"),
        ("cp1252", "Zürich"),
        ("cp1252", "Île à Vache"),
        ("cp1252", "Großglockner Süd"),
        ("mac-roman", "Genève Café"),
    ],
)
def test_a_code_page_is_guessed_aloud(read, encoding, name):
    with pytest.warns(TerrainSunWarning, match="`encoding`"):
        assert read(f"name,height\n{name},12\n", encoding).text("name")[0] == name


@pytest.mark.filterwarnings("error")
def test_no_warning_where_the_code_page_is_stated_or_does_not_matter(read):
    assert read("name,z\nМосква,1\n", "cp1251", encoding="cp1251").text("name")[0] == "Москва"
    assert read("time,GHI (W/m²),T (°C)\n" + ROWS, "cp1252").units["T (°C)"] == "°C"


def test_logger_units_and_preamble(read):
    table = read(TOA5)
    assert table.columns == ["time", "GHI", "DHI"]
    assert table.units == {"time": "TS", "GHI": "W/m^2", "DHI": "W/m^2"}
    assert table.preamble == TOA5.splitlines()[:1]
    assert table.lines.tolist() == [5, 6, 7, 8]


def test_find_is_blind_to_case_punctuation_and_units(read):
    table = read("Date_Time,Global Horiz. [W/m^2],Διάχυτη\n" + ROWS)
    assert table.find("stamp", "date time") == "Date_Time"
    assert table.find("global_horiz") == "Global Horiz. [W/m^2]"
    assert table.find("διαχυτη") == "Διάχυτη"
    assert table.find("dni") is None
    with pytest.raises(InputError, match=r"no column 'dni', only 'Date_Time', 'Global Horiz"):
        table.require("dni")


def test_twin_columns_are_pointed_out(read):
    table = read("time,GHI,GHI\n" + ROWS)
    with pytest.warns(TerrainSunWarning, match="GHI_2"):
        assert table.find("ghi") == "GHI"
    assert table.numbers("GHI_2").tolist() == DHI


@pytest.mark.parametrize("word", ["", "NAN", '"NAN"', "n/a", "#N/A", "-", " NA ", "INF"])
def test_missing_values(read, word):
    table = read(CLEAN.replace("998.5", word))
    assert_array_equal(table.numbers("ghi"), [0, np.nan, 1023.25, -1.5])


def test_short_rows_and_empty_columns_are_missing(read):
    table = read("time,ghi,dhi\n10:00,1\n11:00,2,\n")
    assert table.numbers("ghi").tolist() == [1, 2]
    assert np.isnan(table.numbers("dhi")).tolist() == [True, True]


@pytest.mark.parametrize("cell", ["12 W", "TRUE", "1_000", "0x10", "1.2.3"])
def test_text_among_numbers_is_named(read, cell):
    table = read(CLEAN.replace("998.5", cell))
    with pytest.raises(InputError, match=f"'{cell}' in column 'ghi', on line 3"):
        table.numbers("ghi")
    assert_array_equal(table.numbers("ghi", strict=False), [0, np.nan, 1023.25, -1.5])


def test_a_mark_that_may_group_thousands_needs_the_flag(read):
    text = "time;ghi\n10:00;998\n11:00;1.023\n"
    with pytest.raises(InputError, match=r"'1.023', on line 3.*`decimal=','`"):
        read(text).numbers("ghi")
    assert read(text, decimal=",").numbers("ghi").tolist() == [998, 1023]
    assert read(text, decimal=".").numbers("ghi").tolist() == [998, 1.023]
    with pytest.raises(InputError, match="`decimal="):
        read(text.replace("998", "998,5")).numbers("ghi")
    assert read("time;kwh\n10:00;1,023\n11:00;2\n").numbers("kwh").tolist() == [1.023, 2]


def test_options_that_the_caller_lacks_are_not_offered(read):
    with pytest.raises(InputError, match="without marks between thousands") as refused:
        read("time;ghi\n10:00;998\n11:00;1.023\n", offer_options=False).numbers("ghi")
    with pytest.warns(TerrainSunWarning, match="save it as UTF-8") as told:
        read("name,z\nZürich,1\n", "cp1252", offer_options=False)
    assert "`" not in f"{refused.value}{told[0].message}"


def test_rows_of_the_wrong_width_are_never_shifted(read):
    text = CLEAN.replace("998.5", "998,5")
    with pytest.raises(InputError, match=r"Line 3 of log.csv has 4 values for 3 columns"):
        read(text)
    table = read(text, strict=False)
    assert list(table.misfits) == [3]
    assert table.lines.tolist() == [2, 4, 5]
    with pytest.raises(InputError, match=r"Line 3 .* 2 values for 3"):
        read("hour ghi dhi\n1 2 3\n2 5\n3 6 7\n")


def test_an_open_quote_swallows_no_rows(read):
    table = read('name,z\n"Hut,1\n"Col",2\n5" pipe,3\n')
    assert table.text("name").tolist() == ['"Hut', "Col", '5" pipe']


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "is empty"),
        ("time,ghi\n", {}, "no rows"),
        (ROWS, {}, "no header row"),
        ("PK\x03\x04abc", {}, "workbook"),
        ("\x01\x02\x03" * 99, {}, "not a text file"),
        ("é,z\n1,2\n", {"encoding": "ascii"}, "not ascii text"),
        (CLEAN, {"encoding": "greekish"}, "Unknown `encoding`"),
        (CLEAN, {"decimal": ";"}, "Unknown `decimal`"),
    ],
)
def test_refusals(read, text, options, message):
    with pytest.raises((InputError, OptionError), match=message):
        read(text, **options)


def test_missing_file_and_stray_byte(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        read_table(tmp_path / "none.csv")
    (tmp_path / "mixed.csv").write_bytes("name,z\nΑθήνα,1\n".encode() + b"Caf\xe9,2\n")
    with pytest.raises(InputError, match="UTF-8 except at 'Caf"):
        read_table(tmp_path / "mixed.csv")


@settings(max_examples=150)
@given(
    rows=st.lists(
        st.tuples(st.text('ab1 ,;"\t\nλ', max_size=6), st.floats(-1e6, 1e6, width=32)),
        min_size=1,
        max_size=8,
    ),
    separator=st.sampled_from(",;\t"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_reads_what_the_csv_module_writes(tmp_path_factory, rows, separator, quoting):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, quoting=quoting).writerows([("name", "value"), *rows])
    path = tmp_path_factory.getbasetemp() / "written.csv"
    path.write_bytes(text.getvalue().encode())
    table = read_table(path, decimal=".", expected=["name", "value"])
    assert table.text("name").tolist() == [name.strip(" \t") for name, _ in rows]
    assert table.numbers("value") == pytest.approx([value for _, value in rows])


def test_real_station_files_agree_with_pandas(shared):
    for name in ("rofental/proviantdepot.csv", "flat_sites/midc_raw_20181018.txt"):
        table, frame = (
            read_table(shared / "stations" / name),
            pd.read_csv(shared / "stations" / name),
        )
        assert table.columns == list(frame)
        for column in table.columns[1:]:
            assert_array_equal(table.numbers(column), frame[column])
