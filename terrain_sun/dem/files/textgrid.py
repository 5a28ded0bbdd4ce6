"""ASCII grids of ArcInfo and GRASS. GDAL reads the header; in the cells it would take NA for 0."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import numpy as np
from rasterio.io import MemoryFile

from terrain_sun.base.errors import InputError
from terrain_sun.dem import georef
from terrain_sun.dem.files import prj
from terrain_sun.dem.files.converted import ConvertedBand
from terrain_sun.dem.files.fileband import declared_crs, declared_unit, refuse_short
from terrain_sun.dem.files.handles import GDAL_ERRORS, gdal, open_dataset
from terrain_sun.dem.files.scratch import BLOCK, Blocks, Scratch
from terrain_sun.dem.files.text import portions
from terrain_sun.dem.files.words import is_void, plain_number
from terrain_sun.dem.grid import Grid, Window
from terrain_sun.dem.rasters.raster import Coding, Request, choose_band

_LAYOUTS = (  # the sets of keys that place a grid, each in the order in which GDAL wants them
    ("ncols", "nrows", "xllcorner", "yllcorner", "cellsize"),
    ("ncols", "nrows", "xllcenter", "yllcenter", "cellsize"),
    ("ncols", "nrows", "xllcorner", "yllcorner", "dx", "dy"),
    ("ncols", "nrows", "xllcenter", "yllcenter", "dx", "dy"),
    ("north", "south", "east", "west", "rows", "cols"),
)
_NODATA_KEYS = ("nodata_value", "nodata", "null")
_KEYS = {key for keys in _LAYOUTS for key in keys} | {*_NODATA_KEYS, "multiplier", "type"}
_SETTING = re.compile(r"([a-z_]+)(?:\s*[:=]\s*|\s+)(\S+)", re.IGNORECASE)
_SEXAGESIMAL = re.compile(r"(\d+(?::\d+){0,2}(?:\.\d+)?)([NSEW])")


class Header(NamedTuple):
    settings: dict[str, str]
    lines: int

    @property
    def nodata(self) -> str | None:
        return next((self.settings[key] for key in _NODATA_KEYS if key in self.settings), None)


def read_header(lines: list[str]) -> Header | None:
    """None unless the lines begin an ASCII grid."""
    settings: dict[str, str] = {}
    count = 0
    for line in lines:
        if _begins_cells(line, Header(settings, count).nodata):
            break
        for key, value in _SETTING.findall(line):
            settings.setdefault(key.lower().replace("centre", "center"), value)
        count += 1
    arcinfo = {"ncols", "nrows"} <= settings.keys() and "ulxmap" not in settings
    if arcinfo or set(_LAYOUTS[-1]) <= settings.keys():
        return Header(settings, count)
    return None


def _begins_cells(line: str, nodata: str | None) -> bool:
    """A line of the header may have a key that we do not know, but not two numbers after it."""
    words = line.split()
    if not words:
        return False
    if is_void(words[0]):  # but the key NODATA_value is such a word too
        return not (words[0].lower().startswith("nodata") and nodata is None and len(words) == 2)
    if words[0].lower().rstrip(":=") in _KEYS:
        return False
    is_cell = [
        word == nodata or is_void(word) or plain_number(word) is not None for word in words[:3]
    ]
    return is_cell[0] or sum(is_cell) == 2


def _setting(word: str) -> float | None:
    """GRASS writes degrees as 46:30N."""
    angle = _SEXAGESIMAL.fullmatch(word)
    if angle is None:
        return plain_number(word)
    degrees = sum(float(part) / 60**place for place, part in enumerate(angle[1].split(":")))
    return -degrees if angle[2] in "SW" else degrees


def _clean_header(header: Header, name: str) -> str:
    """The header as GDAL wants it, without the value for voids."""
    keys = next((keys for keys in _LAYOUTS if set(keys) <= header.settings.keys()), None)
    if keys is None:
        raise InputError(
            f"The header of {name} does not place its cells: give it xllcorner and yllcorner "
            "(or xllcenter and yllcenter), and cellsize."
        )
    colon = ":" if "north" in keys else ""
    lines = []
    for key in keys:
        number = _setting(header.settings[key])
        if number is None or not np.isfinite(number):
            raise InputError(
                f"The {key} of {name}, {header.settings[key][:30]!r}, is not a number: correct it."
            )
        lines.append(f"{key}{colon} {number:.17g}\n")
    return "".join(lines)


@contextmanager
def _dataset(path: str, name: str, header: Header) -> Iterator[tuple[Any, bool]]:
    """GDAL's view of the file, and True; or, if the file is too untidy, of its clean header."""
    clean = _clean_header(header, name)
    dataset = None
    if not any(_SEXAGESIMAL.fullmatch(word) for word in header.settings.values()):
        with suppress(*GDAL_ERRORS):
            dataset = open_dataset(f"/vsigzip/{path}" if path.lower().endswith(".gz") else path)
    if dataset is not None:
        with dataset:
            if dataset.driver in ("AAIGrid", "GRASSASCIIGrid") and _same_place(dataset, clean):
                yield dataset, True
                return
    try:
        with _in_memory(clean) as dataset:
            yield dataset, False
    except GDAL_ERRORS:
        raise InputError(
            f"The header of {name} gives it no cells, or more than the limit: correct it."
        ) from None


