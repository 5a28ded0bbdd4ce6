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
        self._open = threading.local()
        for path in self._paths:
            if not path.exists():
                raise InputError(f"{path} is missing: restore it, or repeat the run.")

    def read(self, bands: range, window: Window, day: int = 0) -> np.ndarray:
        """``bands`` count through the whole product. Hours come as all of the ``day``-th day."""
        path = self._paths[day if len(self._paths) > 1 else 0]
        rows, columns = slice(*window[:2]), slice(*window[2:])
        try:
            if getattr(self._open, "path", None) != path:
                self._open.file, self._open.path = self._opened(path), path
            if path.suffix != ".tif":
                return np.asarray(self._open.file[bands.start : bands.stop, rows, columns])
            first = 1 if len(self._paths) > 1 else bands.start + 1
            numbers = list(range(first, first + len(bands)))
            return np.asarray(self._open.file.read(numbers, window=(window[:2], window[2:])))
        except (OSError, RuntimeError, IndexError, KeyError, ValueError) as error:
            raise InputError(f"Cannot read {path} ({error}): repeat the run.") from error

    def _opened(self, path: Path) -> Any:
        if path.suffix == ".tif":
            return rasterio.open(path)
        import xarray as xr

        engine = "zarr" if path.suffix == ".zarr" else "netcdf4"
        return xr.open_dataset(path, engine=engine, cache=False)[self._layer].variable
