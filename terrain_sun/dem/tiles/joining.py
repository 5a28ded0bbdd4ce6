"""Joins tiles into one raster, or into as few as their lattices allow."""

from __future__ import annotations

from itertools import pairwise

from terrain_sun.base.errors import warn
from terrain_sun.dem import georef
from terrain_sun.dem.grid import Window
from terrain_sun.dem.rasters.raster import Raster, Request
from terrain_sun.dem.tiles import lattice
from terrain_sun.dem.tiles.mosaic import Mosaic
from terrain_sun.dem.tiles.placed import pairs
from terrain_sun.dem.tiles.regridded import Flipped, Narrowed
from terrain_sun.dem.tiles.seams import SHARED_ROWS


def mosaics(tiles: list[Raster], request: Request) -> list[Raster]:
    """A raster for each lattice that the tiles lie on."""
    return [_mosaic(group, request) for group in _by_lattice(tiles)]


def join(tiles: list[Raster], request: Request) -> Raster:
    """One raster, or an error that names two tiles which do not fit."""
    groups = _by_lattice(tiles)
    if len(groups) == 1:
        return _mosaic(groups[0], request)
    groups.sort(key=lambda group: round(group[0].grid.transform.a / tiles[0].grid.transform.a, 2))
    for finer, wider in pairwise(groups):
        if not _differ_only_in_width(finer[0], wider[0]):
            raise lattice.refusal(str(lattice.mismatch(finer[0], wider[0])))
    joined = _across_latitudes([_mosaic(group, request) for group in groups], request)
    joined.name = f"{tiles[0].name} and {len(tiles) - 1} more"
    return joined


def _mosaic(tiles: list[Raster], request: Request) -> Raster:
    return tiles[0] if len(tiles) == 1 else Mosaic(tiles, request)


def _by_lattice(tiles: list[Raster]) -> list[list[Raster]]:
    groups = [[tiles[0]]]
    for tile in tiles[1:]:
        if tile.grid.transform.e * tiles[0].grid.transform.e < 0:
            tile = Flipped(tile)
        for group in groups:
            if lattice.mismatch(group[0], tile) is None:
                group.append(tile)
                break
        else:
            groups.append([tile])
    return groups


def _differ_only_in_width(finer: Raster, wider: Raster) -> bool:
    """Towards the poles, Copernicus, ALOS and DTED keep their rows and drop columns."""
    a, b = finer.grid.transform, wider.grid.transform
    in_degrees = finer.grid.crs.is_geographic and georef.same_crs(finer.grid.crs, wider.grid.crs)
    upright = not (a.b or a.d or b.b or b.d) and a.a > 0
    return in_degrees and upright and abs(b.e / a.e - 1) < 1e-5 and b.a > 1.05 * a.a


def _across_latitudes(zones: list[Raster], request: Request) -> Raster:
    """``zones`` go from the narrowest cells to the widest."""
    fine = zones[0]
    tiles = [fine, *(Narrowed(zone, fine.grid) for zone in zones[1:])]
    bounds = lattice.lay_out(tiles)[1]
    for first, second in pairs(bounds):
        shared = Window(*bounds[first].tolist()).overlap(Window(*bounds[second].tolist()))
        if shared.shape[0] > SHARED_ROWS:
            raise lattice.refusal(str(lattice.mismatch(zones[first], zones[second])))
    joined = Mosaic(tiles, request, resampled=True)
    wide, narrow = (zone.grid.transform.a * 3600 for zone in (zones[-1], fine))
    warn(
        f"The tiles' cells change width with latitude, from {narrow:.3g} to {wide:.3g} arc "
        f"seconds: {zones[-1].name} is interpolated onto the finer grid of {fine.name}."
    )
    return joined
