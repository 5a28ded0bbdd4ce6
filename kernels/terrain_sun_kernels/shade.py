"""Sun and shade at one instant, by marching each cell's own ray until it hits or clears the ground.

Rays take steps as in ``march``. A *run* is a few steps in a row. The *crest* of a place is the
highest ground that a run from there can touch, so a ray above the crest skips the run.

``sun`` (3, rows, vectors + 1) is the unit vector to the sun at the first cell of each vector of
cells: its upward part, and the columns to the right and rows up the grid that it crosses a metre.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from terrain_sun_kernels.compiling import helper, kernel
from terrain_sun_kernels.lanes import (
    LANES,
    any_nonzero,
    full,
    load,
    maximum,
    muladd,
    store,
    where_positive,
)
from terrain_sun_kernels.march import EARTH_RADIUS, NUDGE
from terrain_sun_kernels.surface import row_gradients

RUN = 8  # steps that one look at the crests can skip
RIM = RUN + 2  # voids that a raster needs around it; to the left and right, a vector more
_CLEAR_CHECK = 4 * RUN  # steps between looks at whether the rays have cleared all the terrain
_UPWARD, _COLUMNS_RIGHT, _ROWS_UP = range(3)  # the parts of `sun`
_LANE_FRACTIONS = np.arange(LANES, dtype=np.float32) / LANES


@helper
def _in_each_lane(sun: np.ndarray, part: int, row: int, vector: int) -> Any:
    """A part of ``sun``, interpolated to each cell of a vector."""
    first = sun[part, row, vector]
    return muladd(load(_LANE_FRACTIONS, 0), sun[part, row, vector + 1] - first, first)


@helper
def _in_the_middle(sun: np.ndarray, part: int, row: int, vector: int) -> float:
    return 0.5 * (sun[part, row, vector] + sun[part, row, vector + 1])


@helper
def _any_below(height: Any, ray: Any, in_sun: Any) -> bool:
    """Whether the ray of a cell that is still in the sun lies below this height."""
    return any_nonzero(where_positive(height - ray, in_sun, 0.0))


@kernel
def facing(ground: np.ndarray, top: int, left: int, sun: np.ndarray, out: np.ndarray) -> None:
    """1 where the sun is up and in front of the slope, else 0; NaN on voids.

    ``out`` covers ``ground`` from (``top``, ``left``), which must leave a rim of one cell.
    """
    columns = out.shape[1]
    right, up = np.empty(columns, np.float32), np.empty(columns, np.float32)
    for row in range(len(out)):
        r, first, last = top + row, left - 1, left + columns + 1
        above, level = ground[r - 1, first:last], ground[r, first:last]
        row_gradients(above, level, ground[r + 1, first:last], right, up)
        for vector in range(columns // LANES):
            at = vector * LANES
            # The sun is in front if its ray climbs faster than the slope under it.
            rise = load(right, at) * _in_each_lane(sun, _COLUMNS_RIGHT, row, vector)
            rise = muladd(load(up, at), _in_each_lane(sun, _ROWS_UP, row, vector), rise)
            lead = _in_each_lane(sun, _UPWARD, row, vector) - maximum(0.0, rise)
            nan_on_voids = load(level, at + 1) * 0.0
            store(out, row * columns + at, where_positive(lead, 1.0, 0.0) + nan_on_voids)


@kernel
def crests(raster: np.ndarray, rows: int, columns: int, out: np.ndarray) -> float:
    """The highest of the ``rows`` x ``columns`` cells that have each cell as their top left.

    Cells too near the raster's end are left unset. Returns the highest of all.
    """
    pitch, highest = raster.shape[1], full(-np.inf)
    end = raster.size - LANES - columns
    # First along the rows, then down the columns of that result.
    for at in range(0, end, LANES):
        best = full(-np.inf)
        for k in range(columns):
            best = maximum(best, load(raster, at + k))
        highest = maximum(highest, best)
        store(out, at, best)
    for at in range(0, end - (rows - 1) * pitch - LANES, LANES):
        best = load(out, at)
        for k in range(1, rows):
            best = maximum(best, load(out, at + k * pitch))
        store(out, at, best)
    lanes = np.empty(LANES, np.float32)
    store(lanes, 0, highest)
    return float(max(lanes))


@kernel
def hide(
    raster: np.ndarray,
    crest: np.ndarray,
    corner: int,
    highest: float,
    ground: np.ndarray,
    top: int,
    left: int,
    height: float,
    sun: np.ndarray,
    reach: float,
    lit: np.ndarray,
) -> None:
    """Turn 1 into 0 where ``raster`` hides the sun from an eye ``height`` above ``ground``.

    ``lit`` covers both from (``top``, ``left``). ``crest[place + corner]`` bounds the next run of
    steps from a place, and ``highest`` bounds them all.
    """
    rows, pitch = raster.shape
    for vector in range(lit.shape[1] // LANES):
        for row in range(len(lit)):
            cell = row * lit.shape[1] + vector * LANES
            in_sun = maximum(0.0, load(lit, cell))  # 0 on voids
            if not any_nonzero(in_sun):
                continue

            # The rays of a vector share one direction on the map, but each has its own climb.
            sine = _in_the_middle(sun, _UPWARD, row, vector)
            right = _in_the_middle(sun, _COLUMNS_RIGHT, row, vector)
            down = -_in_the_middle(sun, _ROWS_UP, row, vector)
            steps_per_metre = max(abs(right), abs(down), 1e-12)
            right, down = right / steps_per_metre, down / steps_per_metre
            beside = 1 if abs(down) >= abs(right) else pitch  # from a step's one cell to its other
            metres_per_step = math.sqrt(max(1 - sine * sine, 1e-12)) / steps_per_metre
            steps = int(min(reach / metres_per_step, rows + pitch))
            # After n steps, a ray is `climb * n + curve * n * n` above its eye.
            climb = _in_each_lane(sun, _UPWARD, row, vector) * (1 / steps_per_metre)
            curve = metres_per_step * metres_per_step / (2 * EARTH_RADIUS)
            eye_y, eye_x = top + row + NUDGE, left + vector * LANES + NUDGE
            eye = load(ground, int(eye_y) * pitch + int(eye_x)) + height

            for begin in range(0, steps, RUN):
                y, x = eye_y + begin * down, eye_x + begin * right
                if not (RIM <= y < rows - RIM and RIM <= x < pitch - RIM - LANES):
                    break
                lowest_ray = muladd(climb, begin + 1, eye + curve * begin * begin)
                run_crest = load(crest, int(y) * pitch + int(x) + corner)
                if not _any_below(run_crest, lowest_ray, in_sun):
                    if begin % _CLEAR_CHECK == 0 and not _any_below(highest, lowest_ray, in_sun):
                        break
                    continue
                depth = full(-1.0)  # how far each ray goes under the ground
                for step in range(begin + 1, min(begin + RUN, steps) + 1):
                    y, x = eye_y + step * down, eye_x + step * right
                    fraction = (x - int(x) if beside == 1 else y - int(y)) - NUDGE
                    at = int(y) * pitch + int(x)
                    one = load(raster, at)
                    # A ray through a cell's centre must not be spoilt by a void beside it.
                    other = load(raster, at + (beside if fraction > NUDGE else 0))
                    ray = muladd(climb, step, curve * step * step)
                    depth = maximum(depth, muladd(other - one, fraction, one - eye) - ray)
                in_sun = where_positive(depth, 0.0, in_sun)
                if not any_nonzero(in_sun):
                    break
            store(lit, cell, load(lit, cell) * in_sun)
