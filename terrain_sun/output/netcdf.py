"""NetCDF files, opened so that threads cannot crash the libraries behind them."""

from __future__ import annotations

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal

import netCDF4


def _xarrays_lock() -> Any:
    """netCDF-C and HDF5 are not safe in threads, even on different files.

    xarray may be reading a DEM meanwhile, so we take the lock that it uses. That is no public part
    of xarray; should it move, a lock of our own still keeps our own threads apart.
    """
    try:
        from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK
    except ImportError:
        return threading.Lock()
    return NETCDF4_PYTHON_LOCK


LOCK = _xarrays_lock()


@contextmanager
def open_netcdf(path: Path, mode: Literal["r", "w"]) -> Iterator[netCDF4.Dataset]:
    """Hold ``LOCK`` for each use of the file."""
    # netCDF4 cannot encode a name that the locale lacks letters for. Latin-1 passes any bytes.
    name = os.fsencode(path).decode("latin-1")
    with LOCK:
        file = netCDF4.Dataset(name, mode, encoding="latin-1")
    try:
        yield file
    finally:
        with LOCK:
            file.close()
