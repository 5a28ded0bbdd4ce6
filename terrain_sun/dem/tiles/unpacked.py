"""The contents of archives, kept in a scratch folder for as long as a raster needs them."""

from __future__ import annotations

import os
import shutil
import tempfile
import threading
import time
import weakref
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock

from terrain_sun.base.errors import held_warnings
from terrain_sun.dem.files.opening import File, open_file
from terrain_sun.dem.files.scratch import Scratch
from terrain_sun.dem.files.stamps import stamp
from terrain_sun.dem.grid import Window
from terrain_sun.dem.rasters.raster import Raster, Request
from terrain_sun.dem.tiles.archives import unpack

PREFIX = "terrain-sun-unpacked-"
_IN_USE = "in-use.lock"
_SECONDS_TO_LOCK = 10  # a younger folder may be one that its maker has yet to lock
_lock = threading.RLock()
_roots: weakref.WeakValueDictionary[int, _Root] = weakref.WeakValueDictionary()
_folders: weakref.WeakValueDictionary[Any, _Folder] = weakref.WeakValueDictionary()


def _remove(folder: Path, process: int, lock: Any = None) -> None:
    if process == os.getpid():  # a forked child leaves its parent's folders alone
        if lock is not None:
            lock.release()
        shutil.rmtree(folder, ignore_errors=True)


def _remove_abandoned() -> None:
    """A process that was killed leaves its folder, but the system has released its lock."""
    for folder in Path(tempfile.gettempdir()).glob(f"{PREFIX}*"):
        with suppress(OSError):  # which includes a lock that is held
            if not folder.is_symlink() and time.time() - folder.stat().st_mtime > _SECONDS_TO_LOCK:
                with FileLock(folder / _IN_USE, timeout=0):
                    pass
                shutil.rmtree(folder)


class _Root:
    """The scratch folder of this process. One lock serves any number of archives."""

    def __init__(self) -> None:
        _remove_abandoned()
        self.path = Path(tempfile.mkdtemp(prefix=PREFIX))
        lock = FileLock(self.path / _IN_USE, thread_local=False)
        lock.acquire()
        weakref.finalize(self, _remove, self.path, os.getpid(), lock)


class _Folder:
    """One archive's contents."""

    def __init__(self, archive: str) -> None:
        self.process = os.getpid()
        self._root = _roots[self.process] = _roots.get(self.process) or _Root()
        self.path = Path(tempfile.mkdtemp(dir=self._root.path))
        remove = weakref.finalize(self, _remove, self.path, self.process)
        try:
            unpack(archive, self.path)
        except BaseException:
            remove()
            del self._root  # or the traceback would keep it
            raise


def contents(archive: str) -> _Folder:
    """The unpacked archive, whose ``path`` is there while the result is held."""
    key = os.getpid(), stamp([archive])
    with _lock:
        folder = _folders[key] = _folders.get(key) or _Folder(archive)
    return folder


class Member(Raster):
    """A raster in an archive. A pickle holds their names, and its copy unpacks for itself."""

    def __init__(
        self, archive: str, member: str, name: str, request: Request, scratch: Scratch
    ) -> None:
        self.name, self.paths = name, (archive,)
        self._member, self._request, self._scratch = member, request, scratch
        self._lock = threading.Lock()
        self._opened: tuple[Raster, _Folder] | None = self._open()
        raster, folder = self._opened
        self.grid, self.coding = raster.grid, raster.coding
        self.unit, self.unit_declared = raster.unit, raster.unit_declared
        # Named as GDAL names them inside the archive, and not after the folder of the day.
        inside = [file.replace(str(folder.path), f"/vsizip/{archive}") for file in raster.files]
        self.files = (archive, *inside)
        self._recipe = raster.recipe()

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_opened": None, "_lock": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__ = state | {"_lock": threading.Lock()}

    def _open(self) -> tuple[Raster, _Folder]:
        folder = contents(self.paths[0])
        file = File(str(folder.path / self._member), self.name)
        return open_file(file, self._request, self._scratch), folder

    def _raster(self) -> Raster:
        with self._lock:
            if self._opened is None or self._opened[1].process != os.getpid():
                with held_warnings():  # the user has had them
                    self._opened = self._open()
                self._opened[0].assume_unit(self.unit)
            return self._opened[0]

    def read(self, window: Window) -> np.ndarray:
        return self._raster().read(window)

    def assume_unit(self, unit: str) -> None:
        raster = self._raster()
        raster.assume_unit(unit)
        self.unit, self._recipe = raster.unit, raster.recipe()

    def recipe(self) -> tuple[Any, ...]:
        return self._recipe

    def fingerprint(self) -> str:
        return stamp(self.files)
