"""Horizons of all the cells of a tile in one direction, by a *cascade* of ray marches.

*Level* 0 marches from every cell over the nearest ``near`` rows. Each further level covers the
next stretch of the ray, twice as long, but only from *probes* twice as far apart: distant terrain
looks much the same from neighbouring cells. A probe has two *eyes*, at the lowest and the highest
ground around it. An occluder's tangent is a *line* in the viewer's height, and the probe hands down
two such lines: the highest for either eye. So the cost per cell depends neither on the relief nor
on the length of the shadows.

Directions are angles clockwise from decreasing row, measured with each row's cell sizes.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from terrain_sun_kernels.compiling import helper, kernel
from terrain_sun_kernels.lanes import (
    LANES,
    interleaved,
    load,
    load16,
    maximum,
    minimum,
    muladd,
    stacked,
    store,
    where_positive,
    zeros_like,
)
from terrain_sun_kernels.march import (
    PATCH_COLUMNS,
    PATCH_ROWS,
    Line,
    load_patch,
    march,
    march_sideways,
    march_two_eyes,
    plan_ray,
    runs_sideways,
    store_patch,
)

BINS = 512  # the steps in which `binning` keeps a horizon
_STRIP = 64  # rows; down such narrow strips, the terrain that rays cross stays in the first cache
_RAMP = 4.0  # a doubtful far horizon is let in along this slope, so that no step shows in a map
_RIM = 2  # columns that a widened row has beyond those of its level

LINE_PLANES = 4
"""The probes' lines are kept as planes: tangent and gain for the low eye, then for the high."""

LEVEL = np.dtype(
    [
        ("top", "i8"),  # the first probe's row and column, counted in probes from the DEM's corner
        ("left", "i8"),
        ("rows", "i8"),
        ("columns", "i8"),  # padded to whole vectors
        ("near", "i8"),  # the ray's length, in probes
        ("stride", "i8"),  # raster cells from probe to probe
        ("coarseness", "i8"),  # DEM cells in a raster cell's side
        ("origin", "i8"),  # where the first probe lies in `rasters`
        ("pitch", "i8"),  # the length of a raster row
        ("eyes", "i8"),  # where the probes' low heights begin in `eyes`; the high ones follow
        ("sizes", "i8"),  # where its rows begin in `sizes`
    ]
)


