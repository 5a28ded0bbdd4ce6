"""A node's direct light in the two forms that can be added to a tile: as arcs, or as a table.

``terrain_sun_kernels.tabulation`` explains a table's rows, spans, groups and units.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from terrain_sun.engine.lattice import Share
from terrain_sun.engine.paths import Site
from terrain_sun_kernels import lookup, sums, tabulation
from terrain_sun_kernels.horizon import BINS
from terrain_sun_kernels.lanes import LANES, aligned
from terrain_sun_kernels.lookup import NARROW, WIDE
from terrain_sun_kernels.tabulation import GROUP, SPAN


def _zeroed_table(rows: int, columns: int) -> np.ndarray:
    """With its columns padded to wide slices, of which the last may be narrow."""
    full_slices = (columns - 1) // WIDE
    rest = columns - full_slices * WIDE
    width = full_slices * WIDE + (NARROW if rest <= NARROW else WIDE)
    return np.zeros((rows, width), np.float32)


@dataclass(frozen=True)
class Arcs:
    """Weighted arcs, summed one by one: for many short periods, or few cells.

    ``weights`` is (arcs, 1), or (arcs, 3) to dot with the normals. ``days`` numbers each period's.
    """

    arcs: np.ndarray
    weights: np.ndarray
    days: np.ndarray

    @property
    def nbytes(self) -> int:
        return self.arcs.nbytes + self.weights.nbytes

    def add(self, horizons: np.ndarray, normals: np.ndarray, share: Share, out: np.ndarray) -> None:
        place = share.weights, share.top, share.left
        sums.add_arcs(horizons, normals, self.arcs, self.weights, self.days, *place, out)

    def tabulated(self, sectors: int, periods: int) -> Table:
        weights_per_arc = self.weights.shape[1]
        spans = np.empty(sectors, SPAN)
        rows = tabulation.lay_out_table(self.arcs, spans)
        exact = _zeroed_table(rows, weights_per_arc * periods)
        tabulation.tabulate(self.arcs, self.weights, periods, spans, exact)
        return Table(exact, spans, dotted=weights_per_arc == 3)


class _Slice(NamedTuple):
    """As many of a table's columns as the kernel takes at once, rounded to integers."""

    columns: np.ndarray  # the first LANES of them, so that a row fills one cache line at most
    extra: np.ndarray  # the rest
    units: np.ndarray


class Table:
    """Arcs summed above each horizon. With ``dotted``, its columns are runs of x, y and z."""

    def __init__(self, exact: np.ndarray, spans: np.ndarray, dotted: bool) -> None:
        self._spans, self._dotted = spans, dotted
        self._visited = np.flatnonzero(spans["highest"] > spans["lowest"])
        self._slices = [
            self._rounded(np.ascontiguousarray(exact[:, first : first + WIDE]))
            for first in range(0, exact.shape[1], WIDE)
        ]
        self.nbytes = exact.nbytes // 2

    def _rounded(self, exact: np.ndarray) -> _Slice:
        integers = np.zeros(exact.shape, np.int16)
        units = np.empty((math.ceil(len(self._visited) / GROUP), exact.shape[1]), np.float32)
        tabulation.round_table(exact, self._spans, self._visited, integers, units)
        columns = aligned(integers[:, :LANES].shape, np.int16)
        columns[:] = integers[:, :LANES]
        return _Slice(columns, integers[:, LANES:].copy(), units)

    def add(self, horizons: np.ndarray, normals: np.ndarray, share: Share, out: np.ndarray) -> None:
        bins = horizons.view(np.int16)  # the kernels load this type as integers, uint16 as floats
        layout = self._spans, self._visited, self._dotted
        place = share.weights, share.top, share.left
        for number, table in enumerate(self._slices):
            maps = out[number * WIDE : (number + 1) * WIDE]
            lookup.add_table(bins, normals, *table, *layout, *place, maps)


def _sky_patches(site: Site, sectors: int) -> np.ndarray:
    """The light of an even sky from each (sector, bin), as a vector x, y, z to dot with a normal.

    That is the integral of the direction over the patch's solid angle, over pi.
    """
    # Over each bin's elevations e: of sin(e) cos(e) for z, and of cos(e) cos(e) for x and y.
    edges = np.arctan2(np.arange(BINS + 1), BINS - np.arange(BINS + 1))
    upward = np.diff(np.sin(edges) ** 2) / 2
    outward = np.diff(edges / 2 + np.sin(2 * edges) / 4)
    # Over each sector's azimuths: of 1 for z, and of the level unit vector for x and y.
    border_x, border_y = site.directions(np.arange(sectors + 1) * 2 * np.pi / sectors)
    width = np.diff(np.unwrap(np.arctan2(border_x, border_y)))  # negative on a mirrored grid
    x, y = -np.diff(border_y) * np.sign(width), np.diff(border_x) * np.sign(width)
    vectors = [np.outer(x, outward), np.outer(y, outward), np.outer(abs(width), upward)]
    return (np.stack(vectors, -1) / np.pi).astype(np.float32)


def dome(site: Site, sectors: int, poses: np.ndarray | None) -> Table:
    """An evenly bright sky, scaled so that open, level ground sees 1.

    It has a column for each pose (east, north, up), or without poses x, y, z for a cell's normal.
    """
    patches = _sky_patches(site, sectors)
    if poses is not None:
        normals = (site.to_compass.T @ poses).astype(np.float32)
        on_poses = sum(patches[..., axis, None] * normals[axis] for axis in range(3))
        patches = np.maximum(on_poses, 0)  # the sky behind a panel gives it nothing
    columns, rows_per_sector = patches.shape[2], BINS + 1
    exact = _zeroed_table(sectors * rows_per_sector, columns)
    above_each_bin = np.cumsum(patches[:, ::-1], axis=1)[:, ::-1]
    exact.reshape(sectors, rows_per_sector, -1)[:, :BINS, :columns] = above_each_bin
    spans = np.array([(sector * rows_per_sector, 0, BINS) for sector in range(sectors)], SPAN)
    return Table(exact, spans, dotted=poses is None)
