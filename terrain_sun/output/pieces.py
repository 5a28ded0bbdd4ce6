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
from typing import NamedTuple

import numpy as np
from isal import isal_zlib

from terrain_sun.dem.grid import Window
from terrain_sun.output import blocks
from terrain_sun.output.blocks import BLOCK
from terrain_sun.output.products import File, is_cyclic
from terrain_sun_kernels.resample import moments

# A block's place in its piece, the lengths of its two copies, and the count, minimum, maximum,
# sum and sum of squares of its values.
_ENTRY = np.dtype([("offset", "<i8"), ("full", "<i4"), ("half", "<i4"), ("moments", "<f8", 5)])
_LENGTH, _CHECKSUM = struct.Struct("<Q"), struct.Struct("<I")
_TAIL_SIZE = _LENGTH.size + _CHECKSUM.size
_NPY_START = struct.Struct("<8xH")  # a .npy file's magic and version, then its header's length


class Statistics(NamedTuple):
    """Of the cells of a band that are not nodata. Unfinished runs store the fields in order."""

    cells: float
    minimum: float
    maximum: float
    mean: float
    deviation: float


class _PackedBlock(NamedTuple):
    full: bytes
    half: bytes
    moments: np.ndarray


def _pack(values: np.ndarray, cyclic: bool) -> _PackedBlock:
    block, block_moments = blocks.squared(values), np.empty(5)
    moments(block, block_moments)
    half = blocks.plain(blocks.halved(block, cyclic))
    return _PackedBlock(blocks.encode(block), half, block_moments)


@cache
def _void() -> _PackedBlock:
    return _pack(np.empty((0, 0)), cyclic=False)


def _is_broadcast_nan(values: np.ndarray) -> bool:
    """The engine gives a tile of only nodata as one NaN, broadcast."""
    return not any(values.strides) and bool(np.isnan(values[0, 0]))


@dataclass(frozen=True)
class PieceFolder:
    """The pieces of one run. ``tile_size`` is in cells, and is a whole number of blocks."""

    folder: Path
    shape: tuple[int, int]
    tile_size: int

    @property
    def tiles(self) -> list[Window]:
        return Window(0, self.shape[0], 0, self.shape[1]).tiles(self.tile_size)

    def path(self, task: int, top: int, left: int) -> Path:
        return Path(self.path_text(task, top, left))

    def path_text(self, task: int, top: int, left: int) -> str:
        """Quicker to make than a Path, for what is done once a block."""
        return f"{self.folder}/{task}/{top // self.tile_size}_{left // self.tile_size}.piece"

    def has(self, task: int, tile: Window) -> bool:
        """Whether a piece is there and whole; a power cut can leave one that is not."""
        try:
            data = memoryview(self.path(task, tile.top, tile.left).read_bytes())
        except OSError:
            return False
        if len(data) <= _TAIL_SIZE:
            return False
        (checksum,) = _CHECKSUM.unpack(data[-_CHECKSUM.size :])
        return bool(isal_zlib.crc32(data[: -_CHECKSUM.size]) == checksum)

    def put(self, task: int, tile: Window, maps: dict[str, np.ndarray]) -> None:
        """Keep (band, row, column) arrays under their products' names."""
        parts: list[bytes] = []
        tables, offset = {}, 0
        for name, bands in maps.items():
            table = np.zeros((len(bands), *map(blocks.count, bands.shape[1:])), _ENTRY)
            for band, i, j in np.ndindex(table.shape):
                values = bands[band, i * BLOCK : (i + 1) * BLOCK, j * BLOCK : (j + 1) * BLOCK]
                block = _void() if _is_broadcast_nan(values) else _pack(values, is_cyclic(name))
                table[band, i, j] = offset, len(block.full), len(block.half), block.moments
                parts += block.full, block.half
                offset += len(block.full) + len(block.half)
            tables[name] = table
        index = io.BytesIO()
        np.savez(index, allow_pickle=False, **tables)
        data = b"".join([*parts, index.getvalue(), _LENGTH.pack(len(index.getvalue()))])
        path = self.path(task, tile.top, tile.left)
        path.parent.mkdir(exist_ok=True)
        draft = path.with_suffix(f".{uuid.uuid4().hex}")  # a cluster may run one task twice at once
        try:
            with draft.open("wb") as file:
                file.writelines([data, _CHECKSUM.pack(isal_zlib.crc32(data))])
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)

    def table(self, task: int, tile: Window, name: str) -> np.ndarray:
        """The entries of one product's blocks in a piece, as (band, row, column)."""
        with self.path(task, tile.top, tile.left).open("rb") as piece:
            piece.seek(-_TAIL_SIZE, io.SEEK_END)
            (length,) = _LENGTH.unpack_from(piece.read())
            piece.seek(-_TAIL_SIZE - length, io.SEEK_END)
            with zipfile.ZipFile(io.BytesIO(piece.read(length))) as index:
                data = index.read(f"{name}.npy")
        # np.load spends most of its time on the header, which says nothing new.
        (header_length,) = _NPY_START.unpack_from(data)
        entries = np.frombuffer(data, _ENTRY, offset=_NPY_START.size + header_length)
        return entries.reshape(-1, *map(blocks.count, tile.shape))


class FileBlocks:
    """The blocks of one file, wherever their pieces lie. ``i`` and ``j`` count blocks."""

    def __init__(self, pieces: PieceFolder, file: File) -> None:
        self.file, self.shape, self._pieces = file, pieces.shape, pieces
        self._entries = np.empty((file.bands, *map(blocks.count, pieces.shape)), _ENTRY)
        self._task_of_band: list[int] = []
        tiles = pieces.tiles
        for group in file.band_groups:
            first_band = len(self._task_of_band)
            entries = self._entries[first_band : first_band + group.bands]
            self._task_of_band += [group.task] * group.bands
            for tile in tiles:
                table = pieces.table(group.task, tile, file.product.name)
                i, j = tile.top // BLOCK, tile.left // BLOCK
                entries[:, i : i + table.shape[1], j : j + table.shape[2]] = table

    @property
    def lengths(self) -> np.ndarray:
        """Of each compressed block, as (band, row, column)."""
        return self._entries["full"]

    def read(self, band: int, i: int, j: int, half: bool = False) -> bytes:
        """A compressed block, or with ``half`` its plain copy at half resolution."""
        offset, full_length, half_length, (cells, *_) = self._entries[band, i, j].item()
        if not cells and full_length == len(_void().full):  # no need to open the piece
            return _void().half if half else _void().full
        path = self._pieces.path_text(self._task_of_band[band], i * BLOCK, j * BLOCK)
        with io.FileIO(path) as piece:
            piece.seek(offset + full_length if half else offset)
            return piece.read(half_length if half else full_length)

    def statistics(self) -> list[Statistics]:
        """Of each band."""
        by_block = self._entries["moments"].reshape(len(self._entries), -1, 5)
        block_cells, block_minima, block_maxima, _, _ = np.moveaxis(by_block, -1, 0)
        cells, _, _, total, squares = by_block.sum(1, where=block_cells[..., None] > 0).T
        mean = total / np.maximum(cells, 1)
        deviation = np.sqrt(np.maximum(squares / np.maximum(cells, 1) - mean**2, 0))
        table = np.stack([cells, block_minima.min(1), block_maxima.max(1), mean, deviation], 1)
        return [Statistics(*band) for band in table.tolist()]
