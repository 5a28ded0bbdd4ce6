"""Marches of parallel rays over one level of the cascade, from a patch of viewers at once."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from terrain_sun_kernels.compiling import helper
from terrain_sun_kernels.lanes import (
    chosen,
    load16,
    muladd,
    quarters,
    raised,
    spread,
    stacked,
    tag_of,
    tagged,
)

EARTH_RADIUS = 6_371_000.0
PATCH = 4, 16  # rows and columns of viewers that march as one vector
_NOTHING = -9.0  # the tangent where a ray meets only voids

Line = tuple[Any, Any]  # a tangent as seen from a height of 0, and its gain for each metre of it
Ray = tuple[np.ndarray, np.ndarray]
Spacing = tuple[float, float]  # metres to a ray's first step, and from step to step


@helper
def plan_ray(
    level: Any,
    down: float,
    right: float,
    reach: float,
    offsets: np.ndarray,
    factors: np.ndarray,
) -> tuple[int, Spacing]:
    """List a ray's steps, given the DEM rows and columns that it crosses per metre.

    A step's tangent is its ``factors`` dotted with the heights at its two ``offsets``, 1, and the
    height of the eye.
    """
    stride = level.stride
    by_rows = abs(down) >= abs(right)
    along, across = (down, right) if by_rows else (right, down)
    sign = 1 if along > 0 else -1
    metres = level.coarseness / abs(along)
    drift = across / abs(along)
    # A probe stands on the first DEM cell of a coarse cell, not at its centre.
    off_centre = 0.5 - 0.5 / level.coarseness
    # Levels overlap, as the viewer may stand half a stride behind the probe.
    first = 1 if stride == 1 else (level.near - 1) * stride // 2 + 1
    count = 0
    for step in range(first, level.near * stride + 1):
        travelled = step + sign * off_centre
        distance = travelled * metres
        if distance > reach:
            break
        aside = travelled * drift - off_centre
        nearest = math.floor(aside + 1e-6)
        share = max(aside - nearest, 0.0)
        for k in range(2):
            # A ray through a cell's centre must not be spoilt by a void beside it.
            side = nearest + (k if share > 1e-6 else 0)
            row, column = (sign * step, side) if by_rows else (side, sign * step)
            phase = column & (stride - 1)
            shift = math.floor(column / stride)
            offsets[count, k] = row * level.pitch + phase * (level.pitch // stride) + shift
        factors[count, 0] = (1 - share) / distance
        factors[count, 1] = share / distance
        factors[count, 2] = -distance / (2 * EARTH_RADIUS)
        factors[count, 3] = -1 / distance
        count += 1
    return count, ((first + sign * off_centre) * metres, metres)


@helper
def patch(values: np.ndarray, at: int, pitch: int) -> Any:
    a, b = load16(values, at), load16(values, at + pitch)
    return stacked(a, b, load16(values, at + 2 * pitch), load16(values, at + 3 * pitch))


@helper
def _step(one: Any, two: Any, factors: np.ndarray, k: int, eye: Any) -> Any:
    level = muladd(eye, factors[k, 3], factors[k, 2])
    return muladd(one, factors[k, 0], muladd(two, factors[k, 1], level))


@helper
def march(rasters: np.ndarray, here: int, pitch: int, ray: Ray, eye: Any, best: Any) -> Any:
    offsets, factors = ray
    for k in range(len(offsets)):
        one = patch(rasters, here + offsets[k, 0], pitch)
        two = patch(rasters, here + offsets[k, 1], pitch)
        best = raised(best, _step(one, two, factors, k, eye))
    return best


@helper
def march_sideways(
    rasters: np.ndarray, here: int, pitch: int, ray: Ray, eye: Any, best: Any
) -> Any:
    """The same, with five loads for eight, where each step blends a cell with the one below."""
    offsets, factors = ray
    for k in range(len(offsets)):
        at = here + offsets[k, 0]
        one = patch(rasters, at, pitch)
        rows = quarters(one)
        two = stacked(rows[1], rows[2], rows[3], load16(rasters, at + 4 * pitch))
        best = raised(best, _step(one, two, factors, k, eye))
    return best


@helper
def march_twice(
    rasters: np.ndarray, here: int, level: Any, ray: Ray, spacing: Spacing, low: Any, high: Any
) -> tuple[Line, Line]:
    """The lines of what each eye sees. They may dip below 0: a kink there would bend them."""
    offsets, factors = ray
    from_low = from_high = spread(_NOTHING, low)
    pitch, rise = level.stride * level.pitch, high - low
    for k in range(len(offsets)):  # a tag holds their number while `level.near` is 64 or less
        one = patch(rasters, here + offsets[k, 0], pitch)
        two = patch(rasters, here + offsets[k, 1], pitch)
        seen = _step(one, two, factors, k, low)
        from_low = raised(from_low, tagged(seen, k))
        from_high = raised(from_high, tagged(muladd(rise, factors[k, 3], seen), k))
    return _line(from_low, low, spacing), _line(from_high, high, spacing)


@helper
def _line(best: Any, eye: Any, spacing: Spacing) -> Line:
    gain = chosen(best - _NOTHING, -1.0 / muladd(tag_of(best), spacing[1], spacing[0]), 0.0)
    return best - gain * eye, gain
