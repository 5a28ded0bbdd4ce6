"""A command's flags, made from the options that the library declares for its twin function."""

from __future__ import annotations

import ast
import inspect
import re
from collections.abc import Callable, Sequence
from functools import cache
from typing import Annotated, Any, TypeVar

import typer

import terrain_sun as ts

Command = TypeVar("Command", bound=Callable[..., None])

Dems = Annotated[
    list[str],
    typer.Argument(
        metavar="DEM",
        help="A raster of heights, several tiles, a folder, an archive, or copernicus.",
    ),
]
Folder = Annotated[
    list[str], typer.Option("--output", "-o", metavar="DIR", help="The folder for the results.")
]
Quiet = Annotated[bool, typer.Option("--quiet", "-q", help="Show only warnings and errors.")]

_TWINS = ("run", "write_shadow", "write_points", "write_zones", "analyse_station", "report")
_OTHER_FLAGS = {"output": "-o", "days": "--day"}
_KEYWORD = re.compile(r"`(\w+)(?:=([^`]+))?`")


@cache
def _options() -> dict[str, ts.Option]:
    return {option.name: option for twin in _TWINS for option in ts.options_of(twin)}


def _as_flag(match: re.Match[str]) -> str:
    name, value = match.groups()
    if name not in _options():
        return _OTHER_FLAGS.get(name, match[0])
    option = _options()[name]
    if value is None or not option.value:
        return option.flag
    try:
        typed = ast.literal_eval(value)
    except (ValueError, SyntaxError):
        typed = value
    if isinstance(typed, list | tuple):
        typed = ",".join(map(str, typed))
    return f'{option.flag} "{typed}"' if " " in str(typed) else f"{option.flag} {typed}"


def with_flag_names(message: str) -> str:
    """The library's `sky='esra'` as --sky esra."""
    return _KEYWORD.sub(_as_flag, message)


def _help(option: ts.Option) -> str:
    text = with_flag_names(option.help)
    if option.default is True:  # the flag turns it off
        return f"Do not {text[0].lower()}{text[1:]}"
    text, _, default = text.partition(" Default: ")
    if option.value and option.default is not None:
        default = f"{option.default}.".replace(".0.", ".")
    if option.choices:
        text += f" {'Any' if option.repeats == 'commas' else 'One'} of {', '.join(option.choices)}."
    if option.repeats == "list":
        text += " May repeat."
    return f"{text} Default: {default}" if default else text


def _parameter(option: ts.Option) -> inspect.Parameter:
    """Values stay text, as the library checks them. Each is a list, so that a repeat is seen."""
    about = typer.Option(
        option.flag,
        metavar=option.value or None,
        help=_help(option),
        rich_help_panel=option.topic,
        show_default=False,
    )
    kind: Any = list[str] | None if option.value else bool
    return inspect.Parameter(
        option.name,
        inspect.Parameter.KEYWORD_ONLY,
        default=None if option.value else False,
        annotation=Annotated[kind, about],
    )


def flags_of(twin: str) -> Callable[[Command], Command]:
    """Mark a command as taking, for its ``**flags``, the options of the library's ``twin``."""

    def mark(command: Any) -> Any:
        command.twin = twin
        return command

    return mark


def _presented(command: Any, parameters: list[inspect.Parameter]) -> Callable[..., None]:
    """The command with the signature from which Typer makes its arguments and flags."""

    def call(**values: Any) -> None:
        command(**values)

    call.__name__, call.__doc__ = command.__name__, command.__doc__
    call.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    call.__annotations__ = {one.name: one.annotation for one in parameters}
    return call


def add_flags(command: Any) -> Callable[..., None]:
    written = inspect.signature(command, eval_str=True).parameters.values()
    own = [one for one in written if one.kind is not one.VAR_KEYWORD]
    return _presented(command, own + [_parameter(one) for one in ts.options_of(command.twin)])


def without_flags(command: Any) -> Callable[..., None]:
    """Only its name and what it does, for the list of commands."""
    return _presented(command, [])


def last(values: Sequence[str], flag: str, warn: Callable[[str], None]) -> str:
    """The value of a flag that takes only one."""
    if len(set(values)) > 1:
        warn(f"{flag} is given {len(values)} times: only the last, {values[-1]}, is used.")
    return values[-1]


def keywords(twin: str, flags: dict[str, Any], warn: Callable[[str], None]) -> dict[str, Any]:
    """The flags that the user typed, as the keywords of ``twin``."""
    found: dict[str, Any] = {}
    for option in ts.options_of(twin):
        typed = flags[option.name]
        if not typed:
            continue
        if not option.value:
            found[option.name] = not option.default
        elif option.repeats == "commas":
            found[option.name] = ",".join(typed)
        elif option.repeats == "list":
            found[option.name] = one_or_many(typed)
        else:
            found[option.name] = last(typed, option.flag, warn)
    return found


def one_or_many(values: list[str]) -> str | list[str]:
    return values[0] if len(values) == 1 else values
