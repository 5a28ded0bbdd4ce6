"""NetCDF files, Zarr stores and xarray objects, by the CF conventions."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from pyproj import CRS
from pyproj.exceptions import CRSError

from terrain_sun.base.errors import InputError, ignoring
from terrain_sun.weather.grids.files.calendars import read_times
from terrain_sun.weather.grids.files.find import GridSource
from terrain_sun.weather.grids.files.variable import Contents, Times, Variable, Wanted
from terrain_sun.weather.grids.mesh import Curvilinear, Mesh, Rectilinear, mean_of_known

_NETCDF = threading.RLock()  # the NetCDF library is not safe in threads
_LONGITUDE = ("lon", "longitude", "nav_lon", "xlong", "long")
_LATITUDE = ("lat", "latitude", "nav_lat", "xlat")
_X = ("x", "rlon", "easting", "projection_x_coordinate", "grid_longitude")
_Y = ("y", "rlat", "northing", "projection_y_coordinate", "grid_latitude")
# ERA5's expver holds the final and the early release, of which each hour has one.
_ENSEMBLES = ("ensemble", "number", "member", "member_id", "realization", "ens", "expver")
_ABOUT = ("title", "source", "id", "project_id", "mip_era", "conventions", "shortname", "comment")
_SAME_PLACE = 0.02  # degrees; a projection's sphere and the ellipsoid may differ by about this


@contextmanager
def _opened(source: GridSource) -> Iterator[xr.Dataset]:
    if source.format == "xarray":
        data = source.content
        if isinstance(data, xr.DataArray):
            data = data.to_dataset(name=data.name or "radiation")
        if not isinstance(data, xr.Dataset):
            raise InputError(f"`weather` cannot be a {type(data).__name__}: give a Dataset.")
        yield data
        return
    engine = "zarr" if source.format == "zarr" else "netcdf4"
    with (
        _NETCDF,
        ignoring(xr.SerializationWarning),
        ignoring(RuntimeWarning, "Failed to open Zarr store with consolidated"),
        xr.open_dataset(
            source.content, engine=engine, decode_times=False, decode_timedelta=False, cache=False
        ) as data,
    ):
        yield data


@dataclass(frozen=True, eq=False)
class _Reader:
    """``times`` and ``space`` are dimensions; None for one that a single node lacks."""

    source: GridSource
    name: Any
    times: tuple[Any, ...]
    space: tuple[Any, Any]

    def __call__(self, positions: np.ndarray, rows: slice, columns: slice) -> np.ndarray:
        with _opened(self.source) as data:
            variable = data.variables[self.name]
            # A forecast has two dimensions of time: its start, and the step from there.
            sizes = [variable.sizes[dim] for dim in self.times]
            indices = np.unravel_index(positions, sizes) if sizes else ()
            cut: dict[Any, Any] = dict(zip(self.space, (rows, columns), strict=True))
            picks = []
            for dim, index in zip(self.times, indices, strict=True):
                distinct, pick = np.unique(index, return_inverse=True)
                unbroken = distinct[-1] - distinct[0] < len(distinct)
                cut[dim] = slice(distinct[0], distinct[-1] + 1) if unbroken else distinct
                picks.append(pick)
            cut.pop(None, None)
            part = variable.isel(cut)
            # This may run inside a task, where a cluster must not be asked for more tasks.
            part = part.compute(scheduler="synchronous") if part.chunks else part.compute()
        values = _unpacked(part.transpose(..., *self.times, *filter(None, self.space)))
        shape = [part.sizes.get(dim, 1) for dim in (*self.times, *self.space)]
        values = mean_of_known(values.reshape(-1, *shape), 0)
        return values[tuple(picks)] if picks else values[None]


def _unpacked(variable: xr.Variable) -> np.ndarray:
    """An array that was opened without masking still has its fill and scale as attributes."""
    values, attrs = variable.values, variable.attrs
    if values.dtype.kind == "m":
        return values / np.timedelta64(1, "s")
    fill = np.ravel(attrs.get("_FillValue", attrs.get("missing_value", []))).astype(float)
    values = np.where(np.isin(values, fill), np.nan, values.astype(float))
    return values * float(attrs.get("scale_factor", 1)) + float(attrs.get("add_offset", 0))


def _attribute(variable: xr.Variable, name: str) -> str:
    """xarray moves the attributes that it has acted on to ``encoding``."""
    return str(variable.attrs.get(name, variable.encoding.get(name, "")))


def _beside(data: xr.Dataset, variable: xr.Variable) -> dict[str, xr.Variable]:
    """The variables that could be its coordinates."""
    return {
        str(name): other
        for name, other in data.variables.items()
        if other is not variable and other.ndim <= 2 and set(other.dims) <= set(variable.dims)
    }


def _find(
    beside: dict[str, xr.Variable], names: tuple[str, ...], units: str | None = None
) -> xr.Variable | None:
    for name, one in beside.items():
        standard_name = _attribute(one, "standard_name")
        if name.lower() in names or standard_name in names:
            return one
        if units and _attribute(one, "units").lower().replace("degrees", "degree") == units:
            return one
    return None


def _crs(data: xr.Dataset, variable: xr.Variable) -> CRS | None:
    names = [_attribute(variable, "grid_mapping"), *map(str, data.variables)]
    for attrs in (data.variables[name].attrs for name in names if name in data.variables):
        if {"grid_mapping_name", "crs_wkt", "spatial_ref"}.intersection(attrs):
            try:
                return CRS.from_cf(dict(attrs))
            except (CRSError, KeyError, ValueError):
                return None
    return None


def _projected(x: xr.Variable, y: xr.Variable, crs: CRS) -> Rectilinear:
    scale = 1.0
    if crs.is_projected and _attribute(x, "units").lower().startswith(("km", "kilomet")):
        scale = 1000 / crs.axis_info[0].unit_conversion_factor
    return Rectilinear.of(x.values.astype(float) * scale, y.values.astype(float) * scale, crs)


def _agrees(mesh: Rectilinear, corner_lon: float, corner_lat: float) -> bool:
    """Whether the projection puts the first node where the file's own longitudes do."""
    lon, lat = mesh.place(np.zeros(1), np.flatnonzero(mesh.file_columns == 0))
    east = (lon[0] - corner_lon + 180) % 360 - 180
    return not np.isfinite(corner_lon) or max(abs(east), abs(lat[0] - corner_lat)) < _SAME_PLACE


