"""The head of a Cloud-Optimised GeoTIFF, for blocks that are already compressed.

GDAL's COG driver only copies a finished raster, decoding and compressing it all again on one
machine. Here workers compress and the file is only joined. GDAL still writes the geo tags.
"""

from __future__ import annotations

import struct
from enum import IntEnum
from typing import NamedTuple

import numpy as np
import rasterio
from rasterio.io import MemoryFile

from terrain_sun.dem.grid import Grid
from terrain_sun.output.blocks import BLOCK

_FRAME = 4  # each block stands between its length and a copy of its last four bytes
_ASCII, _SHORT, _LONG, _DOUBLE, _LONG8 = 2, 3, 4, 12, 16
_DTYPES = {_ASCII: "u1", _SHORT: "<u2", _LONG: "<u4", _DOUBLE: "<f8", _LONG8: "<u8"}
# GeoTIFF's pixel scale, tie point, transformation, and its keys with their numbers and texts.
_GEO_TAGS = (33550, 33922, 34264, 34735, 34736, 34737)
# What tells GDAL that the file is cloud-optimised.
_LAYOUT = (
    "LAYOUT=IFDS_BEFORE_DATA\nBLOCK_ORDER=ROW_MAJOR\nBLOCK_LEADER=SIZE_AS_UINT4\n"
    "BLOCK_TRAILER=LAST_4_BYTES_REPEATED\nINTERLEAVE=BAND\nKNOWN_INCOMPATIBLE_EDITION=NO\n "
)
MOST_BANDS = 65_535  # their number is a 16-bit field
CLASSIC_LIMIT = 4_000_000_000  # bytes; 32-bit offsets reach a little further, for the head
_TABLE_BYTES = 12  # at most, for a block's offset and length in the head

Tags = dict[int, tuple[int, np.ndarray]]
"""For each tag's code, its TIFF type and its values."""


class _Code(IntEnum):
    NEW_SUBFILE_TYPE = 254
    IMAGE_WIDTH = 256
    IMAGE_LENGTH = 257
    BITS_PER_SAMPLE = 258
    COMPRESSION = 259
    PHOTOMETRIC = 262
    SAMPLES_PER_PIXEL = 277
    PLANAR_CONFIGURATION = 284
    PREDICTOR = 317
    TILE_WIDTH = 322
    TILE_LENGTH = 323
    TILE_OFFSETS = 324
    TILE_BYTE_COUNTS = 325
    EXTRA_SAMPLES = 338
    SAMPLE_FORMAT = 339
    GDAL_METADATA = 42112
    GDAL_NODATA = 42113


class _Variant(NamedTuple):
    """How classic TIFF and BigTIFF differ: first bytes, and the size of offsets and of counts."""

    magic: bytes
    offset: struct.Struct
    offset_type: int
    tag_count: struct.Struct


_CLASSIC = _Variant(b"II*\0", struct.Struct("<I"), _LONG, struct.Struct("<H"))
_BIG = _Variant(b"II+\0\x08\0\0\0", struct.Struct("<Q"), _LONG8, struct.Struct("<Q"))
_CODE_AND_TYPE = struct.Struct("<HH")
_CLASSIC_ENTRY = struct.Struct("<HHI4s")  # code, type, count, and the values or their offset


class Level(NamedTuple):
    """One resolution: its size in cells, and its blocks' lengths as (band, row, column)."""

    height: int
    width: int
    lengths: np.ndarray

    @property
    def framed_sizes(self) -> np.ndarray:
        """The bytes that each block takes in the file, in order."""
        return self.lengths.ravel().astype(np.int64) + 2 * _FRAME


def _tag(kind: int, values: object) -> tuple[int, np.ndarray]:
    if isinstance(values, str):
        values = np.frombuffer(values.encode() + b"\0", np.uint8)
    return kind, np.asarray(values, _DTYPES[kind]).ravel()


def geo_tags(grid: Grid) -> tuple[Tags, bool]:
    """The tags that GDAL gives a file of one cell on this grid, and whether they hold its CRS."""
    profile = {"crs": rasterio.CRS.from_wkt(grid.crs.to_wkt()), "transform": grid.transform}
    with rasterio.Env(GDAL_PAM_ENABLED="NO"), MemoryFile() as memory:
        memory.open("GTiff", 1, 1, 1, dtype="uint8", endianness="little", **profile).close()
        data = memory.read()
        with memory.open() as reopened:
            holds_crs = bool(reopened.crs)
    (directory,) = _CLASSIC.offset.unpack_from(data, len(_CLASSIC.magic))
    (tag_count,) = _CLASSIC.tag_count.unpack_from(data, directory)
    first = directory + _CLASSIC.tag_count.size
    entries = data[first : first + tag_count * _CLASSIC_ENTRY.size]
    tags = {}
    for code, kind, count, field in _CLASSIC_ENTRY.iter_unpack(entries):
        if code not in _GEO_TAGS:
            continue
        dtype = np.dtype(_DTYPES[kind])
        if count * dtype.itemsize <= len(field):
            tags[code] = kind, np.frombuffer(field, dtype, count)
        else:
            (offset,) = _CLASSIC.offset.unpack(field)
            tags[code] = kind, np.frombuffer(data, dtype, count, offset)
    return tags, holds_crs


