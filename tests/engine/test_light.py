"""Diffuse light, panels and ratios, against theory."""

import numpy as np
import pvlib
import pytest

import brute
import terrain_sun as ts
from terrains import east_north, hills, middle, placed, plane, saved


def sky_view(dem, **options):
    return middle(ts.insolation(dem, layers="sky_view", **options).sky_view)


@pytest.mark.parametrize("angle", [10, 30, 60])
def test_sky_view_matches_theory(angle):
    cosine, rise = np.cos(np.radians(angle)), np.tan(np.radians(angle))
    assert sky_view(plane(angle, 70, size=41)) == pytest.approx((1 + cosine) / 2, abs=0.002)
    dem = placed(np.zeros((411, 411)), cell=2)
    east, north = east_north(dem)
    assert sky_view(dem.copy(data=rise * np.abs(east))) == pytest.approx(cosine, abs=0.005)
    pit = np.clip(np.hypot(east, north) - 100, 0, 100) * 2 * rise
    assert sky_view(dem.copy(data=pit)) == pytest.approx(cosine**2, abs=0.005)
    panel = sky_view(dem, surface="fixed", tilt=angle, facing=200)
    assert panel == pytest.approx((1 + cosine) / 2, abs=0.001)


def steady(sun):
    return 800.0, 100.0


def test_components_in_a_valley():
    dem = placed(np.zeros((101, 101)))
    dem = dem.copy(data=np.abs(east_north(dem)[0]))
    layers = "radiation,beam,diffuse,reflected"
    maps = ts.insolation(dem, sky=steady, albedo=0.5, layers=layers).compute()
    up = np.sin(np.radians(brute.sun(brute.instants(minutes=7), 10, 47)[0]))
    hours, view = (up > 0).sum() * 7 / 60, np.cos(np.pi / 4)
    open_ground = 0.1 * hours + 0.8 * up[up > 0].sum() * 7 / 60
    assert middle(maps.diffuse) == pytest.approx(0.1 * hours * view, 3e-3)
    assert middle(maps.reflected) == pytest.approx(0.5 * open_ground * (1 - view), 5e-3)
    np.testing.assert_allclose(maps.radiation, maps.beam + maps.diffuse + maps.reflected, 1e-5)


def test_albedo_by_month_and_by_raster(tmp_path):
    dem, options = plane(40, 180, size=20), {"sky": steady, "layers": "reflected"}
    base = ts.insolation(dem, "monthly", albedo=1, **options).reflected.values
    twelve = np.linspace(0.1, 0.9, 12)
    by_month = ts.insolation(dem, "monthly", albedo=twelve, **options).reflected
    np.testing.assert_allclose(by_month, base * twelve[:, None, None], rtol=1e-4)
    snow = np.random.default_rng(0).uniform(0.1, 0.9, dem.shape)
    raster = saved(dem.copy(data=snow).drop_attrs(deep=False), tmp_path / "albedo.tif")
    by_cell = ts.insolation(dem, "monthly", albedo=raster, **options).reflected
    np.testing.assert_allclose(by_cell, base * snow, rtol=1e-4)


def test_circumsolar_light_is_shaded_like_the_beam():
    z = np.zeros((41, 201))
    z[30:] = 400
    options = {"sky": steady, "layers": "beam,diffuse", "start": "12-21", "end": "12-21"}
    even, hay = (
        ts.insolation(placed(z), "total", diffuse_model=model, **options).compute()
        for model in ("isotropic", "hay-davies")
    )
    assert middle(hay.beam) == 0
    assert middle(hay.diffuse) / middle(even.diffuse) == pytest.approx(1 - 800 / 1413, abs=0.01)


@pytest.mark.parametrize("lat", [47, -30])
def test_best_tilt_is_pvlibs_best(lat):
    up, azimuth, strength = brute.sun(brute.instants("2022-04-01", 91, 7), 10, lat)
    tilts, facing = np.arange(0, 90, 0.25), 180 if lat > 0 else 0
    cosines = pvlib.irradiance.aoi_projection(tilts[:, None], facing, 90 - up, azimuth)
    sums = np.maximum(cosines, 0) @ (strength * (up > 0)) * 7 / 60e3
    spring = {"start": "04-01", "end": "06-30", "tz": "UTC"}
    maps = ts.insolation(plane(0, 0, lat=lat), "total", surface="best-tilt", **spring).compute()
    assert middle(maps.best_tilt) == pytest.approx(tilts[sums.argmax()], abs=0.5)
    assert middle(maps.radiation) == pytest.approx(sums.max(), 5e-4)


def test_terrain_shades_panels_and_height_lifts_them_out():
    dem = placed(hills(60, 60, 600))
    best = ts.insolation(dem, surface="best-tilt").compute()
    for tilt in (15, 33, 50):
        fixed = ts.insolation(dem, surface="fixed", tilt=tilt).radiation
        assert (fixed <= best.radiation * 1.001).all()
    for surface in ("horizontal", "single-axis", "two-axis"):
        open_sky = ts.insolation(dem, surface=surface, no_shadows=True).radiation.values
        assert ts.insolation(dem, surface=surface).radiation.mean() < 0.97 * open_sky.mean()
        lifted = ts.insolation(dem, surface=surface, height=700).radiation
        np.testing.assert_allclose(lifted, open_sky, rtol=1e-5)


@pytest.mark.parametrize("sky", ["potential", "esra"])
@pytest.mark.parametrize("period", ["annual", "monthly", "daily", "hourly"])
def test_ratios_are_one_on_level_open_ground(sky, period):
    options = {"sky": sky, "layers": "flat_ratio,equator_ratio"}
    options |= {"end": "01-05"} if period in ("daily", "hourly") else {}
    north = ts.insolation(plane(0, 0, lat=50), period, **options).compute()
    equator = ts.insolation(plane(0, 0, lat=0), period, **options).compute()
    for ratio in (north.flat_ratio.values, middle(equator.equator_ratio)):
        assert np.isfinite(ratio).mean() > (0.3 if period == "hourly" else 0.99)
        np.testing.assert_allclose(ratio[np.isfinite(ratio)], 1, atol=5e-4)
    assert north.equator_ratio[0 if period != "hourly" else 12].max() < 0.8


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"tilt": 30}, "`tilt`"),
        ({"surface": "fixed"}, "`tilt`"),
        ({"surface": "fixed", "tilt": 95}, "95"),
        ({"surface": "two-axis", "facing": 10}, "`facing`"),
        ({"layers": "best_tilt"}, "best-tilt"),
        ({"albedo": 0.3}, "`albedo`"),
        ({"sky": "esra", "albedo": 30}, "`albedo`"),
        ({"sky": "esra", "clearness": 0.5}, "only one"),
    ],
)
def test_unused_and_impossible_options_are_refused(options, named):
    with pytest.raises(ts.OptionError, match=named):
        ts.insolation(plane(0, 0), **options)
