"""Sunlight summed over time, arc by arc.

The sun's path comes as *arcs*: short pieces that each lie in one sector and one period, and span
the horizon bins ``low`` to ``high``. The part of an arc above a cell's horizon is lit. An arc
carries one weight, or three that are dotted with the cell's normal.

``add_arcs`` visits every arc from every cell, which suits hours and days;
``lookup`` suits months.

Horizons are (vector of cells, sector, lane), so that a cell's lie close together in memory.
All add ``share * sum`` to the part of ``out`` that ``share`` covers, from (``top``, ``left``).
"""

from __future__ import annotations

import math

import numpy as np

from terrain_sun_kernels.compiling import helper, kernel
from terrain_sun_kernels.horizon import BINS
from terrain_sun_kernels.lanes import LANES, any_set, filled, load, lowered, muladd, raised, store

_LONGEST_DAY = 64  # hours, with room for a zone that once repeated a date

ARC = np.dtype(
    [
        ("sector", "i4"),
        ("period", "i4"),
        ("low", "f4"),
        ("high", "f4"),
        ("step", "i4"),  # the time step that it is cut from
        ("middle", "f4"),  # where in that step, from 0 to 1
        ("length", "f4"),  # as a share of the step
        ("x", "f4"),  # the unit vector to the sun at its middle
        ("y", "f4"),
        ("z", "f4"),
    ]
)


@helper
def _bin(x: float, y: float, z: float) -> float:
    return BINS * max(z, 0.0) / (max(z, 0.0) + math.sqrt(x * x + y * y))


@helper
def any_share(share: np.ndarray, row: int, column: int) -> bool:
    return any_set(load(share, row * share.shape[1] + column))


@kernel
def cut_arcs(
    steps: np.ndarray,
    periods: np.ndarray,
    axes: np.ndarray,
    shear: np.ndarray,
    sectors: int,
    out: np.ndarray,
) -> int:
    """Cut time steps at sunrise, sunset and the sectors' borders; return the number of arcs.

    ``steps`` is (n, 2, 3): the sun at each step's start and end. ``axes`` turns it into the
    local x, y, z, and ``shear`` turns x, y into the plane in which sectors are equally wide.
    """
    width = 2 * math.pi / sectors
    borders = np.empty((sectors + 1, 2))
    for k in range(sectors + 1):
        borders[k, 0], borders[k, 1] = math.sin(k * width), math.cos(k * width)
    ends = np.empty((2, 3))
    count = 0
    for step in range(len(steps)):
        for end in range(2):
            for axis in range(3):
                ends[end, axis] = 0.0
                for k in range(3):
                    ends[end, axis] += axes[axis, k] * steps[step, end, k]
        x, y, z = ends[0, 0], ends[0, 1], ends[0, 2]
        dx, dy, dz = ends[1, 0] - x, ends[1, 1] - y, ends[1, 2] - z
        if z <= 0 and z + dz <= 0:
            continue
        at = -z / dz if z < 0 else 0.0
        stop = -z / dz if z + dz < 0 else 1.0
        u, du = shear[0, 0] * x + shear[0, 1] * y, shear[0, 0] * dx + shear[0, 1] * dy
        v, dv = shear[1, 0] * x + shear[1, 1] * y, shear[1, 0] * dx + shear[1, 1] * dy
        sector = math.floor(math.atan2(u + at * du, v + at * dv) / width) % sectors
        turn = 1 if v * du - u * dv > 0 else -1
        low = _bin(x + at * dx, y + at * dy, z + at * dz)
        for _ in range(sectors):
            sine, cosine = borders[sector + (turn > 0), 0], borders[sector + (turn > 0), 1]
            closing = turn * (du * cosine - dv * sine)
            until = stop
            if closing > 0:
                until = max(at, min(stop, turn * (v * sine - u * cosine) / closing))
            if until > at and count < len(out):
                high = _bin(x + until * dx, y + until * dy, z + until * dz)
                middle = (at + until) / 2
                mx, my, mz = x + middle * dx, y + middle * dy, z + middle * dz
                scale = 1 / math.sqrt(mx * mx + my * my + mz * mz)
                arc = out[count]
                arc.sector, arc.period, arc.step = sector, periods[step], step
                arc.low = min(low, high)
                arc.high = max(low, high, min(low, high) + 0.01)
                arc.middle, arc.length = middle, until - at
                arc.x, arc.y, arc.z = mx * scale, my * scale, mz * scale
                count += 1
                at, low = until, high
            if until >= stop:
                break
            sector = (sector + turn) % sectors
    return count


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
    """``arcs`` must be in time order. ``days`` gives the hours of a day one number.

    Within a sector the sun can graze a wall from behind, which counts as a little less than
    nothing. An hour is never negative, so it takes that from its day, and both still add up.
    """
    sums = np.empty(_LONGEST_DAY * LANES, np.float32)
    periods = np.empty(_LONGEST_DAY, np.int64)
    sectors = horizons.shape[1]
    _, rows, columns = out.shape
    cells = rows * columns
    dotted = weights.shape[1] == 3
    steepness = np.empty(len(arcs), np.float32)
    for k in range(len(arcs)):
        steepness[k] = 1 / (arcs[k].high - arcs[k].low)
    for row in range(share.shape[0]):
        for column in range(0, share.shape[1], LANES):
            if not any_share(share, row, column):
                continue
            cell = (top + row) * columns + left + column
            k = count = 0
            net = gross = filled(0.0)
            while k < len(arcs):
                period = arcs[k].period
                x = y = z = filled(0.0)
                while k < len(arcs) and arcs[k].period == period:
                    above = arcs[k].high - load(horizons, cell * sectors + arcs[k].sector * LANES)
                    lit = lowered(1.0, raised(0.0, above * steepness[k]))
                    x = muladd(lit, weights[k, 0], x)
                    if dotted:
                        y = muladd(lit, weights[k, 1], y)
                        z = muladd(lit, weights[k, 2], z)
                    k += 1
                if dotted:
                    x = x * load(normals, cell) + y * load(normals, cells + cell)
                    x = x + z * load(normals, 2 * cells + cell)
                net, gross = net + x, gross + raised(0.0, x)
                store(sums, count * LANES, raised(0.0, x))
                periods[count] = period
                count += 1
                if k < len(arcs) and days[arcs[k].period] == days[period]:
                    continue
                scale = raised(0.0, net / gross) * load(share, row * share.shape[1] + column)
                for n in range(count):
                    at = periods[n] * cells + cell
                    store(out, at, load(out, at) + load(sums, n * LANES) * scale)
                count, net, gross = 0, filled(0.0), filled(0.0)


@kernel
def add_products(
    series: np.ndarray, maps: np.ndarray, share: np.ndarray, top: int, left: int, out: np.ndarray
) -> None:
    """Add the sum over m of ``series[period, m] * maps[m]``: light that no shadow's edge cuts."""
    _, rows, columns = maps.shape
    for period in range(len(series)):
        for m in range(len(maps)):
            if series[period, m] == 0:
                continue
            for row in range(share.shape[0]):
                for column in range(0, share.shape[1], LANES):
                    cell = (top + row) * columns + left + column
                    value = load(maps, m * rows * columns + cell) * series[period, m]
                    at = period * rows * columns + cell
                    value = value * load(share, row * share.shape[1] + column)
                    store(out, at, load(out, at) + value)
