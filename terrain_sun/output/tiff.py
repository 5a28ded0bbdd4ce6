"""The head of a Cloud-Optimised GeoTIFF, for blocks that are already compressed.

GDAL's COG driver only copies a finished raster, decoding and compressing it all again on one
machine. Here workers compress and the file is only joined. GDAL still writes the geo tags.
"""

from __future__ import annotations

import struct
from typing import NamedTuple

import numpy as np
import rasterio
from rasterio.io import MemoryFile

from terrain_sun.dem.grid import Grid
from terrain_sun.output.blocks import BLOCK

FRAME = 4  # each block stands between its length and a copy of its last four bytes
_ASCII, _SHORT, _LONG, _DOUBLE, _LONG8 = 2, 3, 4, 12, 16
_DTYPES = {_ASCII: "u1", _SHORT: "<u2", _LONG: "<u4", _DOUBLE: "<f8", _LONG8: "<u8"}
_GEO_TAGS = (33550, 33922, 34264, 34735, 34736, 34737)
_LAYOUT = (
    "LAYOUT=IFDS_BEFORE_DATA\nBLOCK_ORDER=ROW_MAJOR\nBLOCK_LEADER=SIZE_AS_UINT4\n"
    "BLOCK_TRAILER=LAST_4_BYTES_REPEATED\nINTERLEAVE=BAND\nKNOWN_INCOMPATIBLE_EDITION=NO\n "
)
CLASSIC_LIMIT = 4_000_000_000

Tags = dict[int, tuple[int, np.ndarray]]


class Level(NamedTuple):
    """One resolution: its size in cells, and its blocks' lengths as (band, row, column)."""

    height: int
    width: int
    lengths: np.ndarray


def _tag(kind: int, values: object) -> tuple[int, np.ndarray]:
    if isinstance(values, str):
        values = np.frombuffer(values.encode() + b"\0", np.uint8)
    return kind, np.asarray(values, _DTYPES[kind]).ravel()


def geo_tags(grid: Grid) -> tuple[Tags, bool]:
    """GDAL's tags for a grid, and whether they can hold its CRS."""
    profile = {"crs": rasterio.CRS.from_wkt(grid.crs.to_wkt()), "transform": grid.transform}
    with rasterio.Env(GDAL_PAM_ENABLED="NO"), MemoryFile() as memory:
        memory.open("GTiff", 1, 1, 1, dtype="uint8", endianness="little", **profile).close()
        data = memory.read()
        with memory.open() as check:
            holds = bool(check.crs)
    (start,) = struct.unpack_from("<I", data, 4)
    tags = {}
    for k in range(struct.unpack_from("<H", data, start)[0]):
        at = start + 2 + 12 * k
        code, kind, count, offset = struct.unpack_from("<HHII", data, at)
        if code in _GEO_TAGS:
            inline = count * np.dtype(_DTYPES[kind]).itemsize <= 4
            tags[code] = (
                kind,
                np.frombuffer(data, _DTYPES[kind], count, at + 8 if inline else offset),
            )
    return tags, holds


def _tags(level: Level, offsets: np.ndarray, overview: bool, big: bool) -> Tags:
    bands = len(level.lengths)
    tags = {
        254: _tag(_LONG, int(overview)),
        256: _tag(_LONG, level.width),
        257: _tag(_LONG, level.height),
        258: _tag(_SHORT, [32] * bands),
        259: _tag(_SHORT, 8),  # deflate
        262: _tag(_SHORT, 1),  # grey, not colour
        277: _tag(_SHORT, bands),
        284: _tag(_SHORT, 2 if bands > 1 else 1),  # band after band
        317: _tag(_SHORT, 3),  # floating-point predictor
        322: _tag(_SHORT, BLOCK),
        323: _tag(_SHORT, BLOCK),
        324: _tag(_LONG8 if big else _LONG, offsets),
        325: _tag(_LONG, level.lengths),
        339: _tag(_SHORT, [3] * bands),  # floats
        42113: _tag(_ASCII, "nan"),
    }
    return tags | ({338: _tag(_SHORT, [0] * (bands - 1))} if bands > 1 else {})


def _directories(all_tags: list[Tags], big: bool) -> bytes:
    word, counter, size = ("Q", "Q", 8) if big else ("I", "H", 4)
    ghost = f"GDAL_STRUCTURAL_METADATA_SIZE={len(_LAYOUT):06} bytes\n{_LAYOUT}".encode()
    ghost += b"\0" * (len(ghost) % 2)
    first = 2 * size + len(ghost)
    head = (
        bytearray(b"II+\0\x08\0\0\0" if big else b"II*\0") + struct.pack(f"<{word}", first) + ghost
    )
    lengths = [struct.calcsize(counter) + len(t) * (4 + 2 * size) + size for t in all_tags]
    heap, heap_start = bytearray(), first + sum(lengths)
    for number, tags in enumerate(all_tags):
        head += struct.pack(f"<{counter}", len(tags))
        for code, (kind, values) in sorted(tags.items()):
            data = values.tobytes()
            head += struct.pack(f"<HH{word}", code, kind, len(values))
            if len(data) <= size:
                head += data.ljust(size, b"\0")
            else:
                head += struct.pack(f"<{word}", heap_start + len(heap))
                heap += data + b"\0" * (len(data) % 2)
        head += struct.pack(f"<{word}", 0 if number + 1 == len(all_tags) else len(head) + size)
    return bytes(head + heap)


def head(levels: list[Level], geo: Tags, metadata: str) -> bytes:
    """All that precedes the blocks. These follow, framed, from the coarsest level to the finest."""
    framed = [level.lengths.ravel().astype(np.int64) + 2 * FRAME for level in levels]
    big = sum(int(sizes.sum()) + 12 * len(sizes) for sizes in framed) > CLASSIC_LIMIT

    def build(start: int) -> bytes:
        all_tags = []
        for number, level in enumerate(levels):
            before = start + sum(int(sizes.sum()) for sizes in framed[number + 1 :])
            offsets = before + np.cumsum(framed[number]) - framed[number] + FRAME
            all_tags.append(_tags(level, offsets, number > 0, big))
        all_tags[0] |= geo | {42112: _tag(_ASCII, metadata)}
        return _directories(all_tags, big)

    return build(len(build(0)))


def framed(block: bytes) -> list[bytes]:
    return [struct.pack("<I", len(block)), block, block[-FRAME:]]
