"""Gives a public function its declared options: in its signature, its docstring and its checks.

``help()`` and notebooks read these at run time. Editors and type checkers read
``terrain_sun/__init__.pyi``, which ``make generated`` writes from the same declarations.
"""

from __future__ import annotations

import collections.abc
import datetime
import difflib
import inspect
import pkgutil
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from importlib import import_module
from typing import Any, Literal, TypeVar, get_origin

import terrain_sun.options
from terrain_sun.api import types
from terrain_sun.base.errors import OptionError
from terrain_sun.base.progress import COMPILING, Listener
from terrain_sun.options.declaration import Option
from terrain_sun.options.functions import all_options, options_of

Function = TypeVar("Function", bound=Callable[..., Any])

OPTIONS_GO_HERE = "**options\n"
"""The line of a docstring's Parameters that stands for the declared options."""


def option_literals() -> Iterator[tuple[str, str, Any]]:
    """The module, name and value of each ``Literal`` in the options package."""
    for found in pkgutil.iter_modules(terrain_sun.options.__path__, "terrain_sun.options."):
        for name, value in vars(import_module(found.name)).items():
            if get_origin(value) is Literal:
                yield found.name, name, value


_TYPE_NAMES = {
    **vars(collections.abc),
    **{name: literal for _, name, literal in option_literals()},
    **vars(types),
    "date": datetime.date,
    "tzinfo": datetime.tzinfo,
}
# What other libraries call our options.
_ELSEWHERE_CALLED = {
    "timezone": "tz",
    "time_zone": "tz",
    "n_jobs": "workers",
    "chunks": "chunk_size",
}
_WIDTH = 92  # fits an editor's 100 columns, once indented


def _evaluated(annotation: Any, function: Callable[..., Any]) -> Any:
    """The type itself, so that help() spells out its choices; as text if it needs xarray."""
    try:
        return eval(annotation, _TYPE_NAMES | function.__globals__)
    except NameError:
        return annotation


def _entry(option: Option) -> str:
    """An option as numpydoc lists a parameter."""
    kind = option.type.removesuffix(" | None").replace(" | ", " or ")
    default = "optional" if option.default is None else f"default {option.default!r}"
    words = ", ".join(map(repr, option.choices))
    text = f"{option.help} Choices: {words}." if words else option.help
    lines = textwrap.wrap(text, _WIDTH, break_on_hyphens=False)
    return f"{option.name} : {kind}, {default}\n" + "".join(f"    {line}\n" for line in lines)


def with_options(docstring: str, options: Iterable[Option]) -> str:
    return inspect.cleandoc(docstring).replace(OPTIONS_GO_HERE, "".join(map(_entry, options)))


def takes_options(function: Function) -> Function:
    """Show the options of ``options/functions.py`` in place of the function's ``**options``."""
    options, written = options_of(function.__name__), inspect.signature(function)
    parameters = [
        parameter.replace(annotation=_evaluated(parameter.annotation, function))
        for parameter in written.parameters.values()
        if parameter.kind is not parameter.VAR_KEYWORD
    ]
    parameters += [
        inspect.Parameter(
            option.name,
            inspect.Parameter.KEYWORD_ONLY,
            default=option.default,
            annotation=_evaluated(option.type, function),
        )
        for option in options
    ]
    returns = _evaluated(written.return_annotation, function)
    function.__signature__ = inspect.Signature(parameters, return_annotation=returns)  # type: ignore[attr-defined]
    function.__doc__ = with_options(function.__doc__ or "", options)  # None under python -OO
    return function


def known_keywords(function: Callable[..., Any], keywords: Mapping[str, object]) -> dict[str, Any]:
    """The keywords that have a value. One that ``function`` does not take is refused."""
    taken = inspect.signature(function).parameters
    for name, value in keywords.items():
        # One dict of options may serve several functions, with None for what some do not take.
        if name in taken or (name in all_options() and value is None):
            continue
        nearest = difflib.get_close_matches(_ELSEWHERE_CALLED.get(name, name), taken, 1)
        if name in all_options() and not set(nearest) & {name.rstrip("s"), f"{name}s"}:
            nearest = []  # spelt rightly, but another function's
        remedy = f"did you mean {nearest[0]!r}?" if nearest else "leave it out."
        raise OptionError(f"There is no option {name!r} here: {remedy}")
    return {name: value for name, value in keywords.items() if value is not None}


@contextmanager
def reporting_to(progress: types.OnProgress | None) -> Iterator[Listener]:
    """A listener for a long call, which also hears when kernels must first be compiled."""
    from terrain_sun_kernels.compiling import on_first_compile

    if progress is not None and not callable(progress):
        raise OptionError(f"`progress` is {progress!r}: give a function that takes a Progress.")

    def tell(event: types.Progress) -> None:
        if progress is not None:
            progress(event)

    with on_first_compile(lambda: tell(COMPILING)):
        yield tell
