"""Sunlight summed over months: each cell adds up one row of a table for each of its horizons.

``tabulation`` makes the tables, and says what spans, groups and units are. Shares and ``out`` are
as in ``sums``. Here a vector mostly holds the *columns* of one cell, not one value of many cells.
"""

from __future__ import annotations

import numpy as np

from terrain_sun_kernels.binning import horizon_index
from terrain_sun_kernels.compiling import helper, kernel
from terrain_sun_kernels.lanes import (
    CACHE_LINE,
    LANES,
    any_nonzero,
    clip_and_shift,
    full,
    load,
    load4,
    load16,
    load_every,
    maximum,
    muladd,
    prefetch,
    store,
    to_float,
    zeros_like,
)
from terrain_sun_kernels.sums import add_to, load_share
from terrain_sun_kernels.tabulation import GROUP

# The two widths of a table: for twelve months with one weight, and with three. A wide table keeps
# the columns beyond its first LANES apart, as `extra`, so that a row fills one cache line at most.
NARROW, WIDE = 16, 36
_EXTRA = WIDE - LANES
_BATCH = 128  # vectors of cells whose running sums stay in the second cache, beside a group's table
_FLOATS_IN_LINE = CACHE_LINE // 4


@helper
def _add_rows(
    table: np.ndarray,
    extra: np.ndarray,
    rows: np.ndarray,
    lane: int,
    count: int,
    units: np.ndarray,
    sums: np.ndarray,
    at: int,
) -> None:
    """Add one cell's ``count`` rows of the table to ``sums[at:]``: first as integers."""
    # Unsigned, so Numba tests for no negative index.
    places = range(np.uint64(lane), np.uint64(count * LANES), np.uint64(LANES))
    if extra.shape[1]:
        wide, rest = zeros_like(load(table, 0)), zeros_like(load4(extra, 0))
        for k in places:
            row = np.int64(rows[k])
            wide, rest = wide + load(table, row * LANES), rest + load4(extra, row * _EXTRA)
        store(sums, at, muladd(to_float(wide), load(units, 0), load(sums, at)))
        at += LANES
        store(sums, at, muladd(to_float(rest), load4(units, LANES), load4(sums, at)))
    else:
        narrow = zeros_like(load16(table, 0))
        for k in places:
            narrow = narrow + load16(table, np.int64(rows[k]) * NARROW)
        store(sums, at, muladd(to_float(narrow), load16(units, 0), load16(sums, at)))


@helper
def _dot_with_normal(
    sums: np.ndarray, at: int, periods: int, normals: np.ndarray, row: int, column: int
) -> None:
    """A cell's sums for x, y and z follow each other. The result replaces those for x."""
    total = load16(sums, at) * normals[0, row, column]
    total = muladd(load16(sums, at + periods), normals[1, row, column], total)
    store(sums, at, muladd(load16(sums, at + 2 * periods), normals[2, row, column], total))


@kernel
def add_table(
    horizons: np.ndarray,
    normals: np.ndarray,
    table: np.ndarray,
    extra: np.ndarray,
    units: np.ndarray,
    spans: np.ndarray,
    sectors: np.ndarray,
    dotted: bool,
    share: np.ndarray,
    top: int,
    left: int,
    out: np.ndarray,
) -> None:
    """Add the light above each cell's horizons in ``sectors``, those that the sun visits."""
    periods, height, columns = out.shape
    width = units.shape[1]
    rows = np.empty(GROUP * LANES, np.uint16)  # (sector, lane), from the group's first row
    # (row of the batch, lane, column of the table), and room for the last cell's loads to overhang.
    sums = np.zeros((_BATCH * LANES + 1) * width, np.float32)
    # Down narrow strips, whose cells have like horizons and so read like rows of the table.
    for column in range(0, share.shape[1], LANES):
        for begin in range(0, len(share), _BATCH):
            batch = range(begin, min(begin + _BATCH, len(share)))

            # Look the whole batch up in one group of sectors, then in the next.
            for group in range(len(units)):
                members, unit = sectors[group * GROUP : (group + 1) * GROUP], units[group]
                first_row = spans[members[0]].origin + spans[members[0]].lowest
                own_table, own_extra = table[first_row:], extra[first_row:]
                for row in batch:
                    if not any_nonzero(load_share(share, row, column)):
                        continue
                    cell = (top + row) * columns + left + column
                    # Find each cell's row of the table in each sector, then add those rows up.
                    for k in range(len(members)):
                        span = spans[members[k]]
                        at = horizon_index(cell, members[k], len(spans))
                        bins = load(horizons, at)
                        prefetch(horizons, at + columns * len(spans))  # for the cells below
                        shift = span.origin - first_row
                        store(
                            rows, k * LANES, clip_and_shift(bins, span.lowest, span.highest, shift)
                        )
                    for lane in range(LANES):
                        if share[row, column + lane] != 0:
                            at = ((row - begin) * LANES + lane) * width
                            _add_rows(
                                own_table, own_extra, rows, lane, len(members), unit, sums, at
                            )

            # Move its sums to the maps, a period at a time, and clear them for the next batch.
            for row in batch:
                if not any_nonzero(load_share(share, row, column)):
                    continue
                first = (row - begin) * LANES * width
                cell = (top + row) * columns + left + column
                if dotted:
                    for lane in range(LANES):
                        at = first + lane * width
                        _dot_with_normal(
                            sums, at, periods, normals, top + row, left + column + lane
                        )
                weight = load_share(share, row, column)
                for period in range(periods):
                    at = period * height * columns + cell
                    add_to(out, at, maximum(0.0, load_every(sums, first + period, width)) * weight)
                    for line in range(0, LANES + 1, _FLOATS_IN_LINE):
                        prefetch(out, at + 2 * columns + line)  # two rows ahead
                for at in range(first, first + LANES * width, LANES):
                    store(sums, at, full(0.0))
