"""Points as users give them, in a file or in Python, before they are placed on a DEM."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pyproj import CRS
from pyproj.exceptions import CRSError

from terrain_sun.base.errors import InputError, warn
from terrain_sun.tables.cells import kind, unique
from terrain_sun.tables.encoding import find_encoding, undecodable
from terrain_sun.tables.read import find_column, listed, misfit, read_table

DEGREES = CRS("OGC:CRS84")

_NAMES = (
    *("name", "point name", "site name", "station name", "όνομα", "ονομασία", "nom", "nombre"),
    *("nome", "label", "title", "station", "site", "point", "place", "location", "σταθμός"),
    *("σημείο", "θέση", "id", "point id", "site id", "station id", "code"),
)
_LONGITUDES = (
    *("lon", "longitude", "lng", "long", "lon deg", "lon dd", "long dd", "longitude deg"),
    *("decimal longitude", "γεωγραφικό μήκος", "μήκος", "längengrad", "länge", "longitud"),
)
_LATITUDES = (
    *("lat", "latitude", "lat deg", "lat dd", "latitude deg", "decimal latitude"),
    *("γεωγραφικό πλάτος", "πλάτος", "breitengrad", "breite", "latitud"),
)
_XS = ("x", "easting", "point x", "x coord", "x coordinate", "coord x", "utm x", "east", "\u03c7")
_YS = ("y", "northing", "point y", "y coord", "y coordinate", "coord y", "utm y", "north", "\u03c8")
_VECTORS = (".gpkg", ".shp", ".kml", ".kmz", ".gpx", ".fgb", ".gml", ".zip", ".sqlite", ".geojsonl")


class RawPoint(NamedTuple):
    """Coordinates are numbers or text. ``fault`` says why there are none."""

    name: str
    x: Any = None
    y: Any = None
    where: str = ""
    fault: str = ""


class RawPoints(NamedTuple):
    """Without a CRS the coordinates are in the DEM's own, unless they can only be degrees."""

    given: list[RawPoint]
    crs: CRS | None = DEGREES


def _label(value: Any) -> str:
    if value is None or pd.isna(value) is True:
        return ""
    return str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()


def _from_columns(
    source: str, columns: list[str], cells: Callable[[str], Sequence[Any]], where: Iterable[str]
) -> RawPoints:
    for across, up, crs in ((_LONGITUDES, _LATITUDES, DEGREES), (_XS, _YS, None)):  # noqa: B007
        x, y = find_column(columns, across, source), find_column(columns, up, source)
        if x and y:
            break
    else:
        raise InputError(
            f"{source} has no pair of coordinates, only {listed(columns)}: "
            "name two columns lon and lat, or x and y."
        )
    name = find_column(columns, _NAMES, source)
    if name is None:  # a first column of words names the points, whatever it is called
        first = next((column for column in columns if column not in (x, y)), None)
        if first and any(kind(_label(cell)) == "text" for cell in cells(first)):
            name = first
    xs, ys = cells(x), cells(y)
    names = map(_label, cells(name)) if name else [""] * len(xs)
    return RawPoints([RawPoint(*row) for row in zip(names, xs, ys, where, strict=True)], crs)


def _from_csv(path: Path, encoding: str) -> RawPoints:
    expected = (*_LONGITUDES, *_LATITUDES, *_XS, *_YS, "name")
    table = read_table(path, encoding=encoding, expected=expected, strict=False)
    lines = [*table.lines.tolist(), *table.misfits]
    where = [f"line {line} of {path.name}" for line in lines]
    points = _from_columns(
        path.name, table.columns, lambda column: table.text(column).tolist(), where[: len(table)]
    )
    rows = points.given + [
        RawPoint(cells[0], where=place, fault=misfit(cells, len(table.columns)))
        for cells, place in zip(table.misfits.values(), where[len(table) :], strict=True)
    ]
    return points._replace(given=[rows[index] for index in np.argsort(lines)])


def _from_frame(frame: pd.DataFrame) -> RawPoints:
    if frame.index.name is not None or frame.index.dtype.kind == "O":
        frame = frame.reset_index(allow_duplicates=True)
    columns = unique([str(column) for column in frame.columns])
    return _from_columns(
        "The DataFrame",
        columns,
        lambda column: frame.iloc[:, columns.index(column)].tolist(),
        [""] * len(frame),
    )


def _from_feature(feature: Any, where: str) -> Iterator[RawPoint]:
    feature = feature if isinstance(feature, Mapping) else {}
    properties = feature.get("properties")
    properties = (
        {str(k): v for k, v in properties.items()} if isinstance(properties, Mapping) else {}
    )
    column = find_column([k for k, v in properties.items() if _label(v)], _NAMES, "A feature")
    name = _label(properties[column] if column else feature.get("id"))
    geometry = feature.get("geometry", feature)
    shape = geometry.get("type") if isinstance(geometry, Mapping) else None
    if shape not in ("Point", "MultiPoint"):
        found = "has no geometry" if shape in (None, "Feature") else f"is a {shape}"
        yield RawPoint(name, where=where, fault=f"{found}: give a point.")
        return
    positions = geometry.get("coordinates")
    if shape == "Point" or not isinstance(positions, list | tuple) or not positions:
        positions = [positions]
    for position in positions:
        x, y, *_ = (
            (*position, None, None) if isinstance(position, list | tuple) else (position, None)
        )
        yield RawPoint(name, x, y, where)


def _from_features(features: Iterable[Any], crs: Any, source: str) -> RawPoints:
    try:
        crs = None if crs is None else CRS(crs).to_2d()
    except CRSError:
        raise InputError(f"The CRS of {source} is unknown: save it in EPSG:4326.") from None
    wheres = ((f, f"feature {number} of {source}") for number, f in enumerate(features, 1))
    return RawPoints([given for f, where in wheres for given in _from_feature(f, where)], crs)


