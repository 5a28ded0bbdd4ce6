import csv

import numpy as np
import pandas as pd
import pytest

from terrain_sun.base.errors import OutputError
from terrain_sun.tables.write import safe_file_names, write_csv


def written(tmp_path, frame, delimiter=","):
    write_csv(tmp_path / "out.csv", frame)
    with (tmp_path / "out.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file, delimiter=delimiter))


@pytest.mark.parametrize("dtype", [object, "category", "string"])
def test_text_is_never_a_formula(tmp_path, dtype):
    names = ["=1+1", "+30", "-x", "@SUM(A1)", " =2", "\t=3", "a;=4"]
    frame = pd.DataFrame({"z": -1.5, "=name": pd.Series(names, dtype=dtype)})
    for delimiter in ",;":
        cells = [cell for row in written(tmp_path, frame, delimiter) for cell in row]
        live = [cell for cell in cells if cell.lstrip().startswith(("=", "+", "-x", "@"))]
        assert not live
    assert written(tmp_path, frame)[:2] == [["z", "'=name"], ["-1.5", "'=1+1"]]


def test_values_come_back(tmp_path):
    frame = pd.DataFrame(
        {
            "name": ["Αθήνα", 'a, "b"\nc', None],
            "single": np.array([0.1, -2, np.nan], "f4"),
            "double": [1 / 3, -1e-20, -0.0],
            "mixed": [-3, "007", 2.5],
        },
        pd.date_range("2022-03-27 02:00", periods=3, freq="h", tz="Europe/Athens", name="time"),
    )
    assert written(tmp_path, frame) == [
        ["time", "name", "single", "double", "mixed"],
        ["2022-03-27T02:00:00+02:00", "Αθήνα", "0.1", "0.3333333333333333", "-3"],
        ["2022-03-27T04:00:00+03:00", 'a, "b"\nc', "-2", "-1e-20", "007"],
        ["2022-03-27T05:00:00+03:00", "", "", "0.0", "2.5"],
    ]


def test_long_frames_agree_with_pandas(tmp_path):
    frame = pd.DataFrame({"n": np.arange(200_003), "x": np.arange(200_003) % 977 / 8})
    write_csv(tmp_path / "long.csv", frame)
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "long.csv"), frame)


def test_unwritable_place(tmp_path):
    with pytest.raises(OutputError, match="Cannot write"):
        write_csv(tmp_path / "none" / "out.csv", pd.DataFrame({"a": [1]}))


def test_file_names():
    expected = {
        "Άγιος Νικόλαος": "Άγιος_Νικόλαος",
        "../../up": "up",
        "C:\\dir\\a?": "C_dir_a",
        "nul": "_nul",
        "COM1.csv": "_COM1.csv",
        "..": "point",
        "hut.": "hut",
        "Hut": "Hut_3",
        "hut 2": "hut_2",
        "λ" * 300: "λ" * 50,
    }
    assert safe_file_names(expected) == list(expected.values())
