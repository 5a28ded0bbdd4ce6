"""The ratios of all nodes, worked out a month and a block at a time and kept for a while."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from terrain_sun.base.cache import Cache
from terrain_sun.dem.grid import Window
from terrain_sun.formulas._day import ratio
from terrain_sun.sky.interface import Conditions
from terrain_sun.sun.ephemeris import DAY
from terrain_sun.weather.grids.clearness import NodeMonth, Spreading, filled, node_ratios
from terrain_sun.weather.grids.nodes import Nodes
from terrain_sun.weather.grids.values import GridValues, Month, days_in, month_in_mean_year


@dataclass(frozen=True, eq=False)
class RatioField:
    """``nodes`` have their donors. ``bias`` (month, node) multiplies the grid's radiation.

    It pickles without any values: each process reads those that it needs.
    """

    values: GridValues
    nodes: Nodes
    spreading: Spreading
    mean_year: bool
    bias: np.ndarray | None
    cache: Cache

    def at(self, node: int, seconds: np.ndarray) -> np.ndarray:
        """A node's ratios at these times [UTC], as (part, time)."""
        assert self.nodes.donors is not None
        donor = int(self.nodes.donors[node])
        block = self.nodes.block_of(donor)
        row = int(np.searchsorted(self._in_use[block], donor))
        per_day = round(DAY / self.values.slot_seconds)
        slot = ((seconds - self.values.phase) // self.values.slot_seconds).astype(np.int64)

        # The months that hold any of the times, laid end to end.
        day = slot // per_day
        days = day.min() + np.flatnonzero(np.bincount(day - day.min()))
        months = np.unique(days.astype("datetime64[D]").astype("datetime64[M]"))
        firsts = np.append(months, months[-1] + 1).astype("datetime64[D]").astype(int) * per_day
        table = np.empty((self._parts, firsts[-1] - firsts[0]), np.float32)
        for month, first in zip(months, firsts - firsts[0], strict=False):
            ratios = self._month(block, month)[row]
            table[:, first : first + ratios.shape[1]] = ratios
        return table.take(slot - firsts[0], 1)

    @property
    def bytes_per_year(self) -> int:
        """Of the largest block's ratios, which one node's year needs at once."""
        slots = round(368 * DAY / self.values.slot_seconds)
        return 4 * self._parts * slots * max(map(len, self._in_use.values()))

    @property
    def _parts(self) -> int:
        return 3 if {"albedo", "upward", "net"}.intersection(self.values.roles) else 2

    @cached_property
    def _in_use(self) -> dict[Window, np.ndarray]:
        """The nodes of each block whose values serve."""
        assert self.nodes.donors is not None
        donors = np.unique(self.nodes.donors)
        return {one: np.intersect1d(self.nodes.numbers(one), donors) for one in self.nodes.blocks}

    def _month(self, block: Window, month: Month) -> np.ndarray:
        """(node in use, part, slot), without the margins."""
        if self.mean_year:
            month = month_in_mean_year(month)
        return self.cache.get(("ratios", block, month), lambda: self._make(block, month))

    def _make(self, block: Window, month: Month) -> np.ndarray:
        if self.values.grid.by_month:
            near = self.values.neighbour(month, self.mean_year)
            if near != month:  # only a few hours of it are wanted
                ratios = self._month(block, near)
                count = self.values.slots(month).size
                return ratios.take(np.arange(count), 2, mode="wrap")
        if self.mean_year and not self.values.grid.by_month:
            ratios, nodes = self._mean_of_years(block, month)
        else:
            ratios, nodes = self._one_year(block, month)
        whole = [filled(*pair)[:, nodes[0].slots.own] for pair in zip(ratios, nodes, strict=True)]
        return np.array(whole, np.float32)

    def _node_months(self, block: Window, month: Month) -> list[NodeMonth]:
        days = days_in(month_in_mean_year(month)) if self.mean_year else None
        slots = self.values.slots(month, days)
        course = self.values.course(slots)
        lons, lats = (places[self._in_use[block]].tolist() for places in self.nodes.places)
        return [
            NodeMonth(slots, course, course.at(lon, lat), lon, lat)
            for lon, lat in zip(lons, lats, strict=True)
        ]

    def _one_year(self, block: Window, month: Month) -> tuple[np.ndarray, list[NodeMonth]]:
        in_use, roles = self._in_use[block], self.values.roles
        rows = np.searchsorted(self.nodes.numbers(block), in_use)
        values = self.values.block(block, month, self.mean_year)[:, rows]
        if self.bias is not None:
            radiation = np.array(roles) != "albedo"
            values[radiation] *= self.bias[month.astype(int) % 12, in_use, None]
        nodes = self._node_months(block, month)
        ratios = [
            node_ratios(dict(zip(roles, values[:, row], strict=True)), node, self.spreading)
            for row, node in enumerate(nodes)
        ]
        return np.array(ratios), nodes

    def _mean_of_years(self, block: Window, month: Month) -> tuple[np.ndarray, list[NodeMonth]]:
        """Each year is split on its own, so that slopes get the mean of what each year gave."""
        nodes = self._node_months(block, month)
        energy = np.zeros((len(nodes), self._parts, nodes[0].slots.size))
        light, years = np.zeros((2, len(nodes), 1, nodes[0].slots.size))
        for real in self.values.like(month):
            ratios, then = self._one_year(block, real)
            known = np.isfinite(ratios[:, :1])
            above = np.array([node.sun.horizontal for node in then])[:, None]
            energy += np.nan_to_num(ratios) * above
            light += known * above
            years += known
        ratios = ratio(energy, light)

        # The leap cycle moves a month's sun by up to 1 %, so the month's total is put back.
        own, above = nodes[0].slots.own, np.array([node.sun.horizontal for node in nodes])[:, None]
        wanted = ratio(energy, years, 0.0)[:, :2, own].sum((1, 2))
        given = np.nansum((ratios * above)[:, :2, own], (1, 2))
        return ratios * np.clip(ratio(wanted, given, 1.0), 0.5, 2)[:, None, None], nodes


def _seconds(at: Conditions) -> np.ndarray:
    return at.time.astype("datetime64[ms]").astype(np.int64) / 1000


@dataclass(frozen=True, eq=False)
class NodeSky:
    """The function of one node's sky."""

    field: RatioField
    node: int

    def __call__(self, at: Conditions) -> tuple[np.ndarray, np.ndarray]:
        beam, diffuse = self.field.at(self.node, _seconds(at))[:2] * at.extraterrestrial
        return beam, diffuse * at.cos_zenith

    def albedo(self, at: Conditions) -> np.ndarray:
        beam, diffuse, reflected = self.field.at(self.node, _seconds(at))
        return ratio(reflected, beam + diffuse, 0.0)
