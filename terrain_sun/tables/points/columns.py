"""What a table of points says: which columns hold the coordinates and names, and the rest."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

import pandas as pd
from pyproj import CRS

from terrain_sun.base.errors import InputError, OptionError
from terrain_sun.tables.cells import key, kind, name_and_unit
from terrain_sun.tables.read import find_column, listed

DEGREES = CRS("OGC:CRS84")

LONGITUDES = (
    *("lon", "longitude", "lng", "long", "lon deg", "lon dd", "long dd", "longitude deg"),
    *("decimal longitude", "γεωγραφικό μήκος", "μήκος", "längengrad", "länge", "longitud"),
)
LATITUDES = (
    *("lat", "latitude", "lat deg", "lat dd", "latitude deg", "decimal latitude"),
    *("γεωγραφικό πλάτος", "πλάτος", "breitengrad", "breite", "latitud"),
)
XS = ("x", "easting", "point x", "x coord", "x coordinate", "coord x", "utm x", "east", "\u03c7")
YS = ("y", "northing", "point y", "y coord", "y coordinate", "coord y", "utm y", "north", "\u03c8")

_NAMES = ("name", "point name", "site name", "station name", "όνομα", "ονομασία", "nom", "nombre")
_LABELS = (  # these may also hold what several points share
    *("nome", "label", "title", "station", "site", "point", "place", "location", "σταθμός"),
    *("σημείο", "θέση", "id", "point id", "site id", "station id", "code"),
)
_RANKS = {key(name): rank for rank, name in enumerate((*_NAMES, *_LABELS))}
_ID = re.compile(
    r"(?i:.*[\W_](id|no|nr|number|code)\.?|id[\W_].*|(plot|tree|osm|sample)(id|no|nr)?)"
    r"|.*[a-z](ID|Id|No|Nr)"
)
_ROW_NUMBER = re.compile(r"fid|gid|oid_?|objectid|ogc_fid|no\.?|nr\.?|number", re.IGNORECASE)

Columns = Mapping[str, Sequence[Any]]
"""The cells of each column, by its heading."""


class MissingIdColumn(OptionError):
    """`id_column` names a column that these points or zones lack."""


class RawPoint(NamedTuple):
    """A point as the user gave it. Coordinates are numbers or text.

    ``where`` is its place in the file, and ``fault`` says why it has no coordinates.
    ``attributes`` are its other cells, by heading.
    """

    name: str
    x: Any = None
    y: Any = None
    where: str = ""
    fault: str = ""
    attributes: Mapping[str, Any] = MappingProxyType({})


class RawPoints(NamedTuple):
    """Without a CRS the coordinates are in the DEM's own, unless they can only be degrees.

    ``units`` are those that a row under the header states. ``path`` is the points' file.
    """

    points: list[RawPoint]
    crs: CRS | None = DEGREES
    units: Mapping[str, str] = MappingProxyType({})
    path: Path | None = None


def label(value: Any) -> str:
    """A cell as a name. Whole numbers turn into floats beside a blank, and lose their .0 here."""
    if value is None or pd.isna(value) is True:
        return ""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return str(value).strip()


def _repeats(cells: Sequence[Any]) -> bool:
    names = [name for name in map(label, cells) if name]
    return len(set(names)) < len(names)


def _rank(column: str) -> int | None:
    return _RANKS.get(key(column), _RANKS.get(key(name_and_unit(column)[0])))


def is_id(column: str) -> bool:
    """Whether the heading is that of a name or an id."""
    return _rank(column) is not None or bool(_ID.fullmatch(column))


def require_id_column(columns: Sequence[str], id_column: str, source: str) -> str:
    column = find_column(columns, [id_column], source)
    if column is None:
        remedy = f"choose one of {listed(columns)}" if columns else "leave it out"
        raise MissingIdColumn(f"{source} has no column {id_column!r} for `id_column`: {remedy}.")
    return column


def naming_columns(columns: Columns, source: str, is_table: bool) -> list[str]:
    """The columns that may name a point, the best first."""
    ranks = {column: rank for column in columns if (rank := _rank(column)) is not None}
    named = sorted(ranks, key=ranks.__getitem__)
    if is_table and named:
        best = find_column(named, (*_NAMES, *_LABELS), source)  # which tells of a twin
        named.sort(key=lambda column: column != best)
    elif is_table and columns:  # a first column of words names the points, whatever it is called
        first = next(iter(columns))
        if any(kind(label(cell)) == "text" for cell in columns[first]):
            named = [first]
    ids = [
        column
        for pattern in (_ID, _ROW_NUMBER)
        for column in columns
        if pattern.fullmatch(column) and not _repeats(columns[column])
    ]
    if ids:  # they tell points apart better than a species or a site that repeats
        proper_names = {column for column, rank in ranks.items() if rank < len(_NAMES)}
        named = [c for c in named if c in proper_names or not _repeats(columns[c])]
    return named + ids


def names_and_attributes(
    columns: Columns, naming: list[str], count: int
) -> list[tuple[str, dict[str, Any]]]:
    """For each row, its first name in the ``naming`` columns, and the cells that go with it."""
    carried = dict(columns)
    if naming and key(naming[0]) == "name":  # the results have it under that heading
        del carried[naming[0]]
    rows = []
    for row in range(count):
        names = (label(columns[column][row]) for column in naming)
        name = next(filter(None, names), "")
        rows.append((name, {column: cells[row] for column, cells in carried.items()}))
    return rows


def _coordinate_columns(columns: list[str], source: str) -> tuple[str, str, CRS | None]:
    for x_names, y_names, crs in ((LONGITUDES, LATITUDES, DEGREES), (XS, YS, None)):
        x, y = find_column(columns, x_names, source), find_column(columns, y_names, source)
        if x and y:
            return x, y, crs
    raise InputError(
        f"{source} has no pair of coordinates, only {listed(columns)}: "
        "name two columns lon and lat, or x and y."
    )


def from_columns(
    source: str, columns: Columns, wheres: Sequence[str], id_column: str | None
) -> RawPoints:
    """The points of a table. ``wheres`` has each row's place in it, for messages."""
    x, y, crs = _coordinate_columns(list(columns), source)
    others = {column: cells for column, cells in columns.items() if column not in (x, y)}
    if id_column is None:
        naming = naming_columns(others, source, is_table=True)
    else:
        naming = [require_id_column(list(others), id_column, source)]
    rows = names_and_attributes(others, naming, len(wheres))
    points = [
        RawPoint(name, columns[x][row], columns[y][row], wheres[row], attributes=attributes)
        for row, (name, attributes) in enumerate(rows)
    ]
    return RawPoints(points, crs)
