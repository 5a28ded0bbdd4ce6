"""Cuts the sun's path into *arcs*: short pieces that each lie in one sector and one period.

The path comes as time *steps*, within which the sun is taken to move in a straight line. A step is
cut at sunrise, at sunset, and wherever it crosses the border between two sectors.
"""

from __future__ import annotations

import math

import numpy as np

from terrain_sun_kernels.compiling import helper, kernel
from terrain_sun_kernels.horizon import BINS

_THINNEST = 0.01  # bins; sums divide by an arc's height, which a level arc would make 0

ARC = np.dtype(
    [
        ("sector", "i4"),
        ("period", "i4"),
        ("low", "f4"),  # the sun's height at its two ends, in the horizons' bins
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
def _bin_of(x: float, y: float, z: float) -> float:
    """The height of a direction, as a fractional bin.

    Bins are even in rise over rise plus run, which goes from 0 to 1 and needs no arctangent.
    """
    return BINS * max(z, 0.0) / (max(z, 0.0) + math.sqrt(x * x + y * y))


@kernel
def cut_arcs(
    steps: np.ndarray,
    periods: np.ndarray,
    axes: np.ndarray,
    shear: np.ndarray,
    sectors: int,
    out: np.ndarray,
) -> int:
    """Fill ``out`` with the arcs of the daytime, in time order, and return their number.

    ``steps`` is (n, 2, 3): the sun at each step's start and end. ``axes`` turns it into the
    local x, y, z, and ``shear`` turns x, y into the plane u, v in which sectors are equally wide.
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
        # As t goes from 0 to 1, the sun is at (x + t * dx, y + t * dy, z + t * dz).
        x, y, z = ends[0, 0], ends[0, 1], ends[0, 2]
        dx, dy, dz = ends[1, 0] - x, ends[1, 1] - y, ends[1, 2] - z
        if z <= 0 and z + dz <= 0:
            continue
        begin = -z / dz if z < 0 else 0.0  # sunrise
        stop = -z / dz if z + dz < 0 else 1.0  # sunset
        u, du = shear[0, 0] * x + shear[0, 1] * y, shear[0, 0] * dx + shear[0, 1] * dy
        v, dv = shear[1, 0] * x + shear[1, 1] * y, shear[1, 0] * dx + shear[1, 1] * dy
        sector = math.floor(math.atan2(u + begin * du, v + begin * dv) / width) % sectors
        clockwise = v * du - u * dv > 0
        turn = 1 if clockwise else -1
        bin_at_begin = _bin_of(x + begin * dx, y + begin * dy, z + begin * dz)
        for _ in range(sectors):
            # The arc lasts until the sun reaches the border ahead, if it does within the step.
            ahead = sector + 1 if clockwise else sector
            sine, cosine = borders[ahead, 0], borders[ahead, 1]
            gap = turn * (v * sine - u * cosine)
            closing_speed = turn * (du * cosine - dv * sine)
            until = stop
            if closing_speed > 0:
                until = max(begin, min(stop, gap / closing_speed))
            if until > begin and count < len(out):
                bin_at_end = _bin_of(x + until * dx, y + until * dy, z + until * dz)
                low, high = min(bin_at_begin, bin_at_end), max(bin_at_begin, bin_at_end)
                middle = (begin + until) / 2
                mx, my, mz = x + middle * dx, y + middle * dy, z + middle * dz
                to_unit = 1 / math.sqrt(mx * mx + my * my + mz * mz)
                arc = out[count]
                arc.sector, arc.period, arc.step = sector, periods[step], step
                arc.low, arc.high = low, max(high, low + _THINNEST)
                arc.middle, arc.length = middle, until - begin
                arc.x, arc.y, arc.z = mx * to_unit, my * to_unit, mz * to_unit
                count += 1
                begin, bin_at_begin = until, bin_at_end
            if until >= stop:
                break
            sector = (sector + turn) % sectors
    return count
