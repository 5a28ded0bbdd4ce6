"""Points from GeoJSON and from the vector files that GDAL reads."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from pyproj import CRS
from pyproj.exceptions import CRSError

from terrain_sun.base.errors import InputError, warn
from terrain_sun.tables.points.columns import (
    DEGREES,
    RawPoint,
    RawPoints,
    label,
    names_and_attributes,
    naming_columns,
    require_id_column,
)


def _as_mapping(value: Any) -> Mapping[Any, Any]:
    return value if isinstance(value, Mapping) else {}


def _located(point: RawPoint, feature: Mapping[str, Any]) -> Iterator[RawPoint]:
    """The point at each of a feature's positions, or once with what is wrong."""
    geometry = _as_mapping(feature.get("geometry", feature))
    shape = geometry.get("type")
    if shape not in ("Point", "MultiPoint"):
        fault = "has no geometry" if shape in (None, "Feature") else f"is a {shape}"
        yield point._replace(fault=f"{fault}: give a point.")
        return
    positions = geometry.get("coordinates")
    if shape == "Point" or not isinstance(positions, list | tuple) or not positions:
        positions = [positions]
    for position in positions:
        numbers = list(position) if isinstance(position, list | tuple) else [position]
        x, y = [*numbers, None, None][:2]
        yield point._replace(x=x, y=y)


def _from_features(
    features: Iterable[Any], crs: Any, source: str, id_column: str | None
) -> RawPoints:
    try:
        crs = None if crs is None else CRS(crs).to_2d()
    except CRSError:
        raise InputError(f"The CRS of {source} is unknown: save it in EPSG:4326.") from None
    features = [_as_mapping(feature) for feature in features]
    columns: dict[str, list[Any]] = {}
    for row, feature in enumerate(features):
        for heading, value in _as_mapping(feature.get("properties")).items():
            if str(heading) not in columns:
                columns[str(heading)] = [None] * len(features)
            columns[str(heading)][row] = value
    own_ids = [feature.get("id") for feature in features]  # GeoJSON has it beside the properties
    if id_column is None or not features:
        naming = naming_columns(columns, source, is_table=False)
    else:
        if any(map(label, own_ids)) and id_column.lower() == "id":
            columns.setdefault("id", own_ids)
        naming = [require_id_column(list(columns), id_column, source)]
    points: list[RawPoint] = []
    for row, (name, attributes) in enumerate(names_and_attributes(columns, naming, len(features))):
        if not name and id_column is None:
            name = label(own_ids[row])
        point = RawPoint(name, where=f"feature {row + 1} of {source}", attributes=attributes)
        points += _located(point, features[row])
    return RawPoints(points, crs)


def from_geojson(content: Any, source: str, id_column: str | None, crs: Any = None) -> RawPoints:
    features = content
    if isinstance(content, Mapping):
        features = content.get("features", [content])
        if isinstance(content.get("crs"), Mapping):
            crs = _as_mapping(content["crs"].get("properties")).get("name", "")
    if not isinstance(features, list | tuple):
        raise InputError(f"{source} holds no features: give a GeoJSON FeatureCollection of points.")
    return _from_features(features, DEGREES if crs is None else crs, source, id_column)


def read_layer(
    path: Path, layer: str | int, encoding: str | None, id_column: str | None
) -> tuple[list[dict[str, Any]], str | None]:
    """A vector file's features as GeoJSON has them, and its CRS. Raises what pyogrio does."""
    import pyogrio
    import shapely

    about, keys, shapes, fields = pyogrio.raw.read(
        path, layer=layer, encoding=encoding, datetime_as_string=True, return_fids=True
    )
    columns = {}
    # A GeoPackage's primary key is not among its fields, though users may keep their ids in it.
    primary_key = pyogrio.read_info(path, layer=layer).get("fid_column")
    if primary_key and (primary_key != "fid" or str(id_column).lower() == "fid"):
        columns[primary_key] = keys.tolist()
    for heading, dtype, values in zip(about["fields"], about["dtypes"], fields, strict=True):
        cells = values.tolist()
        if str(dtype).startswith("int"):  # with a blank among them they come as floats
            cells = [int(cell) if label(cell) else None for cell in cells]
        columns[heading] = cells
    geometries = shapely.from_wkb([] if shapes is None else shapes, on_invalid="ignore")
    features = [
        {
            "type": "Feature",
            "geometry": None if geometry is None else geometry.__geo_interface__,
            "properties": {heading: cells[row] for heading, cells in columns.items()},
        }
        for row, geometry in enumerate(geometries)
    ]
    return features, about["crs"]


def from_vector_file(path: Path, encoding: str | None, id_column: str | None) -> RawPoints:
    import pyogrio

    try:
        layers = [name for name, shape in pyogrio.list_layers(path) if "Point" in (shape or "")]
        layers = [name for name in layers if pyogrio.read_info(path, layer=name)["features"]]
        features, crs = read_layer(path, layers[0] if layers else 0, encoding, id_column)
    except UnicodeError:
        raise InputError(
            f"The attributes of {path.name} are misread: name their code page with `encoding`."
        ) from None
    except (RuntimeError, ValueError, LookupError):
        raise InputError(
            f"Cannot read {path.name} as a file of points: give a CSV, GeoJSON or GeoPackage."
        ) from None
    if len(layers) > 1:
        warn(f"Of the layers in {path.name} only {layers[0]!r} is read: save another on its own.")
    return _from_features(features, crs, path.name, id_column)
