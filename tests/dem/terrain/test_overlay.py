import pickle

import numpy as np
import pytest
from affine import Affine
from dem.rasters import PLACE, UTM, hills, opened, write
from numpy.testing import assert_allclose, assert_array_equal
from pyproj import Transformer

from terrain_sun.base.errors import InputError, TerrainSunWarning
from terrain_sun.dem.grid import Grid, Window
from terrain_sun.dem.terrain.overlay import open_overlay
from terrain_sun.options.dem import InputOptions

WIDE = PLACE @ Affine.translation(-100, -80)


@pytest.fixture
def dem(tmp_path):
    return opened(write(tmp_path / "dem.tif", hills()))


@pytest.fixture
def overlay(tmp_path, dem):
    def make(role, values, transform=PLACE, crs=UTM, under=dem, **options):
        file = write(tmp_path / f"{role}.tif", values, transform, crs)
        return pickle.loads(pickle.dumps(open_overlay(file, role, under, InputOptions(**options))))

    return make


def test_a_context_in_degrees_gives_its_plane_back(overlay, dem):
    def plane(x, y):
        return 1000 + 0.02 * (x - 500_700) - 0.01 * (y - 5_199_400)

    transform = Affine(0.002, 0, 8.9, 0, -0.002, 47.05)
    lonlat = transform @ (np.indices((100, 100))[::-1] + 0.5)
    x, y = Transformer.from_crs(4326, UTM, always_xy=True).transform(*lonlat)
    context = overlay("context", plane(x, y), transform, "EPSG:4326")
    grid = dem.grid.cut(dem.grid.window.grown(150))
    assert_allclose(
        context.sample(grid), plane(*grid.xy(*np.indices(grid.window.shape))), atol=0.01
    )
    columns, rows = ~PLACE * (x, y)
    exact = [rows.min(), rows.max(), columns.min(), columns.max()]
    assert_allclose(context.footprint(dem.grid), exact, atol=9)
    assert np.isnan(context.sample(dem.grid.cut(Window(900, 910, 0, 10)))).all()


def test_a_global_context_reaches_350_km_and_wraps(tmp_path, overlay):
    place = Affine(0.01, 0, -0.25, 0, -0.01, 0.2)
    flat = opened(write(tmp_path / "flat.tif", np.full((40, 50), 5.0), place, "EPSG:4326"))
    globe = np.full((180, 360), 5.0)
    globe[:, 358] = 900
    context = overlay("context", globe, Affine(1, 0, 0, 0, -1, 90), "EPSG:4326", flat)
    assert_allclose(context.footprint(flat.grid), (-317, 357, -315, 365), atol=2)
    west = Grid(flat.grid.crs, Affine(0.01, 0, -1.505, 0, -0.01, 0), 1, 300)
    expected = np.interp(np.arange(300), [0, 100], [900, 5])
    assert_allclose(context.sample(west)[0], expected, rtol=1e-5)


def test_a_canopy_keeps_its_walls_and_averages_finer_cells(overlay, dem):
    trees = (hills(seed=3) > 1000) * np.float32(20)
    assert_array_equal(overlay("canopy", trees).sample(dem.grid), trees)
    coarse = overlay("canopy", trees[::2, ::2], PLACE @ Affine.scale(2))
    assert_array_equal(coarse.sample(dem.grid), trees[::2, ::2].repeat(2, 0).repeat(2, 1))
    fine = np.random.default_rng(0).uniform(0, 30, (120, 150))
    mean = fine.reshape(40, 3, 50, 3).mean((1, 3))
    assert_allclose(
        overlay("canopy", fine, PLACE @ Affine.scale(1 / 3)).sample(dem.grid), mean, 1e-6
    )


