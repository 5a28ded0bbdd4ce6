"""Sunlight summed over time, arc by arc (see ``arcs``).

The part of an arc above a cell's horizon is lit. An arc carries one weight, or three that are
*dotted* with the cell's normal. ``add_arcs`` visits every arc from every cell, which suits hours
and days; ``lookup`` suits months.

The arcs are those of one place, and a cell takes a *share* of them: a weight from 0 to 1. Every
kernel adds ``share * sum`` to the part of ``out`` (period, row, column) that ``share`` covers, from
(``top``, ``left``).
"""

from __future__ import annotations

from typing import Any

import numpy as np

from terrain_sun_kernels.binning import horizon_index
from terrain_sun_kernels.compiling import helper, kernel
from terrain_sun_kernels.lanes import (
    LANES,
    any_nonzero,
    full,
    load,
    maximum,
    minimum,
    muladd,
    store,
)

_LONGEST_DAY = 64  # hours, with room for a zone that once repeated a date


@helper
def load_share(share: np.ndarray, row: int, column: int) -> Any:
    return load(share, row * share.shape[1] + column)


@helper
def add_to(out: np.ndarray, at: int, vector: Any) -> None:
    store(out, at, load(out, at) + vector)


@kernel
def add_arcs(
    horizons: np.ndarray,
    normals: np.ndarray,
    arcs: np.ndarray,
    weights: np.ndarray,
    days: np.ndarray,
    share: np.ndarray,
    top: int,
    left: int,
    out: np.ndarray,
) -> None:
    """Add the lit parts of ``arcs``, which must be in time order.

    ``days`` gives the periods of one day one number. Within a sector the sun can graze a wall from
    behind, which counts as a little less than nothing. An hour is never negative, so it takes that
    from its day, and both still add up.
    """
    # The day's periods so far, and their sums.
    day_periods = np.empty(_LONGEST_DAY, np.int64)
    day_sums = np.empty(_LONGEST_DAY * LANES, np.float32)
    sectors = horizons.shape[1]
    _, rows, columns = out.shape
    cells = rows * columns
    dotted = weights.shape[1] == 3
    lit_per_bin = np.empty(len(arcs), np.float32)
    for k in range(len(arcs)):
        lit_per_bin[k] = 1 / (arcs[k].high - arcs[k].low)
    for row in range(share.shape[0]):
        for column in range(0, share.shape[1], LANES):
            if not any_nonzero(load_share(share, row, column)):
                continue
            cell = (top + row) * columns + left + column
            k = count = 0
            net = gross = full(0.0)  # the day's sum with its negative periods, and without
            while k < len(arcs):
                period = arcs[k].period
                x = y = z = full(0.0)
                while k < len(arcs) and arcs[k].period == period:
                    horizon = load(horizons, horizon_index(cell, arcs[k].sector, sectors))
                    lit = minimum(1.0, maximum(0.0, (arcs[k].high - horizon) * lit_per_bin[k]))
                    x = muladd(lit, weights[k, 0], x)
                    if dotted:
                        y = muladd(lit, weights[k, 1], y)
                        z = muladd(lit, weights[k, 2], z)
                    k += 1
                total = x
                if dotted:
                    total = x * load(normals, cell) + y * load(normals, cells + cell)
                    total = total + z * load(normals, 2 * cells + cell)
                positive = maximum(0.0, total)
                net, gross = net + total, gross + positive
                store(day_sums, count * LANES, positive)
                day_periods[count] = period
                count += 1
                if k < len(arcs) and days[arcs[k].period] == days[period]:
                    continue
                # The day is over. On a dark one, `maximum` turns 0 / 0 into 0.
                scale = maximum(0.0, net / gross) * load_share(share, row, column)
                for n in range(count):
                    add_to(out, day_periods[n] * cells + cell, load(day_sums, n * LANES) * scale)
                count, net, gross = 0, full(0.0), full(0.0)


@kernel
def add_products(
    series: np.ndarray, maps: np.ndarray, share: np.ndarray, top: int, left: int, out: np.ndarray
) -> None:
    """Add the sum over m of ``series[period, m] * maps[m]``: light that no shadow's edge cuts."""
    _, rows, columns = maps.shape
    cells = rows * columns
    for period in range(len(series)):
        for m in range(len(maps)):
            if series[period, m] == 0:
                continue
            for row in range(share.shape[0]):
                for column in range(0, share.shape[1], LANES):
                    cell = (top + row) * columns + left + column
                    value = load(maps, m * cells + cell) * series[period, m]
                    add_to(out, period * cells + cell, value * load_share(share, row, column))
