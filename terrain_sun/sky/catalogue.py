"""Finds a sky by its name, and checks its parameters and its range of validity."""

from __future__ import annotations

import importlib
import inspect
import math
import pkgutil
from collections.abc import Callable
from typing import Any

from terrain_sun.base.errors import OptionError, warn
from terrain_sun.options.checks import choice
from terrain_sun.sky import models
from terrain_sun.sky.custom import custom_sky
from terrain_sun.sky.interface import Sky

_MAKERS: dict[str, Callable[..., Sky]] = {
    module.name.replace("_", "-"): importlib.import_module(f"{models.__name__}.{module.name}").sky
    for module in sorted(pkgutil.iter_modules(models.__path__), key=lambda m: m.name != "potential")
}
_TAKES = {name: tuple(inspect.signature(maker).parameters) for name, maker in _MAKERS.items()}

SKY_NAMES = tuple(_MAKERS)
SKY_PARAMETERS = tuple(dict.fromkeys(name for names in _TAKES.values() for name in names))


def _unused(parameter: str, sky: str) -> OptionError:
    users = [f"`sky={name!r}`" for name, taken in _TAKES.items() if parameter in taken]
    other = f", or choose {' or '.join(users)}" if users else ""
    return OptionError(f"{sky} does not use `{parameter}`: leave it out{other}.")


def make_sky(sky: Any, **parameters: Any) -> Sky:
    """A sky from a name, a ``Sky`` or a function of ``Conditions``. None means not given."""
    stated = {name: value for name, value in parameters.items() if value is not None}
    if isinstance(sky, Sky) or callable(sky):
        if stated:
            raise _unused(next(iter(stated)), "A sky of your own")
        return custom_sky(sky)
    name = choice(sky, "sky", SKY_NAMES)
    for parameter in stated:
        if parameter not in _TAKES[name]:
            raise _unused(parameter, f"`sky={name!r}`")
    return _MAKERS[name](**stated)


def _span(low: float, high: float) -> str:
    if math.isinf(low) or math.isinf(high):
        return f"up to {high:g}" if math.isinf(low) else f"from {low:g}"
    return f"from {low:g} to {high:g}"


def warn_outside_range(
    sky: Sky, *, latitudes: tuple[float, float], altitudes: tuple[float, float]
) -> None:
    """Give one warning if any of the terrain lies outside the range in which the sky holds."""
    holds, reaches = [], []
    for what, unit, digits, (low, high), valid in (
        ("latitudes", "degrees", 2, latitudes, sky.latitudes),
        ("heights", "m", 0, altitudes, sky.altitudes),
    ):
        if low < valid[0] or high > valid[1]:
            holds.append(f"{what} {_span(*valid)} {unit}")
            reaches.append(f"{low if low < valid[0] else high:.{digits}f} {unit}")
    if holds:
        warn(
            f"`sky={sky.name!r}` holds for {' and '.join(holds)}, but the terrain reaches "
            f"{' and '.join(reaches)}: `sky='esra'` holds everywhere."
        )
