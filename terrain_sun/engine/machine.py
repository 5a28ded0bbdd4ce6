"""Fits a run to the machine: how many threads, how large the tiles and caches."""

from __future__ import annotations

import math
from dataclasses import dataclass
from pathlib import Path

from terrain_sun.base.errors import OptionError
from terrain_sun.options.machine import MachineOptions

_MB = 1_000_000
_PROGRAM = 400 * _MB  # Python, the libraries, the kernels and GDAL's cache
_HALO = 40 * _MB  # the terrain around a tile, and tables in use that the cache has let go
_LEAST_CACHE, _MOST_CACHE = 32 * _MB, 600 * _MB
_CHUNK = 256  # the terrain around a larger tile no longer fits the second cache
_ENOUGH = 1500 * _MB  # a run takes half the free memory, but up to this much it takes it all
_LIMIT_FILES = (  # a container's limit and use, in cgroups 2 and 1
    ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory.current"),
    ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "/sys/fs/cgroup/memory/memory.usage_in_bytes"),
)


def free_memory() -> int:
    """Bytes that this process may still take, within a container's limit if there is one."""
    import psutil

    free = psutil.virtual_memory().available
    for names in _LIMIT_FILES:
        try:
            limit, used = (int(Path(name).read_text()) for name in names)
        except (OSError, ValueError):
            continue
        # Much of what a container "uses" is file cache, which gives way.
        free = min(free, max(limit - used, limit // 2))
    return int(free)


@dataclass(frozen=True)
class Machine:
    """``cache`` is the budget in bytes of each of two: for terrain, and for the sun's tables."""

    workers: int
    memory: int
    chunk_size: int
    cache: int

    @classmethod
    def fit(cls, options: MachineOptions, cells: int, bytes_per_cell: int) -> Machine:
        from dask.system import CPU_COUNT

        workers = options.workers or CPU_COUNT
        free = free_memory()
        memory = options.memory or min(free, max(free // 2, _ENOUGH))

        def tile_bytes(size: int) -> int:
            # Small chunks are gathered into tiles of the usual size.
            return _HALO + min(max(size, _CHUNK) ** 2, cells) * bytes_per_cell

        room = memory - _PROGRAM - 2 * _LEAST_CACHE
        size = options.chunk_size or _CHUNK
        if tile_bytes(size) > room:
            least = math.ceil((memory - room + tile_bytes(size)) / (50 * _MB)) * 50
            if options.memory:
                too_little = f"`memory='{memory / _MB:.0f}MB'`"
            else:
                too_little = f"The free memory, {memory / _MB:.0f}MB,"
            smaller = ", or a smaller `chunk_size`" if size > _CHUNK else ""
            raise OptionError(
                f"{too_little} is too small for one tile: "
                f"give `memory='{least}MB'` or more{smaller}."
            )
        workers = min(workers, room // tile_bytes(size))
        # Half of what is left stays free, for what the allocator holds on to.
        cache = min(_LEAST_CACHE + (room - workers * tile_bytes(size)) // 4, _MOST_CACHE)
        return cls(workers, memory, size, cache)
