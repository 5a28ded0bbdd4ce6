"""Lays out what a level of the cascade reads (see ``horizon``): its raster and its probes' eyes."""

from __future__ import annotations

import numpy as np

from terrain_sun_kernels.compiling import kernel


@kernel
def group_columns(surface: np.ndarray, stride: int, datum: float, out: np.ndarray) -> None:
    """Copy heights above the datum, with each row's columns grouped by remainder to ``stride``.

    With a stride of 2, columns 0 1 2 3 4 5 become 0 2 4 1 3 5. What a row of probes sees at one
    step of their rays then lies side by side, and loads as a vector.
    """
    rows, columns = surface.shape
    count = columns // stride
    for row in range(rows):
        for group in range(stride):
            source, target = surface[row, group:], out[row * columns + group * count :]
            for k in range(np.uint64(count)):  # unsigned, so Numba tests for no negative index
                target[k] = source[k * np.uint64(stride)] - datum


@kernel
def eye_heights(raster: np.ndarray, stride: int, gap: float, out: np.ndarray) -> None:
    """Lowest and highest ground around each probe, at least ``gap`` apart, into (2, rows, n).

    "Around" reaches up to the next probes. The first probe lies ``stride - 1`` cells inside the
    raster's corner.
    """
    side = 2 * stride - 1
    width = raster.shape[1]
    lows, highs = np.empty(width, np.float32), np.empty(width, np.float32)
    for row in range(out.shape[1]):
        # First down each column, then across the columns of each probe.
        for column in range(width):
            lows[column], highs[column] = np.inf, -np.inf
        for raster_row in range(row * stride, row * stride + side):
            for column in range(width):
                value = raster[raster_row, column]
                lows[column] = value if value < lows[column] else lows[column]
                highs[column] = value if value > highs[column] else highs[column]
        for probe in range(out.shape[2]):
            low, high = np.float32(np.inf), np.float32(-np.inf)
            for column in range(probe * stride, min(probe * stride + side, width)):
                low, high = min(low, lows[column]), max(high, highs[column])
            if low > high:  # only voids
                low = high = np.float32(0)
            out[0, row, probe], out[1, row, probe] = low, max(high, low + gap)
