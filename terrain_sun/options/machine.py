"""Where a run is computed, and with how much. None of these changes a result."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from terrain_sun.options.checks import byte_count, whole_number_from
from terrain_sun.options.declaration import OptionGroup, option


@dataclass(frozen=True)
class MachineOptions(OptionGroup):
    topic = "Machine"

    workers: int | None = option(
        "N", "The number of threads. Default: all cores.", check=whole_number_from(1, 1024)
    )
    memory: int | None = option(
        "SIZE",
        "The most memory to use, in bytes or as in 2GB. Default: half of what is free.",
        check=byte_count,
        accepts="float | str | None",
    )
    chunk_size: int | None = option(
        "CELLS",
        "The side of a tile, in cells. It changes no result. Default: 256.",
        check=whole_number_from(1, 16384),
    )
    scheduler: Any = option(
        "ADDRESS", "Run on this dask.distributed cluster.", accepts="Scheduler | None"
    )
