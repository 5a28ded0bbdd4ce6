"""Warns where terrain beyond the DEM's edge is likely to shade points, a shadow map or a report."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from terrain_sun.analysis.places import cell_of
from terrain_sun.base.errors import held_warnings, warn
from terrain_sun.dem.grid import Window
from terrain_sun.dem.shapes.places import Place
from terrain_sun.dem.terrain.edges import warn_of_missing_shadows
from terrain_sun.dem.terrain.pyramid import Terrain

_MOST_TRIED = 16  # points; for each of them the DEM's rim is read again


def edge_stands_high(terrain: Terrain, window: Window) -> bool:
    """Whether a run would warn of the DEM's edge for these cells."""
    if terrain.context is not None or terrain.geometry.period:
        return False
    with held_warnings() as messages:
        warn_of_missing_shadows(terrain.dem, window)
    return bool(messages)


def warn_of_edge_over_points(terrain: Terrain, places: Sequence[Place]) -> None:
    in_rows = sorted(places, key=lambda place: (place.row, place.col))
    count = min(len(places), _MOST_TRIED)
    tried = [in_rows[at] for at in np.linspace(0, len(places) - 1, count, dtype=int)]
    shaded = [place for place in tried if edge_stands_high(terrain, cell_of(place))]
    if not shaded:
        return
    which = f"point {shaded[0].name[:80]!r}"
    if len(tried) < len(places):
        which = f"about {len(shaded) / len(tried):.0%} of the points, such as {which}"
    elif len(shaded) > 1:
        which += f" and {len(shaded) - 1} more"
    warn(
        f"High ground at the edge of {terrain.dem.name} stands over {which}, so shadows from "
        "beyond it are probably missing: give a wider DEM with `context`."
    )
