"""How much disk a run will need, told before it begins."""

from __future__ import annotations

import shutil
from collections import defaultdict

from terrain_sun.base.errors import OutputError
from terrain_sun.base.progress import Listener, Progress, size_text
from terrain_sun.output.folder import Folder
from terrain_sun.output.products import File
from terrain_sun.output.source import MapSource

_BYTES_PER_VALUE = 3.8  # compressed, with overviews, in mountains; smooth ground needs less
_DAYLIGHT_SHARE = 0.55  # about half the hours are night, and cost nothing
# A block of nodata is small but not free, and each tile's piece takes a page of the disk.
_VOID_SHARE = 0.002
_WORTH_SAYING = 5e8  # bytes


def _expected_size(file: File, cells: int) -> float:
    size = file.bands * cells * _BYTES_PER_VALUE
    return size * _DAYLIGHT_SHARE if file.product.period == "hourly" else size


def check_space(source: MapSource, files: list[File], folder: Folder, tell: Listener) -> None:
    """State the size of a large run, and refuse one that will not fit."""
    cells = source.grid.height * source.grid.width
    sizes = [_expected_size(file, cells) for file in files]
    if sum(sizes) > _WORTH_SAYING:
        share = max(source.valid_share(), _VOID_SHARE)
        sizes = [size * share for size in sizes]
        tell(Progress(f"Expecting to write about {size_text(sum(sizes))}."))
    # Files that share their pieces lie beside those until the last of them is joined.
    pieces_by_task: dict[int, float] = defaultdict(float)
    for file, size in zip(files, sizes, strict=True):
        pieces_by_task[file.band_groups[0].task] += size
    already_written = sum(path.stat().st_size for path in folder.work.rglob("*"))
    needed = sum(sizes) + max(pieces_by_task.values()) - already_written
    free = shutil.disk_usage(folder.path).free
    if needed > free:
        raise OutputError(
            f"The run needs about {size_text(needed)} but {folder.path} has {size_text(free)} "
            "free: choose another disk, fewer periods or layers, a shorter range with `start` "
            "and `end`, or an `area`."
        )
