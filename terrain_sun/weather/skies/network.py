"""Which stations ``weather`` names: files, or a table of files and their positions."""

from __future__ import annotations

import os
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from terrain_sun.base.errors import InputError, OptionError, warn
from terrain_sun.options.weather import StationOptions
from terrain_sun.tables.read import Table, misfit
from terrain_sun.weather.records.load import Source, station_table

_PER_STATION = [f.name for f in fields(StationOptions) if f.name != "station_horizon"]


class Entry(NamedTuple):
    """A station yet to be read. What is ``None`` comes from its file."""

    source: Source
    options: StationOptions
    lat: float | None
    lon: float | None
    name: str | None = None


def _each(values: Any, keyword: str, count: int) -> list[float | None]:
    """One of an option's values for each of ``count`` files."""
    if values is None:
        return [None] * count
    try:
        numbers = np.array(values.split(",") if isinstance(values, str) else values, float).ravel()
    except (TypeError, ValueError):
        raise OptionError(f"Cannot read `{keyword}` {values}: give degrees, as in 46.78.") from None
    if len(numbers) != count:
        raise OptionError(
            f"`{keyword}` has {len(numbers)} values for {count} `weather` files: give one for each "
            "file, or give `weather` a table with the columns file, lon and lat."
        )
    return list(numbers.tolist())


def _positions(table: Table, path: Path, crs: Any) -> tuple[np.ndarray, np.ndarray]:
    lon, lat = table.find("lon", "longitude", "long", "lng"), table.find("lat", "latitude")
    if lon and lat:
        return table.numbers(lon), table.numbers(lat)
    x, y = table.find("x", "easting", "east"), table.find("y", "northing", "north")
    if not (x and y):
        raise InputError(
            f"{path.name} lists stations but not where they are: add the columns lon and lat, or "
            f"x and y in the DEM's CRS. It has {', '.join(table.columns)}."
        )
    from pyproj import Transformer

    to_degrees = Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    east, north = to_degrees.transform(table.numbers(x).tolist(), table.numbers(y).tolist())
    return np.array(east), np.array(north)


def _listed(table: Table, path: Path, options: StationOptions, crs: Any) -> list[Entry]:
    """Without a column of files, a station's file is named after its id or its name."""
    if table.misfits:
        line, row_cells = next(iter(table.misfits.items()))
        raise InputError(f"Line {line} of {path.name} {misfit(row_cells, len(table.columns))}")

    def cells(*names: str) -> list[str]:
        column = table.find(*names)
        return list(table.text(column)) if column else [""] * len(table)

    files, ids, names = cells("file", "path", "filename"), cells("id"), cells("name", "station")
    own = {option: cells(option) for option in _PER_STATION}
    beside = {file.stem.lower(): file for file in sorted(path.parent.glob("*.*")) if file != path}
    # Of two files with one stem, the CSV is taken.
    beside |= {file.stem.lower(): file for file in path.parent.glob("*.csv") if file != path}
    entries, absent = [], []
    for row, (lon, lat) in enumerate(zip(*_positions(table, path, crs), strict=True)):
        name = names[row] or ids[row] or files[row] or f"line {table.lines[row]}"
        source = beside.get(ids[row].lower()) or beside.get(names[row].lower())
        if files[row]:
            source = path.parent / files[row].replace("\\", "/")
        if source is None:
            absent.append(name)
            continue
        if not np.isfinite([lon, lat]).all():
            raise InputError(
                f"{name} has no position in {path.name}: mend line {table.lines[row]}."
            )
        stated: dict[str, Any] = {key: column[row] for key, column in own.items() if column[row]}
        entries.append(Entry(source, replace(options, **stated), float(lat), float(lon), name))
    if absent:
        problem = f"No file beside {path.name} is named after {', '.join(absent)}"
        remedy = "give its path in a column named file."
        if not entries:
            raise InputError(f"{problem}: {remedy}")
        warn(f"{problem}, which is left out: {remedy}")
    return entries


def list_stations(
    weather: Any, options: StationOptions, lat: Any, lon: Any, crs: Any
) -> list[Entry]:
    """``lat`` and ``lon`` hold one value for each source that is not a table of stations."""
    sources = list(weather) if isinstance(weather, list | tuple) else [weather]
    if not sources or not all(isinstance(s, str | os.PathLike | pd.DataFrame) for s in sources):
        raise OptionError("`weather` names no file: give a path, a list of paths or a DataFrame.")
    entries, files = [], []
    for source in sources:
        is_frame = isinstance(source, pd.DataFrame)
        table = None if is_frame else station_table(Path(source), options)
        if table is None:
            files.append(source)
        else:
            entries += _listed(table, Path(source), options, crs)
    if not files and (lat is not None or lon is not None):
        raise OptionError("A table of stations holds their positions: leave out `lat` and `lon`.")
    latitudes, longitudes = _each(lat, "lat", len(files)), _each(lon, "lon", len(files))
    for source, latitude, longitude in zip(files, latitudes, longitudes, strict=True):
        entries.append(Entry(source, options, latitude, longitude))
    return entries
