"""What points, zones and the report all do with the user's places."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from terrain_sun.base.errors import InputError, warn
from terrain_sun.dem.grid import Window
from terrain_sun.dem.shapes.places import Place, PlacedPoints
from terrain_sun.dem.source import Dem
from terrain_sun.tables.cells import unique
from terrain_sun.tables.points.columns import label

_RESERVED = ("time", "time_bounds", "time_utc", "time_end", "bounds", "azimuth", "spatial_ref")
_NOT_IN_NETCDF = re.compile(r"^\W|[/\x00-\x1f\x7f]|\s$")  # in a variable's name


def cell_of(place: Place) -> Window:
    return Window(place.row, place.row + 1, place.col, place.col + 1)


def off_nodata(placed: PlacedPoints, dem: Dem) -> tuple[PlacedPoints, dict[str, float]]:
    """The places that have a height, and those heights by name."""
    elevations, faults = {}, {}
    for place in placed.places:
        elevation = float(dem.read(cell_of(place))[0, 0])
        if np.isnan(elevation):
            faults[place.name] = (
                f"at {place.longitude:.6g}, {place.latitude:.6g} lies on nodata: "
                "move it to a cell that has a height."
            )
        else:
            elevations[place.name] = elevation
    return placed.without(faults), elevations


def tell_problems(placed: PlacedPoints) -> None:
    """Warn of each point that is left out. If none remains, that is an error."""
    if not placed.places:
        first, *others = placed.problems
        raise InputError(first + (f" Nor can the other {len(others)} be used." if others else ""))
    for problem in placed.problems:
        warn(problem)


def _as_text(cell: Any) -> str:
    if isinstance(cell, dict | list):
        return json.dumps(cell, ensure_ascii=False, default=str)
    return label(cell)


def _as_column(cells: Sequence[Any]) -> pd.Series:
    """Whole numbers, which may be blank, or floats, or else text."""
    values = [cell if _as_text(cell) else None for cell in cells]
    filled = [value for value in values if value is not None]
    if filled and not any(isinstance(value, bool) for value in filled):
        if all(isinstance(value, Integral) for value in filled):
            if max(map(abs, filled)) < 2**63:
                return pd.Series(pd.array(values, "Int64"))
        elif all(isinstance(value, Real) for value in filled):
            return pd.Series(values, dtype=float)
    return pd.Series(list(map(_as_text, cells)), dtype=object)


def attributes_table(rows: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    headings = dict.fromkeys(heading for row in rows for heading in row)
    columns = {name: _as_column([row.get(name) for row in rows]) for name in headings}
    return pd.DataFrame(columns, pd.RangeIndex(len(rows)))


def users_columns(placed: PlacedPoints) -> pd.DataFrame:
    """The user's other columns, with a row for each place."""
    return attributes_table([placed.attributes[place.name] for place in placed.places])


def beside(ours: Iterable[str], users: pd.DataFrame) -> pd.DataFrame:
    """The user's columns, with input_ before any that is called like one of ours.

    Letter case does not tell columns apart, as it does not in a GeoPackage or a database.
    """
    taken = {name.casefold() for name in ours}
    names = [f"input_{name}" if name.casefold() in taken else name for name in users.columns]
    return users.set_axis(unique(names, fold=True), axis="columns")


def with_users_columns(table: pd.DataFrame, users: pd.DataFrame) -> pd.DataFrame:
    """``table`` has the same number of rows for each place in turn."""
    users = users.astype("category")  # so that a repeated cell takes a byte or two
    repeated = users.take(np.arange(len(users)).repeat(len(table) // len(users)))
    return pd.concat([table, repeated.reset_index(drop=True)], axis="columns")


def _as_array(column: pd.Series) -> np.ndarray:
    """Of a type that NetCDF and Zarr can store."""
    if column.dtype == object:
        return column.to_numpy(str)
    if column.dtype.kind == "i" and not column.hasnans:
        return column.to_numpy(np.int64)
    return column.to_numpy(float, na_value=np.nan)


def users_coords(users: pd.DataFrame, dim: str, ours: Iterable[str]) -> dict[str, Any]:
    """The user's columns as a Dataset's coordinates along ``dim``, clear of our own names."""
    users = users.rename(columns=lambda name: _NOT_IN_NETCDF.sub("_", name) or "_")
    columns = beside([*ours, *_RESERVED], users).items()
    return {str(name): (dim, _as_array(column)) for name, column in columns}
