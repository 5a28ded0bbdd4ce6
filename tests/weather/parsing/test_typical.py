"""Tables whose months come from different years."""

import numpy as np
import pandas as pd
import pytest
from weather.made_up import PLACE, ZONE, fine, kwh, logged

import terrain_sun as ts

SKY = fine("2022-01-01", 365)
YEARS = np.array([2011, 2008, 2015, 2009, 2009, 2018, 2007, 2012, 2016, 2010, 2019, 2005])


def picked(stamp_minutes, years=YEARS):
    """February is from a leap year, so its last hour ends on the 29th."""
    rows = logged(SKY).shift(-1, freq="h")
    starts = [t.replace(year=years[t.month - 1]) for t in rows.index]
    return rows.set_axis(pd.DatetimeIndex(starts) + pd.Timedelta(minutes=stamp_minutes))


@pytest.mark.parametrize(
    ("rows", "stamp"),
    [
        (lambda: picked(60), "end"),
        (lambda: picked(30).sort_index(), "middle"),
        (lambda: picked(0).tz_localize(ZONE), "start"),
    ],
)
def test_they_are_one_year(rows, stamp):
    analysis = ts.analyse_station(rows(), **PLACE, station_tz="+02:00", stamp=stamp)
    assert analysis.record.typical
    np.testing.assert_allclose(analysis.monthly.ghi_kwh_m2, kwh(SKY.ghi, "MS"), rtol=1e-4)
    assert (analysis.monthly.coverage == 1).all()


def test_part_of_one_is_too():
    analysis = ts.analyse_station(picked(60)[: 24 * 90], **PLACE, station_tz="+02:00")
    np.testing.assert_allclose(analysis.monthly.ghi_kwh_m2, kwh(SKY.ghi, "MS")[:3], rtol=1e-4)


def test_a_real_record_with_a_long_gap_is_not():
    rows = picked(60, [2019] * 6 + [2021] * 6)
    assert not ts.analyse_station(rows, **PLACE, station_tz="+02:00").record.typical


def test_nor_is_a_year_with_a_day_to_either_side():
    days = pd.DataFrame({"ghi": 100.0}, pd.date_range("2020-12-31", "2022-01-01"))
    assert not ts.analyse_station(days, **PLACE).record.typical
