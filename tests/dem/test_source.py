"""Bad input gets one line with the cause and the remedy, and sound input gets none."""

import numpy as np
import pytest
import rasterio.shutil
from affine import Affine
from dem.rasters import PLACE, UTM, heights, hills, opened, sparse_vrt, write

from terrain_sun.base.errors import InputError, OptionError, TerrainSunWarning
from terrain_sun.dem.grid import Window
from terrain_sun.options.dem import InputOptions

DEGREES = Affine(0.001, 0, 9, 0, -0.001, 47)


def refusal(dem, **options):
    with pytest.raises(InputError) as caught:
        opened(dem, **options)
    assert "\n" not in str(caught.value)
    return str(caught.value)


@pytest.mark.parametrize(
    ("fill", "dtype"),
    [
        *[(-9999, "i2"), (-32768, "i2"), (32767, "i2"), (65535, "u2"), (-999, "f4"), (9999, "f4")],
        *[(-9999.9, "f4"), (-3.4e38, "f4"), (-3.4028235e38, "f8"), (1e20, "f4"), (-88888, "i4")],
        (-1.7976931348623157e308, "f8"),
    ],
)
def test_an_undeclared_fill_is_named_and_the_flag_settles_it(tmp_path, fill, dtype):
    ground = hills().astype(dtype)
    ground[7, 9] = fill
    file = write(tmp_path / "a.tif", ground)
    advice = refusal(file).split("give `nodata=")[1].rstrip("`.")
    assert float(advice) == pytest.approx(fill, rel=1e-6)
    assert np.argwhere(np.isnan(heights(file, nodata=advice))).tolist() == [[7, 9]]


def test_fills_beside_a_declared_one_and_under_a_scale(tmp_path):
    ground = hills().astype("i2")
    ground[0, :3] = -32768, -9999, 32767
    file = write(tmp_path / "a.tif", ground, nodata=-32768, about={"scales": [0.01]})
    assert "`nodata=[-9999, 32767]`" in refusal(file, nodata=-9999)
    assert np.isnan(heights(file, nodata="-9999,32767")).sum() == 3


def test_a_fill_that_resampling_smeared(tmp_path):
    ground = hills()
    ground[:, :5] = -9999
    ground[:, 5] = np.linspace(-9900, 900, 40)
    assert "`nodata=-9999`" in refusal(write(tmp_path / "a.tif", ground))


def test_a_fill_that_the_sample_misses_is_met_in_reading(tmp_path):
    ground = np.full((1500, 1500), 700, "i2")
    ground[200, 200] = -9999
    dem = opened(write(tmp_path / "a.tif", ground))
    with pytest.raises(InputError, match="`nodata=-9999`"):
        dem.read(Window(0, 256, 0, 256))


def test_true_heights_that_spell_a_fill_are_kept(tmp_path):
    peak = hills() - hills().max() + 9999
    assert heights(write(tmp_path / "a.tif", peak), z_unit="ft").max() == pytest.approx(3047.695)
    trench = opened(write(tmp_path / "b.tif", -peak), sea_level=-10_000)
    row, column = np.argwhere(peak == 9999)[0].tolist()
    assert trench.read(Window(row, row + 1, column, column + 1)) == -9999


@pytest.mark.parametrize(
    ("values", "advice"),
    [
        (np.clip(hills() - 850, 0, 255).astype("u1"), "hillshade"),
        (np.clip(hills() - 850, 0, 255), "hillshade"),
        (np.stack([(hills() % 255).astype("u1")] * 3), "colour image"),
        (hills() * 12, "`z_unit`"),
        (hills() * 10 - 10_000, "`sea_level=0`"),
        (np.where(hills(seed=1) > 1100, 0, hills()), "`nodata=0`"),
    ],
)
def test_doubtful_values(tmp_path, values, advice):
    with pytest.warns(TerrainSunWarning, match=advice):
        opened(write(tmp_path / "a.tif", values))


