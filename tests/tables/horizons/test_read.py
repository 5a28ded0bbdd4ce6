import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from terrain_sun.base.errors import InputError, OptionError, TerrainSunWarning
from terrain_sun.tables.horizons.read import read_horizons

pytestmark = pytest.mark.filterwarnings("error::terrain_sun.base.errors.TerrainSunWarning")
AZIMUTHS = np.arange(8) * 45.0


def rows(heights, form, turn=0, closed=False):
    pairs = [*zip(AZIMUTHS, heights, strict=True), *[(360, heights[0])] * closed]
    return "".join(form.format(azimuth + turn, height) + "\n" for azimuth, height in pairs)


def pvgis_json(heights):
    profile = [{"A": a - 180, "H_hor": h} for a, h in zip(AZIMUTHS, heights, strict=True)]
    inputs = {"location": {"latitude": 45, "longitude": 8}}
    return json.dumps({"inputs": inputs, "outputs": {"horizon_profile": profile}})


def pvgis_rows(heights):
    return rows(heights, "{}\t\t{}\t\t-180.0\t\t0.0\t\t-180.0\t\t0.0\r", -180, closed=True)


def pvgis_csv(heights):
    return (
        "Latitude (deg.): 45.000\r\nLongitude (deg.): -8.000\r\n\r\n"
        "A\t\tH_hor\t\tA_sun(w)\t\tH_sun(w)\t\tA_sun(s)\t\tH_sun(s)\r\n"
        + pvgis_rows(heights)
        + "\r\nA: Azimuth (0 = S, 90 = W, -90 = E) (degree)\r\nH_hor: Horizon height (degree)\r\n"
    )


FORMS = {
    "PVGIS JSON": pvgis_json,
    "PVGIS CSV": pvgis_csv,
    "PVGIS CSV from a spreadsheet": lambda h: pvgis_csv(h).replace("\t", ";").replace(".", ","),
    "PVGIS basic": pvgis_rows,
    "list": lambda h: rows(h, "{1}"),
    "list with decimal commas": lambda h: rows(h, "{1}").replace(".", ","),
    "list under a title": lambda h: "Horizon of the hut\n" + rows(h, "{1}"),
    "one line": lambda h: ",".join(map(str, h)),
    "table": lambda h: "azimuth,elevation\n" + rows(h, "{},{}", closed=True),
    "reversed columns": lambda h: "Höhe [°];Azimut [°]\n" + rows(h, "{1};{0}").replace(".", ","),
    "numbered rows": lambda h: "id,az,el\n" + rows(h, "{0:.0f},{0},{1}"),
    "anticlockwise": lambda h: "\n".join(rows(h, "{} {}").splitlines()[::-1]),
    "no header": lambda h: "# the azimuth, then the rest\n" + rows(h, "{:.0f},{}"),
    "from south": lambda h: "azimuth (0=S),height\n" + rows(h, "{},{}", -180),
    "from south, by a comment": lambda h: "# South = 0\n" + rows(h, "{} {}", -180),
}


@pytest.mark.parametrize("form", FORMS)
@given(tenths=st.lists(st.integers(0, 900), min_size=8, max_size=8, unique=True))
def test_every_form_reads_back_equal(tmp_path_factory, form, tenths):
    heights, path = [tenth / 10 for tenth in tenths], tmp_path_factory.getbasetemp() / "h.txt"
    path.write_bytes(FORMS[form](heights).encode())
    assert read_horizons(path)[None].at(AZIMUTHS) == pytest.approx(heights)


HEIGHTS = [5, 10, 30, 0, 2.5, 0, 0, 1]


@pytest.mark.parametrize(
    "horizon",
    [
        HEIGHTS,
        np.c_[AZIMUTHS, HEIGHTS],
        dict(zip(AZIMUTHS, HEIGHTS, strict=True)),
        pd.Series(HEIGHTS, AZIMUTHS),
        pd.DataFrame({"elevation": HEIGHTS, "azimuth": AZIMUTHS}),
        pd.DataFrame({"azimuth": AZIMUTHS, "elevation (%)": 100 * np.tan(np.radians(HEIGHTS))}),
        {"azimuth": AZIMUTHS, "elevation": HEIGHTS},
        json.loads(pvgis_json(HEIGHTS)),
    ],
)
def test_horizons_in_python(horizon):
    found = read_horizons(horizon)[None].at(np.array([90, 22.5, 337.5]))
    assert found == pytest.approx([30, 7.5, 3])


def test_upright_edges_stay_upright():
    wall = [(0, -2), (150, -2), (150, 40), (210, 40), (210, 0), (360, 0)]
    for readings in (wall, wall[::-1]):
        found = read_horizons(readings)[None].at(np.array([149, 151, 209, 211]))
        assert found.tolist() == [0, 40, 40, 0]


def test_a_wide_gap_is_told():
    with pytest.warns(TerrainSunWarning, match="from azimuth 270 to 90"):
        read_horizons([(90, 10), (180, 20), (270, 10)])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("azimuth,elevation\n-90,5\n0,10\n90,5\n", "0 may be south"),
        ("azimuth,elevation\n0,1500\n180,1600\n", "elevation 1600"),
        ("azimuth,elevation (m)\n0,15\n180,16\n", "are in m"),
        ("azimuth,elevation\n0,0.1\n3.14,0.2\n", "radians"),
        ("azimuth,elevation\n0,5\n90,\n180,5\n", "blank"),
        ("azimuth,elevation\n0,5\n180,6\n0,7\n180,8\n", "several horizons"),
        ("5\n6\nsix\n7\n8\n", "Line 3"),
        ("1 2 3\n4 5 6\n", "Cannot tell"),
        ("", "no horizon"),
        ('{"outputs": {"hourly": []}}', "no horizon_profile"),
        ('{"outputs', "not valid JSON"),
    ],
)
def test_refusals(tmp_path, text, message):
    (tmp_path / "h.csv").write_text(text)
    with pytest.raises((InputError, OptionError), match=message):
        read_horizons(tmp_path / "h.csv")


def test_a_real_reply_of_pvgis(shared):
    profile = read_horizons(shared / "weather/sites/pvgis_horizon.json")[None]
    assert profile.elevations.max() == profile.at(np.array(157.5)) == 12.6  # at -22.5 from south
    assert profile.position == (8, 45)


@pytest.mark.parametrize(
    "head", ["azimuth_from_south,elevation", "# Azimuth measured from south\nazimuth,elevation"]
)
def test_azimuths_from_south_in_words(tmp_path, head):
    (tmp_path / "h.csv").write_text(f"{head}\n" + rows([30, 0, 0, 0, 0, 0, 0, 0], "{},{}"))
    assert read_horizons(tmp_path / "h.csv")[None].at(np.array([180, 0])).tolist() == [30, 0]


@pytest.mark.parametrize("head", ["azimuth,zenith", "azimuth_deg,elevation_rad", "a_rad b_rad"])
def test_other_angles_are_not_taken_for_elevations_in_degrees(tmp_path, head):
    form = "{},{}" if "," in head else "{} {}"
    (tmp_path / "h.csv").write_text(f"{head}\n" + rows([0.5] * 8, form))
    with pytest.raises(InputError, match=r"zenith angles|in rad"):
        read_horizons(tmp_path / "h.csv")
