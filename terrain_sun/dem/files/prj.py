"""The .prj file beside a grid: its CRS, and what GDAL overlooks in ArcInfo's old form of it."""

from __future__ import annotations

import re
import uuid
from collections.abc import Iterable
from pathlib import Path

from pyproj import CRS
from rasterio.io import MemoryFile

from terrain_sun.base.errors import warn
from terrain_sun.base.units import METRES_PER
from terrain_sun.dem.files.handles import gdal
from terrain_sun.dem.files.text import first_lines
from terrain_sun.dem.rasters.units import unit_of_size

_ONE_CELL = b"ncols 1\nnrows 1\nxllcorner 1\nyllcorner 1\ncellsize 1\n0\n"


def beside(path: str) -> str | None:
    """The .prj of a file, which may be gzipped."""
    plain = Path(re.sub(r"\.gz$", "", path, flags=re.IGNORECASE))
    names = (plain.with_suffix(".prj"), plain.with_suffix(".PRJ"), Path(f"{plain}.prj"))
    return next((str(name) for name in names if name.is_file()), None)


def among(files: Iterable[str]) -> str | None:
    """The .prj among the files of a dataset. An ArcInfo binary grid calls it prj.adf."""
    return next((file for file in files if file.lower().endswith((".prj", "prj.adf"))), None)


def crs_in(prj: str | None) -> CRS | None:
    """GDAL reads ArcInfo's form only beside a grid, so a clean copy is put beside one in memory."""
    text = "\n".join(first_lines(prj)).strip() if prj else ""
    if not text:
        return None
    folder = uuid.uuid4().hex
    with (
        gdal(),
        MemoryFile(text.encode(), dirname=folder, filename="grid.prj"),
        MemoryFile(_ONE_CELL, dirname=folder, filename="grid.asc") as grid,
        grid.open() as dataset,
    ):
        return CRS(dataset.crs.to_wkt(version="WKT2_2019")) if dataset.crs else None


def height_unit(prj: str | None) -> str | None:
    """What Zunits says: a word, or the number of units in a metre. Warns of a shift."""
    if prj is None:
        return None
    lines = (line.lower().split() for line in first_lines(prj))
    settings = {words[0]: words[1] for words in lines if len(words) > 1}
    if any(_number(settings.get(shift, "0")) for shift in ("xshift", "yshift")):
        warn(
            f"{Path(prj).name} has an Xshift or a Yshift, which is not applied: if the grid is "
            "out of place, give a `crs` that includes it."
        )
    word = settings.get("zunits", "no")
    if word in ("no", "none"):
        return None
    per_metre = _number(word)
    if per_metre is None or per_metre <= 0:
        return word
    unit = unit_of_size(1 / per_metre)
    return unit if abs(METRES_PER[unit] * per_metre - 1) < 1e-3 else f"1/{word} metre"


def _number(word: str) -> float | None:
    try:
        return float(word)
    except ValueError:
        return None
