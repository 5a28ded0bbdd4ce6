"""Joins tiles into one GeoTIFF in the cache, which is then opened like any other DEM."""

from __future__ import annotations

import hashlib
import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import rasterio
from affine import Affine

from terrain_sun.base.cache import Cache
from terrain_sun.base.downloads import store
from terrain_sun.base.downloads.progress import download_counter
from terrain_sun.dem.copernicus.box import Box, Square
from terrain_sun.dem.copernicus.bucket import Bucket
from terrain_sun.dem.copernicus.cog import NoSuchFile
from terrain_sun.dem.copernicus.tile import Axis, Level, Tile
from terrain_sun.dem.grid import Window

_CONNECTIONS = 4
_WRITTEN_AT_ONCE = 1024  # cells along a side
_OPEN_SEA = Axis(450, 450, 0.0, 450)  # the cells of a mosaic with no tile to take them from


@dataclass
class _Heights:
    """Heights at any places. Latitudes are counted southwards, as rows are."""

    bucket: Bucket
    far: bool

    def __post_init__(self) -> None:
        self._blocks = Cache(64 << 20)

    def at(self, southings: np.ndarray, longitudes: np.ndarray) -> np.ndarray:
        """On the grid that these two rising series span."""
        out = np.zeros((len(southings), len(longitudes)), np.float32)  # the sea
        for top, rows in _by_degree(southings):
            for west, columns in _by_degree(longitudes):
                tile = self.bucket.tile(Square.at(west, -top - 1)) if top < 90 else None
                if tile is not None:
                    down, across = southings[rows] - top, longitudes[columns] - west
                    out[rows, columns] = self._in_tile(tile, down, across)
        return out

    def _in_tile(self, tile: Tile, down: np.ndarray, across: np.ndarray) -> np.ndarray:
        level = tile.level(self.far)
        rows, columns = _indices(level.down, down), _indices(level.across, across)
        window = _spanned(rows, columns)
        heights = self._cells(tile, level, window)
        return _blended(_blended(heights, rows - window.top).T, columns - window.left).T

    def _cells(self, tile: Tile, level: Level, window: Window) -> np.ndarray:
        """The window may hold one more row and column than the tile: those of its neighbours."""
        out = np.empty(window.shape, np.float32)
        own = window.overlap(Window(0, level.down.cells, 0, level.across.cells))
        for block in level.blocks(own):
            heights = self._blocks.get(
                ("block", tile.square, block), partial(tile.block, level, block)
            )
            part = block.overlap(own)
            out[part.within(window)] = heights[part.within(block)]
        southings = level.down.degrees(np.arange(*window[:2])) - tile.square.south - 1
        longitudes = level.across.degrees(np.arange(*window[2:])) + tile.square.west
        if own.bottom < window.bottom:
            out[-1:] = self.at(southings[-1:], longitudes)
        if own.right < window.right:
            out[:, -1:] = self.at(southings, longitudes[-1:])
        return out


def _by_degree(degrees: np.ndarray) -> list[tuple[int, slice]]:
    """Each whole degree of a rising series, with the part of the series that lies in it."""
    wholes, starts = np.unique(np.floor(degrees + 1e-9).astype(int), return_index=True)
    stops = [*starts[1:], len(degrees)]
    return [(int(whole), slice(a, b)) for whole, a, b in zip(wholes, starts, stops, strict=True)]


def _indices(axis: Axis, degrees: np.ndarray) -> np.ndarray:
    """At full resolution, the cell after the last is the next tile's first. Overviews just end."""
    last = axis.per_degree if axis.first == 0 else axis.cells - 1
    return axis.position(degrees).clip(0, last)


def _spanned(rows: np.ndarray, columns: np.ndarray) -> Window:
    return Window(
        int(rows[0]), math.ceil(rows[-1]) + 1, int(columns[0]), math.ceil(columns[-1]) + 1
    )


