"""Checks that turn what a user gave, as text or as a Python value, into a plain value.

Each takes the value and the option's keyword, and raises an OptionError that names the keyword.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, get_args

from terrain_sun.base.errors import OptionError

Check = Callable[[Any, str], Any]


def shown(value: Any) -> str:
    """A value on one short line, for a message."""
    return " ".join(str(value).split())[:60] or "''"


def _plain(word: Any) -> str:
    return str(word).strip().lower().replace("_", "-").replace("²", "2")


def choice(value: Any, keyword: str, known: Sequence[str]) -> str:
    """The known word that ``value`` spells, in any letter case and with - or _."""
    for word in known:
        if _plain(word) == _plain(value):
            return word
    raise OptionError(f"Unknown `{keyword}` {value!r}: choose from {', '.join(known)}.")


def choices(values: Any, keyword: str, known: Sequence[str]) -> tuple[str, ...]:
    """The known words in a list, or in text with commas, each once."""
    if isinstance(values, str):
        values = [word for word in values.split(",") if word]
    elif not isinstance(values, Iterable):
        values = [values]
    chosen = tuple(dict.fromkeys(choice(word, keyword, known) for word in values))
    if not chosen:
        raise OptionError(f"`{keyword}` is empty: choose from {', '.join(known)}.")
    return chosen


def _as_float(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _is_boolean(value: Any) -> bool:
    return isinstance(value, bool) or str(getattr(value, "dtype", "")) == "bool"


def number(value: Any, keyword: str, low: float, high: float) -> float:
    """The value as a float, if it lies from ``low`` to ``high``."""
    found = math.nan if _is_boolean(value) else _as_float(value)
    if not low <= found <= high:
        problem = "is not a number" if math.isnan(found) else "is out of range"
        raise OptionError(
            f"`{keyword}` {shown(value)} {problem}: give a number from {low:g} to {high:g}."
        )
    return found


def whole_number(value: Any, keyword: str, low: int, high: int) -> int:
    found = math.nan if _is_boolean(value) else _as_float(value)
    if not (low <= found <= high and found.is_integer()):
        raise OptionError(
            f"`{keyword}` {shown(value)} is out of range: give a whole number from {low} to {high}."
        )
    return int(found)


def switch(value: Any, keyword: str) -> bool:
    """True or False, or 1 or 0. Python would take any text but the empty one as true."""
    if isinstance(value, str | bytes) or _as_float(value) not in (0, 1):
        raise OptionError(f"`{keyword}` is {value!r}, which is no switch: give True or False.")
    return bool(value)


def _items(value: Any) -> list[Any]:
    if not isinstance(value, str):
        import numpy as np

        return list(np.ravel(np.asarray(value, object)))
    text = value.strip().strip("[]()")
    if ";" in text:  # as lists are typed where the comma is the decimal mark
        return text.rstrip(";").replace(",", ".").split(";")
    return text.rstrip(",").split(",") if "," in text else text.split()


def monthly_values(value: Any, keyword: str, low: float, high: float) -> tuple[float, ...]:
    """January to December, from a number, twelve numbers, or those as comma-separated text."""
    items = _items(value)
    if len(items) not in (1, 12):
        raise OptionError(
            f"`{keyword}` has {len(items)} values: give one, or twelve from January to December, "
            "with commas between them and a point as the decimal mark."
        )
    return tuple(number(item, keyword, low, high) for item in items) * (12 // len(items))


def path(value: Any, keyword: str) -> Path:
    try:
        return Path(value)
    except TypeError:
        raise OptionError(f"`{keyword}` is {shown(repr(value))}: give a path.") from None


def byte_count(size: Any, keyword: str) -> int:
    """Bytes from a number, or from text such as 2GB or 512MiB."""
    pattern = r"(?P<number>\d+\.?\d*(?:e\+?\d+)?)\s*(?:(?P<prefix>[kmgt])(?P<binary>i?))?b?"
    match = re.fullmatch(pattern, str(size).strip().lower())
    if not match:
        raise OptionError(f"Cannot read `{keyword}` {size!r}: write it like 2GB or 800MB.")
    step = 1024 if match["binary"] else 1000
    power = " kmgt".index(match["prefix"] or " ")
    return int(min(float(match["number"]), 1e18) * step**power)  # the bound keeps 1e999 finite


def one_of(literal: Any) -> Check:
    """A check for one of the words of a ``Literal``."""
    return partial(choice, known=get_args(literal))


def some_of(literal: Any) -> Check:
    """A check for one or more of the words of a ``Literal``."""
    return partial(choices, known=get_args(literal))


def number_from(low: float, high: float) -> Check:
    return partial(number, low=low, high=high)


def whole_number_from(low: int, high: int) -> Check:
    return partial(whole_number, low=low, high=high)
