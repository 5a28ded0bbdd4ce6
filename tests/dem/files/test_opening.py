"""Every way to store a terrain gives that terrain back."""

import gzip
import json
import os
import pickle
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import rasterio.shutil
import xarray as xr
from affine import Affine
from dem.rasters import PLACE, UTM, heights, hills, opened, sparse_vrt, write
from numpy.testing import assert_allclose, assert_array_equal
from pyproj import CRS
from rasterio.env import get_gdal_config

from terrain_sun.base.errors import InputError, TerrainSunWarning
from terrain_sun.dem.files import fileband, handles
from terrain_sun.dem.grid import Window

FEET = Affine(100, 0, 6_457_300, 0, -100, 1_971_300)


@pytest.mark.parametrize(
    ("driver", "suffix"),
    [
        *[("GTiff", "tif"), ("COG", "tif"), ("AAIGrid", "asc"), ("EHdr", "bil"), ("ENVI", "bsq")],
        *[("XYZ", "xyz"), ("VRT", "vrt"), ("netCDF", "nc"), ("HFA", "img")],
    ],
)
def test_formats_under_a_greek_name(tmp_path, driver, suffix):
    path = tmp_path / f"Όρος Πάρνηθα.{suffix}"
    rasterio.shutil.copy(write(tmp_path / "plain.tif", hills()), path, driver=driver)
    dem = opened(path, crs=UTM if driver == "XYZ" else None)
    assert_array_equal(dem.read(dem.grid.window), hills())
    assert_array_equal(dem.read(Window(3, 9, 20, 41)), hills()[3:9, 20:41])
    assert (dem.grid.transform, dem.grid.crs.to_epsg()) == (PLACE, 32632)
    assert json.loads(json.dumps(dem.describe(), allow_nan=False))["paths"] == [str(path)]


def test_archives(tmp_path):
    ground = hills(1201, 1201)
    with zipfile.ZipFile(tmp_path / "N46E009.SRTMGL3.hgt.zip", "w") as archive:
        archive.writestr("N46E009.hgt", ground.astype(">i2").tobytes())
    assert_array_equal(heights(tmp_path / "N46E009.SRTMGL3.hgt.zip"), ground)
    tiff = write(tmp_path / "dem.tif", hills())
    with zipfile.ZipFile(tmp_path / "download.zip", "w") as archive:
        archive.write(tiff, "data/dem.tif")
        archive.writestr("readme.txt", "about")
    (tmp_path / "dem.tif.gz").write_bytes(gzip.compress(tiff.read_bytes()))
    for name in ("download.zip", "dem.tif.gz"):
        assert_array_equal(heights(tmp_path / name), hills())


def test_every_kind_of_void(tmp_path):
    ground, void = hills(), hills(seed=1) > 1100
    expected = np.where(void, np.nan, ground)
    lowest = np.finfo(np.float32).min
    files = [
        write(tmp_path / "a.tif", np.where(void, -32768, ground).astype("i2"), nodata=-32768),
        write(tmp_path / "b.tif", np.where(void, 0, ground), mask=~void),
        write(tmp_path / "c.tif", np.where(void, np.where(ground > 1000, np.inf, np.nan), ground)),
        write(tmp_path / "d.tif", np.where(void, lowest, ground), nodata=-3.40282e38),
    ]
    for file in files:
        assert_array_equal(heights(file), expected)


def test_scale_offset_and_sea_level(tmp_path):
    stored = ((hills() - 500) * 4).astype("u2")
    file = write(tmp_path / "a.tif", stored, about={"scales": [0.25], "offsets": [500]})
    assert_array_equal(heights(file), hills())
    assert_array_equal(heights(file, sea_level="1000"), np.maximum(hills(), 1000))


def test_bands(tmp_path):
    file = write(tmp_path / "a.tif", np.stack([hills(), hills(seed=1)]))
    assert_array_equal(heights(file, band="2"), hills(seed=1))
    with pytest.warns(TerrainSunWarning, match="2 bands.*`band`"):
        assert_array_equal(heights(file), hills())
    with pytest.raises(InputError, match="`band` from 1 to 2"):
        opened(file, band=3)


@pytest.mark.parametrize(
    ("crs", "declared", "flag", "metres"),
    [
        ("EPSG:2229", "US survey foot", None, 1200 / 3937),
        ("EPSG:2229", "metres above sea level", None, 1),
        ("EPSG:2229+6360", None, None, 1200 / 3937),
        ("EPSG:2229+5703", None, None, 1),
        ("EPSG:2229", None, "feet", 0.3048),
        ("EPSG:2229", "ftUS", "ft", 0.3048),
        ("EPSG:2229", None, "cm", 0.01),
    ],
)
def test_height_units(tmp_path, crs, declared, flag, metres):
    about = {"units": [declared]} if declared else {}
    dem = opened(write(tmp_path / "a.tif", hills(), FEET, crs, about=about), z_unit=flag)
    assert_allclose(dem.read(dem.grid.window), hills().astype(float) * metres, rtol=2e-7)
    assert dem.grid.crs.to_epsg() == 2229


def test_feet_are_never_guessed(tmp_path):
    with pytest.raises(InputError, match=r"in feet.*`z_unit`"):
        opened(write(tmp_path / "a.tif", hills(), FEET, "EPSG:2229"))
    with pytest.warns(TerrainSunWarning, match="overrules"):
        opened(write(tmp_path / "b.tif", hills(), about={"units": ["m"]}), z_unit="ft")


