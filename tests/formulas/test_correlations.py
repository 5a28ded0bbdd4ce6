import numpy as np
import pytest
from numpy.testing import assert_allclose

from terrain_sun import formulas as f
from terrain_sun.base.errors import InputError, OptionError

BY_HAND = {
    f.hourly_diffuse_erbs: {0.1: 0.991, 0.765: 0.1726, 0.9: 0.165},
    f.hourly_diffuse_orgill_hollands: {0.2: 0.9502, 0.5: 0.637, 0.9: 0.177},
    f.hourly_diffuse_reindl: {0.0: 1, 0.2: 0.9704, 0.5: 0.615, 0.9: 0.147},
    f.hourly_diffuse_karatasou: {0.5: 0.5572, 0.9: 0.2},
    f.hourly_diffuse_stauter_klein: {0.4: 0.96, 1.0: 0.3606, 1.2: 0.2},
    f.daily_diffuse_collares_pereira_rabl: {0.1: 0.99, 0.5: 0.6038, 0.78: 0.2108, 0.9: 0.2},
    f.monthly_diffuse_liu_jordan: {0.05: 1, 0.5: 0.3708},
    f.monthly_diffuse_page: {0.5: 0.435, 0.95: 0},
    f.monthly_diffuse_greek: {0.1: 1, 0.5: 0.3953},
}


@pytest.mark.parametrize("model", BY_HAND)
def test_diffuse_fraction(model):
    assert_allclose(model(list(BY_HAND[model])), list(BY_HAND[model].values()), atol=3e-4)
    curve = model(np.linspace(0, 1.3, 2601))
    assert curve.min() >= 0 and curve.max() <= 1
    assert np.abs(np.diff(curve)).max() < 0.011  # a misprinted coefficient shows as a step
    assert np.isnan(model(np.nan))


def test_monthly_diffuse_grows_with_the_day():
    ours = f.monthly_diffuse_collares_pereira_rabl(0.5, [90, 110])
    assert_allclose(ours, [0.4210, 0.4785], atol=1e-4)


def test_sunshine():
    assert f.clearness_angstrom_prescott(0.6) == pytest.approx(0.55)
    assert f.clearness_rietveld(0.6) == pytest.approx(0.10 + 0.24 * 0.6 + (0.38 + 0.08 / 0.6) * 0.6)
    assert f.clearness_glover_mcculloch(0.5, -60) == pytest.approx(0.405)
    assert f.clearness_tiwari(0.5, 60) == pytest.approx(0.58175)
    # On the equator at the equinox the sun is above 5 degrees for 170/180 of the day.
    assert f.clearness_hay(0.5 * 170 / 180, 0, 81) == pytest.approx(0.4355 / 0.915)
    assert np.isnan(f.clearness_hay(0.2, 65, 355))
    with pytest.raises(OptionError, match="sunshine_fraction is 7"):
        f.clearness_rietveld([0.5, 7])


def test_day_length():
    assert_allclose(
        f.day_length([[60], [35.37]], [172, 355]), [[18.5, 5.5], [14.4, 9.6]], atol=0.05
    )
    assert_allclose(f.day_length([90, 80, -80, -90], 172), [24, 24, 0, 0])


@pytest.mark.parametrize("lat", [-90, -70, 0, 38, 66, 80])
def test_hours_add_up_to_the_day_wherever_they_start(lat):
    days = np.array([[10], [100], [172]])
    hours = f.hourly_extraterrestrial(lat, days, np.arange(24) - 3.3)
    assert_allclose(hours.sum(1), f.daily_extraterrestrial(lat, days[:, 0]), atol=1e-12)


@pytest.mark.parametrize("lat", [-75, -30, 0, 38, 64, 90])
@pytest.mark.parametrize("day", [17, 100, 172])
def test_profiles_integrate_to_one(lat, day):
    hour = (np.arange(2880) + 0.5) / 120
    night = np.abs(hour - 12) > f.day_length(lat, day) / 2
    for share in (
        f.profile_liu_jordan(lat, day, hour),
        f.profile_collares_pereira_rabl(lat, day, hour),
        f.profile_kaplanis(lat, day, hour, 0.65),
    ):
        assert share.min() >= 0 and not share[night].any()
        assert share.sum() / 120 == pytest.approx(0 if night.all() else 1, abs=1e-3)


def test_scores_and_fits_leave_out_gaps():
    assert f.scores([3, 0, 5], [2, 3, np.nan]) == pytest.approx((-1, 2, 5**0.5))
    assert f.scores([3, 0], [2, 3], relative=True).mae == pytest.approx(0.8)
    with pytest.raises(InputError, match="three days"):
        f.fit_annual_cosine([1, 100, 200], [1, 2, np.nan])