def _level_tags(level: Level, offsets: np.ndarray, overview: bool, variant: _Variant) -> Tags:
    bands = len(level.lengths)
    tags: Tags = {
        _Code.NEW_SUBFILE_TYPE: _tag(_LONG, int(overview)),
        _Code.IMAGE_WIDTH: _tag(_LONG, level.width),
        _Code.IMAGE_LENGTH: _tag(_LONG, level.height),
        _Code.BITS_PER_SAMPLE: _tag(_SHORT, [32] * bands),
        _Code.COMPRESSION: _tag(_SHORT, 8),  # deflate
        _Code.PHOTOMETRIC: _tag(_SHORT, 1),  # grey, not colour
        _Code.SAMPLES_PER_PIXEL: _tag(_SHORT, bands),
        _Code.PLANAR_CONFIGURATION: _tag(_SHORT, 2 if bands > 1 else 1),  # band after band
        _Code.PREDICTOR: _tag(_SHORT, 3),  # floating point
        _Code.TILE_WIDTH: _tag(_SHORT, BLOCK),
        _Code.TILE_LENGTH: _tag(_SHORT, BLOCK),
        _Code.TILE_OFFSETS: _tag(variant.offset_type, offsets),
        _Code.TILE_BYTE_COUNTS: _tag(_LONG, level.lengths),
        _Code.SAMPLE_FORMAT: _tag(_SHORT, [3] * bands),  # floats
        _Code.GDAL_NODATA: _tag(_ASCII, "nan"),
    }
    if bands > 1:
        tags[_Code.EXTRA_SAMPLES] = _tag(_SHORT, [0] * (bands - 1))  # none is an alpha band
    return tags


def _even(data: bytes) -> bytes:
    """TIFF's offsets must be even."""
    return data + bytes(len(data) % 2)


def _directories(all_tags: list[Tags], variant: _Variant) -> bytes:
    """The header, a directory of tags for each level, then the values too long for their entry."""
    offset = variant.offset
    layout = _even(f"GDAL_STRUCTURAL_METADATA_SIZE={len(_LAYOUT):06} bytes\n{_LAYOUT}".encode())
    first_directory = len(variant.magic) + offset.size + len(layout)
    head = bytearray(variant.magic + offset.pack(first_directory) + layout)
    entry_size = _CODE_AND_TYPE.size + 2 * offset.size
    long_values, long_values_start = bytearray(), first_directory
    for tags in all_tags:
        long_values_start += variant.tag_count.size + len(tags) * entry_size + offset.size
    for tags in all_tags:
        head += variant.tag_count.pack(len(tags))
        for code, (kind, values) in sorted(tags.items()):
            data = values.tobytes()
            head += _CODE_AND_TYPE.pack(code, kind) + offset.pack(len(values))
            if len(data) <= offset.size:
                head += data.ljust(offset.size, b"\0")
            else:
                head += offset.pack(long_values_start + len(long_values))
                long_values += _even(data)
        next_directory = 0 if tags is all_tags[-1] else len(head) + offset.size
        head += offset.pack(next_directory)
    return bytes(head + long_values)


def head(levels: list[Level], geo: Tags, metadata: str) -> bytes:
    """All that precedes the blocks. These follow, framed, from the coarsest level to the finest."""
    sizes = [level.framed_sizes for level in levels]
    level_bytes = [int(block_sizes.sum()) for block_sizes in sizes]
    file_bytes = sum(level_bytes) + _TABLE_BYTES * sum(map(len, sizes))
    variant = _BIG if file_bytes > CLASSIC_LIMIT else _CLASSIC

    def build(head_length: int) -> bytes:
        all_tags = []
        for number, level in enumerate(levels):
            level_start = head_length + sum(level_bytes[number + 1 :])
            offsets = level_start + np.cumsum(sizes[number]) - sizes[number] + _FRAME
            all_tags.append(_level_tags(level, offsets, number > 0, variant))
        all_tags[0] |= geo | {_Code.GDAL_METADATA: _tag(_ASCII, metadata)}
        return _directories(all_tags, variant)

    # The offsets depend on the head's length, but its length does not depend on them.
    return build(len(build(0)))


def framed(block: bytes) -> list[bytes]:
    return [struct.pack("<I", len(block)), block, block[-_FRAME:]]
