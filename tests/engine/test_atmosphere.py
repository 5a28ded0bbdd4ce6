"""Skies that differ from place to place, against a separate run for each sky."""

import numpy as np
import pytest

import terrain_sun as ts
from terrain_sun.engine import skies as choosing
from terrain_sun.sky.custom import custom_sky
from terrain_sun.sky.interface import Sky
from terrains import hills, lonlat, placed

pytestmark = pytest.mark.filterwarnings("ignore:.*`context`")

CELL = 0.001  # degrees
DEM = placed(hills(40, 130, 1500), lon=10, lat=47, cell=CELL, crs="EPSG:4326")
OPTIONS = {"layers": "beam,diffuse,reflected", "start": "03-01", "end": "03-02"}
OPTIONS |= {"diffuse_model": "hay-davies"}


def clearer_above(sun):
    return 500 + (sun.altitude / 100) ** 2, 120 * np.exp(-sun.altitude / 1000)


def misty_below(sun):
    return 900 * np.tanh(sun.altitude / 800), 60.0


SKIES = [
    custom_sky(Sky("clearer above", clearer_above, altitude_step=400)),
    custom_sky(Sky("overcast", lambda sun: (0.0, 200.0), uses_altitude=False)),
    custom_sky(Sky("misty below", misty_below, altitude_step=150)),
]


class Meridians:
    """Sky k stands at longitude k / 20, and fades out at its neighbours."""

    def __init__(self):
        self.most_in_a_tile = 0

    def weight(self, number, lon):
        return np.maximum(1 - np.abs(20 * lon - number), 0)

    def reaching(self, lon, lat):
        numbers = range(int(20 * lon.min()), int(20 * lon.max()) + 2)
        self.most_in_a_tile = max(self.most_in_a_tile, len(numbers))
        return ((number, self.weight(number, lon)) for number in numbers)


def blended(monkeypatch, skies, weights, period="total", **options):
    """The maps under a new kind of sky, which takes the place of `clearness`."""
    kind = choosing._Kind(lambda request: request.chosen(skies, {"sky": "blend"}, weights), ())
    monkeypatch.setitem(choosing._REAL_SKIES, "clearness", kind)
    return ts.insolation(DEM, period, clearness=0.5, **OPTIONS, **options).to_array().values


def alone(sky, period="total"):
    return ts.insolation(DEM, period, sky=sky, **OPTIONS).to_array().values


@pytest.mark.parametrize("period", ["total", "hourly"])
def test_skies_with_their_own_altitude_steps_blend_by_their_weights(monkeypatch, period):
    def weights(lon, lat):
        east = np.clip((lon - 9.97) / 0.06, 0, 1)
        north = np.clip((lat - 46.98) / 0.04, 0, 1)
        return np.stack([east * north, east * (1 - north), 1 - east])

    each = zip(weights(*lonlat(DEM)), SKIES, strict=True)
    expected = sum(weight * alone(sky, period) for weight, sky in each)
    found = blended(monkeypatch, SKIES, weights, period)
    np.testing.assert_allclose(found, expected, atol=2e-4 * expected.max())


def test_of_thousands_of_skies_only_those_that_reach_a_tile_are_used(monkeypatch):
    def far_away(sun):
        raise AssertionError("this sky does not reach the DEM")

    near = dict(zip(range(198, 203), [*SKIES, *SKIES[:2]], strict=True))
    skies = [near.get(number, Sky("far", far_away)) for number in range(3600)]
    grid, lon = Meridians(), lonlat(DEM)[0]
    found = blended(monkeypatch, skies, grid, chunk_size=32)
    assert grid.most_in_a_tile <= 3
    expected = sum(grid.weight(number, lon) * alone(sky) for number, sky in near.items())
    np.testing.assert_allclose(found, expected, atol=2e-4 * expected.max())

    def dense(lon, lat):
        return np.stack([grid.weight(number, lon) for number in near])

    # Neither the tiles nor the form of the weights change a bit.
    assert blended(monkeypatch, skies, grid).tobytes() == found.tobytes()
    assert blended(monkeypatch, list(near.values()), dense).tobytes() == found.tobytes()


def test_weights_that_are_missing_or_out_of_order_are_refused(monkeypatch):
    class Backwards:
        def reaching(self, lon, lat):
            return [(1, lon * 0 + 0.5), (0, lon * 0 + 0.5)]

    with pytest.raises(ValueError, match="must rise"):
        blended(monkeypatch, SKIES, Backwards())
    with pytest.raises(ValueError, match="need weights"):
        blended(monkeypatch, SKIES, None)
