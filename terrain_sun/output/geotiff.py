"""Joins the pieces' blocks into a Cloud-Optimised GeoTIFF with overviews and statistics."""

from __future__ import annotations

import math
import tempfile
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import IO, NamedTuple
from xml.etree import ElementTree

import numpy as np

from terrain_sun._version import __version__
from terrain_sun.dem.grid import Grid
from terrain_sun.output import blocks, tiff
from terrain_sun.output.blocks import BLOCK
from terrain_sun.output.pieces import FileBlocks

_HALF = BLOCK // 2
_BLOCKS_PER_WRITE = 16
_NO_OVERVIEW_UP_TO = 16  # cells along a side; any larger map gets at least one overview


class _Stretch(NamedTuple):
    """Blocks of one level that follow each other in the file, from the byte ``start`` on."""

    level: int
    blocks: range
    start: int


def _escaped(text: str) -> str:
    # GDAL escapes an item's text once more than XML asks.
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def _metadata(file_blocks: FileBlocks) -> str:
    """The XML from which GDAL reads what the file and each band hold."""
    file, product = file_blocks.file, file_blocks.file.product
    root = ElementTree.Element("GDALMetadata")

    def add(name: str, value: object, **attributes: str) -> None:
        item = ElementTree.SubElement(root, "Item", {"name": name, **attributes})
        item.text = _escaped(str(value))

    about = {
        "title": product.title,
        "units": product.units,
        "clock": product.clock,
        "software": f"terrain-sun {__version__}",
    }
    for name, value in (about | product.file_attrs | product.attrs).items():
        add(name, value)
    all_cells, spans = math.prod(file_blocks.shape), file.spans
    for band, statistics in enumerate(file_blocks.statistics()):
        span, sample = spans[band] if spans else None, str(band)
        add("DESCRIPTION", product.describe(band, span), sample=sample, role="description")
        add("UNITTYPE", product.units, sample=sample, role="unittype")
        if span is not None:
            add("start", span.label.isoformat(), sample=sample)
        if span is not None and span.until > span.label:
            add("end", span.until.isoformat(), sample=sample)
        add("STATISTICS_VALID_PERCENT", 100 * statistics.cells / all_cells, sample=sample)
        if statistics.cells:
            add("STATISTICS_MINIMUM", statistics.minimum, sample=sample)
            add("STATISTICS_MAXIMUM", statistics.maximum, sample=sample)
            add("STATISTICS_MEAN", statistics.mean, sample=sample)
            add("STATISTICS_STDDEV", statistics.deviation, sample=sample)
    return ElementTree.tostring(root, encoding="unicode")


def _is_void(halved: np.ndarray) -> bool:
    return halved.size == 1 and math.isnan(halved[0, 0])


class _Overviews:
    """Coarser levels, built depth first so that few blocks are in memory, and kept in a spool."""

    def __init__(self, file_blocks: FileBlocks, spool: IO[bytes]) -> None:
        self._file_blocks, self._spool, self._lock = file_blocks, spool, threading.Lock()
        height, width = file_blocks.shape
        self.levels = [tiff.Level(height, width, file_blocks.lengths)]
        small_enough = _NO_OVERVIEW_UP_TO
        while max(height, width) > small_enough:
            height, width = math.ceil(height / 2), math.ceil(width / 2)
            shape = file_blocks.file.bands, blocks.count(height), blocks.count(width)
            self.levels.append(tiff.Level(height, width, np.zeros(shape, np.int64)))
            small_enough = BLOCK
        self._offsets = [np.zeros_like(level.lengths) for level in self.levels]

    def build(self, band: int) -> None:
        self._build_block(len(self.levels) - 1, band, 0, 0)

    def _build_block(self, level: int, band: int, i: int, j: int) -> np.ndarray:
        """Spool a block and all finer ones under it. Returns it halved, for the next level."""
        if level == 0:
            return blocks.from_plain(self._file_blocks.read(band, i, j, half=True))
        _, rows, columns = self.levels[level - 1].lengths.shape
        quarters = {
            (y, x): self._build_block(level - 1, band, 2 * i + y, 2 * j + x)
            for y in range(min(2, rows - 2 * i))
            for x in range(min(2, columns - 2 * j))
        }
        if all(_is_void(quarter) for quarter in quarters.values()):
            data, halved = blocks.void(), quarters[0, 0]
        else:
            block = np.full((BLOCK, BLOCK), np.nan, np.float32)
            for (y, x), quarter in quarters.items():
                block[y * _HALF : (y + 1) * _HALF, x * _HALF : (x + 1) * _HALF] = quarter
            data = blocks.encode(block)
            halved = blocks.halved(block, self._file_blocks.file.product.cyclic)
        with self._lock:
            self._offsets[level][band, i, j] = self._spool.tell()
            self._spool.write(data)
        self.levels[level].lengths[band, i, j] = len(data)
        return halved

    def read(self, level: int, band: int, i: int, j: int) -> bytes:
        if level == 0:
            return self._file_blocks.read(band, i, j)
        with self._lock:
            self._spool.seek(self._offsets[level][band, i, j])
            return self._spool.read(self.levels[level].lengths[band, i, j])


def write_geotiff(file_blocks: FileBlocks, grid: Grid, path: Path, workers: int = 1) -> None:
    """A CRS that GeoTIFF cannot hold goes beside the file, where GDAL looks for it."""
    geo_tags, holds_crs = tiff.geo_tags(grid)
    if not holds_crs:
        root = ElementTree.Element("PAMDataset")
        ElementTree.SubElement(root, "SRS").text = grid.crs.to_wkt()
        ElementTree.ElementTree(root).write(f"{path}.aux.xml", encoding="utf-8")
    with tempfile.TemporaryFile(dir=path.parent) as spool, ThreadPoolExecutor(workers) as pool:
        overviews = _Overviews(file_blocks, spool)
        list(pool.map(overviews.build, range(file_blocks.file.bands)))
        head = tiff.head(overviews.levels, geo_tags, _metadata(file_blocks))
        path.write_bytes(head)
        list(pool.map(partial(_copy, overviews, path), _stretches(overviews.levels, len(head))))


def _stretches(levels: list[tiff.Level], start: int) -> Iterator[_Stretch]:
    """The blocks in the order of the file, cut into parts that threads can copy side by side."""
    for number in reversed(range(len(levels))):
        sizes = levels[number].framed_sizes
        for first in range(0, len(sizes), _BLOCKS_PER_WRITE):
            last = min(first + _BLOCKS_PER_WRITE, len(sizes))
            yield _Stretch(number, range(first, last), start)
            start += int(sizes[first:last].sum())


def _copy(overviews: _Overviews, path: Path, stretch: _Stretch) -> None:
    _, rows, columns = overviews.levels[stretch.level].lengths.shape
    parts = []
    for block in stretch.blocks:
        band, within_band = divmod(block, rows * columns)
        i, j = divmod(within_band, columns)
        parts += tiff.framed(overviews.read(stretch.level, band, i, j))
    with path.open("r+b") as out:
        out.seek(stretch.start)
        out.write(b"".join(parts))
