"""A band whose file is text, and is turned into numbers once in each process."""

from __future__ import annotations

import os
import tempfile
import threading
from abc import abstractmethod
from typing import Any

import numpy as np

from terrain_sun.base.errors import InputError
from terrain_sun.dem.files.scratch import Blocks, Scratch
from terrain_sun.dem.files.stamps import stamp
from terrain_sun.dem.grid import Window
from terrain_sun.dem.rasters.band import Band, reason


class ConvertedBand(Band):
    """A pickle holds the file's name, and its copy converts the file for itself."""

    def __init__(self, path: str, name: str, scratch: Scratch) -> None:
        self.name, self.paths, self.files = name, (path,), (path,)
        self._scratch = scratch
        self._blocks: Blocks | None = None
        self._lock = threading.Lock()

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_blocks": None, "_lock": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__ = state | {"_lock": threading.Lock()}

    @abstractmethod
    def convert(self, blocks: Blocks) -> None:
        """Put all the file's cells into ``blocks``, with NaN on voids."""

    def stored(self, window: Window) -> tuple[np.ndarray, None]:
        with self._lock:
            if self._blocks is None or self._blocks.process != os.getpid():
                blocks = Blocks(self._scratch, self.grid.window, self.coding.dtype)
                try:
                    self.convert(blocks)
                except OSError as error:
                    raise InputError(
                        f"Cannot keep the cells of {self.name} in {tempfile.gettempdir()} "
                        f"({reason(error)}): make room there, or set TMPDIR to another folder."
                    ) from None
                self._blocks = blocks
        return self._blocks.read(window), None

    def fingerprint(self) -> str:
        return stamp(self.files)