def _from_geojson(content: Any, source: str, crs: Any = None) -> RawPoints:
    features = content
    if isinstance(content, Mapping):
        features = content.get("features", [content])
        if isinstance(named := content.get("crs"), Mapping):
            stated = named.get("properties")
            crs = stated.get("name", "") if isinstance(stated, Mapping) else ""
    if not isinstance(features, list | tuple):
        raise InputError(f"{source} holds no features: give a GeoJSON FeatureCollection of points.")
    return _from_features(features, DEGREES if crs is None else crs, source)


def _from_vectors(path: Path, encoding: str | None) -> RawPoints:
    import pyogrio
    import shapely

    try:
        layers = [name for name, shape in pyogrio.list_layers(path) if "Point" in (shape or "")]
        layers = [name for name in layers if pyogrio.read_info(path, layer=name)["features"]]
        layer = layers[0] if layers else 0
        about, _, shapes, fields = pyogrio.raw.read(
            path, layer=layer, encoding=encoding, datetime_as_string=True
        )
        shapes = shapely.from_wkb([] if shapes is None else shapes, on_invalid="ignore")
    except (RuntimeError, ValueError, LookupError):
        raise InputError(
            f"Cannot read {path.name} as a file of points: give a CSV, GeoJSON or GeoPackage."
        ) from None
    if len(layers) > 1:
        warn(f"Of the layers in {path.name} only {layer!r} is read: save another on its own.")
    features = (
        {
            "geometry": None if shape is None else shape.__geo_interface__,
            "properties": dict(zip(about["fields"], values, strict=True)),
        }
        for shape, *values in zip(shapes, *fields, strict=True)
    )
    return _from_features(features, about["crs"], path.name)


def _from_file(path: Path, encoding: str | None) -> RawPoints:
    if path.suffix.lower() in _VECTORS and path.is_file():
        return _from_vectors(path, encoding)
    encoding = find_encoding(path, encoding)
    try:
        with path.open(encoding=encoding) as file:
            start = file.read(4096)
            if not re.match(r'\s*(\[\s*)?\{\s*"', start) and "json" not in path.suffix.lower():
                return _from_csv(path, encoding)
            content = json.loads(start + file.read())
    except UnicodeError:
        raise undecodable(path, encoding) from None
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{path.name} is not valid JSON ({error}): correct it.") from None
    return _from_geojson(content, path.name)


def _parts(item: Any) -> list[Any]:
    if isinstance(item, str):
        text = item.strip().strip("()[]")
        marks = [mark for mark in (";", ", ", ",") if mark in text]
        splits = [text.split(mark) for mark in marks] + [text.split()]
        parts = next((split for split in splits if len(split) == 2), splits[0])
        return [part.strip() for part in parts]
    if hasattr(item, "x") and hasattr(item, "y") and not isinstance(item, Iterable):
        return [item.x, item.y]
    return list(item) if isinstance(item, Iterable) and not isinstance(item, Mapping) else [item]


def _from_item(item: Any, name: str = "") -> RawPoint:
    if isinstance(item, Mapping):
        found = _from_frame(pd.DataFrame([item])).given[0]
        return found._replace(name=name or found.name)
    if hasattr(item, "longitude") and hasattr(item, "latitude"):
        return RawPoint(name or _label(getattr(item, "name", "")), item.longitude, item.latitude)
    parts = _parts(item)
    if len(parts) == 2:
        return RawPoint(name, *parts)
    # In the text 22,5,38 the 22 is more likely half of a number than a name.
    named = len(parts) == 3 and not (isinstance(item, str) and kind(parts[0]) == "number")
    if named and not name and isinstance(parts[0], str | int | np.integer):
        return RawPoint(_label(parts[0]), *parts[1:])
    shown = " ".join(repr(item).split())[:60]
    return RawPoint(name, fault=f"is {shown}: give LON,LAT in degrees, as in 22.62,38.53.")


def _is_one_point(items: list[Any]) -> bool:
    def is_value(item: Any) -> bool:
        return len(_parts(item)) == 1 and np.isscalar(item)

    return len(items) in (2, 3) and all(map(is_value, items[-2:])) and np.isscalar(items[0])


def _is_file(text: str) -> bool:
    looks_like_pair = len(parts := _parts(text)) > 1 and kind(parts[-1]) == "number"
    return not looks_like_pair or (len(text) < 200 and Path(text).is_file())


def read_points(points: Any, encoding: str | None) -> RawPoints:
    """The points in any of the forms that ``read_places`` takes."""
    if isinstance(points, PathLike) or (isinstance(points, str) and _is_file(points)):
        return _from_file(Path(points).expanduser(), encoding)
    if hasattr(points, "__geo_interface__"):
        return _from_geojson(points.__geo_interface__, "the points", getattr(points, "crs", None))
    if isinstance(points, pd.DataFrame):
        return _from_frame(points)
    if isinstance(points, Mapping):
        if isinstance(points.get("type"), str):
            return _from_geojson(points, "the GeoJSON")
        columns = [str(name) for name in points]
        if all(find_column(columns, names, "The dict") for names in (_LONGITUDES, _LATITUDES)):
            cells = {name: pd.Series(np.atleast_1d(value)) for name, value in points.items()}
            return _from_frame(pd.DataFrame(cells))
        return RawPoints([_from_item(item, _label(name)) for name, item in points.items()])
    if isinstance(points, str) or not isinstance(points, Iterable):
        return RawPoints([_from_item(points)])
    items = list(points)
    return RawPoints([_from_item(item) for item in ([items] if _is_one_point(items) else items)])
