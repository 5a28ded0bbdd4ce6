"""Statistics and total energy inside polygons."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely

from terrain_sun.analysis.report.results import Results
from terrain_sun.analysis.report.tally import Moments
from terrain_sun.analysis.report.zone_ids import named_by
from terrain_sun.base.errors import InputError, warn
from terrain_sun.dem.grid import Grid, Window
from terrain_sun.dem.shapes.area import read_polygons


@dataclass
class _Tally:
    """``sums`` holds the cells, the map area, the sloping area, and then each period's energy."""

    moments: Moments
    sums: np.ndarray

    def __add__(self, other: _Tally) -> _Tally:
        return _Tally(self.moments + other.moments, self.sums + other.sums)


def _in_cells(shapes: Sequence[Any], grid: Grid) -> np.ndarray:
    """The shapes in columns and rows, with whole numbers at the cells' centres."""
    to_cell = ~grid.transform
    matrix = np.array([[to_cell.a, to_cell.d], [to_cell.b, to_cell.e]])
    shift = np.array([to_cell.c, to_cell.f]) - 0.5
    # Rounded, so that a border through cells' centres does not miss them by a rounding error.
    return shapely.transform(np.array(shapes), lambda xy: (xy @ matrix + shift).round(6))


def _around_centres(window: Window) -> Any:
    """A box a little wider than the window's centres, so that even one cell has an area."""
    return shapely.box(
        window.left - 0.25, window.top - 0.25, window.right - 0.75, window.bottom - 0.75
    )


class Zones:
    """A cell belongs to each zone that holds its centre."""

    def __init__(self, source: Any, results: Results, id_column: str | None) -> None:
        self._results = results
        self._surface = results.record["options"]["surface"]
        if id_column is not None:
            source = named_by(source, id_column, results.grid)
        self._names, shapes = zip(*read_polygons(source, results.grid), strict=True)
        self._shapes = _in_cells(shapes, results.grid)
        self._tree = shapely.STRtree(self._shapes)
        self._tallies: dict[int, _Tally] = {}
        if not len(self._tree.query(_around_centres(results.grid.window))):
            raise InputError("No zone lies on the maps: check the place and CRS of `zones`.")

    def add(
        self, tile: Window, radiation: np.ndarray, map_areas: np.ndarray, sloping_areas: np.ndarray
    ) -> None:
        """``radiation`` is the tile's, (period, y, x). Call it from one thread."""
        for number in self._tree.query(_around_centres(tile)).tolist():
            shape = self._shapes[number]
            left, top, right, bottom = np.floor(shape.bounds).astype(int).tolist()
            part = Window(top, bottom + 1, left, right + 1).overlap(tile)
            if part.empty:
                continue
            shapely.prepare(shape)
            at = part.within(tile)
            inside = ~np.isnan(radiation[-1][at])
            if not shape.covers(_around_centres(part)):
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
            energy = np.where(sums[:, :1] > 0, sums[:, 3:] * self._results.kwh_per_unit, np.nan)
            table["energy_kwh"] = energy.ravel()
        return table
