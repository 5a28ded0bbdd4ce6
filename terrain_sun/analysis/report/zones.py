"""Statistics and total energy inside polygons."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely

from terrain_sun.analysis.report.results import Results
from terrain_sun.analysis.report.tally import Moments
from terrain_sun.analysis.zones.members import around_centres
from terrain_sun.analysis.zones.outlines import NOT_A_POLYGON, in_cells, read_zones
from terrain_sun.base.errors import InputError, warn
from terrain_sun.dem.grid import Window
from terrain_sun.dem.shapes.area import read_polygons
from terrain_sun.engine.layers import PHOTONS


@dataclass
class _Tally:
    """``sums`` holds the cells, the map area, the sloping area, and then each period's energy."""

    moments: Moments
    sums: np.ndarray

    def __add__(self, other: _Tally) -> _Tally:
        return _Tally(self.moments + other.moments, self.sums + other.sums)


class Zones:
    """A cell belongs to each zone that holds its centre."""

    def __init__(self, source: Any, results: Results, id_column: str | None) -> None:
        self._results = results
        self._surface = results.record["options"]["surface"]
        if id_column is None:
            named = read_polygons(source, results.grid)
            self._names = [name for name, _ in named]
            self._shapes = [in_cells(polygon, results.grid) for _, polygon in named]
        else:
            zones = read_zones(source, results.grid, id_column, None)
            zones = [zone for zone in zones if zone.fault != NOT_A_POLYGON]
            self._names = [zone.name for zone in zones]
            self._shapes = [zone.shape for zone in zones]
        self._tree = shapely.STRtree(self._shapes)
        self._tallies: dict[int, _Tally] = {}
        if not len(self._tree.query(around_centres(results.grid.window))):
            raise InputError("No zone lies on the maps: check the place and CRS of `zones`.")

    def add(
        self, tile: Window, radiation: np.ndarray, map_areas: np.ndarray, sloping_areas: np.ndarray
    ) -> None:
        """``radiation`` is the tile's, (period, y, x). Call it from one thread."""
        for number in self._tree.query(around_centres(tile)).tolist():
            shape = self._shapes[number]
            left, top, right, bottom = np.floor(shape.bounds).astype(int).tolist()
            part = Window(top, bottom + 1, left, right + 1).overlap(tile)
            if part.empty:
                continue
            shapely.prepare(shape)
            at = part.within(tile)
            inside = ~np.isnan(radiation[-1][at])
            if not shape.covers(around_centres(part)):
                rows, columns = np.arange(part.top, part.bottom), np.arange(part.left, part.right)
                inside &= shapely.intersects_xy(shape, columns, rows[:, None])
            if not inside.any():
                continue
            values = radiation[:, *at][:, inside]
            areas = np.stack([map_areas[at][inside], sloping_areas[at][inside]])
            receiving = areas[0 if self._surface == "horizontal" else 1].astype(float)
            sums = np.concatenate([[inside.sum()], areas.sum(1, float), values @ receiving])
            tally = _Tally(Moments.of_maps(values, areas[0]), sums)
            if number in self._tallies:
                tally += self._tallies[number]
            self._tallies[number] = tally

    def table(self) -> pd.DataFrame:
        """A row for each zone and period. Panels have no area, and so no total energy."""
        periods, names = self._results.periods, self._names
        empty = [name for number, name in enumerate(names) if number not in self._tallies]
        if empty:
            warn(
                f"{len(empty)} of {len(names)} zones, such as {empty[0]!r}, hold no cell's "
                "centre with a value: they are left blank."
            )
        nothing = _Tally(Moments.of_no_cells(len(periods)), np.zeros(3 + len(periods)))
        tallies = [self._tallies.get(number, nothing) for number in range(len(names))]
        sums = np.stack([tally.sums for tally in tallies])
        moments = Moments(np.concatenate([tally.moments.rows for tally in tallies]))

        table = pd.DataFrame({"zone": np.repeat(np.array(names, object), len(periods))})
        table["period"] = periods * len(names)
        table[["cells", "area_m2", "sloping_area_m2"]] = sums[:, :3].repeat(len(periods), 0)
        table = table.astype({"cells": int}).assign(units=self._results.units)
        table = table.join(moments.table())
        if self._surface in ("terrain", "horizontal"):
            totals = np.where(sums[:, :1] > 0, sums[:, 3:], np.nan)
            if self._results.units == PHOTONS:
                table["photons_mol"] = totals.ravel()
            else:
                table["energy_kwh"] = (totals * self._results.kwh_per_unit).ravel()
        return table
