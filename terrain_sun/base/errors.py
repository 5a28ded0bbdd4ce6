"""Errors and warnings. Each message is one line that names the cause and the remedy.

A message names options as Python does, in backticks: `z_unit`, `sky='esra'`, `resume=True`. The
command turns these into its flags, so the library need not know who called it.
"""

from __future__ import annotations

import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from types import FrameType
from typing import Any

_held: ContextVar[list[str] | None] = ContextVar("held_warnings", default=None)


class TerrainSunError(Exception):
    """Base of every error that terrain-sun raises on purpose."""


class InputError(TerrainSunError, ValueError):
    """A file or array cannot be used as it is."""


class OptionError(TerrainSunError, ValueError):
    """An option is unknown, out of range, or at odds with another."""


class OutputError(TerrainSunError):
    """The place for the results cannot be used."""


class RunError(TerrainSunError):
    """A run that began well could not finish."""


class TerrainSunWarning(UserWarning):
    """The result may not be what the user meant."""


def _callers_level() -> int:
    """The ``stacklevel`` at which ``warn`` finds the line that called into the library."""
    frame: FrameType | None = sys._getframe(1)  # that of warn, which is level 1
    level = outermost = 1
    while frame is not None:
        if frame.f_globals.get("__name__", "").startswith("terrain_sun."):
            outermost = level
        frame, level = frame.f_back, level + 1
    return outermost + 1


def warn(message: str) -> None:
    """Tell the user of a doubt, without stopping."""
    held = _held.get()
    if held is None:
        warnings.warn(message, TerrainSunWarning, stacklevel=_callers_level())
    else:
        held.append(message)


# The two helpers below stand in for warnings.catch_warnings. That saves and restores the filters
# of the whole process, so two threads in it can leave each other's filters behind for good.


@contextmanager
def held_warnings() -> Iterator[list[str]]:
    """Collect the messages that this thread gives to ``warn``, instead of showing them."""
    messages: list[str] = []
    token = _held.set(messages)
    try:
        yield messages
    finally:
        _held.reset(token)


@contextmanager
def ignoring(category: type[Warning], message: str = "") -> Iterator[None]:
    """Ignore one kind of another library's warnings; ``message`` is a pattern for their start.

    Other threads lose that kind too meanwhile, so keep it narrow.
    """
    filters: Any = warnings.filters
    entry = ("ignore", re.compile(message, re.IGNORECASE), category, None, 0)
    filters.insert(0, entry)
    try:
        yield
    finally:
        with suppress(ValueError):  # the user has reset the filters meanwhile
            filters.remove(entry)
