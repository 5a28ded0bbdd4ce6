"""What must hold on any terrain."""

import dask
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import terrain_sun as ts
from terrains import contents, hills, placed, read, saved


@st.composite
def terrains(draw):
    shape = draw(st.integers(2, 90)), draw(st.integers(2, 90))
    z = hills(*shape, draw(st.integers(5, 900)), draw(st.integers(0, 1000)))
    z[np.random.default_rng(0).random(shape) < draw(st.sampled_from([0, 0.05]))] = np.nan
    z[0, 0] = 200
    return placed(z, draw(st.integers(-180, 180)), draw(st.integers(-85, 85)))


def months(dem, **options):
    return ts.insolation(dem, "monthly", **options).radiation.values


@given(terrains())
def test_shadows_never_add_energy(dem):
    assert not (months(dem) > months(dem, no_shadows=True) + 0.01).any()


@given(terrains(), st.integers(-300, 3000))
def test_raising_the_whole_dem_changes_nothing(dem, lift):
    np.testing.assert_array_equal(months(dem.copy(data=dem.values + lift)), months(dem))


@given(terrains(), st.sampled_from(["x", "y", "xy"]))
def test_a_flipped_copy_gives_the_flipped_map(dem, axes):
    flip = {axis: slice(None, None, -1) for axis in axes}
    flipped = ts.insolation(dem.isel(flip)).radiation
    np.testing.assert_allclose(flipped.isel(flip), ts.insolation(dem).radiation, rtol=1e-5)


@given(terrains())
def test_months_add_up_to_the_year(dem):
    np.testing.assert_allclose(months(dem).sum(0), ts.insolation(dem).radiation[0], rtol=1e-5)


def test_ground_mirrored_east_to_west_gets_the_mirrored_map():
    z = hills(120, 120)
    # Under this sun, mornings and afternoons are alike.
    maps = [ts.insolation(placed(one), sun_model="cosine").radiation[0] for one in (z, z[:, ::-1])]
    assert np.std(maps[0].values - maps[1].values[:, ::-1]) < 0.001 * maps[0].mean()


@pytest.mark.parametrize(
    "options",
    [
        {"period": "monthly", "layers": "radiation,sun_hours,flat_ratio,slope,aspect"},
        {"period": "hourly", "start": "12-21", "end": "12-21"},
        {"sky": "esra", "layers": "beam,diffuse,reflected,sky_view", "diffuse_model": "hay-davies"},
        {"surface": "best-tilt", "start": "11-01", "end": "12-31", "period": "total"},
    ],
    ids=lambda options: options.get("period", "annual"),
)
def test_chunks_and_workers_change_no_bit(options):
    z = hills(210, 330, 2500)
    z[40:60, 100:200] = np.nan
    dem = placed(z, 9, 46, 0.002, "EPSG:4326")
    with dask.config.set(scheduler="synchronous"):
        whole = ts.insolation(dem, chunk_size=512, **options).compute()
    with dask.config.set(num_workers=3):
        assert ts.insolation(dem, chunk_size=77, **options).compute().identical(whole)


def test_files_do_not_depend_on_chunks_or_workers(tmp_path):
    dem = saved(placed(hills(300, 530)), tmp_path / "dem.tif")
    ts.run(dem, tmp_path / "a", chunk_size=100, workers=1)
    ts.run(dem, tmp_path / "b", chunk_size=512, workers=3)
    for name in ("radiation_annual.tif", "radiation_monthly.tif"):
        assert contents(tmp_path / "a" / name) == contents(tmp_path / "b" / name)
    np.testing.assert_array_equal(read(tmp_path / "a/radiation_monthly.tif"), months(dem))
