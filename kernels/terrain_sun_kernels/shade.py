"""Sun and shade at one instant, by marching each cell's own ray until it hits or clears the ground.

``ways`` (3, rows, vectors + 1) is the unit vector to the sun at the first cell of each vector of
cells: its upward part, and the columns to the right and rows up the grid that it crosses a metre.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from terrain_sun_kernels.compiling import helper, kernel
from terrain_sun_kernels.lanes import LANES, any_set, chosen, filled, load, muladd, raised, store
from terrain_sun_kernels.march import EARTH_RADIUS
from terrain_sun_kernels.surface import row_gradients

RUN = 8  # steps that one look at the crests can skip
RIM = RUN + 2  # voids that a raster needs around it; to the left and right, a vector more
_RAMP = np.arange(LANES, dtype=np.float32) / LANES


@helper
def _along(ways: np.ndarray, part: int, row: int, vector: int) -> Any:
    first = ways[part, row, vector]
    return muladd(load(_RAMP, 0), ways[part, row, vector + 1] - first, first)


@kernel
def facing(ground: np.ndarray, top: int, left: int, ways: np.ndarray, out: np.ndarray) -> None:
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
            rise = load(right, at) * _along(ways, 1, row, vector)
            rise = muladd(load(up, at), _along(ways, 2, row, vector), rise)
            lit = chosen(_along(ways, 0, row, vector) - raised(0.0, rise), 1.0, 0.0)
            store(out, row * columns + at, muladd(load(level, at + 1), 0.0, lit))


@kernel
def crests(raster: np.ndarray, rows: int, columns: int, out: np.ndarray) -> float:
    """The highest of ``rows`` x ``columns`` cells from each, bar the last ones; returns the top."""
    pitch, highest = raster.shape[1], filled(-np.inf)
    end = raster.size - LANES - columns
    for at in range(0, end, LANES):
        best = filled(-np.inf)
        for k in range(columns):
            best = raised(best, load(raster, at + k))
        highest = raised(highest, best)
        store(out, at, best)
    for at in range(0, end - (rows - 1) * pitch - LANES, LANES):
        best = load(out, at)
        for k in range(1, rows):
            best = raised(best, load(out, at + k * pitch))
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
    eyes: np.ndarray,
    top: int,
    left: int,
    height: float,
    ways: np.ndarray,
    reach: float,
    lit: np.ndarray,
) -> None:
    """Turn 1 into 0 where terrain hides the sun. ``lit`` covers ``eyes`` and ``raster`` from
    (``top``, ``left``), and ``crest[place + corner]`` bounds the next run of steps from a place.
    """
    rows, pitch = raster.shape
    for vector in range(lit.shape[1] // LANES):
        for row in range(len(lit)):
            cell = row * lit.shape[1] + vector * LANES
            open_ = raised(0.0, load(lit, cell))
            if not any_set(open_):
                continue
            sine = 0.5 * (ways[0, row, vector] + ways[0, row, vector + 1])
            right = 0.5 * (ways[1, row, vector] + ways[1, row, vector + 1])
            down = -0.5 * (ways[2, row, vector] + ways[2, row, vector + 1])
            pace = max(abs(right), abs(down), 1e-12)
            metres = math.sqrt(max(1 - sine * sine, 1e-12)) / pace
            right, down = right / pace, down / pace
            beside = 1 if abs(down) >= abs(right) else pitch
            climb = _along(ways, 0, row, vector) * (1 / pace)
            curve = metres * metres / (2 * EARTH_RADIUS)
            r, c = top + row + 1e-6, left + vector * LANES + 1e-6
            eye = load(eyes, int(r) * pitch + int(c)) + height
            steps = int(min(reach / metres, rows + pitch))
            for begin in range(0, steps, RUN):
                y, x = r + begin * down, c + begin * right
                if not (RIM <= y < rows - RIM and RIM <= x < pitch - RIM - LANES):
                    break
                ray = muladd(climb, begin + 1, eye + curve * begin * begin)
                bound = load(crest, int(y) * pitch + int(x) + corner)
                if not any_set(chosen(bound - ray, open_, 0.0)):
                    if begin % (4 * RUN) or any_set(chosen(highest - ray, open_, 0.0)):
                        continue
                    break
                over = filled(-1.0)
                for step in range(begin + 1, min(begin + RUN, steps) + 1):
                    y, x = r + step * down, c + step * right
                    share = (x - int(x) if beside == 1 else y - int(y)) - 1e-6
                    at = int(y) * pitch + int(x)
                    one = load(raster, at)
                    # A ray through a cell's centre must not be spoilt by a void beside it.
                    two = load(raster, at + beside * (share > 1e-6))
                    ray = muladd(climb, step, curve * step * step)
                    over = raised(over, muladd(two - one, share, one - eye) - ray)
                open_ = chosen(over, 0.0, open_)
                if not any_set(open_):
                    break
            store(lit, cell, load(lit, cell) * open_)
