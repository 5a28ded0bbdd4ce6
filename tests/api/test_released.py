"""Every name, keyword and flag of each release is still there.

The files in released/ were read off the releases themselves. Never edit one; add the next.
"""

import inspect
import json
from functools import reduce
from pathlib import Path

import pytest
import typer

import terrain_sun as ts
from terrain_sun_cli.main import app


@pytest.fixture(
    params=sorted(Path(__file__).with_name("released").glob("*.json")), ids=lambda p: p.stem
)
def release(request):
    return json.loads(request.param.read_text("utf-8"))


def find(name):
    return reduce(getattr, name.split("."), ts)


def test_names_and_members(release):
    for name in release["names"].split():
        assert find(name) is not None
        assert "." in name or name in ts.__all__
    for name, members in release["members"].items():
        kind = find(name)
        assert set(members.split()) <= {*dir(kind), *inspect.signature(kind).parameters}, name


def test_arguments_keep_their_names_and_places(release):
    for name, old in release["calls"].items():
        parameters = inspect.signature(find(name)).parameters
        positional = [n for n, p in parameters.items() if p.kind is p.POSITIONAL_OR_KEYWORD]
        required = {n for n, p in parameters.items() if p.default is p.empty}
        assert positional[: len(old["positional"].split())] == old["positional"].split(), name
        assert set(old["keywords"].split()) <= set(parameters), name
        assert required <= set(old["required"].split()), name


def test_flags(release):
    commands = typer.main.get_command(app).commands
    for name, flags in release["flags"].items():
        assert set(flags.split()) <= {flag for one in commands[name].params for flag in one.opts}


def test_choices(release):
    options = {option.name: option for option in ts.options_of("run")}
    for name, words in release["choices"].items():
        assert set(words.split()) <= set(options[name].choices), name
