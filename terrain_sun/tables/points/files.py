"""Points from a file: a CSV, GeoJSON or another vector format."""

from __future__ import annotations

import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from terrain_sun.base.errors import InputError
from terrain_sun.tables.cells import MISSING, key
from terrain_sun.tables.encoding import find_encoding, undecodable
from terrain_sun.tables.points.columns import (
    LATITUDES,
    LONGITUDES,
    XS,
    YS,
    RawPoint,
    RawPoints,
    from_columns,
)
from terrain_sun.tables.points.features import from_geojson, from_vector_file
from terrain_sun.tables.read import Table, misfit, read_table

_VECTORS = (".gpkg", ".shp", ".kml", ".kmz", ".gpx", ".fgb", ".gml", ".zip", ".sqlite", ".geojsonl")
_WHOLE = re.compile(r"-?\d{1,18}", re.ASCII)  # which 64 bits hold
_CODE = re.compile(r"0\d|\+|\d{19}")  # the start of 007, of a telephone number, of a long id


def _as_typed(table: Table, column: str) -> list[str]:
    """But for an id such as plot_id, to which pandas adds .0 if one is blank."""
    cells = table.text(column).tolist()
    if re.fullmatch(".+id", key(column)):
        whole = [re.sub(r"[.,]0$", "", cell) for cell in cells]
        if all(_WHOLE.fullmatch(cell) or cell in MISSING for cell in whole):
            return whole
    return cells


def _converted(table: Table, column: str) -> list[Any]:
    """The cells as numbers if nothing is lost that way, and else as they were typed."""
    cells = _as_typed(table, column)
    filled = {cell for cell in cells if cell not in MISSING}
    if not filled or any(map(_CODE.match, filled)):
        return cells
    if all(map(_WHOLE.fullmatch, filled)):
        return [int(cell) if cell in filled else None for cell in cells]
    try:
        numbers = table.numbers(column)
    except InputError:  # words, or a mark that may be decimal or group thousands
        return cells
    stay_distinct = len(set(numbers[~np.isnan(numbers)])) == len(filled)  # unlike 1.1 and 1.10
    return numbers.tolist() if stay_distinct else cells


def _from_csv(path: Path, encoding: str, decimal: str | None, id_column: str | None) -> RawPoints:
    expected = (*LONGITUDES, *LATITUDES, *XS, *YS, "name")
    table = read_table(path, encoding=encoding, decimal=decimal, expected=expected, strict=False)
    lines = table.lines.tolist()
    columns = {column: _as_typed(table, column) for column in table.columns}
    columns = {
        column: cells
        for column, cells in columns.items()
        if any(cells) or not re.fullmatch(r"column \d+", column)  # a spreadsheet's blank margin
    }
    wheres = [f"line {line} of {path.name}" for line in lines]
    raw = from_columns(path.name, columns, wheres, id_column)

    carried = raw.points[0].attributes if raw.points else {}
    values = {column: _converted(table, column) for column in carried}
    by_line = {
        line: point._replace(attributes={column: values[column][row] for column in values})
        for row, (line, point) in enumerate(zip(lines, raw.points, strict=True))
    }
    for line, cells in table.misfits.items():
        fault = misfit(cells, len(table.columns))
        by_line[line] = RawPoint(cells[0], where=f"line {line} of {path.name}", fault=fault)
    return raw._replace(points=[by_line[line] for line in sorted(by_line)], units=table.units)


def parse_json(text: str, name: str) -> Any:
    if not text.strip():
        raise InputError(f"{name} is empty: check that it is complete.")
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        there = text[error.pos : error.pos + 20].partition("\n")[0]
        shown = f"at {there!r}" if there else "at its end"
        raise InputError(
            f"{name} is not valid JSON on line {error.lineno}, {shown} ({error.msg}): correct it."
        ) from None
    except (RecursionError, ValueError):
        raise InputError(f"{name} is not valid JSON: correct it.") from None


def from_file(
    path: Path, encoding: str | None, decimal: str | None, id_column: str | None
) -> RawPoints:
    if path.suffix.lower() in _VECTORS and path.is_file():
        return from_vector_file(path, encoding, id_column)
    encoding = find_encoding(path, encoding)
    try:
        with path.open(encoding=encoding) as file:
            start = file.read(4096)
            is_json = re.match(r'\s*(\[\s*)?\{\s*"', start) or "json" in path.suffix.lower()
            if not is_json:
                return _from_csv(path, encoding, decimal, id_column)
            content = parse_json(start + file.read(), path.name)
    except UnicodeError:
        raise undecodable(path, encoding) from None
    return from_geojson(content, path.name, id_column)
