"""Years that start in another month."""

from datetime import date
from itertools import chain, pairwise

import pytest

from terrain_sun import OptionError
from terrain_sun.options.time import TimeOptions
from terrain_sun.sun.timeline import Timeline


def timeline(**options):
    return Timeline.of(TimeOptions(**{"year_start": "10-01", **options}), 10.0)


def dates(line, period):
    return [(f"{one.label:%F}", f"{one.until:%F}") for one in chain(*line.spans(period))]


@pytest.mark.parametrize(
    ("options", "first", "last"),
    [
        ({"year": 2020}, "2020-10-01", "2021-09-30"),
        ({"year": 2023, "year_start": "03-01"}, "2023-03-01", "2024-02-29"),
        ({"year": 2020, "start": "11-01", "end": "03-31"}, "2020-11-01", "2021-03-31"),
        ({"year": 2020, "start": "2021-02-01"}, "2021-02-01", "2021-09-30"),
        ({"end": "2022-03-31"}, "2021-10-01", "2022-03-31"),
        ({"start": "2022-10-01"}, "2022-10-01", "2023-09-30"),
        ({}, "2022-10-01", "2023-09-30"),
        ({"start": "12-01", "end": "02-28"}, "2022-12-01", "2023-02-28"),
    ],
)
def test_the_days(options, first, last):
    line = timeline(**options)
    days = dates(line, "daily")
    assert (days[0][0], days[-1][0]) == (first, last)
    assert all(before[1] == after[0] for before, after in pairwise(days))
    assert dates(line, "total") == [(first, days[-1][1])]
    assert (line.describe()["start"], line.describe()["end"]) == (first, last)
    assert line.mean_year == ("year" not in options and "202" not in str(options))


def test_each_water_year_has_its_own_months():
    line = timeline(start="2019-10-01", end="2021-09-30")
    assert dates(line, "annual") == [("2019-10-01", "2020-10-01"), ("2020-10-01", "2021-10-01")]
    assert [sum(one.hours for one in year) / 24 for year in line.batches("monthly")] == [366, 365]
    with pytest.raises(OptionError, match="not whole years from 10-01"):
        timeline(start="2019-01-01", end="2020-12-31").spans("annual")


def test_the_mean_year_keeps_its_sun_and_its_clock():
    def hours(year_start):
        line = timeline(year_start=year_start, tz="Europe/Zurich")
        return {(one.start, one.end, one.offset) for one in chain(*line.spans("hourly"))}

    assert hours("10-01") == hours(None)


@pytest.mark.parametrize("typed", ["10-01", "10-1", 10, "--10-01", date(1999, 10, 1)])
def test_ways_to_write_it(typed):
    assert timeline(year_start=typed).first_month == 10


@pytest.mark.parametrize("typed", ["01-10", "13-01", "autumn", "10-15", True])
def test_only_the_first_of_a_month(typed):
    with pytest.raises(OptionError, match="first day of a month"):
        timeline(year_start=typed)


def test_the_first_of_january_is_the_default():
    assert timeline(year_start="01-01") == timeline(year_start=None)
