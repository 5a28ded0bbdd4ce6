"""Light above every possible horizon, tabulated so that a cell only looks up its own."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from terrain_sun.engine.lattice import Share
from terrain_sun.engine.paths import Site
from terrain_sun_kernels import lookup, sums
from terrain_sun_kernels.horizon import BINS
from terrain_sun_kernels.lanes import LANES, aligned

_WIDEST = lookup.WIDTHS[-1]


def _empty(rows: int, columns: int) -> np.ndarray:
    rest = (columns - 1) % _WIDEST + 1
    width = columns - rest + next(width for width in lookup.WIDTHS if width >= rest)
    return np.zeros((rows, width), np.float32)


@dataclass(frozen=True)
class Arcs:
    """Weighted arcs, summed one by one: for many short periods, or few cells."""

    arcs: np.ndarray
    weights: np.ndarray
    days: np.ndarray

    @property
    def nbytes(self) -> int:
        return self.arcs.nbytes + self.weights.nbytes

    def add(self, horizons: np.ndarray, normals: np.ndarray, share: Share, out: np.ndarray) -> None:
        top, left, weights = share
        sums.add_arcs(
            horizons, normals, self.arcs, self.weights, self.days, weights, top, left, out
        )

    def tabulated(self, sectors: int, periods: int) -> Table:
        spans = np.empty(sectors, lookup.SPAN)
        rows = _empty(lookup.lay_out_table(self.arcs, spans), self.weights.shape[1] * periods)
        lookup.tabulate(self.arcs, self.weights, periods, spans, rows)
        return Table(rows, spans, self.weights.shape[1] == 3)


class Table:
    """Arcs summed above each horizon. With ``dotted``, its columns are runs of x, y and z."""

    def __init__(self, exact: np.ndarray, spans: np.ndarray, dotted: bool) -> None:
        sectors = np.flatnonzero(spans["highest"] > spans["lowest"])
        self._parts, self.nbytes = [], exact.nbytes // 2
        for first in range(0, exact.shape[1], _WIDEST):
            part = np.ascontiguousarray(exact[:, first : first + _WIDEST])
            rounded = np.zeros(part.shape, np.int16)
            units = np.empty((-(-len(sectors) // lookup.GROUP), part.shape[1]), np.float32)
            lookup.round_table(part, spans, sectors, rounded, units)
            # A row fills one cache line at most; its last columns are kept apart.
            rows, extra = aligned(rounded[:, :LANES].shape, np.int16), rounded[:, LANES:].copy()
            rows[:] = rounded[:, :LANES]
            self._parts.append((rows, extra, units, spans, sectors, dotted))

    def add(self, horizons: np.ndarray, normals: np.ndarray, share: Share, out: np.ndarray) -> None:
        bins, (top, left, weights) = horizons.view(np.int16), share
        for k, part in enumerate(self._parts):
            maps = out[k * _WIDEST : (k + 1) * _WIDEST]
            lookup.add_table(bins, normals, *part, weights, top, left, maps)


def dome(site: Site, sectors: int, poses: np.ndarray | None) -> Table:
    """An evenly bright sky, scaled so that open, level ground sees 1.

    It has a column for each pose (east, north, up), or without poses x, y, z for a cell's normal.
    """
    edges = np.arctan2(np.arange(BINS + 1), BINS - np.arange(BINS + 1))
    upward = np.diff(np.sin(edges) ** 2) / 2
    outward = np.diff(edges / 2 + np.sin(2 * edges) / 4)
    borders = site.directions(np.arange(sectors + 1) * 2 * np.pi / sectors)
    # The integrals of the level unit vector, and of 1, over each sector's azimuths.
    level = np.stack([-np.diff(borders[1]), np.diff(borders[0])])
    width = np.diff(np.unwrap(np.arctan2(*borders)))
    level *= np.sign(width)
    slices = np.stack(
        [np.outer(level[0], outward), np.outer(level[1], outward), np.outer(abs(width), upward)], -1
    )
    slices = (slices / np.pi).astype(np.float32)
    if poses is not None:
        normals = (site.to_compass.T @ poses).astype(np.float32)
        slices = np.maximum(sum(slices[..., k, None] * normals[k] for k in range(3)), 0)
    rows = _empty(sectors * (BINS + 1), slices.shape[2])
    above = rows.reshape(sectors, BINS + 1, -1)[:, :BINS, : slices.shape[2]]
    above[:] = np.cumsum(slices[:, ::-1], axis=1)[:, ::-1]
    spans = np.array([(sector * (BINS + 1), 0, BINS) for sector in range(sectors)], lookup.SPAN)
    return Table(rows, spans, poses is None)
