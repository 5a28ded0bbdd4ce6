"""What a layer can be made from. Every input is float32, and ends in a tile's (row, column).

Timed inputs have the period as their first axis:

- ``radiation``, and its parts ``beam``, ``diffuse`` and ``reflected``, on the surface [Wh/m2].
- ``flat`` and ``equator``: radiation on open, level ground here, and on the equator [Wh/m2].
- ``sun_hours``: time in direct sun [h].
- ``best_tilt`` [degrees]; only with that surface.

Static inputs:

- ``heights`` of the ground [m].
- ``normals`` (3, ...) of the ground, as unit vectors to the right, up the grid and to the zenith.
- ``north`` (2, ...): the way to true north, to the right and up the grid; not of unit length.
- ``sky_view`` of the surface, from 0 to 1; only with a surface that stands still.
"""

from __future__ import annotations

from collections.abc import Callable, Collection

import numpy as np

from terrain_sun.dem.terrain.pyramid import Terrain
from terrain_sun.engine.best_tilt import BestTilt
from terrain_sun.engine.sums import LIGHT, SCATTERED, Sums
from terrain_sun.engine.survey import Survey

Inputs = dict[str, np.ndarray]

TIMED_INPUTS: dict[str, tuple[str, ...]] = {
    "radiation": LIGHT,
    "beam": ("beam",),
    "diffuse": ("diffuse",),
    "reflected": ("reflected",),
    "flat": ("flat",),
    "equator": ("equator",),
    "sun_hours": ("sun_hours",),
    "best_tilt": LIGHT,
}
"""Each with the sums that the engine must form for it."""

STATIC_INPUTS: dict[str, Callable[[Terrain, Survey], np.ndarray]] = {
    "heights": lambda terrain, survey: terrain.ground(survey.wide),
    "normals": lambda terrain, survey: survey.normals,
    "north": lambda terrain, survey: terrain.geometry.field(survey.wide, lambda f: f.pole[:2]),
    "sky_view": lambda terrain, survey: survey.views[0],
}


def static_inputs(names: Collection[str], terrain: Terrain, survey: Survey) -> Inputs:
    """The static ones among these inputs."""
    return {name: read(terrain, survey) for name, read in STATIC_INPUTS.items() if name in names}


def timed_inputs(names: Collection[str], sums: Sums, shape: tuple[int, ...]) -> Inputs:
    """At least the timed ones among these inputs. ``shape`` is (period, row, column)."""
    inputs = {name: values[0] for name, values in sums.items()}
    on_trial_tilts = {name: values for name, values in sums.items() if len(values) > 1}
    if on_trial_tilts:
        best = BestTilt(_radiation(on_trial_tilts))
        inputs |= {name: best.interpolate(values) for name, values in on_trial_tilts.items()}
        inputs["best_tilt"] = best.degrees
    if "radiation" in names:
        inputs["radiation"] = _radiation(inputs)
    for name in SCATTERED:
        if name in names and name not in inputs:  # there is no atmosphere
            inputs[name] = np.zeros(shape, np.float32)
    return inputs


def _radiation(parts: dict[str, np.ndarray]) -> np.ndarray:
    first, *rest = (parts[name] for name in LIGHT if name in parts)
    return sum(rest, first)
