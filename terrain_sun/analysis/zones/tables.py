"""The quick way to a zone's light: add up its cells once, and then visit only the sun's arcs.

The beam on a cell is the sum over the lit arcs of the sun's vector, dotted with the cell's normal.
So the beam on a zone is the sum over all arcs of that vector, dotted with the sum of the normals
that the arc lights. That last sum does not depend on time, and ``terrain_sun_kernels.zonal`` keeps
it for every direction. Diffuse and reflected light need only the sum of the cells' sky views.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from terrain_sun.analysis.zones.members import Members
from terrain_sun.engine.atmosphere import Part
from terrain_sun.engine.core import Engine, Task
from terrain_sun.engine.lattice import Node, Share
from terrain_sun.engine.layers import LAYERS
from terrain_sun.engine.light import DirectLight, Light, Source
from terrain_sun.engine.paths import Site
from terrain_sun.engine.survey import Survey, Timescale
from terrain_sun.engine.tables import Arcs
from terrain_sun.sun.timeline import Batch
from terrain_sun_kernels.binning import BINS
from terrain_sun_kernels.lanes import LANES, padded
from terrain_sun_kernels.tabulation import SPAN
from terrain_sun_kernels.zonal import sum_cells_below, sum_lit

GroupSums = dict[tuple[str | None, str, str], np.ndarray]
"""Weighted sums (group, time), by period, layer and term. None is no period."""

_MOST_GROUPS = 64  # of one table, which keeps it to some tens of megabytes at most
_FARTHEST_SUN = 0.42  # the sine of a declination of 24.8 degrees, beyond that of any sun model


def sun_bins(site: Site, sectors: int) -> tuple[np.ndarray, np.ndarray]:
    """The lowest and the highest bin in which the sun can ever stand, in each sector.

    Where it never comes, the highest is below the lowest.
    """
    # The sine of a direction's declination is its dot product with the pole.
    pole = site.axes[:, 2]
    at_horizon = pole[:2] @ site.directions(np.arange(sectors + 1) * 2 * np.pi / sectors)
    bins = np.arange(BINS + 1)[:, None]
    elevation = np.arctan2(bins, BINS - bins)
    on_borders = np.cos(elevation) * at_horizon + np.sin(elevation) * pole[2]
    left, right = on_borders[:, :-1], on_borders[:, 1:]
    reach = _FARTHEST_SUN + 1 - np.cos(np.pi / sectors)  # a sector's middle may pass both borders
    possible = (np.maximum(left, right) > -reach) & (np.minimum(left, right) < reach)
    return np.where(possible, bins, BINS).min(0), np.where(possible, bins, -1).max(0)


class LitTable(NamedTuple):
    """For each direction of the sun, sums over the cells of each group that it would light."""

    flat: np.ndarray
    spans: np.ndarray
    groups: int
    values: int  # in each group: 1, or the 3 of a normal

    @classmethod
    def of(cls, survey: Survey, site: Site, members: Members, values: np.ndarray) -> LitTable:
        """``values`` is (1 or 3, member)."""
        lowest, highest = sun_bins(site, survey.horizons.shape[1])
        # Above the highest horizon nothing more is lit, so one row serves for all that sky.
        skyline = survey.horizons.max(0).max(1)
        highest = np.minimum(highest, np.maximum(skyline, lowest))
        rows = np.maximum(highest + 1 - lowest, 0)
        spans = np.empty(len(rows), SPAN)
        spans["lowest"], spans["highest"] = lowest, highest
        spans["origin"] = np.cumsum(rows) - rows - lowest

        shape = int(rows.sum()), len(members.groups), len(values)
        flat = np.zeros(np.prod(shape) + LANES, np.float32)
        cells = (members.rows * survey.wanted.shape[1] + members.columns).astype(np.uint32)
        by_cell, table = np.ascontiguousarray(values.T), flat[:-LANES].reshape(shape)
        sum_cells_below(survey.horizons, cells, by_cell, members.starts, spans, table)
        return cls(flat, spans, *shape[1:])

    def light(self, arcs: Arcs, periods: int) -> np.ndarray:
        """What these arcs give, (group, period)."""
        columns = self.groups * self.values
        products = np.zeros((periods, self.values, padded(columns)), np.float32)
        sum_lit(self.flat, columns, self.spans, arcs.arcs, arcs.weights, products)
        # The dot product: the sun's x goes with the normals' x, and so on.
        dotted = products[:, 0, 0 : columns : self.values].astype(float)
        for axis in range(1, self.values):
            dotted += products[:, axis, axis : columns : self.values]
        return dotted.T


@dataclass(frozen=True)
class Tabulated:
    """Some groups of a tile, as far as they get their light from one node and part of the sky.

    Attributes
    ----------
    names : the engine's sums that it gives.
    area : each group's sum of weights.
    views : the weighted sums (view, group) of the survey's views; ``ground_views`` with albedo.
    """

    timescale: Timescale
    node: Node
    part: Part
    names: frozenset[str]
    groups: np.ndarray
    area: np.ndarray
    lit: LitTable | None
    views: np.ndarray | None
    ground_views: np.ndarray | None

    @property
    def nbytes(self) -> int:
        tables = [self.area, self.views, self.ground_views, self.lit and self.lit.flat]
        return 2000 + sum(table.nbytes for table in tables if isinstance(table, np.ndarray))

    def _sum(self, name: str, light: Light, batch: Batch) -> np.ndarray:
        """As ``engine/sums.py`` forms it for a cell, but (group, period)."""
        source = Source(batch, self.node, self.part)

        def direct(kind: DirectLight) -> np.ndarray:
            arcs = light.direct(source, kind, 0, tabulate=False)
            assert self.lit is not None and isinstance(arcs, Arcs)
            return self.lit.light(arcs, len(batch))

        if name == "sun_hours":
            return direct("sun_hours")
        if name == "beam":
            return direct("beam")
        if name == "diffuse":
            even = _products(self.views, light.scattered(source, 0).diffuse)
            return even + direct("circumsolar") if light.atmosphere.circumsolar else even
        if name == "reflected":
            return _products(self.ground_views, light.scattered(source, 0).reflected)
        level = light.on_flat(source) if name == "flat" else light.on_equator(source)
        return _products(self.area[None], level)

    def sums(self, engine: Engine, task: Task) -> GroupSums:
        by_name = {
            name: [self._sum(name, engine.light, batch) for batch in task.batches]
            for name in self.names
        }
        found: GroupSums = {}
        for layer in engine.timed_layers:
            parts = [by_name[name] for name in LAYERS[layer].sums if name in by_name]
            if parts:
                batches = [np.sum(of_batch, 0) for of_batch in zip(*parts, strict=True)]
                for period in task.periods:
                    found[period, layer, "value"] = _in_periods(batches, period)
        return found


def _products(maps: np.ndarray | None, series: np.ndarray) -> np.ndarray:
    """The sum over m of ``maps[m, group] * series[period, m]``. BLAS might round it otherwise."""
    assert maps is not None
    return (maps[:, :, None] * series.T[:, None, :]).sum(0)


def _in_periods(batches: list[np.ndarray], period: str) -> np.ndarray:
    """For a year or a total, each batch is the months of one year."""
    if period == "annual":
        return np.stack([months.sum(1) for months in batches], 1)
    joined = np.hstack(batches)
    return joined.sum(1, keepdims=True) if period == "total" else joined


def _sharing(members: Members, share: Share) -> Members:
    """The members that have a share, with their weights scaled by it."""
    rows, columns = members.rows - share.top, members.columns - share.left
    height, width = share.weights.shape
    in_box = (rows >= 0) & (rows < height) & (columns >= 0) & (columns < width)
    weights = np.zeros(len(rows))
    weights[in_box] = members.weights[in_box] * share.weights[rows[in_box], columns[in_box]]
    return replace(members, weights=weights)[weights > 0]


def _tabulate(
    engine: Engine,
    survey: Survey,
    members: Members,
    timescale: Timescale,
    kind: Literal["light", "hours"],
    source: tuple[Node, Part, Share],
) -> Tabulated | None:
    node, part, share = source
    members = _sharing(members, share)
    if not len(members.weights):
        return None
    light, weights = engine.light, members.weights
    names = {"sun_hours"} if kind == "hours" else engine.sums_needed - {"sun_hours"}

    lit = views = ground_views = None
    circumsolar = "diffuse" in names and light.atmosphere.circumsolar
    if kind == "hours" or "beam" in names or circumsolar:
        dotted = kind == "light" and light.surface.is_ground
        values = weights * members.of(survey.normals) if dotted else weights[None]
        lit = LitTable.of(survey, light.site(node), members, values)
    if "diffuse" in names:
        views = np.array([members.add_up(weights * members.of(one)) for one in survey.views])
    if "reflected" in names:
        bright = weights if survey.albedo is None else weights * members.of(survey.albedo)
        ground_views = np.array([members.add_up(bright * members.of(one)) for one in survey.views])
    area = members.add_up(weights)
    return Tabulated(
        timescale, node, part, frozenset(names), members.groups, area, lit, views, ground_views
    )


def tabulations(
    engine: Engine, survey: Survey, members: Members, timescale: Timescale
) -> Iterator[Callable[[], Tabulated | None]]:
    """The calls that make all of a tile's tables, so that they need not all be held at once."""
    blend, starts = survey.blends[timescale], members.starts
    for first in range(0, len(starts) - 1, _MOST_GROUPS):
        last = min(first + _MOST_GROUPS, len(starts) - 1)
        make = partial(_tabulate, engine, survey, members[starts[first] : starts[last]], timescale)
        if "sun_hours" in engine.sums_needed:  # the same under any sky
            for node, share in blend.nodes:
                yield partial(make, "hours", (node, Part(), share))
        if engine.sums_needed - {"sun_hours"}:
            for source in blend.parts:
                yield partial(make, "light", source)
