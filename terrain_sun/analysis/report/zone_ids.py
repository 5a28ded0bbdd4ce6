"""Names zones by a column of the user's choice."""

from __future__ import annotations

import os
import re
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from terrain_sun.base.errors import InputError
from terrain_sun.dem.grid import Grid
from terrain_sun.dem.shapes.area import read_polygons
from terrain_sun.tables.points.columns import label, require_id_column
from terrain_sun.tables.points.features import read_layer


def _features_of_file(text: str, id_column: str) -> tuple[list[Any], Any]:
    import pyogrio

    path, layer = Path(text).expanduser(), None
    if not path.exists():
        name, _, layer = text.rpartition(":")
        path = Path(name)
        if not path.is_file():  # a box
            return [], None
    layers = [n for n, kind in pyogrio.list_layers(path) if re.search("Pol|Unk|Surf", str(kind))]
    try:
        return read_layer(path, layer or next(iter(layers), 0), None, id_column)
    except UnicodeError:
        raise InputError(f"The attributes of {path.name} are misread: save it as UTF-8.") from None


def _features_of_object(source: Any) -> list[Any]:
    if isinstance(source, list | tuple):
        return [feature for part in source for feature in _features_of_object(part)]
    mapping = getattr(source, "__geo_interface__", source)
    if not isinstance(mapping, dict) or not mapping["type"].startswith("Feature"):
        return []
    return list(mapping.get("features", [mapping]))


def named_by(source: Any, id_column: str, grid: Grid) -> Any:
    """The same zones for ``read_polygons``, with the id as each one's only attribute."""
    read_polygons(source, grid)  # which refuses bad zones in its own words
    if isinstance(source, str | os.PathLike):
        features, crs = _features_of_file(os.fspath(source), id_column)
    else:
        features, crs = _features_of_object(source), getattr(source, "crs", None)
    rows = [{str(k): v for k, v in (one.get("properties") or {}).items()} for one in features]
    columns = list(dict.fromkeys(column for row in rows for column in row))
    column = require_id_column(columns, id_column, "`zones`")
    named = [
        {**feature, "properties": {"name": label(row.get(column))}}
        for feature, row in zip(features, rows, strict=True)
    ]
    collection = {"type": "FeatureCollection", "features": named}
    return SimpleNamespace(__geo_interface__=collection, crs=crs)
