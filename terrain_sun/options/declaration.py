"""How an option is declared: as one field of a frozen group, made with ``option``."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar, Literal, NamedTuple, Self

from terrain_sun.options.checks import Check, switch

Repeats = Literal["last", "list", "commas"]


class Option(NamedTuple):
    """One option, as a front end needs to know it.

    Attributes
    ----------
    name : str
        The keyword.
    help : str
        What it does, with its unit. Other options stand in it in backticks.
    type : str
        What Python callers may give, as the text of an annotation.
    default : object
        None if it depends on the input, in which case ``help`` says how.
    value : str
        What stands for its value in the command's help, such as METRES. Empty for a switch.
    choices : tuple of str
        The words that it takes, if they are few.
    repeats : {'last', 'list', 'commas'}
        What a flag given several times means: the last value, a list of the values, or the
        values joined by commas.
    topic : str
        The heading under which it is listed.
    """

    name: str
    help: str
    type: str
    default: Any
    value: str
    choices: tuple[str, ...]
    repeats: Repeats
    topic: str

    @property
    def flag(self) -> str:
        """Its name on the command line. If it is on by default, the flag turns it off."""
        return ("--no-" if self.default is True else "--") + self.name.replace("_", "-")


def option(
    value: str,
    help: str,
    *,
    default: Any = None,
    check: Check | None = None,
    accepts: str | None = None,
    choices: tuple[str, ...] = (),
    repeats: Repeats = "last",
) -> Any:
    """Declare a field of a group. ``Option`` explains the arguments, but for two.

    ``check`` turns what the user gave into the field's value; without one, the code that uses the
    value checks it. ``accepts`` is the annotation for Python callers, where they may give more
    than the field's own type. It can name the types of ``api/types.py`` and any option's Literal.
    """
    choices = choices or getattr(check, "keywords", {}).get("known", ())
    about = {"value": value, "help": help, "choices": choices, "repeats": repeats}
    return field(default=default, metadata={"about": about, "check": check, "accepts": accepts})


def switch_option(help: str, *, default: bool = False) -> Any:
    """Declare a field that is True or False."""
    return option("", help, default=default, check=switch)


@dataclass(frozen=True)
class OptionGroup:
    """Options that travel together. Each is checked as the group is made."""

    topic: ClassVar[str]

    def __post_init__(self) -> None:
        for one in fields(self):
            value, check = getattr(self, one.name), one.metadata["check"]
            if value is not None and check is not None:
                object.__setattr__(self, one.name, check(value, one.name))
        self.check_together()

    def check_together(self) -> None:
        """Refuse options that are at odds with each other."""

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> Self:
        """The group's own options among these keywords. None stands for the default."""
        names = [one.name for one in fields(cls) if keywords.get(one.name) is not None]
        return cls(**{name: keywords[name] for name in names})

    @classmethod
    def declared(cls, *names: str) -> tuple[Option, ...]:
        """The named options of the group, or all of them."""
        return tuple(
            Option(
                name=one.name,
                type=one.metadata["accepts"] or str(one.type),
                default=one.default,
                topic=cls.topic,
                **one.metadata["about"],
            )
            for one in fields(cls)
            if not names or one.name in names
        )

    def stated(self) -> dict[str, Any]:
        """The options that are not at their defaults."""
        found = {}
        for one in fields(self):
            value = getattr(self, one.name)
            if value is not None and (one.default is None or value != one.default):
                found[one.name] = value
        return found

    def record(self) -> dict[str, Any]:
        """The options as run.json holds them."""
        return {one.name: _for_json(getattr(self, one.name)) for one in fields(self)}


def _for_json(value: Any) -> Any:
    if isinstance(value, tuple | list):
        return [_for_json(item) for item in value]
    if value is None or (isinstance(value, int | float) and math.isfinite(value)):
        return value
    return str(value)
