import gzip
import pickle

import numpy as np
import pytest
import rasterio
from affine import Affine
from dem.rasters import PLACE, UTM, heights, hills, opened, xyz
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from terrain_sun.base.errors import InputError, TerrainSunWarning
from terrain_sun.dem.files import text

HEADERS = [None, "xyz", "XYZ", "zyx", ("Easting", "Northing", "Elevation"), ("id", "y", "x", "z")]
AXES = {"x": 0, "y": 1, "z": 2, "easting": 0, "northing": 1, "elevation": 2, "id": 3}


def north_up(dem):
    values = dem.read(dem.grid.window)
    return values[::-1] if dem.grid.transform.e > 0 else values


@settings(max_examples=120)
@given(
    shape=st.tuples(st.integers(4, 9), st.integers(4, 9)),
    seed=st.integers(0, 999),
    order=st.sampled_from(["rows", "rows from the south", "columns", "shuffled"]),
    names=st.sampled_from(HEADERS),
    title=st.sampled_from(["", "# made in 2024\n", "Höhenmodell\n\n"]),
    marks=st.sampled_from([" .", "\t.", ",.", ";.", "|.", ", .", "   .", " ,", "\t,", ";,"]),
    quote=st.sampled_from(["", '"']),
    void=st.sampled_from([None, "NaN", "NA", ""]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    name=st.sampled_from(["a.xyz", "a.txt", "a.csv", "a.asc", "a.dat", "a.xyz.gz"]),
)
def test_any_spelling_reads_back_equal(
    tmp_path_factory, shape, seed, order, names, title, marks, quote, void, newline, encoding, name
):
    rng = np.random.default_rng(seed)
    ground = rng.integers(400, 8000, shape) / 4
    ground[1:-1, 1:-1][rng.random(np.subtract(shape, 2)) < 0.3] = np.nan
    rows, columns = np.indices(shape).reshape(2, -1)
    points = np.c_[*PLACE @ (columns + 0.5, rows + 0.5), ground.ravel(), rng.random(ground.size)]
    keys = {
        "rows": rows,
        "rows from the south": -rows,
        "columns": columns,
        "shuffled": rng.random(ground.size),
    }
    points = points[np.argsort(keys[order], kind="stable")]
    if void is None:
        points = points[np.isfinite(points[:, 2])]
    separator, decimal = marks[:-1], marks[-1]
    table = [list(names)] if names else []
    for point in points[:, [AXES[one.lower()] for one in names or "xyz"]]:
        table.append([void if np.isnan(v) else f"{v:.2f}".replace(".", decimal) for v in point])
    if void == "" and not separator.strip(" "):
        quote = '"'  # or an empty cell would be no cell
    lines = [separator.join(quote + cell + quote for cell in row) for row in table]
    data = (title + "\n".join(lines) + "\n").replace("\n", newline).encode(encoding)
    path = tmp_path_factory.mktemp("xyz") / name
    path.write_bytes(gzip.compress(data) if name.endswith(".gz") else data)
    dem = pickle.loads(pickle.dumps(opened(path, crs=UTM)))
    assert_array_equal(north_up(dem), ground)
    assert dem.grid.transform in (PLACE, PLACE @ Affine(1, 0, 0, 0, -1, shape[0]))


def test_far_patches_across_portions_and_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "_PORTION", 5003)
    ground = np.full((600, 900), np.nan, np.float32)
    ground[:40, :50], ground[240:280, 490:540], ground[-40:, -50:] = hills(), hills(seed=1), hills()
    assert_array_equal(heights(xyz(tmp_path / "a.xyz", ground), crs=UTM), ground)


@pytest.mark.parametrize("digits", [4, 6, 12])
def test_rounded_degrees_under_a_header_of_latitude_first(tmp_path, digits):
    rows, columns = np.indices((40, 50)).reshape(2, -1)
    table = np.c_[47 - rows / 3600, 9 + columns / 3600, hills().ravel() / 0.3048]
    table = np.random.default_rng(0).permutation(table)
    np.savetxt(tmp_path / "a.csv", table, f"%.{digits}f", ",", header="lat,lon,elev (ft)")
    dem = opened(tmp_path / "a.csv")
    assert dem.grid.crs.to_epsg() == 4326
    assert_allclose(dem.read(dem.grid.window), hills(), rtol=1e-6)
    assert_allclose(dem.grid.xy(rows, columns), [9 + columns / 3600, 47 - rows / 3600], atol=2e-5)


def test_coordinates_that_are_off_by_millimetres(tmp_path):
    table = np.loadtxt(xyz(tmp_path / "a.xyz", hills()))
    table[:, :2] += np.random.default_rng(0).integers(-2, 3, (len(table), 2)) / 1000
    np.savetxt(tmp_path / "a.xyz", table, "%.3f")
    dem = opened(tmp_path / "a.xyz", crs=UTM)
    assert_array_equal(dem.read(dem.grid.window), hills())
    assert dem.grid.transform.almost_equals(PLACE, 0.01)


