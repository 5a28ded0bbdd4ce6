import gzip
import pickle

import numpy as np
import pytest
from affine import Affine
from dem.rasters import PLACE, UTM, heights, hills, opened, write
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from pyproj import CRS

from terrain_sun.base.errors import InputError, TerrainSunWarning
from terrain_sun.dem.files import text

WORDS = ["-9999", "nan", "NaN", "-nan", "NA", "N/A", "null", "*", "-", "NoData", "-1.#IND", "#N/A"]
HEADERS = [
    "ncols {w}\nnrows {h}\nxllcorner 500000\nyllcorner {s}\ncellsize 30\nNODATA_value -9999\n",
    "NCOLS\t{w}\nNROWS\t{h}\nXLLCENTER\t500015\nYLLCENTER\t{c}\nCELLSIZE\t30\nNODATA_VALUE -9999\n",
    "\n nrows {h}\n ncols {w}\n xllcorner 500000,0\nyllcorner {s}\ndx 30\ndy 30\nnodata -9999\n\n",
    "north: 5200000\nsouth: {s}\neast: {e}\nwest: 500000\nrows: {h}\ncols: {w}\nnull: -9999\n",
]


def header(height, width, form=HEADERS[0]):
    south = 5_200_000 - 30 * height
    return form.format(h=height, w=width, s=south, c=south + 15, e=500_000 + 30 * width)


def grid(path, body, shape=(2, 3), form=HEADERS[0]):
    path.write_text(header(*shape, form) + body)
    return path


@settings(max_examples=120)
@given(
    shape=st.tuples(st.integers(1, 9), st.integers(2, 9)),
    seed=st.integers(0, 999),
    form=st.sampled_from(HEADERS),
    void=st.sampled_from(WORDS),
    number=st.sampled_from(["{:.2f}", "{:+.3f}", "{:.6e}", "{:10.2f}"]),
    decimal=st.sampled_from(".,"),
    per_line=st.sampled_from([None, 1, 4, 1000]),
    blank=st.sampled_from([" ", "\t", "   "]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    ending=st.sampled_from(["", "\n", "\n\n", "\n\x1a"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32"]),
    name=st.sampled_from(["a.asc", "a.ASC", "a.txt", "a.grd", "a.asc.gz"]),
)
def test_any_spelling_reads_back_equal(
    tmp_path_factory,
    shape,
    seed,
    form,
    void,
    number,
    decimal,
    per_line,
    blank,
    newline,
    ending,
    encoding,
    name,
):
    rng = np.random.default_rng(seed)
    ground = np.where(rng.random(shape) < 0.2, np.nan, rng.integers(-400, 8000, shape) / 4)
    ground[-1, -1] = 77.25
    words = [void if np.isnan(v) else number.format(v).replace(".", decimal) for v in ground.flat]
    step = per_line or shape[1]
    lines = [blank.join(words[at : at + step]) for at in range(0, len(words), step)]
    data = (
        (header(*shape, form) + "\n".join(lines) + ending).replace("\n", newline).encode(encoding)
    )
    path = tmp_path_factory.mktemp("grid") / name
    path.write_bytes(gzip.compress(data) if name.endswith(".gz") else data)
    path.with_name("a.prj").write_text(CRS(UTM).to_wkt("WKT1_ESRI"), encoding)
    dem = pickle.loads(pickle.dumps(opened(path, sea_level=-11_000)))
    assert (dem.grid.transform, dem.grid.crs.to_epsg()) == (PLACE, 32632)
    assert_array_equal(dem.read(dem.grid.window), ground)


def test_rows_run_on_across_portions_and_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "_PORTION", 7001)
    ground = hills(530, 270) + np.float32(0.125)
    assert_array_equal(heights(write(tmp_path / "a.asc", ground, driver="AAIGrid")), ground)


def test_a_declared_word_is_void_and_zero_is_not(tmp_path):
    form = HEADERS[0].replace("-9999", "leer")
    found = heights(grid(tmp_path / "a.asc", "leer 0 1\n2 leer 3", form=form), crs=UTM)
    assert_array_equal(found, [[np.nan, 0, 1], [2, np.nan, 3]])


def test_grass_degrees_and_multiplier(tmp_path):
    head = "north: 46:30N\nsouth: 46:29N\neast: 9:58:30W\nwest: 10W\nrows: 2\ncols: 3\n"
    (tmp_path / "a.asc").write_text(head + "multiplier: 0.5\n2 4 *\n6 8 10\n")
    dem = opened(tmp_path / "a.asc", crs=4326)
    assert dem.grid.transform.almost_equals(Affine(1 / 120, 0, -10, 0, -1 / 120, 46.5))
    assert_array_equal(dem.read(dem.grid.window), [[1, 2, np.nan], [3, 4, 5]])


@pytest.mark.parametrize(
    ("body", "form", "cause"),
    [
        ("1 2 3\n4 5x 6", HEADERS[0], "'5x', on line 8"),
        ("what 2 3\n4 5 6", HEADERS[0], "'what', on line 7"),
        ("1 2 3\n4 5", HEADERS[0], "5 values.*cut short"),
        ("1 2 3 4\n5 6 7 8", HEADERS[0], "8 values.*correct the header"),
        ("1 2 3\n4 5 6", HEADERS[0].replace("xllcorner", "xllcenter"), "does not place"),
        ("1 2 3\n4 5 6", HEADERS[0].replace("500000", "5oo"), "xllcorner"),
    ],
)
def test_flaws_are_named(tmp_path, body, form, cause):
    with pytest.raises(InputError, match=cause):
        opened(grid(tmp_path / "a.asc", body, form=form), crs=UTM)


ARCINFO = "Projection UTM\nZone 32\nDatum WGS84\nZunits {}\nUnits METERS\nXshift {}\nParameters\n"


@pytest.mark.parametrize(
    ("driver", "name"), [("AAIGrid", "a.asc"), ("EHdr", "a.bil"), ("XYZ", "a.xyz")]
)
@pytest.mark.parametrize(
    ("zunits", "metres"),
    [("FEET", 0.3048), ("NO", 1), ("METERS", 1), ("100.0", 0.01), ("3.2808", 0.3048)],
)
def test_the_height_unit_of_an_arcinfo_prj(tmp_path, driver, name, zunits, metres):
    file = write(tmp_path / name, hills(), crs=None, driver=driver)
    (tmp_path / "a.prj").write_text(ARCINFO.format(zunits, 0))
    assert_allclose(heights(file), hills() * metres, rtol=3e-6)


@pytest.mark.parametrize(
    ("zunits", "shift", "doubt"), [("7", 0, "no unit of height"), ("NO", 5, "Xshift")]
)
def test_what_a_prj_says_in_vain_is_told(tmp_path, zunits, shift, doubt):
    file = write(tmp_path / "a.asc", hills(), crs=None, driver="AAIGrid")
    (tmp_path / "a.prj").write_text(ARCINFO.format(zunits, shift))
    with pytest.warns(TerrainSunWarning, match=doubt):
        opened(file)