def cube(dtype="f8", **more):
    """At one arc second, and south-up as NetCDF files mostly are."""
    lat, lon = 46 + (np.arange(40) + 0.5) / 3600, 170 + (np.arange(50) + 0.5) / 3600
    variables = {"z": (("lat", "lon"), hills()[::-1]), **more}
    return xr.Dataset(variables, {"lat": lat.astype(dtype), "lon": lon.astype(dtype)})


@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize("order", [("lat", "lon"), ("lon", "lat")])
def test_netcdf_axes(tmp_path, dtype, order):
    packing = {"z": {"dtype": "i2", "scale_factor": 0.5, "add_offset": 900, "_FillValue": -32768}}
    cube(dtype).transpose(*order).to_netcdf(tmp_path / "a.nc", encoding=packing)
    dem = pickle.loads(pickle.dumps(opened(tmp_path / "a.nc")))
    assert_array_equal(dem.read(dem.grid.window), hills())
    assert dem.grid.crs.to_epsg() == 4326
    expected = 1 / 3600, 0, 170, 0, -1 / 3600, 46 + 40 / 3600
    assert_allclose(dem.grid.transform[:6], expected, rtol=1e-9)


def test_netcdf_variables(tmp_path):
    cube(bed=(("lat", "lon"), hills(seed=1)[::-1])).to_netcdf(tmp_path / "a.nc")
    assert_array_equal(heights(tmp_path / "a.nc", variable="bed"), hills(seed=1))
    for variable in (None, "ice"):
        with pytest.raises(InputError, match="z, bed: choose one with `variable`"):
            opened(tmp_path / "a.nc", variable=variable)


def test_a_huge_sparse_raster_opens_and_pickles_small(tmp_path):
    vrt = sparse_vrt(tmp_path / "a.vrt", 100_000, write(tmp_path / "t.tif", hills()), at=12_345)
    packed = pickle.dumps(opened(vrt))
    assert len(packed) < 5000
    assert_array_equal(pickle.loads(packed).read(Window(12_345, 12_385, 12_345, 12_395)), hills())


def test_fingerprint_follows_sources_and_sidecars(tmp_path):
    tile = write(tmp_path / "t.asc", hills(), driver="AAIGrid")
    vrt = sparse_vrt(tmp_path / "a.vrt", 60, sparse_vrt(tmp_path / "inner.vrt", 60, tile))
    before = [opened(path).fingerprint() for path in (tile, vrt)]
    assert before == [opened(path).fingerprint() for path in (tile, vrt)]
    os.utime(tmp_path / "t.prj", (1, 1))
    assert opened(tile).fingerprint() != before[0]
    write(tile, hills(seed=1), driver="AAIGrid")
    assert opened(vrt).fingerprint() != before[1]


def test_threads_decode_striped_rows_once(tmp_path, monkeypatch):
    monkeypatch.setattr(fileband, "_SPILL_BYTES", 0)
    decoded, plain = [], handles.Handle._numbers
    monkeypatch.setattr(handles.Handle, "_numbers", lambda h, w: decoded.append(w) or plain(h, w))
    ground, limit = hills(600, 1900), get_gdal_config("GDAL_CACHEMAX")
    dem = opened(write(tmp_path / "a.tif", ground, compress="deflate"))
    windows = dem.grid.window.tiles(200)
    with ThreadPoolExecutor(4) as pool:
        for window, values in zip(windows, pool.map(dem.read, windows), strict=True):
            assert_array_equal(values, ground[window.within(dem.grid.window)])
    assert sum(np.prod(window.shape) for window in decoded) == ground.size
    assert get_gdal_config("GDAL_CACHEMAX") == limit


def test_errors_that_rasterio_does_not_wrap_are_known(tmp_path, monkeypatch):
    with pytest.raises(handles.GDAL_ERRORS):
        rasterio.shutil.copy(tmp_path / "missing.tif", tmp_path / "b.tif")
    monkeypatch.setitem(sys.modules, "rasterio._err", None)
    assert handles._bare_gdal_error() is rasterio.errors.RasterioError


def test_a_plain_file_needs_no_heavy_import(tmp_path):
    code = (
        "import sys; from terrain_sun.dem.source import InputOptions, open_source;"
        "open_source(sys.argv[1], InputOptions());"
        "print({'xarray', 'pandas', 'dask.array', 'shapely', 'pyogrio'} & {*sys.modules})"
    )
    command = [sys.executable, "-c", code, write(tmp_path / "a.tif", hills())]
    assert subprocess.run(command, capture_output=True, text=True).stdout.strip() == "set()"


@pytest.mark.parametrize(
    ("driver", "name"), [("GTiff", "a.tif"), ("EHdr", "a.bil"), ("AAIGrid", "a.asc")]
)
def test_a_crs_and_a_unit_named_in_latin_1(tmp_path, driver, name):
    crs = (
        CRS("+proj=tmerc +lon_0=9.1 +x_0=500000 +ellps=GRS80")
        .to_wkt()
        .replace("unknown", "RQseau", 1)
    )
    ground = np.where(hills() > 1100, -9999, hills())
    about = {"units": ["dQcimQtre"]} if driver == "GTiff" else {}
    write(tmp_path / name, ground, crs=crs, driver=driver, nodata=-9999, about=about)
    for file in tmp_path.iterdir():
        data = file.read_bytes().replace(b"RQseau", b"R\xe9seau")
        file.write_bytes(data.replace(b"dQcimQtre", b"d\xe9cim\xe8tre"))
    dem = pickle.loads(pickle.dumps(opened(tmp_path / name)))
    assert (dem.grid.crs.name, dem.grid.transform) == ("Réseau", PLACE)
    expected = np.where(ground < 0, np.nan, ground) * (0.1 if about else 1)
    assert_allclose(dem.read(dem.grid.window), expected, rtol=1e-6)
