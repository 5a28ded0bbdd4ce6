"""Text files as a stream of characters, in any usual encoding, and gzipped or not."""

from __future__ import annotations

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from terrain_sun.base.errors import InputError
from terrain_sun.dem.rasters.band import reason

_START = 1 << 16  # bytes that are looked at to tell what a file is
_PORTION = 1 << 21  # characters that are converted at a time
_READ_ERRORS = (OSError, EOFError, zlib.error)
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")
_END_MARKS = "\x00\x1a"  # DOS ends a file with Ctrl-Z, and some programs pad with zeros


def _open_bytes(path: str | Path) -> Any:
    return gzip.open(path) if str(path).lower().endswith(".gz") else Path(path).open("rb")


def _encoding(start: bytes) -> str:
    """Only numbers are read, so that one code page serves for all."""
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    for name, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if start[high::2].count(0) > 0.4 * len(start) and 0 not in start[low::2]:
            return name
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8-sig"


def _open_text(path: str | Path) -> IO[str]:
    with _open_bytes(path) as file:
        encoding = _encoding(file.read(_START))
    return io.TextIOWrapper(_open_bytes(path), encoding, errors="replace")


def first_lines(path: str | Path) -> list[str]:
    """The whole lines at the start of a text file. A file that is not text has none."""
    try:
        with _open_text(path) as file:
            start = file.read(_START)
    except _READ_ERRORS:
        return []
    text = start.rstrip(_END_MARKS).replace("\ufeff", "")
    if not text or _CONTROL.search(text):
        return []
    lines = text.split("\n")
    return lines if len(start) < _START else lines[:-1]


def portions(path: str, name: str, skip: int) -> Iterator[tuple[int, str]]:
    """Runs of whole lines after the first ``skip``, each with the number of its first line."""
    number = skip + 1
    try:
        with _open_text(path) as file:
            for _ in range(skip):
                file.readline()
            while text := file.read(_PORTION):
                text += file.readline()
                # Files that were joined end to end each bring their byte-order mark.
                yield number, text.rstrip(_END_MARKS).replace("\ufeff", "")
                number += text.count("\n")
    except _READ_ERRORS as error:
        raise InputError(
            f"Cannot read {name} ({reason(error)}): it is cut short, corrupt or gone, so fetch or "
            "make it again."
        ) from None
