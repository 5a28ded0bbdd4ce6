"""Tells whether files have changed, without reading them. Stored runs hold these digests."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice
from pathlib import Path

from terrain_sun.dem.files.handles import GDAL_ERRORS, gdal, open_dataset

_MOST_STAMPED = 20_000  # files of a Zarr store


def stamp(files: Iterable[str]) -> str:
    """A digest of the names, sizes and times of files, and of the sources of VRTs."""
    seen: dict[str, tuple[int, int] | None] = {}
    waiting = list(files)
    while waiting:
        if (file := waiting.pop()) in seen:
            continue
        seen[file] = None
        # Of a member of an archive, or a variable of a file, the file itself is what changes.
        plain = Path(re.sub(r'^(/vsi\w+/)+|^\w{2,}:"?|"?:\w+$|[{}]', "", file))
        with suppress(OSError, StopIteration):
            status = next(p for p in (plain, *plain.parents) if p.is_file()).stat()
            seen[file] = status.st_size, status.st_mtime_ns
        if file.lower().endswith(".zarr"):
            waiting += map(str, islice(Path(file).rglob("*"), _MOST_STAMPED))
        if file.lower().endswith(".vrt"):
            with suppress(*GDAL_ERRORS), gdal(), open_dataset(file) as dataset:
                waiting += dataset.files
    return hashlib.sha256(repr(sorted(seen.items())).encode()).hexdigest()