def test_an_ordered_file_lies_on_the_grid_that_gdal_gives_it(tmp_path):
    table = np.loadtxt(xyz(tmp_path / "a.xyz", hills(), Affine(0.1, 0, 5e5, 0, -0.1, 5.2e6)))
    np.savetxt(tmp_path / "a.xyz", table[np.lexsort(table.T[:2])], "%.2f")
    dem = opened(tmp_path / "a.xyz", crs=UTM)
    with rasterio.open(tmp_path / "a.xyz") as file:
        assert dem.grid.transform == file.transform
        assert_array_equal(dem.read(dem.grid.window), file.read(1))


def test_thousands_repeats_and_a_column_of_choice(tmp_path):
    rows = [f"500.0{x}5;5.200.0{y}5;1.{y}{x}0,5;{x}" for x in (1, 4) for y in (4, 1)]
    lines = ["X;Y;ground;trees", *rows, "X;Y;ground;trees", rows[0]]
    (tmp_path / "a.csv").write_text("\n".join(lines))
    with pytest.raises(InputError, match="ground, trees: choose one with `variable`"):
        opened(tmp_path / "a.csv", crs=UTM)
    found = heights(tmp_path / "a.csv", crs=UTM, variable="ground")
    assert_array_equal(found, [[1410.5, 1440.5], [1110.5, 1140.5]])


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("500015 5199985 1\n", "two heights.*x 500015, y 5199985"),
        ("500015 5199985 12m\n", "'12m', on line 2001"),
        ("500015 NA 5\n", "Line 2001.*x or y"),
        ("500015 5199985 1 000\n", "Line 2001.*4 values"),
        ("500015 51999", "Line 2001.*cut short"),
        ("0 0 0\n", "x 0 to 501485.*stray"),
        ("500027 5199985 1\n", "regular grid"),
    ],
)
def test_flaws_are_named(tmp_path, line, cause):
    file = xyz(tmp_path / "a.xyz", hills())
    file.write_text(file.read_text() + line)
    with pytest.raises(InputError, match=cause):
        opened(file, crs=UTM)


@pytest.mark.parametrize("digits", [0, 2, 6])
def test_a_cloud_of_points_is_no_grid(tmp_path, digits):
    points = np.random.default_rng(0).uniform(0, 1000, (5000, 3)) + np.array([5e5, 5.2e6, 0])
    np.savetxt(tmp_path / "a.xyz", points, f"%.{digits}f")
    with pytest.raises(InputError, match="gdal_grid"):
        opened(tmp_path / "a.xyz", crs=UTM)


@pytest.mark.parametrize(
    ("change", "doubt"),
    [
        (lambda text: text + "End of file\n", "line 2001"),
        (lambda text: text.replace("\n", " 7\n"), "first three"),
    ],
)
def test_what_is_left_out_is_told(tmp_path, change, doubt):
    file = xyz(tmp_path / "a.xyz", hills())
    file.write_text(change(file.read_text()))
    with pytest.warns(TerrainSunWarning, match=doubt):
        assert_array_equal(heights(file, crs=UTM), hills())


def four_by_four(path, head, end="7000.5\n"):
    points = [f"{500000 + 30 * (k % 4)},{5200000 + 30 * (k // 4)}," for k in range(16)]
    path.write_text(head + "\n" + "7000.5\n".join(points) + end)
    return path


@pytest.mark.parametrize(
    ("head", "metres"),
    [
        *((f"x,y,{z}", 0.3048) for z in ("HeightFeet", "ELEVFT", "Zft", "Elevation in feet")),
        *((f"{title}\nx,y,z", 0.3048) for title in ("# Units: feet", "# Heights in feet")),
        ("Z units: feet", 0.3048),
        ("# Units: feet\n# Vertical units: metres\nx,y,z", 1),
        ("# XY units: feet\nx,y,z", 1),
    ],
)
def test_the_unit_of_height_wherever_it_is_stated(tmp_path, head, metres):
    found = north_up(opened(four_by_four(tmp_path / "a.xyz", head), crs=UTM))
    assert_allclose(found, 7000.5 * metres, rtol=1e-6)


def test_depths_and_a_cut_number_are_not_passed_over(tmp_path):
    with pytest.warns(TerrainSunWarning, match="'depth'.*upwards"):
        opened(four_by_four(tmp_path / "a.xyz", "x,y,depth"), crs=UTM)
    with pytest.raises(InputError, match=r"height of 70, .* cut short"):
        opened(four_by_four(tmp_path / "b.xyz", "x,y,z", end="70"), crs=UTM)
    whole = opened(four_by_four(tmp_path / "c.xyz", "x,y,z", end="7000.5"), crs=UTM)
    assert (north_up(whole) == 7000.5).all()


def test_a_prj_beside_a_geotiff_without_a_crs(tmp_path):
    profile = {"width": 4, "height": 4, "count": 1, "dtype": "float32"}
    place = Affine(30, 0, 500000, 0, -30, 5200000)
    with rasterio.open(tmp_path / "a.tif", "w", transform=place, **profile) as file:
        file.write(np.full((1, 4, 4), 1000, "float32"))
    (tmp_path / "a.prj").write_text(
        "Projection UTM\nZone 32\nDatum WGS84\nZunits FEET\nUnits METERS\n"
    )
    dem = opened(tmp_path / "a.tif")
    assert dem.grid.crs.to_epsg() == 32632
    assert_allclose(north_up(dem), 304.8, rtol=1e-6)
