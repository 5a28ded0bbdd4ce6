"""Options of the means over basins, fields and stands."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal

from terrain_sun.base.errors import OptionError
from terrain_sun.options.checks import number, one_of, shown
from terrain_sun.options.declaration import OptionGroup, option

ZoneMean = Literal["of-maps", "per-sloping-area", "per-map-area"]

_FARTHEST = 12_000  # metres from sea level; beyond any height or depth on Earth


def _step_or_edges(value: Any, keyword: str) -> tuple[float, ...]:
    if isinstance(value, str):
        items = value.strip("[]() ").replace(",", " ").split()
    else:
        import numpy as np

        items = list(np.ravel(np.asarray(value, object)))
    if len(items) == 1:
        return (number(items[0], keyword, 1, _FARTHEST),)
    edges = tuple(number(item, keyword, -_FARTHEST, _FARTHEST) for item in items)
    if not edges or any(upper <= lower for lower, upper in pairwise(edges)):
        raise OptionError(
            f"`{keyword}` {shown(value)} does not rise: give a step in metres, such as 200, or "
            "edges from the lowest up, such as 1000,1500,2500."
        )
    return edges


@dataclass(frozen=True)
class ZoneOptions(OptionGroup):
    """One number in ``height_bands`` is a step, and several are edges."""

    topic = "Zones"

    height_bands: tuple[float, ...] | None = option(
        "METRES",
        "Split each zone by the ground's height in metres: a step such as 200, or edges such as "
        "1000,1500,2500.",
        check=_step_or_edges,
        accepts="Numbers | None",
    )
    zone_mean: ZoneMean = option(
        "RULE",
        "The mean of the maps, weighted by true map area; or a zone's total over its sloping "
        "area, or over its map area. Only the last two give that total back.",
        default="of-maps",
        check=one_of(ZoneMean),
    )
