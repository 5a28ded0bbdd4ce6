"""Twelve clearness indices against the hourly years that they were taken from."""

from importlib.resources import files

import numpy as np
import pandas as pd
import pvlib
import pytest

import terrain_sun as ts
from terrain_sun.sky.monthly import clearness_sky
from terrains import placed


@pytest.mark.parametrize("name", ["703165TY.csv", "723170TYA.CSV"])
def test_a_south_plane_is_near_pvlibs_hourly_year(name):
    hours, site = pvlib.iotools.read_tmy3(files("pvlib") / "data" / name, coerce_year=2022)
    place = site["longitude"], site["latitude"]
    # Each hour in six steps, so that sunrise falls where it should.
    times = pd.date_range(hours.index[0] - pd.Timedelta("55min"), periods=8760 * 6, freq="10min")
    sun = pvlib.solarposition.ephemeris(times, *place[::-1])
    up = np.sin(np.radians(sun.elevation)).clip(0)
    ghi, dni, dhi = (pd.Series(hours[c].to_numpy().repeat(6), times) for c in ("ghi", "dni", "dhi"))
    plane = pvlib.irradiance.get_total_irradiance(
        35, 180, sun.zenith, sun.azimuth, dni * (up > 0), ghi, dhi, albedo=0.2
    )
    above = up * pvlib.irradiance.get_extra_radiation(times, 1367)
    level, above, truth = (
        v.groupby(times.month).sum() / 6e3 for v in (ghi, above, plane.poa_global)
    )

    ground = placed(np.zeros((3, 3)), lon=place[0], lat=place[1])
    panel = {"surface": "fixed", "tilt": 35}
    found = ts.at_points(ground, place, "monthly", clearness=level / above, **panel).radiation[:, 0]
    np.testing.assert_allclose(found, truth, rtol=0.12)
    assert float(found.sum()) == pytest.approx(truth.sum(), rel=0.03)


@pytest.mark.filterwarnings("ignore:.*clearer than any")
@pytest.mark.parametrize("latitude", [-90, -35, 0, 55, 80])
def test_any_clearness_gives_light_that_could_be(sun, latitude):
    at = sun(np.arange(0.5, 10), time="2022-03-25T12", at=(latitude, 0))
    beams = []
    for clearness in np.linspace(0, 1, 41):
        dni, dhi = clearness_sky(clearness).function(at)
        assert ((dni >= 0) & (dni <= 0.9 * 1367 + 1e-6) & (dhi >= -1e-9)).all()
        beams.append(dni.sum())
    assert beams[0] == 0
    assert (np.diff(beams) >= -1e-9).all()


def test_a_run_begun_under_the_former_default_keeps_it(tmp_path):
    ground = placed(np.zeros((3, 3)))
    options = {"clearness": 0.4, "surface": "fixed", "tilt": 35}
    first = ts.run(ground, tmp_path / "former", split="collares-pereira-rabl", **options)
    assert ts.run(ground, tmp_path / "former", resume=True, **options) == first
    ts.run(ground, tmp_path / "named", split="page", **options)
    with pytest.raises(ts.OptionError, match="`split` was page and is now bendt"):
        ts.run(ground, tmp_path / "named", resume=True, **options)
