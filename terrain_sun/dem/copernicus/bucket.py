"""Which tile a square has: one of GLO-30, else one of GLO-90, else none, as it is sea.

To take a failure for the sea would flatten mountains in silence. So the buckets' own lists of
tiles decide, and a listed tile that does not come is an error. Only a mirror may do without a list.
"""

from __future__ import annotations

import re
from pathlib import Path

from terrain_sun.base.downloads import store
from terrain_sun.base.downloads.client import Client, is_web_page
from terrain_sun.base.errors import RunError, warn
from terrain_sun.dem.copernicus.box import Square
from terrain_sun.dem.copernicus.cog import NoSuchFile
from terrain_sun.dem.copernicus.tile import GLO_30, GLO_90, Product, Tile

_TILE_NAME = re.compile(r"Copernicus_DSM_COG_[13]0_[NS]\d\d_00_[EW]\d{3}_00_DEM")
_LONGEST_LIST = 10_000_000  # bytes
_FEWEST_PUBLIC_TILES = 25_000  # each public list has over 26,000


class Bucket:
    def __init__(self, client: Client) -> None:
        self.client = client
        self._tiles: dict[Square, Tile | None] = {}
        self._lists: dict[Product, set[str]] = {}
        self._not_found: set[Path] = set()

    def _url(self, product: Product) -> str:
        return self.client.service.url.replace("{metres}", str(product.metres))

    def tile(self, square: Square) -> Tile | None:
        if square not in self._tiles:
            self._tiles[square] = self._find(GLO_30, square) or self._find(GLO_90, square)
        return self._tiles[square]

    def _find(self, product: Product, square: Square) -> Tile | None:
        name, listed = product.tile_name(square), self._list(product)
        tile = Tile(self.client, f"{self._url(product)}/{name}/{name}.tif", product, square)
        if listed:
            return tile if name in listed else None
        absent = self.client.folder / f"{name}.absent"
        if absent.exists():
            return None
        try:
            tile.level(far=False)
        except NoSuchFile:
            self._not_found.add(absent)
            return None
        tile.let_go()
        return tile

    def _list(self, product: Product) -> set[str]:
        """The names of a product's tiles. Empty if a mirror does not list them."""
        if product not in self._lists:
            names = self._load_list(product)
            prefix = f"Copernicus_DSM_COG_{product.code}_"
            self._lists[product] = {name for name in names if name.startswith(prefix)}
        return self._lists[product]

    def _load_list(self, product: Product) -> list[str]:
        client, what = self.client, f"the list of {product.name} tiles"
        path = client.folder / f"tileList-{product.metres}.txt"
        if path.with_suffix(".absent").exists():
            return []
        names = self._names_in(store.load(path) or b"")
        if names:
            return names
        reply = client.get(f"{self._url(product)}/tileList.txt", what, _LONGEST_LIST)
        if reply.status == 404 and client.service.is_mirror:
            self._not_found.add(path.with_suffix(".absent"))
            return []
        if reply.status != 200:
            raise client.unexpected(reply, what)
        names = self._names_in(reply.body)
        if not names:
            sent = "a web page" if is_web_page(reply.body) else "a list that is cut short or odd"
            raise client.unusable(sent, what)
        store.save(path, reply.body)
        return names

    def _names_in(self, content: bytes) -> list[str]:
        """Empty unless it is a whole list."""
        names = content.decode("utf-8-sig", "replace").split()
        enough = self.client.service.is_mirror or len(names) >= _FEWEST_PUBLIC_TILES
        return names if enough and all(map(_TILE_NAME.fullmatch, names)) else []

    def check_sea(self, own: list[Square], around: list[Square]) -> None:
        """Doubt a mirror that has no tile for some squares. ``own`` are the site's."""
        service = self.client.service
        if not service.is_mirror:
            return
        missing = [square for square in around if self.tile(square) is None]
        land = [square for square in missing if _is_mostly_land(square)]
        shows_nothing = len(missing) == len(around) and not any(self._lists.values())
        if shows_nothing or set(own) <= set(land):
            raise RunError(
                f"{service.title} at {service.address} has no tile for {own[0]}, and nothing shows "
                f"that it is sea: check {service.variable}, under which each tile must be "
                "NAME/NAME.tif."
            )
        if land:
            more = f" and {len(land) - 1} more" if len(land) > 1 else ""
            warn(
                f"{service.title} at {service.address} has no tile for {land[0]}{more}, which a "
                "world map shows as land, so the sea stands in for it: complete the mirror and "
                f"delete {self.client.folder}, or give a shorter `max_distance`."
            )

    def remember_sea(self) -> None:
        """Call it once all went well: at a wrong address, every file would seem absent."""
        while self._not_found:
            store.save(self._not_found.pop(), b"")


def _is_mostly_land(square: Square) -> bool:
    """By pvlib's coarse map of altitudes, which gives 0 on the sea."""
    from pvlib.location import lookup_altitude

    places = [(0.5, 0.5), (0.2, 0.2), (0.2, 0.8), (0.8, 0.2), (0.8, 0.8)]
    heights = [lookup_altitude(square.south + up, square.west + east) for up, east in places]
    return sum(height > 0 for height in heights) >= 3
