import json
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pvlib
import pytest
from numpy.testing import assert_array_equal
from pytest import approx

from terrain_sun.base.errors import OptionError, TerrainSunWarning
from terrain_sun.options.checks import monthly_values
from terrain_sun.sky.catalogue import SKY_NAMES, make_sky, warn_outside_range
from terrain_sun.sky.interface import Sky
from terrain_sun.sky.linke import Linke, climatology

MONTHS = [2.0 + month / 4 for month in range(12)]


@pytest.mark.parametrize(
    "given",
    [
        MONTHS,
        np.array(MONTHS),
        pd.Series(MONTHS),
        str(MONTHS),
        ",".join(map(str, MONTHS)),
        " ".join(map(str, MONTHS)),
        ";".join(map(str, MONTHS)).replace(".", ","),
    ],
)
def test_twelve_values(given):
    assert monthly_values(given, "linke", 1, 10) == tuple(MONTHS)


@pytest.mark.parametrize("given", [3, "3.0", [3], np.float32(3)])
def test_one_value_for_the_year(given):
    assert monthly_values(given, "linke", 1, 10) == (3.0,) * 12


@pytest.mark.parametrize(
    ("sky", "parameters", "message"),
    [
        ("perez", {}, "Unknown `sky` 'perez': choose from potential, .*esra"),
        (7, {}, "Unknown `sky` 7"),
        ("esra", {"linke": 0}, "`linke` 0 is out of range"),
        ("esra", {"linke": "3,5"}, "`linke` has 2 values"),
        ("esra", {"linke": "high"}, "`linke` high is not a number"),
        ("esra", {"linke": np.nan}, "not a number"),
        ("esra", {"linke": True}, "not a number"),
        ("campbell", {"transmittance": 70}, "`transmittance` 70 is out of range"),
        ("hottel", {"climate": "polar"}, "choose from standard, tropical"),
        ("gates", {"haze": 9}, "`haze` 9 is out of range"),
        ("hottel", {"linke": 3}, "does not use `linke`: .* `sky='esra'` or `sky='ineichen'`"),
        ("potential", {"transmittance": 0.5}, "does not use `transmittance`"),
        (lambda at: (1, 1), {"linke": 3}, "does not use `linke`"),
    ],
)
def test_refusals(sky, parameters, message):
    with pytest.raises(OptionError, match=message):
        make_sky(sky, **parameters)


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        *((name.upper(), {}) for name in SKY_NAMES),
        ("esra", {"linke": MONTHS}),
        ("ineichen", {"linke": "4"}),
        ("hottel", {"climate": "tropical"}),
        ("barbaro", {"water": 5, "dust": 100}),
    ],
)
def test_a_sky_survives_its_record_and_a_pickle(sun, name, parameters):
    sky, at = make_sky(name, **parameters), sun([5, 50])
    assert sky.name == name.lower()
    for twin in (
        make_sky(sky.name, **json.loads(json.dumps(sky.settings))),
        pickle.loads(pickle.dumps(sky)),
    ):
        assert_array_equal(twin.function(at), sky.function(at))


def test_one_warning_outside_the_range(recwarn):
    warn_outside_range(make_sky("esra"), latitudes=(-90, 90), altitudes=(-430, 8849))
    warn_outside_range(make_sky("hottel"), latitudes=(46, 47), altitudes=(0, 2500))
    assert not recwarn
    with pytest.warns(TerrainSunWarning, match="reaches -33.00 degrees and 3400 m") as seen:
        warn_outside_range(make_sky("ashrae"), latitudes=(-33, -32), altitudes=(0, 3400))
    assert len(seen) == 1


def test_esra_needs_no_heavy_import():
    code = (
        "import sys; from terrain_sun.sky import catalogue, linke; catalogue.make_sky('esra');"
        "linke.climatology(46.8, 9.8); print({'pvlib', 'pandas', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize(("row", "column"), [(518, 2277), (1486, 1311), (0, 0), (2159, 4319)])
def test_climatology_is_that_of_pvlib_at_the_centres_of_its_cells(sun, row, column):
    place = 90 - (row + 0.5) / 12, (column + 0.5) / 12 - 180
    days = pd.date_range("2022-01-01", periods=365, tz="UTC")
    expected = pvlib.clearsky.lookup_linke_turbidity(days, *place).to_numpy()
    noons = days.tz_localize(None) + pd.Timedelta(hours=12 - place[1] / 15)
    assert Linke(None)(sun(time=noons, at=place)) == approx(expected, abs=0.025)


def test_climatology_has_no_steps(sun):
    across_alps = np.array([climatology(46.8, lon) for lon in np.arange(8, 11, 0.001)])
    assert np.ptp(across_alps, axis=0).max() > 0.5
    assert np.abs(np.diff(across_alps, axis=0)).max() < 0.025
    assert climatology(-17, 180) == approx(climatology(-17, -180))
    hours = np.datetime64("2023-01-01T00") + np.arange(2 * 8760)
    assert np.abs(np.diff(Linke(None)(sun(time=hours, at=(38, 23))))).max() < 0.002


def test_given_turbidity_holds_through_its_month_by_local_time(sun):
    at = sun(time=["2022-01-31T02", "2022-01-31T22", "2022-12-31T02"], at=(-34, 151))
    assert Linke.parse(MONTHS)(at).tolist() == [MONTHS[0], MONTHS[1], MONTHS[11]]


@pytest.mark.parametrize(
    "result",
    [
        (800, 50),
        ([800, 800], 50),
        {"dni": 800, "dhi": 50},
        pd.DataFrame({"dhi": [50] * 2, "dni": 800}),
    ],
)
def test_own_function(sun, result):
    for given in (lambda at: result, Sky("mine", lambda at: result)):
        sky = pickle.loads(pickle.dumps(make_sky(given)))
        assert_array_equal(sky.function(sun([10, 20])), [[800, 800], [50, 50]])


def test_own_function_cannot_spoil_the_conditions(sun):
    def careless(at):
        at.extraterrestrial[:] *= 0.5
        return at.extraterrestrial, 0

    at = sun()
    assert [make_sky(careless).function(at)[0][0] for _ in range(2)] == [683.5, 683.5]


@pytest.mark.parametrize(
    ("result", "message"),
    [
        (None, "did not return a pair"),
        (np.ones(2), "did not return a pair"),
        ((1, 2, 3), "did not return a pair"),
        ((np.ones(3), 0), r"dni \(of shape \(3,\)\) that does not fit its 2 instants"),
        ((800, "some"), "dhi"),
        (([800, np.nan], 0), "dni of nan with the sun 20 degrees high"),
        ((800, -1), "dhi of -1"),
    ],
)
def test_own_function_is_checked(sun, result, message):
    with pytest.raises(OptionError, match=message):
        make_sky(lambda at: result).function(sun([10, 20]))
