"""The public functions show their keywords, and refuse those that they do not know."""

import inspect
import pydoc
import re
from typing import get_args

import numpy as np
import pytest

import terrain_sun as ts
from terrains import hills, placed

NOON = "2022-06-21T12:00"
ARGUMENTS = {
    "open_dem": ("d.tif",),
    "insolation": ("d.tif",),
    "run": ("d.tif", "out"),
    "write": (None, "out"),
    "shadow": ("d.tif", NOON),
    "write_shadow": ("d.tif", NOON, "s.tif"),
    "at_points": ("d.tif", (10, 47)),
    "horizon": ("d.tif", (10, 47)),
    "sun_times": ("d.tif", (10, 47)),
    "write_points": ("d.tif", (10, 47), "out"),
    "sun_position": (NOON, 10, 47),
    "analyse_station": ("log.csv",),
    "report": ("out",),
}


@pytest.mark.parametrize("name", ARGUMENTS)
def test_help_shows_each_keyword_with_its_type(name):
    function = getattr(ts, name)
    parameters = inspect.signature(function).parameters
    assert {option.name for option in ts.options_of(name)} <= set(parameters)
    for parameter in parameters.values():
        assert parameter.kind is not parameter.VAR_KEYWORD
        assert parameter.annotation is not parameter.empty
    assert "**options" not in pydoc.render_doc(function)


def test_choices_are_literals():
    parameters = inspect.signature(ts.insolation).parameters
    assert "hourly" in get_args(parameters["period"].annotation)
    assert "'esra'" in str(parameters["sky"])


@pytest.mark.parametrize("name", ARGUMENTS)
def test_a_misspelt_keyword_gets_the_nearest(name):
    right = max((option.name for option in ts.options_of(name)), key=len)
    with pytest.raises(ts.OptionError, match=f"did you mean '{right}'"):
        getattr(ts, name)(*ARGUMENTS[name], **{right[:-1]: 1})


@pytest.mark.parametrize(
    ("name", "keywords", "message"),
    [
        ("insolation", {"skye": "esra"}, "did you mean 'sky'"),
        ("insolation", {"periods": "daily"}, "did you mean 'period'"),
        ("insolation", {"period": "weekly"}, "`period` 'weekly': choose from annual"),
        ("insolation", {"layers": 5}, "`layers` 5: choose from radiation"),
        ("insolation", {"layers": [None]}, "`layers`"),
        ("insolation", {"no_shadows": "False"}, "`no_shadows`.*True or False"),
        ("insolation", {"station_horizon": "no"}, "`station_horizon`.*True or False"),
        ("insolation", {"tilt": 30}, "`surface='terrain'` does not use `tilt`"),
        ("run", {"overwrite": "no"}, "`overwrite`.*True or False"),
        ("run", {"resume": 2}, "`resume`.*True or False"),
        ("run", {"periods": 12}, "`periods` 12"),
        ("run", {"progress": True}, "`progress`"),
        ("shadow", {"layers": 5}, "`layers` 5: choose from lit"),
        ("shadow", {"year": 2022}, "no option 'year' here: leave it out"),
        ("insolation", {"timezone": "UTC"}, "did you mean 'tz'"),
        ("insolation", {"workers": True}, "`workers`"),
        ("write_shadow", {"overwrite": "no"}, "`overwrite`"),
        ("write_points", {"charts": "no"}, "`charts`"),
        ("report", {"overwrite": "no"}, "`overwrite`"),
    ],
)
def test_refusals_name_keywords(name, keywords, message):
    with pytest.raises(ts.OptionError, match=message) as refusal:
        getattr(ts, name)(*ARGUMENTS[name], **keywords)
    assert not re.search(r" --?[a-z]", str(refusal.value))


def test_the_defaults_that_help_shows_are_the_defaults():
    dem = placed(hills(8, 8))
    defaults = {option.name: option.default for option in ts.options_of("insolation")}
    assert (
        ts.insolation(dem, **defaults).radiation.data.name == ts.insolation(dem).radiation.data.name
    )


def test_none_and_numbers_serve_as_they_always_did():
    dem = placed(hills(8, 8))
    plain = ts.at_points(dem, (10, 47), "annual", no_shadows=True).radiation
    for switch in (1, np.True_):
        same = ts.at_points(dem, (10, 47), "annual", no_shadows=switch, area=None, units=None)
        assert same.radiation.equals(plain)


def test_arguments_of_the_wrong_kind_are_named():
    dem = placed(np.zeros((8, 8)))
    for call, message in (
        (lambda: ts.sun_position(NOON, None, 47), "`lon` None is not a number"),
        (lambda: ts.run(dem, None), "`output` is None: give a path"),
        (lambda: ts.report(5), "`folder` is 5"),
        (lambda: ts.insolation(dem, sky=ts.Sky("mine", 5)), "has no function"),
    ):
        with pytest.raises(ts.OptionError, match=message):
            call()
