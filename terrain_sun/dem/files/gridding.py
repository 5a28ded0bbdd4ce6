"""Finds the grid on which points in any order lie, in a time proportional to their number."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
from affine import Affine

from terrain_sun.base.errors import InputError

_SLACK = 0.3  # how far rounding may have moved a point from its cell's centre [cells]
_MOST_CELLS_PER_POINT = 10_000  # a survey along a river fills more of its box than that
_TRIED = 2000  # points whose neighbours are looked for
_LEAST_WITH_NEIGHBOUR = 0.05  # of those, along each axis; scattered points have next to none


class Axis(NamedTuple):
    """Evenly spaced centres, from the lowest."""

    first: float
    step: float
    size: int

    def cells(self, values: np.ndarray) -> np.ndarray:
        return np.rint((values - self.first) / self.step).astype(np.int32)


class Lattice(NamedTuple):
    """A north-up grid, and each point's cell in it."""

    transform: Affine
    shape: tuple[int, int]
    rows: np.ndarray
    columns: np.ndarray


def find_lattice(x: np.ndarray, y: np.ndarray, name: str) -> Lattice:
    distinct = [np.sort(pd.unique(values)) for values in (x, y)]
    if len(distinct[0]) == len(distinct[1]) == 1:
        raise InputError(f"{name} holds a single point, which gives no cell size: give a grid.")
    for jittered in (False, True):
        across, up = (_axis(values, jittered) for values in distinct)
        if across is None or up is None:
            continue
        # A single row or column has square cells.
        across, up = (
            across._replace(step=across.step or up.step),
            up._replace(step=up.step or across.step),
        )
        if not across.step or across.size * up.size > _MOST_CELLS_PER_POINT * len(x):
            continue
        rows, columns = up.size - 1 - up.cells(y), across.cells(x)
        if _have_neighbours(rows, columns, up.size, across.size):
            left, top = across.first - across.step / 2, up.first + (up.size - 0.5) * up.step
            transform = Affine(across.step, 0, left, 0, -up.step, top)
            return Lattice(transform, (up.size, across.size), rows, columns)
    raise InputError(
        f"The points of {name} (x {x.min():.10g} to {x.max():.10g}, y {y.min():.10g} to "
        f"{y.max():.10g}) do not lie on a regular grid: remove any stray ones, name the columns "
        "x, y and z in a header, or make a grid of them with gdal_grid."
    )


def _axis(values: np.ndarray, jittered: bool) -> Axis | None:
    """From sorted, distinct coordinates. If ``jittered``, each line of points has several."""
    gaps = np.diff(values)
    noise = 1e-12 * np.abs(values).max()
    if jittered and gaps.size:
        # Most of the span is taken up by the gaps between lines, however many the small ones are.
        by_size = np.sort(gaps)
        noise = 0.1 * by_size[np.searchsorted(by_size.cumsum(), gaps.sum() / 2)]
    true_gaps = gaps[gaps > noise]
    if not true_gaps.size:
        return Axis(float(values[0]), 0.0, 1)
    # Rounded coordinates give gaps of two sizes for one step; a missing line gives twice the step.
    rough_step = true_gaps[true_gaps < 1.6 * true_gaps.min()].mean()
    lines = np.concatenate([[0], np.rint(gaps / rough_step).cumsum()])
    if lines[-1] >= 2**31:
        return None
    offsets = values - values[0]
    step, shift = offsets[-1] / lines[-1], 0.0
    if np.abs(offsets - lines * step).max() > 1e-6 * step:
        step, shift = np.polyfit(lines, offsets, 1)
    errors = np.abs(offsets - shift - lines * step) / step
    if errors.max() > _SLACK:
        return None
    return Axis(float(values[0] + shift), float(step), int(lines[-1]) + 1)


def _have_neighbours(rows: np.ndarray, columns: np.ndarray, height: int, width: int) -> bool:
    """Any points lie on the grid of their last decimal, but only a DEM's lie side by side."""
    stride = width + 1  # so that the end of one row is not next to the start of another
    cells = pd.Series(rows.astype(np.int64) * stride + columns)
    tried = cells.to_numpy()[np.linspace(0, len(cells) - 1, min(_TRIED, len(cells)), dtype=int)]
    for step, size in ((1, width), (stride, height)):
        neighbours = cells[cells.isin(tried + step)].nunique()
        if size > 1 and neighbours < _LEAST_WITH_NEIGHBOUR * len(np.unique(tried)):
            return False
    return True
