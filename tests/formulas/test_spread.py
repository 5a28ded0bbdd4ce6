import numpy as np
import pytest

from terrain_sun import formulas


@pytest.mark.parametrize("clearness", [0.3, 0.4, 0.5, 0.6, 0.7])
def test_the_days_average_to_their_month(clearness):
    """The explicit exponent is a fit to the one for which this holds exactly."""
    days = formulas.daily_clearness_bendt(clearness, (np.arange(1000) + 0.5) / 1000)
    assert days.mean() == pytest.approx(clearness, abs=0.01)
    assert (np.diff(days) > 0).all()


def test_nan_stays_nan():
    assert np.isnan(formulas.daily_clearness_bendt(np.nan, 0.5))
