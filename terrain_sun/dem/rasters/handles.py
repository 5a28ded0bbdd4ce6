"""Open GDAL datasets: shared by threads, few at a time, and with a bounded block cache."""

from __future__ import annotations

import os
import tempfile
import threading
import warnings
import weakref
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

import numpy as np
import rasterio
from rasterio._err import CPLE_BaseError
from rasterio.env import get_gdal_config, set_gdal_config
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from terrain_sun.dem.grid import Window

GDAL_ERRORS = (RasterioError, CPLE_BaseError, OSError, UnicodeError)
CACHE_BYTES = 64 << 20
_MOST_OPEN = 48
_SPILL = 256  # side of the blocks of a scratch copy
_lock = threading.RLock()
_open: OrderedDict[int, weakref.ref[Handle]] = OrderedDict()
_caps: list[int] = []


@contextmanager
def gdal() -> Iterator[None]:
    """GDAL's cache limit belongs to the process, so the last thread to leave puts it back."""
    with _lock:
        _caps.append(_caps[0] if _caps else int(get_gdal_config("GDAL_CACHEMAX")))
        if "GDAL_CACHEMAX" not in os.environ:
            set_gdal_config("GDAL_CACHEMAX", min(_caps[0], CACHE_BYTES))
    try:
        with rasterio.Env(GTIFF_REPORT_COMPD_CS=True):
            yield
    finally:
        with _lock:
            before = _caps.pop()
            if not _caps:
                set_gdal_config("GDAL_CACHEMAX", before)


def open_dataset(address: str) -> Any:
    # The lock keeps threads from restoring each other's warning filters.
    with _lock, warnings.catch_warnings():
        warnings.simplefilter("ignore", NotGeoreferencedWarning)
        return rasterio.open(address)


def reason(error: BaseException) -> str:
    """GDAL's own words for a failure, on one line."""
    while error.__cause__ is not None:
        error = error.__cause__
    return " ".join(str(error).split()).rstrip(".")[-160:]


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
        self._scratch: IO[bytes] | None = None
        self._places: dict[Window, int] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Handle, (self.address, self.band, self.masked, self.spill)

    def __del__(self) -> None:
        self._close()

    def _close(self) -> None:
        for held in (self._dataset, self._scratch):
            if held is not None:
                with suppress(OSError):
                    held.close()
        self._dataset, self._scratch, self._places = None, None, {}

    def adopt(self, dataset: Any) -> None:
        """Keep a dataset that is open already: some formats parse the whole file to open."""
        self._dataset, self._process = dataset, os.getpid()
        self._touch()

    def _touch(self) -> None:
        with _lock:
            _open[id(self)] = weakref.ref(self)
            _open.move_to_end(id(self))
            for key in list(_open)[:-_MOST_OPEN]:
                if (old := _open[key]()) is None:
                    del _open[key]
                elif old._lock.acquire(blocking=False):
                    old._close()
                    old._lock.release()
                    del _open[key]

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
        if self._scratch is None:
            self._scratch = tempfile.TemporaryFile()  # noqa: SIM115 - closed with the dataset
        scratch, whole = self._scratch, Window(0, self._dataset.height, 0, self._dataset.width)
        out = np.empty(window.shape, self._dataset.dtypes[self.band - 1])
        aligned = Window(
            *(
                edge + (-edge % _SPILL if k % 2 else -(edge % _SPILL))
                for k, edge in enumerate(window)
            )
        )
        for block in aligned.overlap(whole).tiles(_SPILL):
            if block not in self._places:
                rows = block._replace(left=0, right=whole.right)
                numbers = self._numbers(rows)
                for part in rows.tiles(_SPILL):
                    self._places[part] = scratch.seek(0, os.SEEK_END)
                    scratch.write(numbers[part.within(rows)].tobytes())
            scratch.seek(self._places[block])
            data = scratch.read(out.itemsize * block.shape[0] * block.shape[1])
            part = block.overlap(window)
            found = np.frombuffer(data, out.dtype).reshape(block.shape)
            out[part.within(window)] = found[part.within(block)]
        return out
