"""Tells the format of a station's file, and hands it to its reader."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from terrain_sun.base.errors import OptionError
from terrain_sun.options.weather import StationOptions
from terrain_sun.tables.encoding import find_encoding
from terrain_sun.tables.read import Table, read_table
from terrain_sun.weather.formats.columns import radiation_columns
from terrain_sun.weather.formats.published import format_of, read_published
from terrain_sun.weather.formats.sheet import FrameTable, Sheet, read_sheet

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame

_USUAL = ("timestamp", "time", "date", "datetime", "year", "ghi")
_LONGEST_LIST = 100_000  # bytes


def _text(path: Path, encoding: str, size: int = -1) -> str:
    with path.open(encoding=encoding, errors="replace") as file:
        return file.read(size)


def _from_file(path: Path, options: StationOptions) -> Sheet:
    encoding = find_encoding(path, options.encoding)
    named = [n for n in (options.time_column, options.ghi_column) if n is not None]
    if format := format_of(_text(path, encoding, 4096)):
        if named:
            raise OptionError(
                f"{path.name} is {format}, whose columns are fixed: leave out `time_column` and "
                "`ghi_column`."
            )
        sheet = read_published(path, _text(path, encoding), format)
        unwanted = [key for key in ("dhi", "dni") if getattr(options, f"{key}_column") == "none"]
        return replace(sheet, values={k: v for k, v in sheet.values.items() if k not in unwanted})
    table = read_table(
        path, encoding=encoding, decimal=options.decimal, expected=(*named, *_USUAL), strict=False
    )
    return read_sheet(table, options)


def load(source: Source, options: StationOptions) -> Sheet:
    if isinstance(source, pd.DataFrame):
        return read_sheet(FrameTable(source), options)
    if not isinstance(source, str | os.PathLike):
        raise OptionError(f"Cannot read a {type(source).__name__}: give a path or a DataFrame.")
    return replace(_from_file(Path(source), options), path=Path(source).resolve())


def station_table(path: Path, options: StationOptions) -> Table | None:
    """The file's table if it lists stations, and None if it is one station's record."""
    if not path.is_file() or path.stat().st_size > _LONGEST_LIST:
        return None
    encoding = find_encoding(path, options.encoding)
    if format_of(_text(path, encoding, 4096)):
        return None
    table = read_table(path, encoding=encoding, strict=False)
    if table.find("time", "date", "timestamp", "datetime"):
        return None
    if table.find("file", "path", "filename"):
        return table
    placed = table.find("lat", "latitude", "y", "northing") and table.find("id", "name", "station")
    return table if placed and not radiation_columns(table.columns, table.units) else None
