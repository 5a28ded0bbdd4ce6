"""Warns where terrain beyond the DEM's edge is likely to shade points, zones or a report's maps."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import compress
from typing import Any, cast

import numpy as np

from terrain_sun.analysis.places import cell_of
from terrain_sun.base.errors import held_warnings, warn
from terrain_sun.dem.grid import Window
from terrain_sun.dem.shapes.places import Place
from terrain_sun.dem.source import Dem
from terrain_sun.dem.terrain.edges import warn_of_missing_shadows
from terrain_sun.dem.terrain.pyramid import Terrain

_MOST_TRIED = 50  # points, about as many as a run tries cells


class _ReadOnce:
    """A DEM that remembers what was read. Its rim, which is slow to read, serves every point."""

    def __init__(self, dem: Dem) -> None:
        self._dem, self.read = dem, cache(dem.read)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._dem, name)


def edge_stands_high(terrain: Terrain, windows: Sequence[Window]) -> list[bool]:
    """For each window, whether a run of it would warn of the DEM's edge."""
    if terrain.context is not None or terrain.geometry.period:
        return [False] * len(windows)
    dem, answers = cast(Dem, _ReadOnce(terrain.dem)), []
    for window in windows:
        with held_warnings() as messages:
            warn_of_missing_shadows(dem, window)
        answers.append(bool(messages))
    return answers


def warn_of_edge_over_points(terrain: Terrain, places: Sequence[Place]) -> None:
    in_rows = sorted(places, key=lambda place: (place.row, place.col))
    warn_of_edge_over(terrain, "point", [(one.name, cell_of(one)) for one in in_rows], _MOST_TRIED)


def warn_of_edge_over(
    terrain: Terrain, kind: str, named: Sequence[tuple[str, Window]], most_tried: int
) -> None:
    """``kind`` says what the named windows are, such as points."""
    count = min(len(named), most_tried)
    tried = [named[at] for at in np.linspace(0, len(named) - 1, count, dtype=int)]
    answers = edge_stands_high(terrain, [window for _, window in tried])
    shaded = list(compress((name for name, _ in tried), answers))
    if not shaded:
        return
    which = f"{kind} {shaded[0][:80]!r}"
    if len(tried) < len(named):
        which = f"about {len(shaded) / len(tried):.0%} of the {kind}s, such as {which}"
    elif len(shaded) > 1:
        which += f" and {len(shaded) - 1} more"
    warn(
        f"High ground at the edge of {terrain.dem.name} stands over {which}, so shadows from "
        "beyond it are probably missing: give a wider DEM with `context`."
    )
