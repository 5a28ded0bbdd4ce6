"""Statistics of maps that have voids."""

from __future__ import annotations

import math

import numpy as np

from terrain_sun_kernels.compiling import kernel


@kernel
def weighted_moments(values: np.ndarray, weights: np.ndarray, out: np.ndarray) -> None:
    """For each row: weight, minimum, maximum, mean and the sum of squared deviations.

    Only finite values count.
    """
    for row in range(len(values)):
        weight, low, high, total, squares = 0.0, np.inf, -np.inf, 0.0, 0.0
        base = np.nan  # sums are taken about the first value, so that little cancels
        for k in range(values.shape[1]):
            value = np.float64(values[row, k])
            if abs(value) < np.inf:
                if math.isnan(base):
                    base = value
                low, high = min(low, value), max(high, value)
                weight += weights[k]
                total += weights[k] * (value - base)
                squares += weights[k] * (value - base) ** 2
        above_base = total / weight if weight else 0.0
        out[row, 0], out[row, 1], out[row, 2] = weight, low, high
        out[row, 3] = base + above_base if weight else 0.0
        out[row, 4] = max(squares - above_base * total, 0.0)
