"""Slopes of the ground: gradients, normals, and the cosine of incidence.

A *rise* is the change in height [m] from one cell to the next. NaN marks a void.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from terrain_sun_kernels.compiling import helper, kernel

Difference = tuple[Any, Any]  # a rise, and its weight: 1, or 0 if voids leave no rise to take


@helper
def _difference(before: Any, middle: Any, after: Any) -> Difference:
    """Along three heights: from both sides if they exist, else from one."""
    rise = (after - before) * np.float32(0.5)
    rise = after - middle if math.isnan(rise) else rise
    rise = middle - before if math.isnan(rise) else rise
    return (np.float32(0), np.float32(0)) if math.isnan(rise) else (rise, np.float32(1))


@helper
def _horn(side: Difference, middle: Difference, other_side: Difference) -> Any:
    """The mean of three parallel differences, in which the middle one counts twice."""
    rise = (side[0] + other_side[0]) + (middle[0] + middle[0])
    weight = (side[1] + other_side[1]) + (middle[1] + middle[1])
    return rise / max(weight, np.float32(1))


@helper
def row_gradients(
    above: np.ndarray, level: np.ndarray, below: np.ndarray, right: np.ndarray, up: np.ndarray
) -> None:
    """Fill one row's rises, ``right`` and ``up``, from three rows that are two cells longer."""
    for c in range(len(right)):
        right[c] = _horn(
            _difference(above[c], above[c + 1], above[c + 2]),
            _difference(level[c], level[c + 1], level[c + 2]),
            _difference(below[c], below[c + 1], below[c + 2]),
        )
    for c in range(len(up)):
        up[c] = _horn(
            _difference(below[c], level[c], above[c]),
            _difference(below[c + 1], level[c + 1], above[c + 1]),
            _difference(below[c + 2], level[c + 2], above[c + 2]),
        )


@kernel
def gradients(z: np.ndarray, out: np.ndarray) -> None:
    """Horn's rise per cell to the right and up the grid, for all of ``z`` but its rim."""
    for row in range(z.shape[0] - 2):
        row_gradients(z[row], z[row + 1], z[row + 2], out[0, row], out[1, row])


@kernel
def normals(rise: np.ndarray, steps: np.ndarray, out: np.ndarray) -> None:
    """Unit normals (x, y, z), with y up the grid.

    ``steps`` holds x and y of a step to the right, and y of a step up, in metres.
    """
    for row in range(rise.shape[1]):
        for c in range(rise.shape[2]):
            along_y = rise[1, row, c] / steps[2, row, c]
            along_x = (rise[0, row, c] - steps[1, row, c] * along_y) / steps[0, row, c]
            z = np.float32(1) / np.sqrt(np.float32(1) + along_x * along_x + along_y * along_y)
            out[0, row, c] = -along_x * z
            out[1, row, c] = -along_y * z
            out[2, row, c] = z


@kernel
def incidence(normal: np.ndarray, sun: np.ndarray, out: np.ndarray) -> None:
    """Cosine of the angle between each cell's normal and its own direction to the sun."""
    for row in range(out.shape[0]):
        for c in range(out.shape[1]):
            level = normal[0, row, c] * sun[0, row, c] + normal[1, row, c] * sun[1, row, c]
            out[row, c] = level + normal[2, row, c] * sun[2, row, c]
