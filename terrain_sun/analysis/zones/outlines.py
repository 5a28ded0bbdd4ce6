"""The user's zones: their names, their other attributes, and their outlines on the DEM."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Geod, Transformer
from shapely.geometry import shape

from terrain_sun.base.errors import InputError, ignoring
from terrain_sun.dem.grid import Grid
from terrain_sun.dem.shapes.features import from_file, from_object
from terrain_sun.dem.shapes.polygons import outline, read_polygons
from terrain_sun.tables.cells import unique
from terrain_sun.tables.encoding import find_encoding
from terrain_sun.tables.points.columns import (
    label,
    names_and_attributes,
    naming_columns,
    require_id_column,
)
from terrain_sun.tables.points.features import read_layer

Feature = Mapping[str, Any]

NOT_A_POLYGON = "is not a polygon"

_EARTH = Geod(ellps="WGS84")
_WGS84 = CRS.from_epsg(4326)
_ZONE_NAME = re.compile(r"name.*|.*_name|zone|basin|catchment|field|parcel|stand", re.IGNORECASE)
_PIECES = 256  # of an outline, so that its sides keep their course when taken as geodesics


@dataclass(frozen=True)
class Zone:
    """``shape`` is the part on the DEM, in columns and rows with whole numbers at the centres.

    ``on_dem`` is that part's share of the zone's area. ``fault`` says why there is no such part.
    """

    name: str
    attributes: Mapping[str, Any]
    shape: Any
    on_dem: float
    fault: str = ""


def file_of(source: Any) -> tuple[Path, str | None] | None:
    """The path and layer of FILE or FILE:LAYER; None for a box or an object."""
    if not isinstance(source, str | os.PathLike):
        return None
    text = os.fspath(source)
    name, _, layer = text.rpartition(":")
    if os.path.exists(Path(text).expanduser()):  # noqa: PTH110 - never raises
        return Path(text).expanduser(), None
    return (Path(name), layer) if os.path.isfile(name) else None  # noqa: PTH113


def _encodings_to_try(path: Path) -> list[str | None]:
    """None leaves it to the file."""
    if path.suffix.lower() in (".geojson", ".json"):
        return [None, find_encoding(path, offer_option=False)]
    if path.suffix.lower() == ".shp" and not path.with_suffix(".cpg").exists():
        return ["utf-8", None]  # which would read any bytes as Latin-1
    return [None, "cp1252"]


def _features_of_file(
    path: Path, layer: str | None, encoding: str | None, id_column: str | None
) -> list[Any]:
    import pyogrio

    # The outlines have been read already, and any fault of the file has been told then.
    with ignoring(UserWarning, "Measured"), ignoring(RuntimeWarning, ""):
        kinds = pyogrio.list_layers(path)
        layers = [name for name, kind in kinds if re.search("Polygon|Surface|Unknown", str(kind))]
        for tried in [encoding] if encoding else _encodings_to_try(path):
            with suppress(UnicodeError, LookupError):
                return read_layer(path, layer or next(iter(layers), 0), tried, id_column)[0]
    raise InputError(
        f"The attributes of {path.name} are misread: name their code page with `encoding`."
    )


def _features_of_object(source: Any) -> list[Feature]:
    if isinstance(source, list | tuple):
        return [feature for part in source for feature in _features_of_object(part)]
    mapping = getattr(source, "__geo_interface__", source)
    if not isinstance(mapping, Mapping):  # a box
        return []
    if mapping["type"] == "FeatureCollection":
        return list(mapping["features"])
    return [mapping if mapping["type"] == "Feature" else {"geometry": mapping}]


def _names_and_attributes(
    features: list[Feature], id_column: str | None, source: str
) -> list[tuple[str, dict[str, Any]]]:
    """Much as for points. A zone without a name takes its number, counted from 1."""
    rows = [{str(k): v for k, v in (one.get("properties") or {}).items()} for one in features]
    headings = dict.fromkeys(heading for row in rows for heading in row)
    columns: dict[str, list[Any]] = {
        heading: [row.get(heading) for row in rows] for heading in headings
    }
    own_ids = [label(one.get("id")) for one in features]  # GeoJSON has it beside the properties
    if id_column is None:
        naming = [heading for heading in columns if _ZONE_NAME.fullmatch(heading)]
        naming = [one for one in naming if len(set(map(label, columns[one]))) == len(features)]
        naming += naming_columns(columns, source, is_table=False)
        naming.sort(key=lambda heading: heading.lower() != "name")
    else:
        if any(own_ids) and id_column.lower() == "id":
            columns.setdefault("id", own_ids)
        naming = [require_id_column(list(columns), id_column, source)]
    found = names_and_attributes(columns, naming, len(features))
    names = [name or own_ids[row] or str(row + 1) for row, (name, _) in enumerate(found)]
    return [(name, cells) for name, (_, cells) in zip(unique(names), found, strict=True)]


def _true_area(geometry: Any, crs: CRS) -> float:
    """On the ellipsoid [m2]."""
    to_degrees = Transformer.from_crs(crs, _WGS84, always_xy=True)

    def ring_area(ring: Any) -> float:
        fine = ring.segmentize(ring.length / _PIECES)
        lon, lat = to_degrees.transform(*shapely.get_coordinates(fine).T)
        return abs(_EARTH.polygon_area_perimeter(lon, lat)[0])

    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(shapely.force_2d(geometry))))
    polygons = [part for part in parts if part.area > 0]
    return sum(ring_area(one.exterior) - sum(map(ring_area, one.interiors)) for one in polygons)


def _share_on_dem(original: Any, crs: CRS | None, placed: Any, grid: Grid) -> float:
    """``placed`` may have lost what lies far from the DEM, so the whole is taken as it came."""
    part = placed & outline(grid)
    if part.area == 0:
        return 0.0
    if outline(grid).contains_properly(placed):
        return 1.0
    if np.allclose(original.bounds, placed.bounds, rtol=1e-12, atol=0):  # it was not moved
        crs = grid.crs
    return min(_true_area(part, grid.crs) / _true_area(original, crs or _WGS84), 1.0)


def in_cells(placed: Any, grid: Grid) -> Any:
    """From the grid's CRS into columns and rows, with whole numbers at the cells' centres."""
    t = ~grid.transform
    matrix, shift = np.array([[t.a, t.d], [t.b, t.e]]), np.array([t.c, t.f]) - 0.5
    # Rounded, so that a border through cells' centres does not miss them by a rounding error.
    return shapely.transform(placed, lambda xy: (xy @ matrix + shift).round(6))


def _part_on_grid(placed: Any, grid: Grid) -> Any:
    """In cells; None if there is no such part."""
    whole_grid = shapely.box(-0.5, -0.5, grid.width - 0.5, grid.height - 0.5)
    parts = shapely.get_parts(shapely.make_valid(in_cells(placed, grid)) & whole_grid)
    polygons = [one for one in shapely.get_parts(parts) if one.area > 0]
    return shapely.MultiPolygon(polygons) if polygons else None


def _read_one(
    source: Any, grid: Grid, id_column: str | None, encoding: str | None
) -> tuple[list[Feature], list[Any], CRS | None]:
    """The features, the outline of each as it came (or None), and their CRS."""
    file = file_of(source)
    if file is not None:
        named, crs = from_file(os.fspath(source), "`zones`")
        return _features_of_file(*file, encoding, id_column), [one for _, one in named], crs
    placed = read_polygons(source, grid)  # which refuses bad zones in its own words
    features = _features_of_object(source)
    if not features:  # a box, which is measured as it lies in the DEM's CRS
        return [{}], [placed[0][1]], grid.crs
    outlines = [shape(one["geometry"]) if one["geometry"] else None for one in features]
    return features, outlines, from_object(source, "`zones`")[1]


def _placed(outlines: list[Any], crs: CRS | None, grid: Grid) -> Iterator[tuple[Any, float, str]]:
    """What a ``Zone`` has besides its name and attributes."""
    # Under their numbers, since those that are no polygons drop out.
    features = [
        {"type": "Feature", "geometry": one, "properties": {"name": number}}
        for number, one in enumerate(outlines)
    ]
    collection = {"type": "FeatureCollection", "features": features}
    polygons = dict(read_polygons(SimpleNamespace(__geo_interface__=collection, crs=crs), grid))
    for number, original in enumerate(outlines):
        polygon = polygons.get(str(number))
        part = None if polygon is None else _part_on_grid(polygon, grid)
        if part is None:
            fault = NOT_A_POLYGON if polygon is None else "lies outside the DEM"
            yield shapely.Polygon(), 0.0, fault
        else:
            yield part, _share_on_dem(original, crs, polygon, grid), ""


def sources_of(zones: Any) -> list[Any]:
    """Each file or table of a list has a CRS of its own. Any other list is one source."""
    if isinstance(zones, list | tuple) and not any(isinstance(one, Real) for one in zones):
        apart = str | os.PathLike | list | tuple
        if any(isinstance(one, apart) or hasattr(one, "crs") for one in zones):
            return list(zones)
    return [zones]


def read_zones(zones: Any, grid: Grid, id_column: str | None, encoding: str | None) -> list[Zone]:
    """A zone for every feature, in their order, even for one that is no polygon or is far away."""
    features: list[Feature] = []
    placed: list[tuple[Any, float, str]] = []
    for source in sources_of(zones):
        own_features, outlines, crs = _read_one(source, grid, id_column, encoding)
        features += own_features
        placed += _placed(outlines, crs, grid)
    file = file_of(zones)
    named = _names_and_attributes(features, id_column, "`zones`" if file is None else file[0].name)
    return [Zone(name, cells, *where) for (name, cells), where in zip(named, placed, strict=True)]
