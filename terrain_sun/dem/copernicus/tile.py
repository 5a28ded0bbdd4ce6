"""The heights of one tile, fetched a block at a time and cached once they have been decoded."""

from __future__ import annotations

import json
import math
import zipfile
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from terrain_sun.base.downloads import store
from terrain_sun.base.downloads.client import Client
from terrain_sun.dem.copernicus.box import Square
from terrain_sun.dem.copernicus.cog import RemoteFile
from terrain_sun.dem.grid import Window

_FEWEST_ROWS = 300  # of the smallest overview: GLO-90's has 300, and GLO-30's has 450
_SMALLEST_BLOCK = 512  # smaller blocks, which only a mirror would have, are cached in groups
_MOST_CELLS = 3601  # along a side


class Product(NamedTuple):
    """``code`` is the spacing in tenths of an arc second, as the tiles' names have it."""

    name: str
    metres: int
    code: int

    def tile_name(self, square: Square) -> str:
        return f"Copernicus_DSM_COG_{self.code}_{square.label('_00_')}_00_DEM"


GLO_30, GLO_90 = Product("GLO-30", 30, 10), Product("GLO-90", 90, 30)


class Axis(NamedTuple):
    """Cell centres along a tile, eastwards from its west edge or southwards from its north edge.

    ``first`` is in degrees. It is 0 at full resolution, where a centre lies on the edge itself.
    """

    cells: int
    per_degree: int
    first: float
    block: int

    def position(self, degrees: np.ndarray) -> np.ndarray:
        """Fractional cells. Rounding must not blend a height with its neighbour."""
        return ((degrees - self.first) * self.per_degree).round(6)

    def degrees(self, index: np.ndarray) -> np.ndarray:
        return self.first + index / self.per_degree


class Level(NamedTuple):
    """A tile at one resolution. ``overview`` is None for the full one."""

    overview: int | None
    down: Axis
    across: Axis

    @classmethod
    def from_json(cls, stored: list[Any]) -> Level:
        return cls(stored[0], Axis(*stored[1]), Axis(*stored[2]))

    def blocks(self, window: Window) -> list[Window]:
        """The blocks that meet a window."""
        rows, columns = self.down.block, self.across.block
        whole = Window(0, self.down.cells, 0, self.across.cells)
        return [
            Window(top, top + rows, left, left + columns).overlap(whole)
            for top in range(window.top // rows * rows, window.bottom, rows)
            for left in range(window.left // columns * columns, window.right, columns)
        ]


def _axis(cells: int, step: float, edge: float, block: int) -> Axis:
    grouped = block * math.ceil(_SMALLEST_BLOCK / block)
    first = edge + step / 2
    return Axis(cells, round(1 / step), 0.0 if abs(first) < 1e-3 * step else first, grouped)


class Tile:
    def __init__(self, client: Client, url: str, product: Product, square: Square) -> None:
        self.product, self.square = product, square
        self._client, self._url = client, url
        self.folder = client.folder / product.tile_name(square)
        self.what = f"the {product.name} tile {square}"
        self._levels: list[Level] = []

    @cached_property
    def _file(self) -> RemoteFile:
        return RemoteFile(self._client, self._url, self.what)

    def let_go(self) -> None:
        """Drop the bytes that are held in memory."""
        vars(self).pop("_file", None)

    def level(self, far: bool) -> Level:
        """The full resolution, or for far terrain the smallest overview."""
        if not self._levels:
            self._levels = self._load_levels()
        return self._levels[-1 if far else 0]

    def _load_levels(self) -> list[Level]:
        path = self.folder / "layout.json"
        try:
            return [Level.from_json(one) for one in json.loads(store.load(path) or b"")]
        except (ValueError, TypeError, LookupError):
            pass
        with self._file.open() as dataset:
            self._check_place(dataset)
            levels = [self._level_of(dataset, None)]
            factors = dataset.overviews(1)
            usable = [k for k, one in enumerate(factors) if dataset.height / one >= _FEWEST_ROWS]
        if usable:
            with self._file.open(usable[-1]) as dataset:
                levels.append(self._level_of(dataset, usable[-1]))
        store.save(path, json.dumps(levels).encode())
        return levels

    def _check_place(self, dataset: Any) -> None:
        west, south = self.square
        off = np.abs(np.subtract(dataset.bounds, (west, south, west + 1, south + 1)))
        if (off > np.tile(dataset.res, 2)).any() or max(dataset.shape) > _MOST_CELLS:
            raise self._client.unusable("a raster of another place or size", self.what)

    def _level_of(self, dataset: Any, overview: int | None) -> Level:
        t, (rows, columns) = dataset.transform, dataset.block_shapes[0]
        return Level(
            overview,
            _axis(dataset.height, -t.e, self.square.south + 1 - t.f, rows),
            _axis(dataset.width, t.a, t.c - self.square.west, columns),
        )

    def block(self, level: Level, window: Window) -> np.ndarray:
        """Heights [m] of one of ``level.blocks``."""
        path = self.folder / f"{level.down.per_degree}_{window.top}_{window.left}.npz"
        try:
            # The archive has a checksum, so a damaged one is fetched again.
            with path.open("rb") as file, np.load(file) as archive:
                return archive["heights"]
        except (OSError, ValueError, EOFError, KeyError, zipfile.BadZipFile):
            pass
        with self._file.open(level.overview) as dataset:
            heights = dataset.read(1, window=(window[:2], window[2:]), out_dtype=np.float32)
            if dataset.nodata is not None:
                heights[heights == np.float32(dataset.nodata)] = np.nan
        with store.writing(path) as scratch:
            np.savez(scratch, heights=heights)
        return heights
