"""Sunlight summed over whole groups of cells, at a cost that does not grow with the cells.

This is ``tabulation`` turned round. There the arcs are summed above every horizon, and each cell
looks up its own. Here the cells are summed below every horizon, and each arc looks up its own.

A table has a row for each sector and bin, laid out by ``spans`` (``tabulation.SPAN``), whose
highest bin also stands for all above it. A row holds the sums over the cells that a sun in that
bin would light.
"""

from __future__ import annotations

import numpy as np

from terrain_sun_kernels.compiling import kernel
from terrain_sun_kernels.lanes import LANES, full, load, muladd, store


@kernel
def sum_cells_below(
    horizons: np.ndarray,
    cells: np.ndarray,
    values: np.ndarray,
    starts: np.ndarray,
    spans: np.ndarray,
    table: np.ndarray,
) -> None:
    """Fill ``table`` (row, group, value) with the sums of ``values`` (cell, 1 or 3).

    ``cells`` count through the tile. Those of a group run from its entry in ``starts`` to the next.
    """
    rows, groups, width = table.shape
    sums = np.empty((rows, width))
    for group in range(groups):
        sums[:] = 0
        for sector in range(len(spans)):
            span = spans[sector]
            if span.highest < span.lowest:  # the sun never comes here
                continue
            origin, lowest, highest = span.origin, span.lowest, span.highest
            # Unsigned indices spare the test for negative ones, which Python counts from the end.
            for k in range(np.uint64(starts[group]), np.uint64(starts[group + 1])):
                vector, lane = np.uint64(cells[k] // LANES), np.uint64(cells[k] % LANES)
                horizon = horizons[vector, sector, lane]
                if horizon <= highest:
                    row = np.uint64(origin + max(horizon, lowest))
                    sums[row, 0] += values[k, 0]
                    if width == 3:
                        sums[row, 1] += values[k, 1]
                        sums[row, 2] += values[k, 2]
            for value in range(width):
                below = 0.0
                for level in range(origin + lowest, origin + highest + 1):
                    below += sums[level, value]
                    table[level, group, value] = below


@kernel
def sum_lit(
    table: np.ndarray,
    columns: int,
    spans: np.ndarray,
    arcs: np.ndarray,
    weights: np.ndarray,
    out: np.ndarray,
) -> None:
    """Sum each weight of the arcs times each column of the table, into (period, weight, column).

    ``table`` is flat, with a vector to spare at its end, and the columns of ``out`` are padded to
    whole vectors: so a row can be read in vectors, and what lies beyond it is ignored.
    ``arcs`` must be in time order.
    """
    _, channels, width = out.shape
    for column in range(0, columns, LANES):
        k = 0
        while k < len(arcs):
            period = arcs[k].period
            x = y = z = full(0.0)
            while k < len(arcs) and arcs[k].period == period:
                arc = arcs[k]
                span = spans[arc.sector]
                if span.highest >= span.lowest:
                    # The mean of the rows that the arc climbs through, by its way in each.
                    first = min(max(int(arc.low), span.lowest), span.highest)
                    last = min(max(int(arc.high), span.lowest), span.highest)
                    lit, reached = full(0.0), arc.low
                    for level in range(first, last + 1):
                        until = arc.high if level == last else np.float32(level + 1)
                        row = load(table, (span.origin + level) * columns + column)
                        lit, reached = muladd(row, until - reached, lit), until
                    lit = lit * (1 / (arc.high - arc.low))
                    x = muladd(lit, weights[k, 0], x)
                    if channels == 3:
                        y = muladd(lit, weights[k, 1], y)
                        z = muladd(lit, weights[k, 2], z)
                k += 1
            at = period * channels * width + column
            store(out, at, x)
            if channels == 3:
                store(out, at + width, y)
                store(out, at + 2 * width, z)
