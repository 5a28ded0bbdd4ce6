"""Tells the format of a station's file, and hands it to that format's reader."""

from __future__ import annotations

import importlib
import os
import pkgutil
from dataclasses import replace
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import TypeAlias

import pandas as pd

from terrain_sun.base.errors import InputError, OptionError, TerrainSunError
from terrain_sun.options.weather import StationOptions
from terrain_sun.tables.read import Table
from terrain_sun.weather import formats
from terrain_sun.weather.parsing.columns import radiation_columns
from terrain_sun.weather.parsing.file import WeatherFile
from terrain_sun.weather.parsing.frame import FrameTable
from terrain_sun.weather.parsing.months import month_columns
from terrain_sun.weather.parsing.packed import is_packed
from terrain_sun.weather.parsing.raw import RawRecord
from terrain_sun.weather.parsing.table import read_columns

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame

_LONGEST_LIST = 100_000  # bytes; a larger file is a record, and no list of stations
_FROM_DAMAGE = (ValueError, LookupError, TypeError, AttributeError, NameError, StopIteration)


@cache
def known_formats() -> list[ModuleType]:
    names = sorted(module.name for module in pkgutil.iter_modules(formats.__path__))
    return [importlib.import_module(f"{formats.__name__}.{name}") for name in names]


def _format_of(file: WeatherFile) -> ModuleType | None:
    return next((module for module in known_formats() if module.recognises(file.head)), None)


def _read(file: WeatherFile) -> RawRecord:
    module = _format_of(file)
    if module is None and file.is_json:
        raise InputError(
            f"{file.name} is JSON, but not weather in a known layout; it begins "
            f"{' '.join(file.head.split())[:100]!r}: save its stamps and readings as a CSV."
        )
    if module is None:
        return file.from_table(file.table())
    try:
        return replace(module.read(file), format=module.NAME)
    except TerrainSunError:
        raise
    except _FROM_DAMAGE as error:
        cause = " ".join(str(error).split())[:80]
        raise InputError(
            f"{file.name} begins as {module.NAME} but cannot be read as that ({cause}): "
            "use the file as it was published, or save its columns as a plain CSV."
        ) from None


def load(
    source: Source, options: StationOptions, near: tuple[float, float] | None = None
) -> RawRecord:
    """``near`` is the latitude and longitude that the user gave."""
    if isinstance(source, pd.DataFrame):
        table = FrameTable(source)
        return replace(read_columns(table, options, near), name=table.name, format="DataFrame")
    if not isinstance(source, str | os.PathLike):
        raise OptionError(f"Cannot read a {type(source).__name__}: give a path or a DataFrame.")
    path = Path(source)
    with WeatherFile(path, options, near) as file:
        return replace(_read(file), name=path.name, path=path.resolve())


def station_table(path: Path, options: StationOptions) -> Table | None:
    """The file's table if it lists stations, and None if it is one station's record."""
    if not path.is_file() or path.stat().st_size > _LONGEST_LIST or is_packed(path):
        return None
    with WeatherFile(path, StationOptions(encoding=options.encoding)) as file:
        if _format_of(file) or file.is_json:
            return None
        table = file.table("id", "name", "file", "lat", "lon")
    if table.find("time", "date", "timestamp", "datetime") or month_columns(table.columns):
        return None
    if table.find("file", "path", "filename"):
        return table
    placed = table.find("lat", "latitude", "y", "northing") and table.find("id", "name", "station")
    return table if placed and not radiation_columns(table.columns, table.units) else None