def _blended(heights: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Linear between rows. A whole row keeps its very bits."""
    above, below = np.floor(rows).astype(int), np.ceil(rows).astype(int)
    way = (rows - above).astype(np.float32)[:, None]
    return heights[above] + way * (heights[below] - heights[above])


def _centres(axis: Axis, start: float, end: float) -> np.ndarray:
    """Those of an axis, carried on round the Earth, that lie from ``start`` to ``end``."""
    first, last = axis.position(np.array([start, end]))
    return axis.degrees(np.arange(math.ceil(first), math.floor(last) + 1))


class Mosaic:
    """A box, on the cells of the finest tile under ``site``. Other tiles are interpolated."""

    def __init__(self, bucket: Bucket, box: Box, site: Box, far: bool) -> None:
        self._bucket, self._box, self._site, self._far = bucket, box, site, far
        self.tiles = self._tiles_in(box)

    def _tiles_in(self, box: Box) -> list[Tile]:
        return [tile for tile in map(self._bucket.tile, box.squares()) if tile is not None]

    def file(self) -> Path:
        """It is made once, so that a resumed run finds the same file."""
        recipe = self._box, self._site, self._far, [tile.what for tile in self.tiles]
        digest = hashlib.sha256(repr(recipe).encode()).hexdigest()[:12]
        name = f"copernicus-{'far-' if self._far else ''}{digest}.tif"
        path = self._bucket.client.folder / "mosaics" / name
        if not path.exists():
            try:
                self._make(path)
            except NoSuchFile as missing:
                remedy = "try again later, or if it is a mirror, complete it"
                did = "lists the tile, but said 404"
                raise self._bucket.client.error(did, str(missing), remedy) from None
        return path

    def _make(self, path: Path) -> None:
        levels = [tile.level(self._far) for tile in self._tiles_in(self._site) or self.tiles[:1]]
        finest = max(levels, key=_cells_in_square, default=Level(None, _OPEN_SEA, _OPEN_SEA))
        down, across, box = finest.down, finest.across, self._box
        # No cell may reach over a pole, nor come round the Earth to its own place again.
        pole = 90 - 0.5 / down.per_degree
        southings = _centres(down, max(-box.north, -pole), min(-box.south, pole))
        longitudes = _centres(across, box.west, box.east)[: 360 * across.per_degree]
        self._download(southings, longitudes)

        width, height = 1 / across.per_degree, 1 / down.per_degree
        west, north = longitudes[0] - width / 2, -southings[0] + height / 2
        heights = _Heights(self._bucket, self._far)
        with (
            store.writing(path, overwrite=False) as scratch,
            rasterio.open(
                scratch,
                "w",
                driver="GTiff",
                width=len(longitudes),
                height=len(southings),
                count=1,
                dtype="float32",
                crs="EPSG:4326",
                transform=Affine(width, 0, west, 0, -height, north),
                nodata=np.nan,
                tiled=True,
                compress="deflate",
                predictor=3,
                zlevel=1,
                bigtiff="if_safer",
            ) as file,
        ):
            file.units = ("m",)
            for window in Window(0, file.height, 0, file.width).tiles(_WRITTEN_AT_ONCE):
                part = heights.at(southings[slice(*window[:2])], longitudes[slice(*window[2:])])
                file.write(part, 1, window=(window[:2], window[2:]))

    def _download(self, southings: np.ndarray, longitudes: np.ndarray) -> None:
        """Bring the blocks into the cache, several tiles at a time."""
        wanted: dict[Tile, list[tuple[np.ndarray, np.ndarray]]] = {}
        for top, rows in _by_degree(southings):
            for west, columns in _by_degree(longitudes):
                tile = self._bucket.tile(Square.at(west, -top - 1))
                if tile is not None:
                    part = southings[rows] - top, longitudes[columns] - west
                    wanted.setdefault(tile, []).append(part)

        def fetch(tile: Tile) -> None:
            level = tile.level(self._far)
            whole = Window(0, level.down.cells, 0, level.across.cells)
            for down, across in wanted[tile]:
                window = _spanned(_indices(level.down, down), _indices(level.across, across))
                for block in level.blocks(window.overlap(whole)):
                    tile.block(level, block)
            tile.let_go()

        if not wanted:
            return
        text = "Downloading the far terrain" if self._far else "Downloading the terrain"
        done = download_counter(text, len(wanted))
        pool = ThreadPoolExecutor(_CONNECTIONS)
        try:
            for _ in pool.map(fetch, wanted):
                done()
        finally:
            pool.shutdown(cancel_futures=True)


def _cells_in_square(level: Level) -> int:
    return level.down.per_degree * level.across.per_degree