def test_overlays_of_a_dem_in_feet(tmp_path, overlay):
    wide = hills(200, 250)
    feet = opened(write(tmp_path / "ft.tif", wide[80:120, 100:150] / 0.3048), z_unit="ft")
    ground = feet.read(feet.grid.window)
    assert_allclose(overlay("context", wide, WIDE, under=feet).sample(feet.grid), ground, 1e-6)
    with pytest.warns(TerrainSunWarning, match="taken to be in ft"):
        context = overlay("context", wide / 0.3048, WIDE, under=feet)
    assert_allclose(context.sample(feet.grid), ground, 1e-6)
    with pytest.warns(TerrainSunWarning, match="taken to be in ft"):
        assert_allclose(overlay("canopy", ground * 0 + 50, under=feet).sample(feet.grid), 15.24)


@pytest.mark.parametrize(
    ("role", "values", "transform", "cause"),
    [
        ("context", hills(), PLACE @ Affine.translation(500, 0), "does not overlap"),
        ("canopy", hills() + 15, PLACE, "holds elevations"),
        ("canopy", np.where(hills() > 1000, 255, 12).astype("u1"), PLACE, "`nodata=255`"),
        ("canopy", np.where(hills() > 1000, -9999.0, 12), PLACE, "`nodata=-9999`"),
        ("albedo", hills() / 50, PLACE, "from 0 to 1"),
    ],
)
def test_bad_overlays(overlay, role, values, transform, cause):
    with pytest.raises(InputError, match=cause):
        overlay(role, values, transform)


def test_doubtful_contexts(overlay):
    with pytest.warns(TerrainSunWarning, match="m above"):
        overlay("context", np.pad(hills(), ((80, 80), (100, 100)), "edge") + 48, WIDE)
    with pytest.warns(TerrainSunWarning, match="no further"):
        overlay("context", hills())


@pytest.mark.parametrize("factor", [1, 2])
def test_of_several_canopies_the_highest_counts(tmp_path, dem, factor):
    trees = (hills(seed=3) > 1000) * np.float32(20)
    houses = (hills(seed=5)[::factor, ::factor] > 1000) * np.float32(9)
    files = [
        write(tmp_path / "houses.tif", houses, PLACE @ Affine.scale(factor)),
        write(tmp_path / "trees.tif", trees),
    ]
    expected = np.maximum(trees, houses.repeat(factor, 0).repeat(factor, 1))
    both = open_overlay(files, "canopy", dem, InputOptions())
    assert_array_equal(both.sample(dem.grid), expected)
    assert both.describe() in ([*map(str, files)], [*map(str, files[::-1])])
    assert both.token() != open_overlay(files[1], "canopy", dem, InputOptions()).token()


def test_of_several_contexts_the_finest_counts(tmp_path):
    level = opened(write(tmp_path / "level.tif", np.full((40, 50), 500.0)))
    far = WIDE @ Affine.translation(-400, -400) @ Affine.scale(10)
    files = [
        write(tmp_path / "a.tif", np.full((100, 100), 510.0), far),
        write(tmp_path / "b.tif", np.full((200, 250), 505.0), WIDE),
    ]
    context = open_overlay(files, "context", level, InputOptions())
    row = context.sample(level.grid.cut(Window(0, 1, -300, 0)))[0]
    assert_array_equal(row, [510] * 200 + [505] * 100)
    assert_allclose(context.footprint(level.grid), (-480, 520, -500, 500), atol=4)


def test_a_geopackage_of_several_rasters(tmp_path):
    file, wide = tmp_path / "all.gpkg", hills(200, 250)
    write(file, wide[80:120, 100:150], driver="GPKG", RASTER_TABLE="site")
    assert opened(f"{file}:site").grid.transform == PLACE
    write(file, wide, WIDE, driver="GPKG", RASTER_TABLE="region", APPEND_SUBDATASET="YES")
    with pytest.raises(InputError, match="site, region: choose one with `variable`"):
        opened(file)
    dem = opened(file, variable="site")
    with pytest.raises(InputError, match=r"as in all\.gpkg:site"):
        open_overlay(file, "context", dem, InputOptions(variable="site"))
    context = open_overlay(f"{file}:region", "context", dem, InputOptions())
    assert_array_equal(context.sample(Grid(dem.grid.crs, WIDE, 200, 250)), wide)
