"""Which files in a folder are tiles."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import get_args

import rasterio

from terrain_sun.dem.files.opening import SUFFIXES
from terrain_sun.options.names import LayerName
from terrain_sun.options.time import PERIODS


def is_dataset(folder: Path) -> bool:
    return folder.suffix == ".zarr" or (folder / "hdr.adf").exists()


def in_folder(folder: Path) -> list[Path]:
    """The rasters in a folder or, where it has none, in the folders below it."""
    entries = sorted(p for p in folder.iterdir() if not p.name.startswith(".") and not _is_map(p))
    files = [p for p in entries if p.suffix.lower() in SUFFIXES and p.is_file()]
    # A VRT beside its tiles, or an archive beside its contents, only repeats them.
    archives = {p for p in files if p.suffix.lower() in (".zip", ".gz")}
    plain = [p for p in files if p.suffix.lower() != ".vrt" and p not in archives]
    unpacked = {p.name.split(".")[0] for p in plain}
    tiles = plain + [p for p in archives if p.name.split(".")[0] not in unpacked]
    below = [p for p in entries if p.is_dir() and not p.is_symlink()]
    below = [p for p in below if not (p / "run.json").exists()]
    return tiles or files or [f for p in below for f in ([p] if is_dataset(p) else in_folder(p))]


def _is_map(path: Path) -> bool:
    """Whether a file is a result of this program, by its name or, for a shadow, by its tags."""
    if path.suffix.lower() in (".tif", ".tiff") and path.with_suffix(".qml").exists():
        with suppress(OSError), rasterio.open(path) as file:
            if file.tags().get("software", "").startswith("terrain-sun"):
                return True
    layer, _, period = path.stem.rpartition("_")
    return (layer if period in PERIODS else path.stem) in get_args(LayerName)
