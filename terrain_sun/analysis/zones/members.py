"""Which cells belong to which zone, and to which of its bands of height.

A *group* is what gets one series: a zone, or one band of a zone. All is on the upright grid.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely

from terrain_sun.analysis.zones.outlines import Zone
from terrain_sun.dem.grid import Window
from terrain_sun.dem.terrain.pyramid import Terrain

TILE = 256  # cells; fixed, since the order in which cells are added decides a sum's last bits


@dataclass(frozen=True)
class Members:
    """A tile's cells, once for each group that holds them, sorted by group.

    ``rows`` and ``columns`` count within the tile's survey. ``weights`` are areas [m2].
    """

    group_of: np.ndarray
    rows: np.ndarray
    columns: np.ndarray
    weights: np.ndarray

    def __getitem__(self, which: np.ndarray | slice) -> Members:
        return Members(
            self.group_of[which], self.rows[which], self.columns[which], self.weights[which]
        )

    @cached_property
    def starts(self) -> np.ndarray:
        """Where each group's cells begin, and last where they all end."""
        return np.append(np.flatnonzero(np.diff(self.group_of, prepend=-1)), len(self.group_of))

    @property
    def groups(self) -> np.ndarray:
        return self.group_of[self.starts[:-1]]

    def of(self, values: np.ndarray) -> np.ndarray:
        """The members' values in a map of the tile."""
        return values[..., self.rows, self.columns]

    def add_up(self, values: np.ndarray) -> np.ndarray:
        """From a value for each member to the sum for each group."""
        return np.add.reduceat(values, self.starts[:-1], axis=-1)


class Group(NamedTuple):
    """By their numbers. The band is None without bands, and for a zone that has no height."""

    zone: int
    band: int | None


@dataclass(frozen=True)
class HeightBands:
    """A band holds its lower edge. With a list of edges, the outermost bands are open."""

    step_or_edges: tuple[float, ...]

    def number(self, heights: np.ndarray) -> np.ndarray:
        if len(self.step_or_edges) == 1:
            return np.floor(heights.astype(float) / self.step_or_edges[0]).astype(int)
        return np.searchsorted(self.step_or_edges, heights, side="right")

    def edges(self, number: int | None) -> tuple[float, float]:
        if number is None:
            return np.nan, np.nan
        if len(self.step_or_edges) == 1:
            return number * self.step_or_edges[0], (number + 1) * self.step_or_edges[0]
        edges = (-np.inf, *self.step_or_edges, np.inf)
        return edges[number], edges[number + 1]


def around_centres(window: Window) -> Any:
    """A box a little wider than the window's centres, so that even one cell has an area."""
    top, bottom, left, right = window
    return shapely.box(left - 0.25, top - 0.25, right - 0.75, bottom - 0.75)


def _window_of(shape: Any) -> Window:
    left, top, right, bottom = shape.bounds
    edges = np.ceil(top), np.floor(bottom) + 1, np.ceil(left), np.floor(right) + 1
    return Window(*map(int, edges))


def _centres_in(shape: Any, tile: Window) -> np.ndarray:
    """Rows and columns (2, n) of the tile's cells whose centres lie in the shape or on its edge."""
    part = _window_of(shape).overlap(tile)
    if part.empty:
        return np.empty((2, 0), np.int32)
    rows, columns = cells = np.mgrid[part.top : part.bottom, part.left : part.right]
    shapely.prepare(shape)
    if not shape.covers(around_centres(part)):
        cells = cells[:, shapely.intersects_xy(shape, columns, rows)]
    return cells.reshape(2, -1).astype(np.int32)


def _holds_a_centre(shape: Any) -> bool:
    return any(_centres_in(shape, tile).size for tile in _window_of(shape).tiles(TILE))


def _cell_under(shape: Any) -> Window:
    column, row = np.rint(shapely.get_coordinates(shape.point_on_surface())[0]).astype(int).tolist()
    return Window(row, row + 1, column, column + 1)


class Membership:
    """A cell belongs to each zone that holds its centre. Use it from one thread, as GEOS asks.

    Attributes
    ----------
    between_centres : which zones hold no centre, and take the cell under them in its place.
    groups : all of them, zone by zone and from the lowest band up.
    """

    def __init__(self, zones: list[Zone], terrain: Terrain, bands: HeightBands | None) -> None:
        self._terrain, self._bands = terrain, bands
        self.between_centres = [not (one.fault or _holds_a_centre(one.shape)) for one in zones]
        self._shapes = [
            around_centres(_cell_under(zone.shape)) if between else zone.shape
            for zone, between in zip(zones, self.between_centres, strict=True)
        ]
        self._tree = shapely.STRtree(self._shapes)
        all_tiles = terrain.grid.window.tiles(TILE)
        self.tiles = [tile for tile in all_tiles if len(self._zones_on(tile))]
        self.groups = [Group(zone, None) for zone in range(len(zones))]
        if bands is not None:
            self.groups = self._banded_groups(bands)
        self._numbers = {group: number for number, group in enumerate(self.groups)}

    def window(self, zone: int) -> Window:
        """Around the cells of a zone that meets the DEM."""
        return _window_of(self._shapes[zone])

    def _zones_on(self, tile: Window) -> list[int]:
        return sorted(self._tree.query(around_centres(tile), "intersects").tolist())

    def _cells_by_zone(self, tile: Window) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
        """Each zone's number, its cells in the tile, and their heights."""
        heights = self._terrain.ground(tile)
        for zone in self._zones_on(tile):
            cells = _centres_in(self._shapes[zone], tile)
            yield zone, cells, heights[cells[0] - tile.top, cells[1] - tile.left]

    def _banded_groups(self, bands: HeightBands) -> list[Group]:
        found: list[set[int]] = [set() for _ in self._shapes]
        for tile in self.tiles:
            for zone, _, heights in self._cells_by_zone(tile):
                found[zone].update(np.unique(bands.number(heights[~np.isnan(heights)])).tolist())
        groups = []
        for zone, numbers in enumerate(found):
            groups += [Group(zone, band) for band in sorted(numbers)] or [Group(zone, None)]
        return groups

    def in_tile(self, tile: Window, centres: np.ndarray) -> tuple[Window, Members] | None:
        """The window around the members that have a height, and those, with weights of 1.

        Each zone's count in ``centres`` gains all its cells, voids too.
        """
        parts = []
        for zone, cells, heights in self._cells_by_zone(tile):
            centres[zone] += len(heights)
            has_height = ~np.isnan(heights)
            cells, heights = cells[:, has_height], heights[has_height]
            if self._bands is None:
                parts.append((Group(zone, None), cells))
                continue
            numbers = self._bands.number(heights)
            for band in np.unique(numbers).tolist():
                parts.append((Group(zone, band), cells[:, numbers == band]))
        counts = [cells.shape[1] for _, cells in parts]
        if not any(counts):
            return None
        group_of = np.repeat([self._numbers[group] for group, _ in parts], counts)
        rows, columns = np.hstack([cells for _, cells in parts])
        top, left = int(rows.min()), int(columns.min())
        window = Window(top, int(rows.max()) + 1, left, int(columns.max()) + 1)
        return window, Members(group_of, rows - top, columns - left, np.ones(len(rows)))
