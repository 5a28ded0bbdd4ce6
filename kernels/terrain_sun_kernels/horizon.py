"""Horizons of all the cells of a tile, by a cascade of ray marches.

Level 0 marches from every cell over the nearest ``near`` rows. Each further level covers the next
stretch of the ray, twice as long, but only from *probes* twice as far apart: distant terrain
looks much the same from neighbouring cells. A probe looks out from the lowest and the highest
ground around it. An occluder's tangent is a line in the viewer's height, and the probe hands down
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
    chosen,
    cleared,
    interleaved,
    load,
    load16,
    lowered,
    muladd,
    prefetch,
    quarters,
    raised,
    root,
    spread,
    stacked,
    store,
)
from terrain_sun_kernels.march import (
    PATCH,
    Line,
    march,
    march_sideways,
    march_twice,
    patch,
    plan_ray,
)

BINS = 512  # a horizon is kept as round(BINS * t / (1 + t)), t its tangent: 0.1 to 0.2 degrees
_STRIP = 64  # rows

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
        ("pitch", "i8"),  # a raster row; its columns are grouped by their remainder to the stride
        ("eyes", "i8"),  # where the probes' low heights begin in `eyes`; the high ones follow
        ("sizes", "i8"),  # where its rows begin in `sizes`
    ]
)


@helper
def _widen(lines: np.ndarray, above: Any, level: Any, wide: np.ndarray) -> None:
    """Interpolate the lines of the level above to this level's columns."""
    for part in range(len(lines)):
        # A row runs over into the next, which is written after it.
        for row in range(above.rows):
            source = part * lines.shape[1] + row * above.columns
            target = part * lines.shape[1] + row * (level.columns + 2)
            for k in range(0, level.columns // 2 + 1, LANES):
                even = load(lines, source + k)
                first, second = interleaved(even, (even + load(lines, source + k + 1)) * 0.5)
                store(wide, target + 2 * k, first)
                store(wide, target + 2 * k + LANES, second)


@helper
def _put(values: np.ndarray, at: int, pitch: int, patch: Any) -> None:
    rows = quarters(patch)
    store(values, at, rows[0])
    store(values, at + pitch, rows[1])
    store(values, at + 2 * pitch, rows[2])
    store(values, at + 3 * pitch, rows[3])


@helper
def _inherited(wide: np.ndarray, part: int, level: Any, row: int, column: int) -> Any:
    """A part of the lines of the level above, interpolated to this patch's rows."""
    odd, pitch = row + (level.top & 1), level.columns + 2
    at = part * wide.shape[1] + (odd >> 1) * pitch + column + (level.left & 1)
    a, b, c = load16(wide, at), load16(wide, at + pitch), load16(wide, at + 2 * pitch)
    if odd & 1:
        return stacked((a + b) * 0.5, b, (b + c) * 0.5, c)
    return stacked(a, (a + b) * 0.5, b, (b + c) * 0.5)


@helper
def _far_lines(wide: np.ndarray, level: Any, row: int, column: int) -> tuple[Line, Line]:
    a = _inherited(wide, 0, level, row, column), _inherited(wide, 1, level, row, column)
    return a, (_inherited(wide, 2, level, row, column), _inherited(wide, 3, level, row, column))


@helper
def _seen(line: Line, eye: Any) -> Any:
    return muladd(line[1], eye, line[0])


@helper
def _higher(a: Line, b: Line, eye: Any) -> Line:
    lead = _seen(a, eye) - _seen(b, eye)
    return chosen(lead, a[0], b[0]), chosen(lead, a[1], b[1])


@helper
def _joined(near: Any, far: Any, doubt: float) -> Any:
    """Up an even slope all distances tie, and the far guess would win by its error alone.

    So it must lead by more than ``doubt``, a share of the tangent.
    """
    lead = far - near
    return near + raised(0.0, lowered(lead, 4.0 * (lead - doubt * near)))


@helper
def _for_probes(
    level: Any,
    near: tuple[Line, Line],
    far: tuple[Line, Line],
    eyes: tuple[Any, Any],
    lines: np.ndarray,
    cell: int,
) -> None:
    """Keep the highest line for either eye."""
    for part in range(2):
        eye = eyes[1] if part else eyes[0]
        best = _higher(near[1] if part else near[0], _higher(far[0], far[1], eye), eye)
        _put(lines, cell + 2 * part * lines.shape[1], level.columns, best[0])
        _put(lines, cell + (2 * part + 1) * lines.shape[1], level.columns, best[1])


@helper
def _end_of_like_rows(level: Any, sizes: np.ndarray, begin: int) -> int:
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

    ``sizes`` holds the width and height of a cell [m] for each row of probes. ``work`` is
    (2, 4, n) with room for the tile and a rim; ``out`` has the padded shape of level 0. A level's
    last patch may overhang, so every array needs room for a patch's rows more.
    """
    lines, wide = work[0], work[1]
    longest = levels[0].near * levels[len(levels) - 1].stride
    offsets = np.empty((longest, 2), np.int64)
    factors = np.empty((longest, 4), np.float32)
    for number in range(len(levels) - 1, -1, -1):
        level = levels[number]
        inherits = number + 1 < len(levels)
        if inherits:
            _widen(lines, levels[number + 1], level, wide)
        end = 0
        while end < level.rows:
            begin, end = end, _end_of_like_rows(level, sizes, end)
            width, height = sizes[level.sizes + begin, 0], sizes[level.sizes + begin, 1]
            down, right = -math.cos(angle) / height, math.sin(angle) / width
            steps, spacing = plan_ray(level, down, right, reach, offsets, factors)
            ray, sideways = (offsets[:steps], factors[:steps]), True
            for k in range(steps):
                sideways &= offsets[k, 1] - offsets[k, 0] == level.pitch
            # Down narrow strips, so that the terrain a ray crosses stays in the first cache.
            for strip in range(begin, end, _STRIP):
                for column in range(0, level.columns, PATCH[1]):
                    for row in range(strip, min(strip + _STRIP, end), PATCH[0]):
                        cell, pitch = row * level.columns + column, level.columns
                        here = level.origin + row * level.stride * level.pitch + column
                        low = patch(eyes, level.eyes + cell, pitch)
                        zero = cleared(low)
                        if number > 0:
                            high = patch(eyes, level.eyes + level.rows * pitch + cell, pitch)
                            own = march_twice(rasters, here, level, ray, spacing, low, high)
                            far = (zero, zero), (zero, zero)
                            if inherits:
                                far = _far_lines(wide, level, row, column)
                            _for_probes(level, own, far, (low, high), lines, cell)
                            continue
                        if sideways:
                            near = march_sideways(rasters, here, level.pitch, ray, low, zero)
                        else:
                            near = march(rasters, here, level.pitch, ray, low, zero)
                        if inherits:
                            a, b = _far_lines(wide, level, row, column)
                            beyond = raised(_seen(a, low), _seen(b, low))
                            near = _joined(near, beyond, 1 / level.near)
                        _put(out, cell, pitch, near)


@kernel
def quantise(
    tangent: np.ndarray, stretch: np.ndarray, rise: np.ndarray, sector: int, out: np.ndarray
) -> None:
    """Bin a sector's horizons into (vector, sector, lane), raised to each cell's own plane.

    ``rise`` (2, ...) is the plane's gradient to the right and up the grid. ``stretch`` (3, ...)
    is the quadratic form that turns a row's nominal metre into the cell's own; empty if they agree.
    """
    sectors = out.shape[1]
    angle = (sector + 0.5) * 2 * math.pi / sectors
    x, y = math.sin(angle), math.cos(angle)
    cells = rise[0].size
    for cell in range(0, cells, LANES):
        own = muladd(load(rise, cell), x, load(rise, cells + cell) * y)
        height = raised(load(tangent, cell), own)
        run = spread(1.0, height)
        if stretch.size:
            square = load(stretch, cell) * (x * x) + load(stretch, cells + cell) * (x * y)
            run = root(muladd(load(stretch, 2 * cells + cell), y * y, square))
        binned = lowered(BINS, muladd(height / (height + run), BINS, 0.5))
        store(out, cell * sectors + sector * LANES, binned)
        prefetch(out, (cell + 16 * LANES) * sectors + sector * LANES)


@kernel
def bin_horizons(
    cascade: tuple[Any, ...],
    tangent: np.ndarray,
    stretch: np.ndarray,
    rise: np.ndarray,
    wanted: np.ndarray,
    out: np.ndarray,
) -> None:
    """Fill the sectors of ``out`` marked in ``wanted``; all in one call, to spare the GIL.

    ``cascade`` holds the first arguments of ``tangents``.
    """
    levels, rasters, eyes, sizes, reach, work = cascade
    for sector in range(len(wanted)):
        if wanted[sector]:
            angle = (sector + 0.5) * 2 * math.pi / len(wanted)
            tangents(levels, rasters, eyes, sizes, reach, work, angle, tangent)
            quantise(tangent, stretch, rise, sector, out)


@kernel
def group_columns(surface: np.ndarray, stride: int, datum: float, out: np.ndarray) -> None:
    """Lay heights out as a level reads them: above the datum, a row's columns by remainder."""
    rows, columns = surface.shape
    count = columns // stride
    for row in range(rows):
        for phase in range(stride):
            source, target = surface[row, phase:], out[row * columns + phase * count :]
            for k in range(np.uint64(count)):
                target[k] = source[k * np.uint64(stride)] - datum


@kernel
def eye_heights(raster: np.ndarray, stride: int, gap: float, out: np.ndarray) -> None:
    """Lowest and highest ground around each probe, at least ``gap`` apart, into (2, rows, n).

    The first probe lies ``stride - 1`` cells inside the raster's corner.
    """
    span = 2 * stride - 1
    width = raster.shape[1]
    lows, highs = np.empty(width, np.float32), np.empty(width, np.float32)
    for row in range(out.shape[1]):
        for column in range(width):
            lows[column], highs[column] = np.inf, -np.inf
        for line in range(row * stride, row * stride + span):
            for column in range(width):
                value = raster[line, column]
                lows[column] = value if value < lows[column] else lows[column]
                highs[column] = value if value > highs[column] else highs[column]
        for probe in range(out.shape[2]):
            low, high = np.float32(np.inf), np.float32(-np.inf)
            for column in range(probe * stride, min(probe * stride + span, width)):
                low, high = min(low, lows[column]), max(high, highs[column])
            if low > high:
                low = high = np.float32(0)
            out[0, row, probe], out[1, row, probe] = low, max(high, low + gap)
