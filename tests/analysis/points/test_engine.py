"""Each point's own panel and measured horizon, against pvlib and brute force."""

import numpy as np
import pandas as pd
import pvlib
import pytest

import brute
import terrain_sun as ts
from terrains import hills, lonlat, placed, plane

PANELS = pd.DataFrame({"tilt": [30, 90, 45, 30], "facing": [180, "SE", "west", 20]})
FACINGS = [180, 135, 270, 20]
RIDGE = [(0, 5), (60, 35), (120, 25), (180, 3), (250, 0), (300, 12), (360, 5)]
DNI, DHI, ALBEDO = 700.0, 100.0, 0.2


def steady_sky(sun):
    return DNI + 0 * sun.cos_zenith, DHI


def ridge(azimuth):
    return np.interp(azimuth, *np.transpose(RIDGE))


def sun(day, lon, lat, days=1):
    times = brute.instants(day, days, 1)
    return times, *brute.sun(times, lon, lat)[:2]


@pytest.mark.parametrize("period", ["total", "hourly"])
def test_each_points_own_panel_matches_pvlib(period):
    points = PANELS.assign(lon=10, lat=47)
    options = {"sky": steady_sky, "albedo": ALBEDO, "start": "05-01", "end": "05-03", "tz": "UTC"}
    found = ts.at_points(plane(0, 0), points, period, surface="fixed", **options)
    assert found.facing_deg.values.tolist() == FACINGS
    _, up, azimuth = sun("2022-05-01", 10, 47, 3)
    ghi = DNI * np.sin(np.radians(up)) + DHI
    for k, facing in enumerate(FACINGS):
        light = pvlib.irradiance.get_total_irradiance(
            PANELS.tilt[k], facing, 90 - up, azimuth, DNI, ghi, DHI, albedo=ALBEDO
        )
        true = (light["poa_global"] * (up > 0)).reshape(found.sizes["time"], -1).sum(1) / 60e3
        np.testing.assert_allclose(found.radiation[:, k], true, rtol=2e-3, atol=4e-3)


@pytest.mark.filterwarnings("ignore:High ground")
def test_own_panels_equal_separate_runs():
    dem = placed(hills(40, 40, 300))
    points = PANELS.assign(lon=10.001, lat=47.001, height=[0, 30, np.nan, 2])
    options = {"surface": "fixed", "sky": "esra", "end": "02-28", "height": 5}
    together = ts.at_points(dem, points, "monthly", **options).radiation
    skylines = ts.horizon(dem, points, **options)
    for k, height in enumerate([0, 30, 5, 2]):
        own = options | {"tilt": PANELS.tilt[k], "facing": PANELS.facing[k], "height": height}
        alone = ts.at_points(dem, (10.001, 47.001), "monthly", **own).radiation
        np.testing.assert_array_equal(together[:, k], alone[:, 0])
        np.testing.assert_array_equal(skylines[k], ts.horizon(dem, (10.001, 47.001), **own)[0])


@pytest.mark.parametrize("day", ["2022-06-21", "2022-12-21"])
def test_first_and_last_sun_respect_the_panel_and_the_horizon(day):
    points, when = PANELS.assign(lon=10, lat=47), {"start": day, "end": day, "tz": "UTC"}
    found = ts.sun_times(plane(0, 0), points, surface="fixed", horizon=RIDGE, **when).isel(time=0)
    times, up, azimuth = sun(day, 10, 47)
    for k, facing in enumerate(FACINGS):
        in_front = pvlib.irradiance.aoi(PANELS.tilt[k], facing, 90 - up, azimuth) < 90
        sunny = times[in_front & (up > ridge(azimuth))].tz_localize(None)
        ours = pd.DatetimeIndex([found.first_sun.values[k], found.last_sun.values[k]])
        if sunny.empty:
            assert ours.isna().all()
        else:
            assert (abs(ours - sunny[[0, -1]]) < pd.Timedelta(seconds=75)).all()


@pytest.mark.parametrize(
    "where",
    [{"lon": 10, "lat": 47}, {"lon": 78, "lat": -68, "crs": "EPSG:3031", "cell": (30, 45)}],
    ids=["north up", "grid north 78 degrees off"],
)
@pytest.mark.parametrize("flip", [1, -1], ids=["as usual", "south up"])
def test_a_measured_horizon_shapes_beam_diffuse_and_sun_hours(where, flip):
    lon, lat, dem = where["lon"], where["lat"], plane(0, 0, **where)
    dem = dem if flip == 1 else dem[::-1].rio.write_transform(dem[::-1].rio.transform(recalc=True))
    options = {"sky": steady_sky, "start": "03-01", "end": "03-10", "tz": "UTC", "horizon": RIDGE}
    options |= {"layers": "beam,diffuse,sun_hours,sky_view", "surface": "fixed"}
    found = ts.at_points(dem, (lon, lat), "total", tilt=40, facing="E", **options).squeeze()
    _, up, azimuth = sun("2022-03-01", lon, lat, 10)
    cosine = pvlib.irradiance.aoi_projection(40, 90, 90 - up, azimuth)
    lit = (up > ridge(azimuth)) & (cosine > 0)
    assert found.sun_hours == pytest.approx(lit.sum() / 60, rel=0.005)
    assert found.beam == pytest.approx(DNI * cosine[lit].sum() / 60e3, rel=0.005)
    around, high = np.meshgrid(np.arange(0.25, 360, 0.5), np.arange(0.05, 90, 0.1))
    seen = pvlib.irradiance.aoi_projection(40, 90, 90 - high, around).clip(0) * (
        high > ridge(around)
    )
    view = (seen * np.cos(np.radians(high))).sum() * np.radians(0.5) * np.radians(0.1) / np.pi
    assert found.sky_view == pytest.approx(view, rel=0.003)
    assert found.diffuse == pytest.approx(DHI * view * (up > 0).sum() / 60e3, rel=0.004)


@pytest.mark.parametrize(
    "rule", [{}, {"horizon_mode": "replace"}, {"no_shadows": True}], ids=lambda r: "-".join(r)
)
def test_how_a_measured_horizon_joins_the_dems(rule):
    dem = placed(hills(90, 90, 900, seed=2))
    cell, point = brute.Cell(dem, 45, 45), tuple(float(d[45, 45]) for d in lonlat(dem))
    options = {"start": "04-01", "end": "04-05", "tz": "UTC", "horizon": RIDGE, **rule}
    times = brute.instants("2022-04-01", 5, 1)
    up, azimuth, strength = brute.sun(times, cell.lon, cell.lat)
    own, measured = cell.horizon(azimuth), ridge(azimuth)
    assert (own > measured + 3).any() and (measured > own + 3).any()
    skyline = measured if rule else np.maximum(own, measured)
    tilt, aspect = np.degrees([np.arccos(cell.normal[2]), np.arctan2(*cell.normal[:2])])
    cosine = pvlib.irradiance.aoi_projection(tilt, aspect, 90 - up, azimuth).clip(0)
    true = (strength * cosine)[up > skyline].sum() / 60e3
    assert ts.at_points(dem, point, "total", **options).radiation == pytest.approx(true, rel=0.01)
    profile = ts.horizon(dem, point, **options)[0]
    np.testing.assert_allclose(
        np.interp(azimuth, profile.azimuth, profile, period=360), skyline, atol=0.7
    )
