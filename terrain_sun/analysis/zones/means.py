"""How each layer is averaged: what is added up over the cells, and what is then made of that.

- Radiation and hours in the sun are added up as they are.
- A ratio is that of the means, so that a zone's radiation over its ratio is that of level ground.
- A compass direction is that of the mean of unit vectors, so that 350 and 10 degrees give 0.
- Any other layer is the mean over the cells that have a value.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from terrain_sun.engine.layers import LAYERS, as_is, ratio
from terrain_sun.engine.sums import LEVEL, LIGHT

_ADDITIVE_INPUTS = {"radiation", "sun_hours", *LIGHT, *LEVEL}
_NO_DIRECTION = 1e-5  # a mean of unit vectors that is shorter is only rounding


def is_additive(name: str) -> bool:
    """Whether the layer is a plain sum of the light on each arc, and has a value in every cell."""
    return LAYERS[name].compute is as_is and LAYERS[name].needs[0] in _ADDITIVE_INPUTS


def is_ratio(name: str) -> bool:
    layer = LAYERS[name]
    return layer.compute is ratio and _ADDITIVE_INPUTS.issuperset(layer.needs)


def layers_to_add_up(names: Iterable[str]) -> tuple[str, ...]:
    """These layers, with the two sides of each ratio in its place."""
    found: list[str] = []
    for name in names:
        found += LAYERS[name].needs if is_ratio(name) else [name]
    return tuple(dict.fromkeys(found))


def term_names(name: str) -> tuple[str, ...]:
    if is_additive(name):
        return ("value",)
    return ("east", "north", "counts") if LAYERS[name].cyclic else ("value", "counts")


def terms(name: str, values: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    """What is added up of the cells' values, by the names of ``term_names``."""
    if is_additive(name):
        yield "value", values
        return
    yield "counts", ~np.isnan(values)
    if LAYERS[name].cyclic:
        yield "east", np.nan_to_num(np.sin(np.radians(values)))
        yield "north", np.nan_to_num(np.cos(np.radians(values)))
    else:
        yield "value", np.nan_to_num(values)


def mean(name: str, mean_term: Callable[[str, str], np.ndarray]) -> np.ndarray:
    """``mean_term(layer, term)`` gives a term's weighted mean over each group."""
    if is_ratio(name):
        return ratio(*(mean_term(side, "value") for side in LAYERS[name].needs))
    if is_additive(name):
        return np.maximum(mean_term(name, "value"), 0)  # grazing light can add up to just below 0
    counts = mean_term(name, "counts")
    if not LAYERS[name].cyclic:
        return ratio(mean_term(name, "value"), counts)
    east, north = mean_term(name, "east"), mean_term(name, "north")
    degrees = (np.degrees(np.arctan2(east, north)) % 360).astype(np.float32)
    degrees[degrees >= 360] = 0  # a tiny negative angle rounds to 360
    return np.where(np.hypot(east, north) > _NO_DIRECTION * counts, degrees, np.nan)
