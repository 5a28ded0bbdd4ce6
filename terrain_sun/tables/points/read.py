"""Tells which of the many forms of points the user has given, and reads those of Python."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from terrain_sun.tables.angles import split_by_hemispheres
from terrain_sun.tables.cells import kind, unique
from terrain_sun.tables.points.columns import (
    LATITUDES,
    LONGITUDES,
    MissingIdColumn,
    RawPoint,
    RawPoints,
    from_columns,
    label,
)
from terrain_sun.tables.points.features import from_geojson
from terrain_sun.tables.points.files import from_file
from terrain_sun.tables.read import find_column


def _from_frame(frame: pd.DataFrame, id_column: str | None) -> RawPoints:
    if frame.index.name is not None or frame.index.dtype.kind == "O":
        frame = frame.reset_index(allow_duplicates=True)
    headings = unique([str(column) for column in frame.columns])
    columns = {heading: frame.iloc[:, at].tolist() for at, heading in enumerate(headings)}
    return from_columns("The DataFrame", columns, [""] * len(frame), id_column)


def _split(text: str) -> list[str]:
    """The parts of LON,LAT or NAME,LON,LAT. Two are preferred, as commas may be decimal."""
    text = text.strip().strip("()[]")
    halves = split_by_hemispheres(text)
    if halves:
        return halves
    splits = [text.split(mark) for mark in (";", ", ", ",") if mark in text]
    splits.append(text.split())
    parts = next((split for split in splits if len(split) == 2), splits[0])
    return [part.strip() for part in parts]


def _parts(item: Any) -> list[Any]:
    if isinstance(item, str):
        return _split(item)
    if isinstance(item, Iterable) and not isinstance(item, Mapping):
        return list(item)
    if hasattr(item, "x") and hasattr(item, "y"):
        return [item.x, item.y]
    return [item]


def _from_item(item: Any, id_column: str | None, name: str = "") -> RawPoint:
    """One member of a list or a dict of points."""
    if isinstance(item, Mapping):
        (point,) = _from_frame(pd.DataFrame([item]), id_column).points
        return point._replace(name=name or point.name)
    if id_column is not None:
        raise MissingIdColumn("These points have no columns: leave out `id_column`.")
    if hasattr(item, "longitude") and hasattr(item, "latitude"):
        return RawPoint(name or label(getattr(item, "name", "")), item.longitude, item.latitude)
    parts = _parts(item)
    if len(parts) == 2:
        return RawPoint(name, *parts)
    # In the text 22,5,38 the 22 is more likely half of a number than a name.
    named = len(parts) == 3 and not (isinstance(item, str) and kind(parts[0]) == "number")
    if named and not name and isinstance(parts[0], str | int | np.integer):
        return RawPoint(label(parts[0]), *parts[1:])
    shown = " ".join(repr(item).split())[:60]
    return RawPoint(name, fault=f"is {shown}: give LON,LAT in degrees, as in 22.62,38.53.")


def _is_one_point(items: list[Any]) -> bool:
    """Whether the list is (lon, lat) or (name, lon, lat), and not two or three points."""

    def is_coordinate(item: Any) -> bool:
        if isinstance(item, str) and kind(item) == "number" and "°" in item:
            return split_by_hemispheres(item) is None and item.count("°") == 1
        return np.isscalar(item) and len(_parts(item)) == 1

    return len(items) in (2, 3) and np.isscalar(items[0]) and all(map(is_coordinate, items[-2:]))


def _is_file(text: str) -> bool:
    parts = _split(text)
    looks_like_pair = len(parts) > 1 and kind(parts[-1]) == "number"
    if looks_like_pair or split_by_hemispheres(text.strip()):
        return len(text) < 200 and Path(text).is_file()  # a longer name makes is_file raise
    return True


def _from_mapping(points: Mapping[Any, Any], id_column: str | None) -> RawPoints:
    if isinstance(points.get("type"), str):
        return from_geojson(points, "the GeoJSON", id_column)
    keys = [str(name) for name in points]
    if find_column(keys, LONGITUDES, "The dict") and find_column(keys, LATITUDES, "The dict"):
        columns = {name: pd.Series(np.atleast_1d(cells)) for name, cells in points.items()}
        return _from_frame(pd.DataFrame(columns), id_column)
    return RawPoints([_from_item(item, id_column, label(name)) for name, item in points.items()])


def read_points(
    points: Any, encoding: str | None, decimal: str | None, id_column: str | None
) -> RawPoints:
    """The points in any of the forms that ``read_places`` takes."""
    if isinstance(points, PathLike) or (isinstance(points, str) and _is_file(points)):
        path = Path(points).expanduser()
        return from_file(path, encoding, decimal, id_column)._replace(path=path)
    if hasattr(points, "__geo_interface__"):
        crs = getattr(points, "crs", None)
        return from_geojson(points.__geo_interface__, "the points", id_column, crs)
    if isinstance(points, pd.DataFrame):
        return _from_frame(points, id_column)
    if isinstance(points, Mapping):
        return _from_mapping(points, id_column)
    if isinstance(points, str) or not isinstance(points, Iterable):
        items = [points]
    else:
        items = list(points)
        if _is_one_point(items):
            items = [items]
    return RawPoints([_from_item(item, id_column) for item in items])
