"""Cells that were costly to decode, kept on disk for as long as they are in use."""

from __future__ import annotations

import os
import tempfile
import threading
from contextlib import suppress
from typing import IO, Any

import numpy as np

from terrain_sun.dem.grid import Window

BLOCK = 256  # the side of a stored block, which is what the engine reads at a time


class Scratch:
    """Arrays in a file without a name, which the system removes however the process ends.

    One serves any number of rasters, as a process may open few files. A pickle of it is empty.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._file: IO[bytes] | None = None
        self._process = os.getpid()

    def __reduce__(self) -> tuple[Any, ...]:
        return Scratch, ()

    def __del__(self) -> None:
        if self._file is not None:
            with suppress(OSError):
                self._file.close()

    def put(self, values: np.ndarray) -> int:
        """Store an array, and give the position at which ``get`` finds it."""
        with self._lock:
            if self._file is None or self._process != os.getpid():  # a fork must not share it
                self._file = tempfile.TemporaryFile()  # noqa: SIM115 - closed with this object
                self._process = os.getpid()
            position = self._file.seek(0, os.SEEK_END)
            self._file.write(values.tobytes())
            self._file.flush()
            return position

    def get(self, position: int, shape: tuple[int, int], dtype: np.dtype) -> np.ndarray:
        with self._lock:
            assert self._file is not None
            self._file.seek(position)
            data = self._file.read(dtype.itemsize * shape[0] * shape[1])
        return np.frombuffer(data, dtype).reshape(shape)


class Blocks:
    """The cells of one raster, in square blocks in a scratch file."""

    def __init__(self, scratch: Scratch, whole: Window, dtype: np.dtype) -> None:
        self.whole, self.dtype, self.process = whole, dtype, os.getpid()
        self._scratch = scratch
        self._positions: dict[Window, int] = {}

    def __contains__(self, block: Window) -> bool:
        return block in self._positions

    def under(self, window: Window) -> list[Window]:
        """The blocks that hold a window's cells."""
        top, left = window.top - window.top % BLOCK, window.left - window.left % BLOCK
        return [
            Window(row, row + BLOCK, column, column + BLOCK).overlap(self.whole)
            for row in range(top, window.bottom, BLOCK)
            for column in range(left, window.right, BLOCK)
        ]

    def put(self, window: Window, values: np.ndarray) -> None:
        """Store a window that is made of whole blocks."""
        for block in window.tiles(BLOCK):
            cells = values[block.within(window)].astype(self.dtype, copy=False)
            self._positions[block] = self._scratch.put(cells)

    def read(self, window: Window) -> np.ndarray:
        """A block that was never stored is NaN."""
        out = np.empty(window.shape, self.dtype)
        for block in self.under(window):
            part = block.overlap(window)
            if block in self._positions:
                cells = self._scratch.get(self._positions[block], block.shape, self.dtype)
                out[part.within(window)] = cells[part.within(block)]
            else:
                out[part.within(window)] = np.nan
        return out
