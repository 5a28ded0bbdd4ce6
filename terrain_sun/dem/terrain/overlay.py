"""Rasters that lie over or around a DEM, in any CRS and cell size: context, canopy and albedo."""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from terrain_sun.dem import georef, placing
from terrain_sun.dem.geometry import Geometry
from terrain_sun.dem.grid import Grid, Window
from terrain_sun.dem.heights import Dem
from terrain_sun.dem.rasters.raster import Request
from terrain_sun.dem.terrain.overlay_checks import checked_samplers
from terrain_sun.dem.terrain.sampling import Role, Sampler
from terrain_sun.dem.tiles.gather import open_tiles
from terrain_sun.dem.tiles.joining import join, mosaics
from terrain_sun.options.dem import InputOptions

REACH = 350_000.0  # from the highest summit to its horizon at sea level [m]


@dataclass(frozen=True, eq=False)
class Overlay:
    """One raster or several. The highest canopy counts, and the first context that has a value."""

    samplers: tuple[Sampler, ...]

    @property
    def paths(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(path for one in self.samplers for path in one.raster.paths))

    def describe(self) -> Any:
        paths = self.paths
        return paths[0] if len(paths) == 1 else list(paths) or self.samplers[0].raster.name

    def fingerprint(self) -> str:
        """As ``Dem.fingerprint``."""
        return "+".join(Dem(one.raster, one.floor).fingerprint() for one in self.samplers)

    def token(self) -> str:
        """As ``Dem.token``."""
        return "+".join(Dem(one.raster, one.floor).token() for one in self.samplers)

    def footprint(self, grid: Grid) -> Window:
        """The cells of ``grid``, extended by up to ``REACH``, that this overlay covers."""
        steps = Geometry(grid).centre.steps
        down, across = (int(REACH / abs(step)) + 1 for step in (steps[2], steps[0]))
        around = placing.columns_round(grid)
        if around:
            across = min(across, max(int(around - grid.width) // 2, 0))
        limit = Window(-down, grid.height + down, -across, grid.width + across)
        windows = [placing.shared_window(one.raster.grid, grid, limit) for one in self.samplers]
        return reduce(Window.joined, [window for window in windows if not window.empty] or windows)

    def sample(self, grid: Grid) -> np.ndarray:
        """Values on ``grid`` as float32, NaN where there are none."""
        values = self.samplers[0].sample(grid)
        for sampler in self.samplers[1:]:
            missing = np.isnan(values)
            if sampler.role == "canopy":
                np.fmax(values, sampler.sample(grid), out=values)
            elif missing.any():
                values[missing] = sampler.sample(grid)[missing]
        return values


def open_overlay(source: Any, role: Role, dem: Dem, inputs: InputOptions) -> Overlay:
    """``nodata``, ``sea_level``, ``packing`` and ``trust_tiles`` hold here too.

    A raster with no CRS shares the DEM's.
    """
    request = Request(
        nodata=inputs.voids,
        fallback_crs=dem.grid.crs,
        fallback_unit="m",
        packing=inputs.packing,
        trust_tiles=inputs.trust_tiles,
        heights=role != "albedo",
        role=role,
    )
    tiles = open_tiles(source, request)
    rasters = [join(tiles, request)] if role == "albedo" else mosaics(tiles, request)
    rasters.sort(key=lambda raster: _cell_area(raster.grid))
    return Overlay(tuple(checked_samplers(rasters, role, dem)))


def _cell_area(grid: Grid) -> float:
    return abs(grid.transform.determinant) * georef.map_unit(grid.crs) ** 2