def _mesh(data: xr.Dataset, variable: xr.Variable, label: str) -> tuple[Mesh, tuple[Any, Any]]:
    """With the dimensions of its rows and columns."""
    beside = _beside(data, variable)
    lon, lat = _find(beside, _LONGITUDE, "degree_east"), _find(beside, _LATITUDE, "degree_north")
    if lon is not None and lat is not None and max(lon.ndim, lat.ndim) <= 1:
        if lon.dims == lat.dims and lon.size > 1:
            raise InputError(
                f"{label} lies on a list of places and not on rows and columns: regrid it to "
                "longitude and latitude."
            )
        rows, columns = (one.dims[0] if one.size > 1 else None for one in (lat, lon))
        return Rectilinear.of(np.ravel(lon.values), np.ravel(lat.values)), (rows, columns)

    x, y, crs = _find(beside, _X), _find(beside, _Y), _crs(data, variable)
    if x is not None and y is not None and crs is not None and x.ndim == y.ndim == 1:
        mesh = _projected(x, y, crs)
        if lon is None or lat is None or _agrees(mesh, float(lon[0, 0]), float(lat[0, 0])):
            return mesh, (y.dims[0], x.dims[0])
    if lon is not None and lat is not None and lon.ndim == 2 and lon.dims == lat.dims:
        return Curvilinear.of(lon.values, lat.values), (lon.dims[0], lon.dims[1])
    raise InputError(
        f"{label} does not say where its nodes are: give it coordinates named lon and lat, or "
        "x and y with a CRS."
    )


def _is_time(variable: xr.Variable) -> bool:
    if variable.dtype.kind == "O":
        return variable.size > 0 and hasattr(np.ravel(variable.values)[0], "year")
    return variable.dtype.kind == "M" or " since " in _attribute(variable, "units")


