"""Joins staged blocks into a Cloud-Optimised GeoTIFF with overviews and statistics."""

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
from terrain_sun.output.pieces import Staged

_HALF = BLOCK // 2
_STATISTICS = ("MINIMUM", "MAXIMUM", "MEAN", "STDDEV")
_RUN = 16  # blocks to a write


class _Run(NamedTuple):
    level: int
    blocks: range
    start: int


def _escaped(text: str) -> str:
    # GDAL escapes an item's text once more than XML asks.
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def _metadata(staged: Staged) -> str:
    file, product = staged.file, staged.file.product
    root = ElementTree.Element("GDALMetadata")

    def add(name: str, value: object, **attributes: str) -> None:
        ElementTree.SubElement(root, "Item", {"name": name, **attributes}).text = _escaped(
            str(value)
        )

    add("title", product.title)
    add("units", product.units)
    add("clock", product.clock)
    add("software", f"terrain-sun {__version__}")
    cells = staged.store.shape[0] * staged.store.shape[1]
    spans = [*file.spans, *[None] * (file.bands - len(file.spans))]
    for band, (span, found) in enumerate(zip(spans, staged.statistics().tolist(), strict=True)):
        sample = str(band)
        add("DESCRIPTION", product.describe(band, span), sample=sample, role="description")
        add("UNITTYPE", product.units, sample=sample, role="unittype")
        if span is not None:
            add("start", span.label.isoformat(), sample=sample)
        if span is not None and span.until > span.label:
            add("end", span.until.isoformat(), sample=sample)
        add("STATISTICS_VALID_PERCENT", 100 * found[0] / cells, sample=sample)
        for name, value in zip(_STATISTICS, found[1:] if found[0] else (), strict=False):
            add(f"STATISTICS_{name}", value, sample=sample)
    return ElementTree.tostring(root, encoding="unicode")


class _Overviews:
    """Coarser levels, built depth first so that few blocks are in memory, and kept in a spool."""

    def __init__(self, staged: Staged, spool: IO[bytes]) -> None:
        self._staged, self._spool, self._lock = staged, spool, threading.Lock()
        height, width = staged.store.shape
        self.levels = [tiff.Level(height, width, staged.entries["full"])]
        while max(height, width) > (BLOCK if len(self.levels) > 1 else 16):
            height, width = -(-height // 2), -(-width // 2)
            shape = staged.file.bands, blocks.count(height), blocks.count(width)
            self.levels.append(tiff.Level(height, width, np.zeros(shape, np.int64)))
        self._offsets = [np.zeros_like(level.lengths) for level in self.levels]

    def build(self, band: int) -> None:
        self._halved(len(self.levels) - 1, band, 0, 0)

    def _halved(self, level: int, band: int, i: int, j: int) -> np.ndarray:
        if level == 0:
            return blocks.from_plain(self._staged.read(band, i, j, half=True))
        _, rows, columns = self.levels[level - 1].lengths.shape
        quarters = {
            (y, x): self._halved(level - 1, band, 2 * i + y, 2 * j + x)
            for y in range(min(2, rows - 2 * i))
            for x in range(min(2, columns - 2 * j))
        }
        if all(quarter.size == 1 and math.isnan(quarter[0, 0]) for quarter in quarters.values()):
            data, halved = blocks.void(), quarters[0, 0]
        else:
            block = np.full((BLOCK, BLOCK), np.nan, np.float32)
            for (y, x), quarter in quarters.items():
                block[y * _HALF : (y + 1) * _HALF, x * _HALF : (x + 1) * _HALF] = quarter
            data, halved = (
                blocks.encode(block),
                blocks.halved(block, self._staged.file.product.cyclic),
            )
        with self._lock:
            self._offsets[level][band, i, j] = self._spool.tell()
            self._spool.write(data)
        self.levels[level].lengths[band, i, j] = len(data)
        return halved

    def read(self, level: int, band: int, i: int, j: int) -> bytes:
        if level == 0:
            return self._staged.read(band, i, j)
        with self._lock:
            self._spool.seek(self._offsets[level][band, i, j])
            return self._spool.read(self.levels[level].lengths[band, i, j])


def write_geotiff(staged: Staged, grid: Grid, path: Path, workers: int = 1) -> None:
    """A CRS that GeoTIFF cannot hold goes beside the file, where GDAL looks for it."""
    geo, holds_crs = tiff.geo_tags(grid)
    if not holds_crs:
        root = ElementTree.Element("PAMDataset")
        ElementTree.SubElement(root, "SRS").text = grid.crs.to_wkt()
        ElementTree.ElementTree(root).write(f"{path}.aux.xml", encoding="utf-8")
    with tempfile.TemporaryFile(dir=path.parent) as spool, ThreadPoolExecutor(workers) as pool:
        overviews = _Overviews(staged, spool)
        list(pool.map(overviews.build, range(staged.file.bands)))
        start = path.write_bytes(tiff.head(overviews.levels, geo, _metadata(staged)))
        list(pool.map(partial(_copy, overviews, path), _runs(overviews.levels, start)))


def _runs(levels: list[tiff.Level], start: int) -> Iterator[_Run]:
    """The blocks in the order of the file, cut into parts that threads can copy side by side."""
    for number, level in reversed(list(enumerate(levels))):
        sizes = level.lengths.ravel().astype(np.int64) + 2 * tiff.FRAME
        for first in range(0, len(sizes), _RUN):
            yield _Run(number, range(first, min(first + _RUN, len(sizes))), start)
            start += int(sizes[first : first + _RUN].sum())


def _copy(overviews: _Overviews, path: Path, run: _Run) -> None:
    _, rows, columns = overviews.levels[run.level].lengths.shape
    parts = []
    for block in run.blocks:
        band, i, j = block // (rows * columns), block // columns % rows, block % columns
        parts += tiff.framed(overviews.read(run.level, band, i, j))
    with path.open("r+b") as out:
        out.seek(run.start)
        out.write(b"".join(parts))
