"""CSV files and file names that are safe to open, whatever users have called their points."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from datetime import date
from numbers import Number
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from terrain_sun.base.errors import OutputError
from terrain_sun.tables.cells import unique

_ROWS = 200_000  # turned into text at a time, which bounds the memory
# After a semicolon or a tab too, for a spreadsheet in many locales splits the cell there.
_FORMULA = re.compile(r'(^|[;\t\r\n])(?=[\s"]*[-=+@\uff1d\uff0b\uff0d\uff20])')
# Windows takes these for devices, whatever suffix follows.
_DEVICE = re.compile(r"(con|prn|aux|nul|(com|lpt)[\d¹²³])(?=\.|$)", re.IGNORECASE)
_NAME_BYTES = 100  # file systems allow 255, and Windows little more for a whole path


def _cell(value: object) -> str:
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Number):
        return str(value)
    text = _FORMULA.sub(r"\1'", str(value))
    if re.search('[",;\t\r\n]', text):
        return '"' + text.replace('"', '""') + '"'
    return text


def _cells(column: pd.Series) -> list[str]:
    codes, values = pd.factorize(column)  # so that each distinct value is written once
    if column.dtype.kind == "f":
        form = "{:.7g}".format if column.dtype == np.float32 else repr
        texts = list(map(form, (values + 0.0).tolist()))  # adding turns -0.0 into 0.0
    else:
        texts = list(map(_cell, values))
    return np.array([*texts, ""], object)[codes].tolist()  # a missing value has the code -1


def write_csv(path: str | PathLike[str], frame: pd.DataFrame) -> None:
    """Write UTF-8, with times in ISO 8601 and missing values empty.

    Text that a spreadsheet would run as a formula gets an apostrophe before it. The index is
    written only if it has a name.
    """
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index()
    try:
        with Path(path).open("w", encoding="utf-8", errors="replace", newline="") as file:
            file.write(",".join(map(_cell, frame.columns)) + "\n")
            for first in range(0, len(frame), _ROWS):
                columns = [
                    _cells(column) for _, column in frame.iloc[first : first + _ROWS].items()
                ]
                rows = map(",".join, zip(*columns, strict=True))
                # A lone empty cell is quoted, or its row would pass for a blank line.
                file.write("".join((row or '""') + "\n" for row in rows))
    except OSError as error:
        raise OutputError(
            f"Cannot write {path} ({error.strerror}): choose another place."
        ) from None


def _file_name(name: str) -> str:
    letters = (
        sign if unicodedata.category(sign)[0] in "LMN" or sign in "-." else " "
        for sign in unicodedata.normalize("NFC", name)
    )
    text = re.sub(r"\.{2,}", ".", "_".join("".join(letters).split())).lstrip("._-")
    text = text.encode()[:_NAME_BYTES].decode(errors="ignore").rstrip("._")
    if _DEVICE.match(text):
        return f"_{text}"
    return text or "point"


def safe_file_names(names: Iterable[object]) -> list[str]:
    """A stem for each name that is valid and unique on any file system, and holds no path."""
    return unique([_file_name(str(name)) for name in names], fold=True)
