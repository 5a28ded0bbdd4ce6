"""Marches parallel rays over one level of the cascade (see ``horizon``), many viewers at once.

A *patch* is a small block of viewers, held as one vector. Their rays are parallel, so one plan
serves them all. At each *step* a ray crosses a row of the raster (or a column, if it crosses more
of those) between two cells, whose heights are blended. From an eye at height e, a blend h at
distance d has the tangent

    (h - e) / d - d / (2 * EARTH_RADIUS)

For one occluder that is a *line* in e, and so can be handed to a viewer at another height.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from terrain_sun_kernels.compiling import helper
from terrain_sun_kernels.lanes import (
    full_like,
    load16,
    maximum,
    muladd,
    quarters,
    stacked,
    store,
    tag_of,
    tagged,
    where_positive,
)

EARTH_RADIUS = 6_371_000.0
PATCH_ROWS, PATCH_COLUMNS = 4, 16
NUDGE = 1e-6  # cells; a ray that rounding puts this near a cell's centre passes through it
_NOTHING = -9.0  # the tangent where a ray meets only voids

# The columns of a ray's plan. Its offsets lead from the viewer to the two cells of each step, and
# its factors multiply those two heights, 1, and the height of the eye.
_ONE, _OTHER, _CURVATURE, _EYE = range(4)

Line = tuple[Any, Any]  # a tangent as seen from a height of 0, and its gain for each metre of it
Ray = tuple[np.ndarray, np.ndarray]  # offsets (steps, 2) and factors (steps, 4)
Spacing = tuple[float, float]  # metres to a ray's first step, and from step to step


@helper
def load_patch(values: np.ndarray, at: int, pitch: int) -> Any:
    """The patch whose corner is ``at``, in an array whose rows are ``pitch`` apart."""
    first, second = load16(values, at), load16(values, at + pitch)
    return stacked(first, second, load16(values, at + 2 * pitch), load16(values, at + 3 * pitch))


@helper
def store_patch(values: np.ndarray, at: int, pitch: int, patch: Any) -> None:
    rows = quarters(patch)
    store(values, at, rows[0])
    store(values, at + pitch, rows[1])
    store(values, at + 2 * pitch, rows[2])
    store(values, at + 3 * pitch, rows[3])


@helper
def _offset(level: Any, row: int, column: int) -> int:
    """From a viewer to the cell so many rows and columns off, as ``group_columns`` lays them."""
    group = column & (level.stride - 1)  # the remainder, as the stride is a power of 2
    place_in_group = math.floor(column / level.stride)
    return row * level.pitch + group * (level.pitch // level.stride) + place_in_group


@helper
def plan_ray(
    level: Any,
    down: float,
    right: float,
    reach: float,
    offsets: np.ndarray,
    factors: np.ndarray,
) -> tuple[int, Spacing]:
    """Fill ``offsets`` and ``factors``, and return the number of steps and their spacing.

    ``down`` and ``right`` are the DEM rows and columns that the ray crosses per metre.
    """
    stride = level.stride
    by_rows = abs(down) >= abs(right)
    along, across = (down, right) if by_rows else (right, down)
    sign = 1 if along > 0 else -1
    metres_per_step = level.coarseness / abs(along)
    drift_per_step = across / abs(along)
    # A probe stands on the first DEM cell of a coarse cell, not at its centre.
    off_centre = 0.5 - 0.5 / level.coarseness
    # The level below covers the first half of the ray. The two overlap, as the viewer may stand
    # half a stride behind the probe.
    first = 1 if stride == 1 else (level.near - 1) * stride // 2 + 1
    count = 0
    for step in range(first, level.near * stride + 1):
        travelled = step + sign * off_centre
        distance = travelled * metres_per_step
        if distance > reach:
            break
        aside = travelled * drift_per_step - off_centre
        one = math.floor(aside + NUDGE)
        fraction = max(aside - one, 0.0)
        # A ray through a cell's centre must not be spoilt by a void beside it.
        other = one + 1 if fraction > NUDGE else one
        if by_rows:
            offsets[count, _ONE] = _offset(level, sign * step, one)
            offsets[count, _OTHER] = _offset(level, sign * step, other)
        else:
            offsets[count, _ONE] = _offset(level, one, sign * step)
            offsets[count, _OTHER] = _offset(level, other, sign * step)
        factors[count, _ONE] = (1 - fraction) / distance
        factors[count, _OTHER] = fraction / distance
        factors[count, _CURVATURE] = -distance / (2 * EARTH_RADIUS)
        factors[count, _EYE] = -1 / distance
        count += 1
    return count, ((first + sign * off_centre) * metres_per_step, metres_per_step)


@helper
def runs_sideways(ray: Ray, pitch: int) -> bool:
    """Whether every step blends a cell with the one below it."""
    offsets, sideways = ray[0], True
    for step in range(len(offsets)):
        sideways &= offsets[step, _OTHER] - offsets[step, _ONE] == pitch
    return sideways


@helper
def _tangent(one: Any, other: Any, factors: np.ndarray, step: int, eye: Any) -> Any:
    of_height_0 = muladd(eye, factors[step, _EYE], factors[step, _CURVATURE])
    return muladd(one, factors[step, _ONE], muladd(other, factors[step, _OTHER], of_height_0))


@helper
def march(rasters: np.ndarray, here: int, pitch: int, ray: Ray, eye: Any, best: Any) -> Any:
    """The highest tangent from the patch at ``here``, and at least ``best``."""
    offsets, factors = ray
    for step in range(len(offsets)):
        one = load_patch(rasters, here + offsets[step, _ONE], pitch)
        other = load_patch(rasters, here + offsets[step, _OTHER], pitch)
        best = maximum(best, _tangent(one, other, factors, step, eye))
    return best


@helper
def march_sideways(
    rasters: np.ndarray, here: int, pitch: int, ray: Ray, eye: Any, best: Any
) -> Any:
    """The same for a ray that ``runs_sideways``. Its two patches overlap: five loads for eight."""
    offsets, factors = ray
    for step in range(len(offsets)):
        at = here + offsets[step, _ONE]
        one = load_patch(rasters, at, pitch)
        rows = quarters(one)
        other = stacked(rows[1], rows[2], rows[3], load16(rasters, at + PATCH_ROWS * pitch))
        best = maximum(best, _tangent(one, other, factors, step, eye))
    return best


@helper
def march_two_eyes(
    rasters: np.ndarray, here: int, level: Any, ray: Ray, spacing: Spacing, low: Any, high: Any
) -> tuple[Line, Line]:
    """The line of the highest occluder for each of a probe's eyes.

    They may dip below 0: a kink there would bend them.
    """
    offsets, factors = ray
    from_low = from_high = full_like(low, _NOTHING)
    pitch, apart = level.stride * level.pitch, high - low
    # Each tangent is tagged with its step, so the maximum brings its distance along. A tag holds
    # the number of any step while `level.near` is 64 or less.
    for step in range(len(offsets)):
        one = load_patch(rasters, here + offsets[step, _ONE], pitch)
        other = load_patch(rasters, here + offsets[step, _OTHER], pitch)
        tangent = _tangent(one, other, factors, step, low)
        from_low = maximum(from_low, tagged(tangent, step))
        from_high = maximum(from_high, tagged(muladd(apart, factors[step, _EYE], tangent), step))
    return _line(from_low, low, spacing), _line(from_high, high, spacing)


@helper
def _line(tangent: Any, eye: Any, spacing: Spacing) -> Line:
    """The line of the occluder that gives an eye this tagged tangent."""
    to_first_step, per_step = spacing
    distance = muladd(tag_of(tangent), per_step, to_first_step)
    gain = where_positive(tangent - _NOTHING, -1.0 / distance, 0.0)
    return tangent - gain * eye, gain
