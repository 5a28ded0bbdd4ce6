"""The terrain of a site: in full nearby, and from the tiles' overviews further off."""

from __future__ import annotations

from collections import Counter
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from terrain_sun.base.downloads.client import Client
from terrain_sun.base.downloads.service import Credit
from terrain_sun.base.errors import OptionError, warn
from terrain_sun.dem.copernicus.box import Box
from terrain_sun.dem.copernicus.bucket import Bucket
from terrain_sun.dem.copernicus.mosaic import Mosaic
from terrain_sun.dem.copernicus.service import SERVICE, credit

NEAR = 10_000.0
"""How far round a site terrain comes in full [m]. There an overview's cell is 1.4 degrees wide."""

FAR = 200_000.0
"""How far terrain comes by default [m]. There the Earth's curve hides 3100 m of relief."""

_RIM = 1000.0  # [m]; holds the neighbours that a slope needs, even in overviews at the poles
_LARGEST_DEM = 300_000  # [km2], about 1 GB of tiles
_LARGEST_NEAR_CONTEXT = 20_000  # [km2]; the rim of a larger DEM is a small share of it
_MOST_SQUARES = 2500  # of one degree; a DEM at a pole needs 1080


class Downloaded(NamedTuple):
    """GeoTIFFs in the cache. Either is None where it is not needed."""

    near: Path | None
    far: Path | None
    credits: list[Credit]


def download_dem(site: Box, reach: float, far: bool, offline: bool) -> Downloaded:
    """``reach`` is the distance [m] from which terrain may shade the site."""
    near = site.grown(min(max(reach, _RIM), NEAR))
    if near.square_km > _LARGEST_DEM:
        raise OptionError(
            f"The site spans {near.square_km:,.0f} km2, and the Copernicus DEM is fetched for at "
            f"most {_LARGEST_DEM:,} km2 at a time: split the `area` or the points."
        )
    if near.east - near.west >= 180:
        raise OptionError(
            "The site spans half the Earth's longitudes, as it does beside a pole: give a DEM in "
            "a polar projection, with `context='copernicus'`."
        )
    return _download(site, near, site.grown(reach) if far and reach > NEAR else None, offline)


def download_context(site: Box, reach: float, offline: bool) -> Downloaded:
    near = site.grown(min(max(reach, _RIM), NEAR))
    if near.square_km > _LARGEST_NEAR_CONTEXT:
        return _download(site, None, site.grown(max(reach, _RIM)), offline)
    return _download(site, near, site.grown(reach) if reach > NEAR else None, offline)


def _download(site: Box, near: Box | None, far: Box | None, offline: bool) -> Downloaded:
    squares = (far or near or site).squares()
    if len(squares) > _MOST_SQUARES:
        raise OptionError(
            f"The terrain round this site lies in {len(squares):,} squares of one degree, and the "
            f"Copernicus DEM is fetched for at most {_MOST_SQUARES:,}: give a file as `context`."
        )
    with closing(Client(SERVICE, offline)) as client:
        bucket = Bucket(client)
        bucket.check_sea(site.squares(), squares)
        near_file = Mosaic(bucket, near, site, far=False).file() if near else None
        far_file = Mosaic(bucket, far, site, far=True).file() if far else None
        tiles = Counter(tile.product.name for tile in map(bucket.tile, squares) if tile)
        if not any(map(bucket.tile, site.squares())):
            warn(
                f"The site lies on the open sea in {site.squares()[0]}, where the Copernicus DEM "
                "has no tile: check that longitude comes before latitude, and their signs."
            )
        bucket.remember_sea()
    credits = [credit(client.service, product, tiles[product]) for product in sorted(tiles)]
    return Downloaded(near_file, far_file, credits)
