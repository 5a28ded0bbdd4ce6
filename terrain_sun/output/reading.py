"""Windows of the maps in a finished run's folder, in whichever format they were written."""

from __future__ import annotations

import threading
from pathlib import Path
from typing import Any

import numpy as np
import rasterio

from terrain_sun.base.errors import InputError
from terrain_sun.dem.grid import Window


class StoredMap:
    """``entry`` is one of run.json's maps. Threads may share it."""

    def __init__(self, folder: Path, entry: dict[str, Any]) -> None:
        self.period, self._layer = entry["period"], entry["layer"]
        self._paths = [folder / name for name in entry["files"]]
        self._last_opened = threading.local()
        for path in self._paths:
            if not path.exists():
                raise InputError(f"{path} is missing: restore it, or repeat the run.")

    def read(self, bands: range, window: Window, day: int = 0) -> np.ndarray:
        """``bands`` count through the whole product. Hours come as all of the ``day``-th day."""
        path = self._paths[0]
        if len(self._paths) > 1:  # a file a day
            path, bands = self._paths[day], range(len(bands))
        rows, columns = slice(window.top, window.bottom), slice(window.left, window.right)
        index = slice(bands.start, bands.stop), rows, columns
        try:
            if path.suffix == ".nc":
                return self._read_netcdf(path, index)
            if path.suffix == ".zarr":
                return np.asarray(self._opened(path)[index])
            numbers = [band + 1 for band in bands]
            edges = (window.top, window.bottom), (window.left, window.right)
            return np.asarray(self._opened(path).read(numbers, window=edges))
        except (OSError, RuntimeError, IndexError, KeyError, ValueError) as error:
            raise InputError(f"Cannot read {path} ({error}): repeat the run.") from error

    def _read_netcdf(self, path: Path, index: tuple[slice, ...]) -> np.ndarray:
        """The file is not kept open, as the garbage collector would close it without the lock."""
        from terrain_sun.output.netcdf import LOCK, open_netcdf

        with open_netcdf(path, "r") as file, LOCK:
            file.set_auto_mask(False)
            return np.asarray(file[self._layer][index])

    def _opened(self, path: Path) -> Any:
        """This thread's own handle."""
        last = self._last_opened
        if getattr(last, "path", None) != path:
            if path.suffix == ".zarr":
                import zarr

                last.file = zarr.open_array(path / self._layer, mode="r")
            else:
                last.file = rasterio.open(path)
            last.path = path
        return last.file
