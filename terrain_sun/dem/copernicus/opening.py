"""Opens the downloaded terrain as a DEM, or as the context of the user's own."""

from __future__ import annotations

from pathlib import Path

from terrain_sun.base.downloads.service import Credit
from terrain_sun.base.errors import OptionError
from terrain_sun.dem.copernicus.box import Box, box_of_grid
from terrain_sun.dem.copernicus.download import download_context, download_dem
from terrain_sun.dem.heights import Dem
from terrain_sun.dem.rasters.raster import Raster, Request
from terrain_sun.dem.terrain.overlay import Overlay, open_overlay
from terrain_sun.dem.terrain.sampling import Sampler
from terrain_sun.dem.tiles.gather import open_tiles
from terrain_sun.options.dem import InputOptions

_ONLY_FOR_FILES = ("crs", "band", "variable", "z_unit")


def _open(path: Path | None) -> Raster:
    """Without the doubts about a user's file, to which the sea's 0 may look like a fill value."""
    return open_tiles(path, Request())[0]


def open_dem(
    site: Box, inputs: InputOptions, reach: float, far: bool
) -> tuple[Dem, Overlay | None, list[Credit]]:
    """The site with the terrain near it, and if ``far`` the terrain beyond as its context."""
    for name in _ONLY_FOR_FILES:
        if name in inputs.stated():
            raise OptionError(f"The Copernicus DEM needs no `{name}`: leave it out.")
    downloaded = download_dem(site, reach, far, inputs.offline)
    dem = Dem(_open(downloaded.near), inputs.sea_level)
    context = None
    if downloaded.far is not None:
        context = Overlay((Sampler(_open(downloaded.far), "context", dem.sea_level),))
    return dem, context, downloaded.credits


def open_context(dem: Dem, reach: float, offline: bool) -> tuple[Overlay, list[Credit]]:
    near, far, credits = download_context(box_of_grid(dem.grid), reach, offline)
    context = open_overlay(near or far, "context", dem, InputOptions())
    if near and far:
        context = Overlay((*context.samplers, Sampler(_open(far), "context", dem.sea_level)))
    return context, credits
