"""Rasters that lie over or around a DEM, in any CRS and cell size: context, canopy and albedo."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from terrain_sun.dem import placing
from terrain_sun.dem.geometry import Geometry
from terrain_sun.dem.grid import Grid, Window
from terrain_sun.dem.heights import Dem
from terrain_sun.dem.rasters.raster import Request
from terrain_sun.dem.terrain.overlay_checks import checked_sampler
from terrain_sun.dem.terrain.sampling import Role, Sampler
from terrain_sun.dem.tiles.gather import open_raster
from terrain_sun.options.dem import InputOptions

REACH = 350_000.0  # from the highest summit to its horizon at sea level [m]


@dataclass(frozen=True, eq=False)
class Overlay:
    sampler: Sampler

    @property
    def paths(self) -> tuple[str, ...]:
        return self.sampler.raster.paths

    def describe(self) -> Any:
        paths = self.paths
        return paths[0] if len(paths) == 1 else list(paths) or self.sampler.raster.name

    def fingerprint(self) -> str:
        return Dem(self.sampler.raster, self.sampler.floor).fingerprint()

    def token(self) -> str:
        return Dem(self.sampler.raster, self.sampler.floor).token()

    def footprint(self, grid: Grid) -> Window:
        """The cells of ``grid``, extended by up to ``REACH``, that this raster covers."""
        steps = Geometry(grid).centre.steps
        down, across = (int(REACH / abs(step)) + 1 for step in (steps[2], steps[0]))
        if around := placing.columns_round(grid):
            across = min(across, max(int(around - grid.width) // 2, 0))
        limit = Window(-down, grid.height + down, -across, grid.width + across)
        return placing.shared_window(self.sampler.raster.grid, grid, limit)

    def sample(self, grid: Grid) -> np.ndarray:
        return self.sampler.sample(grid)


def open_overlay(raster: Any, role: Role, dem: Dem, inputs: InputOptions) -> Overlay:
    """``nodata`` and ``sea_level`` hold here too. One with no CRS shares the DEM's."""
    request = Request(
        nodata=inputs.voids,
        fallback_crs=dem.grid.crs,
        fallback_unit="m",
        heights=role != "albedo",
        role=role,
    )
    return Overlay(checked_sampler(open_raster(raster, request), role, dem))
