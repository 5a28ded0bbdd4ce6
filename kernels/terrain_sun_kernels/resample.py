"""From fine grids to coarse ones and back. NaN marks a void."""

from __future__ import annotations

import math

import numpy as np

from terrain_sun_kernels.compiling import kernel


@kernel
def halve_crests(fine: np.ndarray, out: np.ndarray) -> None:
    """The mean of the highest two of each 2 x 2 cells; NaN only if all four are.

    A crest crosses two of the cells. The mean of all would lower it, and the highest raise it.
    """
    void = np.float32(-np.inf)
    for row in range(out.shape[0]):
        upper, lower = fine[2 * row], fine[2 * row + 1]
        for c in range(out.shape[1]):
            best = second = void
            for value in (upper[2 * c], upper[2 * c + 1], lower[2 * c], lower[2 * c + 1]):
                # A NaN loses every comparison, and so changes neither.
                lesser = best if value > best else value
                best = value if value > best else best
                second = lesser if lesser > second else second
            mean = (best + second) * np.float32(0.5) if second > void else best
            out[row, c] = mean if best > void else np.float32(np.nan)


@kernel
def halve_mean(fine: np.ndarray, out: np.ndarray) -> None:
    """The mean of those of each 2 x 2 cells that are not NaN."""
    zero, one = np.float32(0), np.float32(1)
    for row in range(out.shape[0]):
        upper, lower = fine[2 * row], fine[2 * row + 1]
        for c in range(out.shape[1]):
            total, count = zero, zero
            for value in (upper[2 * c], upper[2 * c + 1], lower[2 * c], lower[2 * c + 1]):
                total += zero if math.isnan(value) else value
                count += zero if math.isnan(value) else one
            out[row, c] = total / count if count else np.float32(np.nan)


@kernel
def bilinear(coarse: np.ndarray, rows: np.ndarray, columns: np.ndarray, out: np.ndarray) -> None:
    """Interpolate (fields, m, n) at a grid of places.

    ``rows`` and ``columns`` are (2, count): an index into ``coarse``, and how far the place
    lies towards the next index, from 0 to 1.
    """
    # First along each coarse row, then between those.
    lines = np.empty((coarse.shape[1], out.shape[2]), np.float32)
    for field in range(len(coarse)):
        for line in range(coarse.shape[1]):
            for c in range(out.shape[2]):
                at = int(columns[0, c])
                left, right = coarse[field, line, at], coarse[field, line, at + 1]
                lines[line, c] = left + columns[1, c] * (right - left)
        for row in range(out.shape[1]):
            upper, lower = lines[int(rows[0, row])], lines[int(rows[0, row]) + 1]
            fraction = np.float32(rows[1, row])
            for c in range(out.shape[2]):
                out[field, row, c] = upper[c] + fraction * (lower[c] - upper[c])


@kernel
def tent(down: np.ndarray, right: np.ndarray, first: int, out: np.ndarray) -> None:
    """A node's weight in a mesh of triangles: 1 at the node, falling to 0 at its six neighbours.

    ``down`` and ``right`` are the offsets of the rows and the columns from the node, counted in
    nodes. ``out`` is filled from column ``first`` on.
    """
    for row in range(len(down)):
        y, target = down[row], out[row, first:]
        for c in range(len(right)):
            apart = max(abs(y), abs(right[c]), abs(y - right[c]))
            target[c] = max(np.float32(1) - apart, np.float32(0))


@kernel
def moments(values: np.ndarray, out: np.ndarray) -> None:
    """Count, minimum, maximum, sum and sum of squares of the values that are not NaN."""
    # Column by column, which LLVM can turn into vector code.
    width = values.shape[1]
    count, total, squares = np.zeros(width), np.zeros(width), np.zeros(width)
    low, high = np.empty(width, np.float32), np.empty(width, np.float32)
    for c in range(width):
        low[c], high[c] = np.inf, -np.inf
    for row in range(values.shape[0]):
        for c in range(width):
            value = values[row, c]
            low[c] = value if value < low[c] else low[c]
            high[c] = value if value > high[c] else high[c]
        for c in range(width):
            exact = np.float64(values[row, c])
            count[c] += not math.isnan(exact)
            exact = np.float64(0) if math.isnan(exact) else exact
            total[c] += exact
            squares[c] += exact * exact
    out[0], out[1], out[2], out[3], out[4] = 0, np.inf, -np.inf, 0, 0
    for c in range(width):
        out[0], out[3], out[4] = out[0] + count[c], out[3] + total[c], out[4] + squares[c]
        out[1], out[2] = min(out[1], low[c]), max(out[2], high[c])
