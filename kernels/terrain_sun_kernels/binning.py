"""Keeps each cell's horizon in each sector as a small whole number, its *bin*.

A *sector* is one of the equal slices of the compass; its horizon is that along its middle. A
tangent t has the bin round(BINS * t / (1 + t)), which needs no arctangent, and makes bins 0.1 to
0.2 degrees high.

Binned horizons are (vector of cells, sector, lane), so that a cell's lie close together in memory.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from terrain_sun_kernels.compiling import helper, kernel
from terrain_sun_kernels.horizon import BINS, tangents
from terrain_sun_kernels.lanes import (
    LANES,
    full_like,
    load,
    maximum,
    minimum,
    muladd,
    prefetch,
    sqrt,
    store,
)

_AHEAD = 16 * LANES  # cells; one sector's bins lie far apart, so they are asked for in advance


@helper
def horizon_index(cell: int, sector: int, sectors: int) -> int:
    """Where the bins of the vector that begins at ``cell`` lie, for one of so many sectors."""
    return cell * sectors + sector * LANES


@kernel
def bin_sector(
    tangent: np.ndarray, stretch: np.ndarray, rise: np.ndarray, sector: int, out: np.ndarray
) -> None:
    """Bin one sector's horizons, each raised to the cell's own plane.

    ``rise`` (2, ...) is the plane's gradient to the right and up the grid. ``stretch`` (3, ...)
    is the quadratic form that turns a row's nominal metre into the cell's own; empty if they agree.
    """
    sectors = out.shape[1]
    angle = (sector + 0.5) * 2 * math.pi / sectors
    x, y = math.sin(angle), math.cos(angle)
    cells = rise[0].size
    for cell in range(0, cells, LANES):
        # The horizon climbs by `height` over a nominal metre, whose true length is `run`.
        own_plane = muladd(load(rise, cell), x, load(rise, cells + cell) * y)
        height = maximum(load(tangent, cell), own_plane)
        run = full_like(height, 1.0)
        if stretch.size:
            xx, xy = load(stretch, cell), load(stretch, cells + cell)
            yy = load(stretch, 2 * cells + cell)
            run = sqrt(muladd(yy, y * y, xx * (x * x) + xy * (x * y)))
        binned = minimum(BINS, muladd(height / (height + run), BINS, 0.5))  # `store` truncates
        store(out, horizon_index(cell, sector, sectors), binned)
        prefetch(out, horizon_index(cell + _AHEAD, sector, sectors))


@kernel
def bin_horizons(
    cascade: tuple[Any, ...],
    tangent: np.ndarray,
    stretch: np.ndarray,
    rise: np.ndarray,
    wanted: np.ndarray,
    out: np.ndarray,
) -> None:
    """Find and bin the horizons of the sectors marked in ``wanted``: one call, to spare the GIL.

    ``cascade`` holds the first arguments of ``tangents``, and ``tangent`` is room for its result.
    """
    levels, rasters, eyes, sizes, reach, work = cascade
    for sector in range(len(wanted)):
        if wanted[sector]:
            angle = (sector + 0.5) * 2 * math.pi / len(wanted)
            tangents(levels, rasters, eyes, sizes, reach, work, angle, tangent)
            bin_sector(tangent, stretch, rise, sector, out)
