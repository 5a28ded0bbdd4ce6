"""Open GDAL datasets: shared by threads, few at a time, and with a bounded block cache."""

from __future__ import annotations

import os
import threading
import weakref
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
import rasterio
from rasterio.env import get_gdal_config, set_gdal_config
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from terrain_sun.base.errors import ignoring
from terrain_sun.dem.files.scratch import Blocks, Scratch
from terrain_sun.dem.grid import Window


def _bare_gdal_error() -> type[Exception]:
    """rasterio lets some of GDAL's errors through unwrapped, and has no public name for them."""
    try:
        from rasterio._err import CPLE_BaseError
    except ImportError:
        return RasterioError
    return CPLE_BaseError


GDAL_ERRORS = (RasterioError, _bare_gdal_error(), OSError, UnicodeError)
CACHE_BYTES = 64 << 20
_MOST_OPEN = 48  # well within the 256 open files that macOS allows by default
_lock = threading.RLock()
_open_handles: OrderedDict[int, weakref.ref[Handle]] = OrderedDict()  # the last used comes last
_users_limits: list[int] = []  # GDAL's cache limit as it was, once for each thread inside gdal()


@contextmanager
def gdal() -> Iterator[None]:
    """GDAL's cache limit belongs to the process, so the last thread to leave puts it back."""
    with _lock:
        limit = _users_limits[0] if _users_limits else int(get_gdal_config("GDAL_CACHEMAX"))
        _users_limits.append(limit)
        if "GDAL_CACHEMAX" not in os.environ:
            set_gdal_config("GDAL_CACHEMAX", min(limit, CACHE_BYTES))
    try:
        # GDAL would otherwise leave a file of notes beside a large gzipped one.
        with rasterio.Env(GTIFF_REPORT_COMPD_CS=True, CPL_VSIL_GZIP_WRITE_PROPERTIES=False):
            yield
    finally:
        with _lock:
            _users_limits.pop()
            if not _users_limits:
                set_gdal_config("GDAL_CACHEMAX", limit)


def open_dataset(address: str) -> Any:
    with ignoring(NotGeoreferencedWarning):  # such a file is refused later, with the remedy
        return rasterio.open(address)


class Handle:
    """One band of a file, opened when needed.

    ``spill`` is for large files that decode only in whole rows. Each row is then decoded once,
    into a scratch file of square blocks.
    """

    def __init__(self, address: str, band: int, masked: bool, spill: bool) -> None:
        self.address, self.band, self.masked, self.spill = address, band, masked, spill
        self._lock = threading.Lock()
        self._dataset: Any = None
        self._process = os.getpid()
        self._blocks: Blocks | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Handle, (self.address, self.band, self.masked, self.spill)

    def __del__(self) -> None:
        self._close()

    def _close(self) -> None:
        if self._dataset is not None:
            with suppress(OSError):
                self._dataset.close()
        self._dataset = self._blocks = None

    def adopt(self, dataset: Any) -> None:
        """Keep a dataset that is open already: some formats parse the whole file to open."""
        self._dataset, self._process = dataset, os.getpid()
        self._touch()

    def _touch(self) -> None:
        """Note this handle as just used, and close those that have been idle the longest."""
        with _lock:
            _open_handles[id(self)] = weakref.ref(self)
            _open_handles.move_to_end(id(self))
            for key in list(_open_handles)[:-_MOST_OPEN]:
                old = _open_handles[key]()
                if old is None:
                    del _open_handles[key]
                elif old._lock.acquire(blocking=False):
                    old._close()
                    old._lock.release()
                    del _open_handles[key]

    def read(self, window: Window) -> tuple[np.ndarray, np.ndarray | None]:
        with self._lock, gdal():
            if self._dataset is None or self._process != os.getpid():
                self._close()
                self.adopt(open_dataset(self.address))
            self._touch()
            if self.spill:
                try:
                    return self._from_scratch(window), self._mask(window)
                except OSError as error:
                    if isinstance(error, RasterioError):
                        raise
                    self.spill = False  # no room for the copy: slower, but still right
            return self._numbers(window), self._mask(window)

    def _numbers(self, window: Window) -> np.ndarray:
        return self._dataset.read(self.band, window=(window[:2], window[2:]))

    def _mask(self, window: Window) -> np.ndarray | None:
        if not self.masked:
            return None
        return self._dataset.read_masks(self.band, window=(window[:2], window[2:])) == 0

    def _from_scratch(self, window: Window) -> np.ndarray:
        if self._blocks is None:
            whole = Window(0, self._dataset.height, 0, self._dataset.width)
            self._blocks = Blocks(Scratch(), whole, np.dtype(self._dataset.dtypes[self.band - 1]))
        for block in self._blocks.under(window):
            if block not in self._blocks:
                rows = Window(block.top, block.bottom, 0, self._dataset.width)
                self._blocks.put(rows, self._numbers(rows))
        return self._blocks.read(window)
