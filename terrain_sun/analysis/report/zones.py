"""Statistics and total energy inside polygons."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
import shapely

from terrain_sun.analysis.report.results import Results
from terrain_sun.analysis.report.tally import Moments
from terrain_sun.base.errors import InputError, warn
from terrain_sun.dem.grid import Window
from terrain_sun.dem.shapes.area import read_polygons


class Zones:
    """A cell belongs to each zone that holds its centre."""

    def __init__(self, source: Any, results: Results) -> None:
        self._results = results
        names, shapes = zip(*read_polygons(source, results.grid), strict=True)
        t = ~results.grid.transform
        matrix, shift = np.array([[t.a, t.d], [t.b, t.e]]), np.array([t.c, t.f]) - 0.5
        self._names = names
        self._shapes = shapely.transform(
            np.array(shapes), lambda xy: (xy @ matrix + shift).round(6)
        )
        self._tree = shapely.STRtree(self._shapes)
        self._found: dict[int, tuple[Moments, np.ndarray]] = {}
        if not len(self._tree.query(_box(results.grid.window))):
            raise InputError("No zone lies on the maps: check the place and CRS of `zones`.")

    def add(self, tile: Window, values: np.ndarray, level: np.ndarray, sloping: np.ndarray) -> None:
        """``values`` is the tile's radiation, (column, y, x). Call it from one thread."""
        for number in self._tree.query(_box(tile)).tolist():
            shape = self._shapes[number]
            left, top, right, bottom = np.floor(shape.bounds).astype(int).tolist()
            part = Window(top, bottom + 1, left, right + 1).overlap(tile)
            if part.empty:
                continue
            shapely.prepare(shape)
            at = part.within(tile)
            inside = ~np.isnan(values[-1][at])
            if not shape.covers(_box(part)):
                rows, columns = np.arange(*part[:2])[:, None], np.arange(*part[2:])
                inside &= shapely.intersects_xy(shape, columns, rows)
            if not inside.any():
                continue
            own, areas = (
                values[:, *at][:, inside],
                np.stack([level[at][inside], sloping[at][inside]]),
            )
            receiving = areas[0 if self._surface == "horizontal" else 1].astype(float)
            sums = np.concatenate([[inside.sum()], areas.sum(1, float), own @ receiving])
            moments = Moments.of(own, areas[0])
            if number in self._found:
                moments, sums = moments + self._found[number][0], sums + self._found[number][1]
            self._found[number] = moments, sums

    @property
    def _surface(self) -> str:
        return str(self._results.record["options"]["surface"])

    def table(self) -> pd.DataFrame:
        """A row for each zone and period. Panels have no area, and so no total energy."""
        columns = self._results.columns
        empty = [name for k, name in enumerate(self._names) if k not in self._found]
        if empty:
            warn(
                f"{len(empty)} of {len(self._names)} zones, such as {empty[0]!r}, hold no cell's "
                "centre with a value: they are left blank."
            )
        nothing = Moments(np.zeros((len(columns), 5))), np.zeros(3 + len(columns))
        moments, totals = zip(
            *(self._found.get(k, nothing) for k in range(len(self._names))), strict=True
        )
        sums = np.stack(totals)
        energy = np.where(sums[:, :1] > 0, sums[:, 3:] * self._results.kwh_per_unit, np.nan)
        table = pd.DataFrame({"zone": np.repeat(np.array(self._names, object), len(columns))})
        table["period"] = columns * len(self._names)
        table[["cells", "area_m2", "sloping_area_m2"]] = sums[:, :3].repeat(len(columns), 0)
        table = table.astype({"cells": int}).assign(units=self._results.units)
        table = table.join(Moments(np.concatenate([one.found for one in moments])).table())
        covers = self._surface in ("terrain", "horizontal")
        return table.assign(energy_kwh=energy.ravel()) if covers else table


def _box(window: Window) -> Any:
    return shapely.box(
        window.left - 0.25, window.top - 0.25, window.right - 0.75, window.bottom - 0.75
    )