def test_a_depression_and_a_coast_raise_no_doubt(tmp_path):
    assert heights(write(tmp_path / "a.tif", hills() - hills().min() - 430)).min() == -430
    assert heights(write(tmp_path / "b.tif", np.maximum(hills() - 1000, 0))).min() == 0


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
@pytest.mark.parametrize(
    ("transform", "crs", "cause"),
    [
        (PLACE, None, "no CRS"),
        (None, UTM, "no geotransform"),
        (PLACE, "EPSG:4326", "impossible in its CRS"),
        (Affine(1, 0, 0, 0, -1, 100), "EPSG:4326", "impossible in its CRS"),
        (DEGREES, UTM, "look like degrees"),
        (Affine(30, 0, 5e7, 0, -30, 5e6), UTM, "impossible in its CRS"),
        (Affine(30, 0, 5e5, 0, -30, 5e7), UTM, "impossible in its CRS"),
        (DEGREES, "IAU_2015:49900", "not on the Earth"),
        (PLACE, 'LOCAL_CS["site",UNIT["metre",1]]', "does not place a map"),
        (Affine(1e-5, 0, 5e5, 0, -1e-5, 5e6), UTM, "beyond the limits"),
    ],
)
def test_grids_with_no_place(tmp_path, transform, crs, cause):
    message = refusal(write(tmp_path / "a.tif", hills(), transform, crs))
    assert cause in message
    assert "`crs`" in message


def test_the_crs_flag_mends_a_wrong_one(tmp_path):
    file = write(tmp_path / "a.tif", hills(), DEGREES, UTM)
    with pytest.warns(TerrainSunWarning, match="overrules"):
        assert opened(file, crs="4326").grid.crs.to_epsg() == 4326


@pytest.mark.parametrize("driver", ["GTiff", "COG", "AAIGrid", "EHdr", "ENVI", "netCDF"])
@pytest.mark.parametrize("kept", [0.01, 0.6])
def test_a_file_that_is_cut_short(tmp_path, driver, kept):
    path = tmp_path / ("cut.nc" if driver == "netCDF" else "cut.bil")
    rasterio.shutil.copy(write(tmp_path / "a.tif", hills(200, 200)), path, driver=driver)
    path.write_bytes(path.read_bytes()[: int(path.stat().st_size * kept)])
    assert path.name in refusal(path)


def test_corruption_met_in_reading(tmp_path):
    file = write(tmp_path / "a.tif", hills(1500, 1500), compress="deflate")
    data = bytearray(file.read_bytes())
    data[len(data) // 6 : len(data) // 6 + 5000] = bytes(5000)
    file.write_bytes(data)
    dem = opened(file)
    with pytest.raises(InputError, match="corrupt"):
        dem.read(dem.grid.window)


def test_what_is_no_dem(tmp_path):
    (tmp_path / "notes.txt").write_text("not a raster")
    assert "no file" in refusal(tmp_path / "missing.tif")
    assert "as a raster" in refusal(tmp_path / "notes.txt")
    assert "holds no DEM" in refusal(tmp_path)
    (tmp_path / "empty.xyz").touch()
    assert "is empty" in refusal(tmp_path / "empty.xyz")
    assert "DataArray" in refusal(hills())
    assert "No raster" in refusal([])
    assert "no valid cell" in refusal(write(tmp_path / "a.tif", hills() * np.nan))
    assert "impossible" in refusal(write(tmp_path / "b.tif", hills() * 1000))


def test_headers_that_claim_too_much(tmp_path):
    assert "limit" in refusal(sparse_vrt(tmp_path / "a.vrt", 10**6, "none.tif"))
    for side in (10**6, 10**5):
        header = f"ncols {side}\nnrows {side}\nxllcorner 5e5\nyllcorner 5e6\ncellsize 1\n1 2 3\n"
        (tmp_path / "a.asc").write_text(header)
        assert "a.asc" in refusal(tmp_path / "a.asc", crs=UTM)


@pytest.mark.parametrize(
    "option",
    [{"crs": "EPSG:0"}, {"band": "0"}, {"nodata": "x"}, {"z_unit": "rod"}, {"sea_level": "nan"}],
)
def test_bad_options(option):
    with pytest.raises(OptionError, match=f"`{next(iter(option))}`"):
        InputOptions(**option)


def test_a_site_of_centimetres_with_small_coordinates(tmp_path):
    site, local = Affine(0.02, 0, 10, 0, -0.02, 20), "+proj=tmerc +lat_0=46.77 +lon_0=9.79"
    ground = hills() / 1000
    assert opened(write(tmp_path / "a.tif", ground, site, None), crs=local).grid.transform == site
    assert opened(write(tmp_path / "b.tif", ground, site, local)).grid.transform == site
    assert "look like degrees" in refusal(write(tmp_path / "c.tif", hills(), site, local))
    with pytest.warns(TerrainSunWarning, match="if its coordinates are degrees"):
        opened(tmp_path / "c.tif", crs=local)


def test_fill_values_in_a_list():
    assert InputOptions(nodata=["-9999,0", 5]).voids == (-9999, 0, 5)
