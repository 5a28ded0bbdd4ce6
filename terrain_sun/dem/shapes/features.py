"""Named shapes and their CRS, from a vector file or from Python objects."""

from __future__ import annotations

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import shapely
from pyproj import CRS
from shapely.errors import ShapelyError
from shapely.geometry import shape

from terrain_sun.base.crs import parse_crs
from terrain_sun.base.errors import InputError, OptionError, ignoring
from terrain_sun.dem import georef
from terrain_sun.tables.encoding import find_encoding

Named = list[tuple[str, Any]]
_NAME_FIELDS = ("name", "name.*|.*_name|label|title|zone", "id", ".*_id|code")
_MAY_HOLD_POLYGONS = "Polygon|Surface|Unknown"
_HARMLESS = "Several features with id|Non closed ring|organizePolygons|.*winding order"  # from GDAL


def _name(properties: dict[str, Any], number: int) -> str:
    for pattern in _NAME_FIELDS:
        for key, value in properties.items():
            if re.fullmatch(pattern, str(key), re.I) and str(value) not in ("", "None", "nan"):
                return _respelt(str(value))
    return str(number)


def _respelt(name: str) -> str:
    """Text of no declared encoding is read as Latin-1, though it may be UTF-8 or from Windows."""
    for encoding in ("utf-8", "cp1252"):
        with suppress(UnicodeError):
            return name.encode("latin-1").decode(encoding)
    return name


def _as_utf8(path: Path) -> Path | bytes:
    """GDAL reads GeoJSON only in UTF-8."""
    if path.suffix.lower() not in (".geojson", ".json"):
        return path
    encoding = find_encoding(path, offer_option=False)
    return path if encoding == "utf-8" else path.read_text(encoding, "replace").encode()


def from_file(text: str, flag: str) -> tuple[Named, CRS | None]:
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    path, layer = Path(text).expanduser(), None
    if not path.exists() and Path(text.rpartition(":")[0]).is_file():
        path, layer = Path(text.rpartition(":")[0]), text.rpartition(":")[2]
    if not path.exists():
        raise InputError(f"There is no file {text!r} for {flag}: check the path.")
    try:
        with ignoring(UserWarning, "Measured"), ignoring(RuntimeWarning, _HARMLESS):
            data = _as_utf8(path)
            kinds = pyogrio.list_layers(data)
            layers = [name for name, kind in kinds if re.search(_MAY_HOLD_POLYGONS, str(kind))]
            if layer is None and len(layers) > 1:
                raise InputError(
                    f"{path.name} holds the layers {', '.join(layers)}: choose one, as in "
                    f"{flag} {path.name}:{layers[0]}."
                )
            layer = layer or next(iter(layers), None)
            if not isinstance(data, Path):
                layer = None  # one in memory is named anew each time
            try:
                about, _, shapes, fields = pyogrio.raw.read(data, layer=layer, force_2d=True)
            except UnicodeDecodeError:
                about, _, shapes, fields = pyogrio.raw.read(
                    data, layer=layer, force_2d=True, encoding="ISO-8859-1"
                )
        geometries = [] if shapes is None else shapely.from_wkb(shapes, on_invalid="fix")
    except (DataSourceError, DataLayerError, ShapelyError, UnicodeError) as error:
        raise InputError(
            f"Cannot read {path.name} for {flag} ({' '.join(str(error).split(';')[0].split())}): "
            "give a whole GeoJSON, GeoPackage or Shapefile."
        ) from None
    columns = dict(zip(about["fields"], fields, strict=True))
    named = [
        (_name({key: column[k] for key, column in columns.items()}, k + 1), geometry)
        for k, geometry in enumerate(geometries)
    ]
    return named, georef.horizontal(CRS(about["crs"]), path.name) if about["crs"] else None


def from_object(source: Any, flag: str) -> tuple[Named, CRS | None]:
    def features(item: Any) -> list[dict[str, Any]]:
        if isinstance(item, list | tuple):
            return [feature for part in item for feature in features(part)]
        mapping = getattr(item, "__geo_interface__", item)
        if mapping["type"] == "FeatureCollection":
            return list(mapping["features"])
        return [mapping if mapping["type"] == "Feature" else {"geometry": mapping}]

    try:
        named = [
            (_name(feature.get("properties") or {}, k), shape(feature["geometry"]))
            for k, feature in enumerate(features(source), 1)
            if feature["geometry"]
        ]
    except (AttributeError, IndexError, KeyError, TypeError, ValueError, ShapelyError):
        raise OptionError(
            f"Cannot read a {type(source).__name__} as {flag}: give a box, a file, or polygons."
        ) from None
    crs = getattr(source, "crs", None)
    return named, None if crs is None else georef.horizontal(parse_crs(crs), flag)
