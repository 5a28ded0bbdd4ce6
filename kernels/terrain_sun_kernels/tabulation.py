"""Sums arcs above every possible horizon, into a *table* that cells look up (see ``lookup``).

A table has a row for each sector and bin, which holds the light of that sector above that bin, and
a column for each period and weight. A sector's *span* is the range of bins that the sun crosses
there; only those have rows.

Look-ups are bound by the bytes that they move, so a table is rounded to 16-bit integers. Each
column has its own *unit* in each *group* of sectors, within which the sums cannot overflow. That
rounds a sum by about 2e-5 of what an open horizon gives.
"""

from __future__ import annotations

import numpy as np

from terrain_sun_kernels.compiling import kernel
from terrain_sun_kernels.horizon import BINS
from terrain_sun_kernels.lanes import load4, store

GROUP = 32  # sectors whose part of the table stays in the second cache
_LARGEST_SUM = 2**15 - GROUP  # int16's limit, less room for each sector to round up

# The row of a horizon is `origin` plus its bin, clipped to the span. The highest bin's row is zero.
SPAN = np.dtype([("origin", "i4"), ("lowest", "i4"), ("highest", "i4")])


@kernel
def lay_out_table(arcs: np.ndarray, spans: np.ndarray) -> int:
    """Fill ``spans`` for these arcs, and return the number of rows that their table needs."""
    for sector in range(len(spans)):
        spans[sector].lowest, spans[sector].highest = BINS, 0
    for k in range(len(arcs)):
        span = spans[arcs[k].sector]
        span.lowest = min(span.lowest, int(arcs[k].low))
        span.highest = max(span.highest, int(arcs[k].high) + 1)
    rows = 0
    for sector in range(len(spans)):
        span = spans[sector]
        span.origin = rows - span.lowest
        rows += max(span.highest + 1 - span.lowest, 0)
    return rows


@kernel
def tabulate(
    arcs: np.ndarray, weights: np.ndarray, periods: int, spans: np.ndarray, table: np.ndarray
) -> None:
    """Fill a zeroed table, whose column is ``weight * periods + period``.

    Its width must be a multiple of 4.
    """
    # Share each arc out among the bins that it crosses.
    for k in range(len(arcs)):
        arc = arcs[k]
        per_bin = 1 / (arc.high - arc.low)
        for bin_ in range(int(arc.low), int(arc.high) + 1):
            inside = (min(arc.high, bin_ + 1) - max(arc.low, bin_)) * per_bin
            row = spans[arc.sector].origin + bin_
            for weight in range(weights.shape[1]):
                table[row, weight * periods + arc.period] += inside * weights[k, weight]
    # From the top of each sector down, add to each bin all that lies above it.
    width = table.shape[1]
    for sector in range(len(spans)):
        span = spans[sector]
        for row in range(span.origin + span.highest - 1, span.origin + span.lowest - 1, -1):
            for at in range(row * width, (row + 1) * width, 4):
                store(table, at, load4(table, at) + load4(table, at + width))


@kernel
def round_table(
    exact: np.ndarray, spans: np.ndarray, sectors: np.ndarray, table: np.ndarray, units: np.ndarray
) -> None:
    """Fill the table of integers, and ``units`` (group, column), for the sectors in use."""
    width = exact.shape[1]
    scale = np.empty(width, np.float32)
    for group in range(len(units)):
        members = sectors[group * GROUP : (group + 1) * GROUP]
        # No cell can sum more than the peaks of all the group's sectors.
        peaks = np.zeros(width, np.float32)
        for sector in members:
            span = spans[sector]
            peak = np.zeros(width, np.float32)
            for row in range(span.origin + span.lowest, span.origin + span.highest):
                for column in range(width):
                    peak[column] = max(peak[column], abs(exact[row, column]))
            for column in range(width):
                peaks[column] += peak[column]
        for column in range(width):
            scale[column] = _LARGEST_SUM / max(peaks[column], 1e-30)
        for sector in members:
            span = spans[sector]
            for row in range(span.origin + span.lowest, span.origin + span.highest + 1):
                for column in range(width):
                    table[row, column] = np.rint(exact[row, column] * scale[column])
        for column in range(width):
            true = rounded = 0.0
            for sector in members:
                open_horizon = spans[sector].origin + spans[sector].lowest
                true += abs(exact[open_horizon, column])
                rounded += abs(table[open_horizon, column])
            # The unit makes the sum above an open horizon exact. That is safe only where the sum
            # fills half the range, so that the correction is slight.
            units[group, column] = true / rounded if rounded > 2**14 else 1 / scale[column]