@contextmanager
def _in_memory(header: str) -> Iterator[Any]:
    with MemoryFile(f"{header}0.0\n".encode(), ext=".asc") as file, file.open() as dataset:
        yield dataset


def _same_place(dataset: Any, clean: str) -> bool:
    """GDAL takes a corner that it cannot read for 0."""
    with _in_memory(clean) as expected:
        return bool(dataset.shape == expected.shape and dataset.transform == expected.transform)


class TextGridBand(ConvertedBand):
    def __init__(
        self, path: str, name: str, header: Header, request: Request, scratch: Scratch
    ) -> None:
        super().__init__(path, name, scratch)
        self._header = header
        choose_band(1, request, name)
        sidecar = prj.beside(path)
        nodata = plain_number(header.nodata or "")
        with gdal(), _dataset(path, name, header) as (dataset, is_the_file):
            georef.check_size(dataset.height, dataset.width, name)
            if not path.lower().endswith(".gz"):
                refuse_short(path, dataset.height * dataset.width, name)
            if is_the_file:
                self.files += (dataset.name, *dataset.files)
                is_word = header.nodata is not None and nodata is None  # of which GDAL makes 0
                if dataset.nodata is not None and not is_word:
                    nodata = dataset.nodata
            elif sidecar:
                self.files += (sidecar,)
            crs = self.settle_crs(declared_crs(dataset) or prj.crs_in(sidecar), request)
            self.grid = Grid(crs, dataset.transform, *dataset.shape)
            beyond_float32 = nodata is not None and 3.5e38 < abs(nodata) < np.inf
            wide = beyond_float32 or dataset.dtypes[0] == "float64"
            coding = Coding(
                np.dtype(np.float64 if wide else np.float32),
                () if nodata is None else (nodata,),
                dataset.scales[0] * (plain_number(header.settings.get("multiplier", "1")) or 1),
                dataset.offsets[0],
                declared_unit(dataset, 0) or prj.height_unit(sidecar),
            )
        self.settle_coding(coding, request)

    def convert(self, blocks: Blocks) -> None:
        """The values run on from row to row, wherever the lines break."""
        height, width = self.grid.window.shape
        waiting: list[np.ndarray] = []
        count = top = 0
        for line, text in portions(self.paths[0], self.name, self._header.lines):
            with np.errstate(over="ignore"):
                numbers = self._numbers(text, line).astype(blocks.dtype)
            count += len(numbers)
            if top < height:
                waiting.append(numbers)
            while top < height and count >= min(top + BLOCK, height) * width:
                rows = Window(top, min(top + BLOCK, height), 0, width)
                joined = waiting[0] if len(waiting) == 1 else np.concatenate(waiting)
                cells, rest = np.split(joined, [rows.shape[0] * width])
                blocks.put(rows, cells.reshape(rows.shape))
                waiting, top = [rest], rows.bottom
        if count != height * width:
            remedy = "correct the header"
            if count < height * width:
                remedy = "it is cut short, so fetch or make it again"
            raise InputError(
                f"{self.name} has {count:,} values, but its header calls for {width:,} x "
                f"{height:,}: {remedy}."
            )

    def _numbers(self, text: str, first_line: int) -> np.ndarray:
        with suppress(ValueError):
            return np.array(text.replace(",", ".").split(), float)
        words = text.split()
        meanings = {word: self._meaning(word) for word in dict.fromkeys(words)}
        for word, meaning in meanings.items():
            if meaning is None:
                lines = enumerate(text.split("\n"), first_line)
                number = next(number for number, line in lines if word in line.split())
                raise InputError(
                    f"{word[:30]!r}, on line {number} of {self.name}, is not a number: correct "
                    "it or, if it marks voids, make it the header's NODATA_value."
                )
        return np.array([meanings[word] for word in words], float)

    def _meaning(self, word: str) -> float | None:
        number = plain_number(word)
        if number is None and (is_void(word) or word == self._header.nodata):
            return np.nan
        return number
