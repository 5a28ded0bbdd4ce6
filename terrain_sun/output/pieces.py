"""Finished tiles, waiting on disk to be joined into files. They are what ``resume=True`` keeps.

A piece holds what one task made for one tile: compressed blocks, each with a plain copy at half
resolution, then a table of them for each product (``.npz``), its length, and a CRC-32 of it all.
"""

from __future__ import annotations

import io
import struct
import uuid
import zipfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from isal import isal_zlib

from terrain_sun.dem.grid import Window
from terrain_sun.output import blocks
from terrain_sun.output.blocks import BLOCK
from terrain_sun.output.products import File
from terrain_sun_kernels.resample import moments

_ENTRY = np.dtype([("offset", "<i8"), ("full", "<i4"), ("half", "<i4"), ("moments", "<f8", 5)])
_TAIL = struct.Struct("<QI")


def _packed(values: np.ndarray, cyclic: bool) -> tuple[bytes, bytes, np.ndarray]:
    block, found = blocks.squared(values), np.empty(5)
    moments(block, found)
    return blocks.encode(block), blocks.plain(blocks.halved(block, cyclic)), found


@cache
def _void() -> tuple[bytes, bytes, np.ndarray]:
    """For the tiles of only nodata, which come as one NaN, broadcast."""
    return _packed(np.empty((0, 0)), False)


@dataclass(frozen=True)
class Store:
    """``tile`` is the side of a tile in cells, a whole number of blocks."""

    folder: Path
    shape: tuple[int, int]
    tile: int

    @property
    def tiles(self) -> list[Window]:
        return Window(0, self.shape[0], 0, self.shape[1]).tiles(self.tile)

    def path(self, task: int, top: int, left: int) -> Path:
        return Path(self.address(task, top, left))

    def address(self, task: int, top: int, left: int) -> str:
        return f"{self.folder}/{task}/{top // self.tile}_{left // self.tile}.piece"

    def has(self, task: int, tile: Window) -> bool:
        """Whether a piece is there and whole; a power cut can leave one that is not."""
        try:
            data = memoryview(self.path(task, tile.top, tile.left).read_bytes())
        except OSError:
            return False
        return len(data) > _TAIL.size and isal_zlib.crc32(data[:-4]) == int.from_bytes(
            data[-4:], "little"
        )

    def put(self, task: int, tile: Window, maps: dict[str, np.ndarray]) -> None:
        """Keep (band, row, column) arrays under their products' names."""
        parts: list[bytes] = []
        tables, size = {}, 0
        for name, bands in maps.items():
            table = np.zeros((len(bands), *map(blocks.count, bands.shape[1:])), _ENTRY)
            for band, i, j in np.ndindex(table.shape):
                part = bands[band, i * BLOCK : (i + 1) * BLOCK, j * BLOCK : (j + 1) * BLOCK]
                void = not any(part.strides) and np.isnan(part[0, 0])
                full, half, found = _void() if void else _packed(part, name == "aspect")
                table[band, i, j] = size, len(full), len(half), found
                parts += full, half
                size += len(full) + len(half)
            tables[name] = table
        index = io.BytesIO()
        np.savez(index, allow_pickle=False, **tables)
        data = b"".join([*parts, index.getvalue(), struct.pack("<Q", len(index.getvalue()))])
        path = self.path(task, tile.top, tile.left)
        path.parent.mkdir(exist_ok=True)
        draft = path.with_suffix(f".{uuid.uuid4().hex}")
        try:
            with draft.open("wb") as file:
                file.writelines([data, struct.pack("<I", isal_zlib.crc32(data))])
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)

    def table(self, task: int, tile: Window, name: str) -> np.ndarray:
        with self.path(task, tile.top, tile.left).open("rb") as piece:
            piece.seek(-_TAIL.size, io.SEEK_END)
            length, _ = _TAIL.unpack(piece.read())
            piece.seek(-_TAIL.size - length, io.SEEK_END)
            with zipfile.ZipFile(io.BytesIO(piece.read(length))) as index:
                data = index.read(f"{name}.npy")
        # np.load spends most of its time on the header, which says nothing new.
        (header,) = struct.unpack_from("<H", data, 8)
        return np.frombuffer(data, _ENTRY, offset=10 + header).reshape(
            -1, *map(blocks.count, tile.shape)
        )


class Staged:
    """The blocks of one file, wherever their pieces lie."""

    def __init__(self, store: Store, file: File) -> None:
        self.store, self.file = store, file
        self.entries = np.empty((file.bands, *map(blocks.count, store.shape)), _ENTRY)
        self._tasks: list[int] = []
        tiles = store.tiles
        for band_group in file.band_groups:
            bands = self.entries[len(self._tasks) : len(self._tasks) + band_group.bands]
            self._tasks += [band_group.task] * band_group.bands
            for tile in tiles:
                table = store.table(band_group.task, tile, file.product.name)
                i, j = tile.top // BLOCK, tile.left // BLOCK
                bands[:, i : i + table.shape[1], j : j + table.shape[2]] = table

    def read(self, band: int, i: int, j: int, half: bool = False) -> bytes:
        offset, full, reduced, found = self.entries[band, i, j].item()
        if not found[0] and full == len(_void()[0]):
            return _void()[1] if half else _void()[0]
        with io.FileIO(self.store.address(self._tasks[band], i * BLOCK, j * BLOCK)) as piece:
            piece.seek(offset + full * half)
            return piece.read(reduced if half else full)

    def statistics(self) -> np.ndarray:
        """Count, minimum, maximum, mean and standard deviation of each band, (bands, 5)."""
        found = self.entries["moments"].reshape(len(self.entries), -1, 5)
        count, _, _, total, squares = found.sum(1, where=found[..., :1] > 0).T
        mean = total / np.maximum(count, 1)
        deviation = np.sqrt(np.maximum(squares / np.maximum(count, 1) - mean**2, 0))
        return np.stack([count, found[..., 1].min(1), found[..., 2].max(1), mean, deviation], 1)
