"""Sunlight summed over months: first above every possible horizon, then looked up by each cell.

Look-ups are bound by the bytes that they move, so a table holds 16-bit integers. Each column has
its own unit in each *group* of sectors, within which the sums cannot overflow. That rounds a sum
by about 2e-5 of what an open horizon gives.

Horizons, shares and ``out`` are as in ``sums``.
"""

from __future__ import annotations

import numpy as np

from terrain_sun_kernels.compiling import helper, kernel
from terrain_sun_kernels.horizon import BINS
from terrain_sun_kernels.lanes import (
    LANES,
    cleared,
    filled,
    floats,
    gather,
    held,
    load,
    load4,
    load16,
    muladd,
    prefetch,
    raised,
    store,
)
from terrain_sun_kernels.sums import any_share

WIDTHS = (16, 36)
GROUP = 32  # sectors whose part of the table stays in the second cache
_BATCH = 128  # vectors of cells whose running sums stay there with it

# A sector's part of a table: the row of a horizon is `origin` plus its bin, held within the bins
# that the sun crosses there. The highest bin's row is zero.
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
    """Fill a zeroed table, whose column is ``weight * periods + period``."""
    for k in range(len(arcs)):
        arc = arcs[k]
        steepness = 1 / (arc.high - arc.low)
        for level in range(int(arc.low), int(arc.high) + 1):
            part = (min(arc.high, level + 1) - max(arc.low, level)) * steepness
            row = spans[arc.sector].origin + level
            for channel in range(weights.shape[1]):
                table[row, channel * periods + arc.period] += part * weights[k, channel]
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
        most = np.zeros(width, np.float32)
        for sector in members:
            span = spans[sector]
            peak = np.zeros(width, np.float32)
            for row in range(span.origin + span.lowest, span.origin + span.highest):
                for column in range(width):
                    peak[column] = max(peak[column], abs(exact[row, column]))
            for column in range(width):
                most[column] += peak[column]
        for column in range(width):
            scale[column] = (2**15 - GROUP) / max(most[column], 1e-30)
        for sector in members:
            span = spans[sector]
            for row in range(span.origin + span.lowest, span.origin + span.highest + 1):
                for column in range(width):
                    table[row, column] = np.rint(exact[row, column] * scale[column])
        for column in range(width):
            true = rounded = 0.0
            for sector in members:
                row = spans[sector].origin + spans[sector].lowest
                true += abs(exact[row, column])
                rounded += abs(table[row, column])
            # Where it is safe, the unit makes the sum above an open horizon exact.
            units[group, column] = true / rounded if rounded > 2**14 else 1 / scale[column]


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
    """Add a lane's ``count`` rows of the table to ``sums[at:]``."""
    places = range(np.uint64(lane), np.uint64(count * LANES), np.uint64(LANES))
    if extra.shape[1]:
        wide, rest = cleared(load(table, 0)), cleared(load4(extra, 0))
        for k in places:
            row = np.int64(rows[k])
            wide, rest = wide + load(table, row * LANES), rest + load4(extra, row * 4)
        store(sums, at, muladd(floats(wide), load(units, 0), load(sums, at)))
        at += LANES
        store(sums, at, muladd(floats(rest), load4(units, LANES), load4(sums, at)))
    else:
        narrow = cleared(load16(table, 0))
        for k in places:
            narrow = narrow + load16(table, np.int64(rows[k]) * 16)
        store(sums, at, muladd(floats(narrow), load16(units, 0), load16(sums, at)))


@helper
def _dot(
    sums: np.ndarray, at: int, periods: int, normals: np.ndarray, row: int, column: int
) -> None:
    """Dot a cell's three runs of sums with its normal, into the first."""
    x = load16(sums, at) * normals[0, row, column]
    y = muladd(load16(sums, at + periods), normals[1, row, column], x)
    store(sums, at, muladd(load16(sums, at + 2 * periods), normals[2, row, column], y))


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
    periods, height, columns = out.shape
    width = units.shape[1]
    rows = np.empty(GROUP * LANES, np.uint16)
    sums = np.zeros((_BATCH * LANES + 1) * width, np.float32)
    # Down narrow strips, whose cells have like horizons and so read like rows of the table.
    for column in range(0, share.shape[1], LANES):
        for begin in range(0, len(share), _BATCH):
            batch = range(begin, min(begin + _BATCH, len(share)))
            for group in range(len(units)):
                members, unit = sectors[group * GROUP : (group + 1) * GROUP], units[group]
                first = spans[members[0]].origin + spans[members[0]].lowest
                part, more = table[first:], extra[first:]
                for row in batch:
                    if not any_share(share, row, column):
                        continue
                    cell = (top + row) * columns + left + column
                    for k in range(len(members)):
                        span = spans[members[k]]
                        at = cell * len(spans) + members[k] * LANES
                        bins = load(horizons, at)
                        prefetch(horizons, at + columns * len(spans))
                        store(
                            rows,
                            k * LANES,
                            held(bins, span.lowest, span.highest, span.origin - first),
                        )
                    for lane in range(LANES):
                        if share[row, column + lane] != 0:
                            own = ((row - begin) * LANES + lane) * width
                            _add_rows(part, more, rows, lane, len(members), unit, sums, own)
            for row in batch:
                if not any_share(share, row, column):
                    continue
                own, cell = (row - begin) * LANES * width, (top + row) * columns + left + column
                for lane in range(LANES * dotted):
                    _dot(
                        sums, own + lane * width, periods, normals, top + row, left + column + lane
                    )
                weight = load(share, row * share.shape[1] + column)
                for period in range(periods):
                    value = raised(0.0, gather(sums, own + period, width)) * weight
                    at = period * height * columns + cell
                    store(out, at, load(out, at) + value)
                    for line in range(0, LANES + 1, 16):
                        prefetch(out, at + 2 * columns + line)
                for at in range(own, own + LANES * width, LANES):
                    store(sums, at, filled(0.0))
