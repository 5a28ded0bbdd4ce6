"""An open weather file, as each format's reader gets it."""

from __future__ import annotations

import json
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self

import numpy as np
import pandas as pd

from terrain_sun.base.errors import InputError, OptionError, warn
from terrain_sun.options.weather import StationOptions
from terrain_sun.tables.encoding import find_encoding
from terrain_sun.tables.read import Table, read_table
from terrain_sun.weather.parsing.frame import AnyTable
from terrain_sun.weather.parsing.packed import is_packed, unpack
from terrain_sun.weather.parsing.raw import COMPONENTS, RawRecord
from terrain_sun.weather.parsing.stamps import offset_name, seconds_of
from terrain_sun.weather.parsing.table import read_columns

_HEAD = 20_000  # characters; enough for the legends above a national service's columns
_USUAL_NAMES = ("timestamp", "time", "date", "datetime", "year", "ghi")


class WeatherFile:
    """Use it in a ``with`` block, which removes any temporary copies.

    Attributes
    ----------
    name : the file's name, for messages.
    options : the user's.
    near : the latitude and longitude that the user gave, if any.
    """

    def __init__(
        self, path: Path, options: StationOptions, near: tuple[float, float] | None = None
    ) -> None:
        self.name, self.options, self.near = path.name, options, near
        self._given_path = path
        self._scratch: list[TemporaryDirectory[str]] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        for folder in self._scratch:
            folder.cleanup()

    def _scratch_path(self) -> Path:
        """Under the file's own name, so that messages about a copy name the original."""
        self._scratch.append(TemporaryDirectory(prefix="terrain-sun-"))
        return Path(self._scratch[-1].name, self.name)

    @cached_property
    def _path(self) -> Path:
        """Of the text itself: a packed file is unpacked first."""
        if not is_packed(self._given_path):
            return self._given_path
        unpacked = self._scratch_path()
        unpack(self._given_path, unpacked)
        return unpacked

    @cached_property
    def _encoding(self) -> str:
        return find_encoding(self._path, self.options.encoding)

    def _read(self, size: int) -> str:
        encoding = self._encoding
        with self._path.open(encoding=encoding, errors="replace") as file:
            return file.read(size)

    @cached_property
    def head(self) -> str:
        """The start of the text."""
        return self._read(_HEAD)

    @cached_property
    def text(self) -> str:
        """All of it, decoded, with plain line ends."""
        return self._read(-1)

    @property
    def is_json(self) -> bool:
        return self.head.lstrip()[:200].replace("[", "").lstrip().startswith("{")

    def json(self) -> Any:
        return json.loads(self.text)

    def ascii_copy(self, text: str | None = None) -> Path:
        """For the readers of pvlib that open a path themselves, in the system's encoding."""
        path = self._scratch_path().with_name("copy.txt")  # pvlib reads meanings into names
        path.write_text(self.text if text is None else text, "ascii", "replace")
        return path

    def table(self, *expected: str, text: str | None = None) -> Table:
        """The file as a delimited table, or ``text`` in its place.

        ``expected`` are names of columns, which help to find the header.
        """
        path, encoding = self._path, self._encoding
        if text is not None:
            path, encoding = self._scratch_path(), "utf-8"
            path.write_text(text, encoding)
        named = [name for name in (self.options.time_column, self.options.ghi_column) if name]
        return read_table(
            path,
            encoding=encoding,
            decimal=self.options.decimal,
            expected=(*named, *expected, *_USUAL_NAMES),
            strict=False,
        )

    def from_table(self, table: AnyTable, **known: Any) -> RawRecord:
        """The record in a table. ``table.read_columns`` explains what can be ``known``."""
        return read_columns(table, self.options, self.near, **known)

    def from_frame(
        self,
        data: pd.DataFrame,
        position: tuple[float, float] | None,
        stamp: str,
        names: Mapping[str, str] | None = None,
    ) -> RawRecord:
        """The record in a frame such as pvlib's readers give, in W/m2 and with a fixed layout.

        The index holds the stamps; its zone, if any, is a fixed offset. ``names`` are the columns
        of ``ghi``, ``dhi`` and ``dni``, if they are not called so.
        """
        if data.empty:
            raise InputError(f"{self.name} has no rows: check that it is complete.")
        if self.options.time_column is not None:
            warn(f"The stamps of {self.name} are fixed by its format, so `time_column` is unused.")
        columns = self._frame_columns(data, names or {name: name for name in COMPONENTS})
        offset = data.index[0].utcoffset()
        return RawRecord(
            seconds_of(data.index.tz_localize(None)),
            {
                component: pd.to_numeric(data[name], errors="coerce").to_numpy(np.float64)
                for component, name in columns.items()
            },
            columns,
            position=position,
            tz=None if offset is None else offset_name(offset.total_seconds()),
            stamp=stamp,
            fixed=True,
        )

    def _frame_columns(self, data: pd.DataFrame, usual: Mapping[str, str]) -> dict[str, str]:
        columns = {}
        for component in COMPONENTS:
            stated = getattr(self.options, f"{component}_column")
            if component != "ghi" and (stated or "").lower() == "none":
                continue
            if stated is not None and stated not in data:
                problem = f"{self.name} has fixed columns, and {stated!r} is not among them"
                if component == "ghi":
                    raise OptionError(f"{problem}: leave out `ghi_column`.")
                warn(f"{problem}, so `{component}_column` is unused.")
                stated = None
            name = stated or usual.get(component)
            if name in data:
                columns[component] = str(name)
        return columns