@helper
def _widen(lines: np.ndarray, above: Any, level: Any, widened: np.ndarray) -> None:
    """Interpolate the lines of the level above to this level's columns."""
    for plane in range(len(lines)):
        # A row runs over into the next, which is written after it.
        for row in range(above.rows):
            source = plane * lines.shape[1] + row * above.columns
            target = plane * lines.shape[1] + row * (level.columns + _RIM)
            for k in range(0, level.columns // 2 + 1, LANES):
                at_probes = load(lines, source + k)
                halfway = (at_probes + load(lines, source + k + 1)) * 0.5
                first, second = interleaved(at_probes, halfway)
                store(widened, target + 2 * k, first)
                store(widened, target + 2 * k + LANES, second)


@helper
def _inherited(widened: np.ndarray, plane: int, level: Any, row: int, column: int) -> Any:
    """One plane of the widened lines, interpolated to this patch's four rows."""
    # The level above has this level's even rows and columns, counted from the DEM's corner.
    row, column = row + (level.top & 1), column + (level.left & 1)
    pitch = level.columns + _RIM
    at = plane * widened.shape[1] + (row >> 1) * pitch + column
    upper, middle = load16(widened, at), load16(widened, at + pitch)
    lower = load16(widened, at + 2 * pitch)
    if row & 1:
        return stacked((upper + middle) * 0.5, middle, (middle + lower) * 0.5, lower)
    return stacked(upper, (upper + middle) * 0.5, middle, (middle + lower) * 0.5)


@helper
def _far_lines(widened: np.ndarray, level: Any, row: int, column: int) -> tuple[Line, Line]:
    """The two lines that the level above hands down to a patch."""
    low = _inherited(widened, 0, level, row, column), _inherited(widened, 1, level, row, column)
    high = _inherited(widened, 2, level, row, column), _inherited(widened, 3, level, row, column)
    return low, high


@helper
def _tangent_from(eye: Any, line: Line) -> Any:
    from_height_0, gain = line
    return muladd(gain, eye, from_height_0)


@helper
def _higher(one: Line, other: Line, eye: Any) -> Line:
    """In each lane, the line that looks higher from ``eye``."""
    lead = _tangent_from(eye, one) - _tangent_from(eye, other)
    return where_positive(lead, one[0], other[0]), where_positive(lead, one[1], other[1])


@helper
def _near_or_far(near: Any, far: Any, doubt: float) -> Any:
    """The higher of a cell's exact near tangent and its inherited far one.

    Up an even slope all distances tie, and the far guess would win by its error alone. So it must
    lead by more than ``doubt``, a share of the tangent.
    """
    lead = far - near
    return near + maximum(0.0, minimum(lead, _RAMP * (lead - doubt * near)))


@helper
def _hand_down(
    level: Any,
    own: tuple[Line, Line],
    far: tuple[Line, Line],
    eyes: tuple[Any, Any],
    lines: np.ndarray,
    at: int,
) -> None:
    """Keep the highest line for either eye: its own, or one of the two from farther off."""
    plane = lines.shape[1]
    for is_high in range(2):
        eye = eyes[1] if is_high else eyes[0]
        own_line = own[1] if is_high else own[0]
        tangent, gain = _higher(own_line, _higher(far[0], far[1], eye), eye)
        store_patch(lines, at + 2 * is_high * plane, level.columns, tangent)
        store_patch(lines, at + (2 * is_high + 1) * plane, level.columns, gain)


@helper
def _end_of_like_rows(level: Any, sizes: np.ndarray, begin: int) -> int:
    """Rows whose cells have the same size can share one plan of their rays."""
    own, end = sizes[level.sizes :], begin + 1
    while end < level.rows and own[end, 0] == own[begin, 0] and own[end, 1] == own[begin, 1]:
        end += 1
    return end


@kernel
def tangents(
    levels: np.ndarray,
    rasters: np.ndarray,
    eyes: np.ndarray,
    sizes: np.ndarray,
    reach: float,
    work: np.ndarray,
    angle: float,
    out: np.ndarray,
) -> None:
    """Tangent of each cell's horizon in one direction, never below 0.

    ``rasters`` and ``eyes`` hold the heights of all ``levels``, one after the other. ``sizes``
    holds the width and height of a cell [m] for each row of probes. ``work`` is
    (2, LINE_PLANES, n) with room for the tile and a rim; ``out`` has the padded shape of level 0.
    A level's last patch may overhang, so every array needs room for a patch's rows more.
    """
    lines, widened = work[0], work[1]
    most_steps = levels[0].near * levels[len(levels) - 1].stride
    offsets = np.empty((most_steps, 2), np.int64)
    factors = np.empty((most_steps, 4), np.float32)
    for number in range(len(levels) - 1, -1, -1):  # from the farthest stretch to the nearest
        level = levels[number]
        inherits = number + 1 < len(levels)
        if inherits:
            _widen(lines, levels[number + 1], level, widened)
        end = 0
        while end < level.rows:
            begin, end = end, _end_of_like_rows(level, sizes, end)
            width, height = sizes[level.sizes + begin, 0], sizes[level.sizes + begin, 1]
            down, right = -math.cos(angle) / height, math.sin(angle) / width
            steps, spacing = plan_ray(level, down, right, reach, offsets, factors)
            ray = offsets[:steps], factors[:steps]
            sideways = runs_sideways(ray, level.pitch)
            for strip in range(begin, end, _STRIP):
                for column in range(0, level.columns, PATCH_COLUMNS):
                    for row in range(strip, min(strip + _STRIP, end), PATCH_ROWS):
                        # The patch's place among the level's viewers, and in its raster.
                        viewer = row * level.columns + column
                        here = level.origin + row * level.stride * level.pitch + column
                        eye = load_patch(eyes, level.eyes + viewer, level.columns)
                        zero = zeros_like(eye)
                        if number > 0:  # probes, which hand lines down
                            high_eyes = level.eyes + level.rows * level.columns
                            high = load_patch(eyes, high_eyes + viewer, level.columns)
                            own = march_two_eyes(rasters, here, level, ray, spacing, eye, high)
                            far = (zero, zero), (zero, zero)
                            if inherits:
                                far = _far_lines(widened, level, row, column)
                            _hand_down(level, own, far, (eye, high), lines, viewer)
                        else:  # the cells themselves
                            if sideways:
                                best = march_sideways(rasters, here, level.pitch, ray, eye, zero)
                            else:
                                best = march(rasters, here, level.pitch, ray, eye, zero)
                            if inherits:
                                one, other = _far_lines(widened, level, row, column)
                                beyond = maximum(_tangent_from(eye, one), _tangent_from(eye, other))
                                best = _near_or_far(best, beyond, 1 / level.near)
                            store_patch(out, viewer, level.columns, best)