def _times(
    data: xr.Dataset, variable: xr.Variable, space: tuple[Any, Any], label: str
) -> tuple[Times, tuple[Any, ...]]:
    """With their dimensions."""
    beside = _beside(data, variable)
    clocks = {name: one for name, one in beside.items() if _is_time(one)}
    if not clocks:
        return _long_term(variable, beside, space, label)
    # A forecast's `time` is its start, and its `valid_time` the time that a value is for.
    time = clocks[max(clocks, key=lambda name: (clocks[name].ndim, name == "valid_time"))]
    if not time.size:
        raise InputError(f"{label} holds no times at all: check how it was cut or downloaded.")
    name = _attribute(time, "bounds")
    instants = "time: point" in _attribute(variable, "cell_methods")
    bounds = data.variables[name].values if name in data.variables and not instants else None
    try:
        times = read_times(time.values, bounds, time.attrs)
    except (ValueError, OverflowError, TypeError):
        raise InputError(
            f"Cannot read the times of {label}, in {_attribute(time, 'units')!r}: give them CF "
            "units, such as 'hours since 2020-01-01'."
        ) from None
    if _attribute(time, "climatology") and time.size == 12:
        months = np.nan_to_num(times.stamps).astype("datetime64[s]").astype("M8[M]").astype(int)
        times = Times.of_months(months % 12 + 1)
    return times, time.dims


def _long_term(
    variable: xr.Variable, beside: dict[str, xr.Variable], space: tuple[Any, Any], label: str
) -> tuple[Times, tuple[Any, ...]]:
    """Without dates, twelve layers are the months, and a single one is the year."""
    dims = [dim for dim, size in variable.sizes.items() if dim not in space and size > 1]
    month = beside.get("month")
    if month is not None and np.isin(month.values, np.arange(1, 13)).all():
        return Times.of_months(np.ravel(month.values)), month.dims
    if not dims:
        return Times.of_all_time(), ()
    if len(dims) == 1 and variable.sizes[dims[0]] == 12:
        return Times.of_months(np.arange(1, 13)), (dims[0],)
    raise InputError(
        f"{label} has no dates along its dimension {dims[0]}: give it a time coordinate with CF "
        "units, such as 'hours since 2020-01-01'."
    )


def _members(variable: xr.Variable, known: tuple[Any, ...], label: str) -> int:
    """How many members of an ensemble are averaged. Any other dimension needs a choice."""
    count = 1
    for dim, size in variable.sizes.items():
        if dim in known or size == 1:
            continue
        if str(dim).lower() not in _ENSEMBLES:
            raise InputError(
                f"{label} has {size} values along {dim} for each time and place: select one, as "
                "with xarray's isel, and give that as `weather`."
            )
        count *= 1 if dim == "expver" else size
    return count


def _refuse_if_cut_short(source: GridSource, data: xr.Dataset) -> None:
    """NetCDF 3 reads on past the end of a file, and gives zeros that unpack to likely numbers."""
    if source.format != "netcdf":
        return
    with source.content.open("rb") as file:
        is_classic = file.read(3) == b"CDF"
    stored = [(one.size, one.encoding.get("dtype", one.dtype)) for one in data.variables.values()]
    needed = sum(size * np.dtype(dtype).itemsize for size, dtype in stored)
    if is_classic and source.content.stat().st_size < needed:
        raise OSError("it is shorter than its header says")


def cf_contents(source: GridSource, file: str, wanted: Wanted) -> Contents:
    contents = Contents()
    with _opened(source) as data:
        _refuse_if_cut_short(source, data)
        said = [str(text)[:200] for key, text in data.attrs.items() if str(key).lower() in _ABOUT]
        names = [name for name in data.data_vars if data.variables[name].ndim]
        for name in names:
            variable, label = data.variables[name], f"{name} in {file}"
            standard_name = _attribute(variable, "standard_name")
            contents.names.append(str(name))
            if not wanted(str(name), standard_name):
                continue
            mesh, space = _mesh(data, variable, label)
            times, time_dims = _times(data, variable, space, label)
            # Only this variable need travel to a cluster.
            alone = source._replace(content=data[[name]]) if source.format == "xarray" else source
            found = Variable(
                str(name),
                file,
                " ".join([file, *said, *map(str, names), _attribute(variable, "long_name")]),
                mesh,
                times,
                _Reader(alone, name, time_dims, space),
                _attribute(variable, "units"),
                standard_name,
                _attribute(variable, "cell_methods"),
                _members(variable, (*space, *time_dims), label),
            )
            contents.variables.append(found)
    return contents
