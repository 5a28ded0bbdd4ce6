"""The study area: the cells whose centres lie in a box or in polygons."""

from __future__ import annotations

import hashlib
import os
import threading
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from shapely.affinity import affine_transform

from terrain_sun.base.errors import InputError
from terrain_sun.dem.grid import Grid, Window
from terrain_sun.dem.shapes.polygons import read_polygons

__all__ = ["Area", "open_area", "read_polygons"]

_SEARCHED = 1 << 20  # areas of up to so many cells are searched for one that is inside
_lock = threading.Lock()  # GEOS indexes a prepared shape on first use


@dataclass(frozen=True)
class Area:
    """``shape`` counts columns and rows of the stored grid, with whole numbers at the centres."""

    shape: Any
    window: Window
    source: str

    def mask(self, window: Window) -> np.ndarray:
        """Which cells are inside. A centre on the outline is."""
        top, bottom, left, right = window
        # A little wider than the cells' centres, so that a single row has an area too.
        box = shapely.box(left - 0.25, top - 0.25, right - 0.75, bottom - 0.75)
        with _lock:
            shapely.prepare(self.shape)
            covered = self.shape.covers(box)
            if covered or not self.shape.intersects(box):
                return np.full(window.shape, covered)
            rows, columns = np.arange(top, bottom)[:, None], np.arange(left, right)
            return shapely.intersects_xy(self.shape, columns, rows)

    def describe(self) -> dict[str, Any]:
        digest = hashlib.sha256(self.shape.wkb).hexdigest()[:16]
        return {"source": self.source, "window": self.window._asdict(), "shape_digest": digest}


def open_area(area: Any, grid: Grid) -> Area:
    """``area`` is whatever ``read_polygons`` takes."""
    union = shapely.union_all([geometry for _, geometry in read_polygons(area, grid, "`area`")])
    t = ~grid.transform
    shape = affine_transform(union, [t.a, t.b, t.d, t.e, t.c - 0.5, t.f - 0.5])
    # Rounding must not decide whether an edge that runs through centres includes them.
    shape = shapely.make_valid(shapely.transform(shape, lambda points: points.round(6)))
    on_grid = shape & shapely.box(-0.5, -0.5, grid.width - 0.5, grid.height - 0.5)
    left, top, right, bottom = np.nan_to_num(on_grid.bounds, nan=-1)
    edges = np.ceil(top), np.floor(bottom) + 1, np.ceil(left), np.floor(right) + 1
    window = Window(*map(int, edges)).overlap(grid.window)
    if isinstance(area, str | os.PathLike):
        source = os.fspath(area)
    else:
        source = ",".join(f"{edge:.10g}" for edge in union.bounds)
    found = Area(shape, window, source)
    if window.empty or (np.prod(window.shape) <= _SEARCHED and not found.mask(window).any()):
        raise InputError("`area` holds the centre of no cell of the DEM: give a larger area.")
    return found
