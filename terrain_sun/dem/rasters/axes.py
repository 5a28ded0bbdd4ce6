"""From the coordinates and attributes of a DataArray to a CRS and a transform."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np
from affine import Affine
from pyproj import CRS
from pyproj.exceptions import CRSError

from terrain_sun.base.errors import InputError

if TYPE_CHECKING:
    import xarray as xr

INDEX_NAMES = {"y": "row of the rotated grid", "x": "column of the rotated grid"}
_DEGREES = {"y": ("lat", "latitude"), "x": ("lon", "long", "longitude")}
_NAMES = {"y": ("y", "northing", "rlat"), "x": ("x", "easting", "rlon")}
_COMPASS = {"y": "n", "x": "e"}


def _in_degrees(array: xr.DataArray, dim: Any, axis: str) -> bool:
    attrs = array[dim].attrs
    units = str(attrs.get("units", "")).lower().replace("degrees", "degree").replace("_", "")
    words = (str(dim).lower(), attrs.get("standard_name"))
    return units.startswith("degree" + _COMPASS[axis]) or any(w in _DEGREES[axis] for w in words)


def spatial_dims(array: xr.DataArray) -> tuple[Any, Any] | None:
    """The names of the y and x dimensions."""

    def fits(dim: Any, axis: str) -> bool:
        attrs = array[dim].attrs
        return (
            str(dim).lower() in _NAMES[axis]
            or _in_degrees(array, dim, axis)
            or str(attrs.get("axis", "")).lower() == axis
            or attrs.get("standard_name") == f"projection_{axis}_coordinate"
        )

    y, x = (next((dim for dim in array.dims if fits(dim, axis)), None) for axis in "yx")
    return None if y is None or x is None or y == x else (y, x)


def _mapping(array: xr.DataArray) -> dict[Any, Any]:
    names = (array.encoding.get("grid_mapping"), array.attrs.get("grid_mapping"))
    for name in (*names, "spatial_ref", "crs"):
        if name in array.coords:
            return array.coords[name].attrs
    for coordinate in array.coords.values():
        if "crs_wkt" in coordinate.attrs or "grid_mapping_name" in coordinate.attrs:
            return coordinate.attrs
    return {}


def crs_of(array: xr.DataArray, dims: tuple[Any, Any]) -> CRS | None:
    mapping = _mapping(array)
    for text in (mapping.get("crs_wkt"), mapping.get("spatial_ref"), array.attrs.get("crs")):
        with suppress(CRSError):
            if text is not None:
                return CRS.from_user_input(text)
    with suppress(CRSError, KeyError):
        return CRS.from_cf(mapping)
    degrees = all(_in_degrees(array, dim, axis) for dim, axis in zip(dims, "yx", strict=True))
    return CRS.from_epsg(4326) if degrees else None


def _stored_transform(array: xr.DataArray) -> Affine | None:
    with suppress(KeyError, TypeError, ValueError):
        numbers = _mapping(array)["GeoTransform"]
        return Affine.from_gdal(
            *map(float, numbers.split() if hasattr(numbers, "split") else numbers)
        )
    return None


def transform_of(array: xr.DataArray, dims: tuple[Any, Any], crs: CRS, name: str) -> Affine:
    """Coordinates rule. A stored transform lends its digits where it agrees with them."""
    stored = _stored_transform(array)
    if stored is not None and (stored.b or stored.d):
        return _rotated(array, dims, stored, name)
    if not all(dim in array.coords for dim in dims):
        if stored is None or any(dim in array.coords for dim in dims):
            raise InputError(
                f"{name} has no coordinates along {dims[0]} and {dims[1]}: assign those of the "
                "cells' centres."
            )
        return stored
    rows, columns = (_centres(array[dim], crs) for dim in dims)
    if crs.is_geographic and columns.size > 1 and np.abs(np.diff(columns)).max() > 180:
        columns = np.unwrap(columns, period=360)
    y = _axis(rows, (stored.f, stored.e) if stored else None, f"{dims[0]} of {name}")
    x = _axis(columns, (stored.c, stored.a) if stored else None, f"{dims[1]} of {name}")
    if x is None and y is not None:
        x = float(columns[0]) - abs(y[1]) / 2, abs(y[1])
    if y is None and x is not None:
        y = float(rows[0]) + abs(x[1]) / 2, -abs(x[1])
    if x is None or y is None:
        raise InputError(f"{name} is one cell of unknown size: use .rio.write_transform().")
    return Affine(x[1], 0, x[0], 0, y[1], y[0])


def _centres(axis: xr.DataArray, crs: CRS) -> np.ndarray:
    values = axis.values
    if values.dtype.kind not in "iuf":
        raise InputError(f"The coordinate {axis.name} holds no numbers: assign map coordinates.")
    if crs.is_projected and str(axis.attrs.get("units")).lower().startswith(("km", "kilomet")):
        return values.astype(float) * (1000 / crs.axis_info[0].unit_conversion_factor)
    return values


def _axis(
    centres: np.ndarray, stored: tuple[float, float] | None, what: str
) -> tuple[float, float] | None:
    """The first edge and the step of evenly spaced centres; None for a lone one of unknown size."""
    values, places = centres.astype(float), np.arange(len(centres)) + 0.5
    precision = np.float32 if (values.astype(np.float32) == values).all() else np.float64
    noise = float(np.spacing(np.abs(values).max().astype(precision)))
    if len(values) > 1:
        step = (values[-1] - values[0]) / (len(values) - 1)
    elif stored is None:
        return None
    else:
        step = stored[1]

    def fits(edge: float, size: float, slack: float) -> bool:
        return bool(size and np.abs(edge + size * places - values).max() <= slack)

    if np.isfinite(values).all() and step:
        # Whole and half metres are exact in float32, so first look for an exact fit.
        for slack in (1e-7 * abs(step), max(noise, 1e-6 * abs(step))):
            for edge, size in _candidates(values[0], step, stored):
                if fits(edge, size, slack):
                    return float(edge), float(size)
        size, edge = np.polyfit(places, values - values[0], 1) if len(values) > 1 else (step, 0)
        if fits(values[0] + edge, size, max(noise, 0.02 * abs(step))):
            return float(values[0] + edge), float(size)
    if stored is not None and _ends_in_padding(values, stored[1], noise):
        return _axis(centres[:-1], stored, what)
    raise InputError(
        f"The coordinates {what} are not evenly spaced: sort them, or resample to a regular grid. "
        'If they come from coarsen, give it boundary="trim".'
    )


def _ends_in_padding(centres: np.ndarray, fine_step: float, noise: float) -> bool:
    """Whether ``coarsen(boundary="pad")`` explains the centres of cells that were ``fine_step``.

    It averages the centres that it joins, so each missing cell draws the last in by half a cell.
    """
    if len(centres) < 3 or not fine_step or not np.isfinite(centres).all():
        return False
    steps = np.diff(centres) / fine_step * np.sign((centres[1] - centres[0]) * fine_step)
    joined = round(steps[0])
    missing = round(2 * (joined - steps[-1]))
    expected = [*[joined] * (len(steps) - 1), joined - missing / 2]
    slack = max(2 * noise / abs(fine_step), 0.02)
    return 0 < missing < joined and np.allclose(steps, expected, rtol=0, atol=slack)


def _candidates(
    first: float, step: float, stored: tuple[float, float] | None
) -> list[tuple[float, float]]:
    """Edges and steps that rounded coordinates may have come from, the likeliest first."""
    found = []
    if stored is not None and stored[1]:
        size = stored[1] * round(step / stored[1])
        halves = round(2 * (first - size / 2 - stored[0]) / stored[1])
        found.append((stored[0] + stored[1] * halves / 2, size))
    whole_arc_seconds = float(f"{step * 3600:.2g}") / 3600
    unit_fraction = 1 / (round(1 / step) or 1)
    sizes = float(f"{step:.2g}"), whole_arc_seconds, unit_fraction, float(f"{step:.5g}")
    # First with a centre or an edge on a multiple of the step, then wherever the first one lies.
    found += [(round(2 * first / size - 1) * size / 2, size) for size in sizes]
    return found + [(first - size / 2, size) for size in (*sizes, step)]


def _rotated(array: xr.DataArray, dims: tuple[Any, Any], stored: Affine, name: str) -> Affine:
    if {"xc", "yc"} <= set(array.coords):  # as rioxarray gives them
        x, y = (array.coords[c].transpose(*dims) for c in ("xc", "yc"))
        rows = (~stored @ (x[:, 0].values, y[:, 0].values))[1]
        columns = (~stored @ (x[0].values, y[0].values))[0]
    elif [array[dim].attrs.get("long_name") for dim in dims] == [*INDEX_NAMES.values()]:
        rows, columns = (array[dim].values for dim in dims)
    else:
        return stored
    down, right = (_axis(v, (0, 1), f"of {name}") or (0, 1) for v in (rows, columns))
    return stored @ Affine(right[1], 0, right[0], 0, down[1], down[0])
