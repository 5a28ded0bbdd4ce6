"""The answers for points as xarray objects, and from those to a table."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from terrain_sun.analysis.places import users_coords
from terrain_sun.analysis.points.daylight import EVENTS
from terrain_sun.analysis.points.point import Point
from terrain_sun.analysis.points.run import PointRun
from terrain_sun.engine.layers import title_of
from terrain_sun.output import cf

if TYPE_CHECKING:
    import xarray as xr


def _point_coords(point_run: PointRun, variables: Iterable[str]) -> dict[str, Any]:
    names, lon, lat, rows, columns = zip(*(point.place for point in point_run.points), strict=True)
    elevations = np.array([point.elevation for point in point_run.points], np.float32)
    coords = {
        "point": list(names),
        "lon": ("point", list(lon), {"units": "degrees_east"}),
        "lat": ("point", list(lat), {"units": "degrees_north"}),
        "row": ("point", list(rows)),
        "col": ("point", list(columns)),
        "elevation": ("point", elevations, {"units": "m"}),
    }
    for name, values in point_run.surface_columns().items():
        coords[name] = "point", values, {"units": "degree" if name.endswith("_deg") else "m"}
    return coords | users_coords(point_run.users_columns, "point", [*coords, *variables])


def series_dataset(point_run: PointRun) -> xr.Dataset:
    """Each layer as (time, point), for the run's one period."""
    run, clock = point_run.run, point_run.clock
    (period,) = run.periods
    series = point_run.each(point_run.series)
    variables: dict[str, Any] = {}
    for layer in run.engine.layers:
        layers_period = period if layer in run.engine.timed_layers else None
        values = np.stack([one[layers_period, layer] for one in series], 1)
        title = title_of(layer, run.engine.units)
        attrs = cf.layer_attrs(title, run.units(layer), layers_period, clock)
        if layers_period is None:
            variables[layer] = "point", values[0], attrs
        else:
            variables[layer] = ("time", "point"), values, attrs
    times = cf.time_coords(point_run.spans(period), clock) if run.engine.timed_layers else {}
    return cf.dataset(variables, _point_coords(point_run, variables) | times, period, clock)


def horizon_array(point_run: PointRun) -> xr.DataArray:
    import xarray as xr

    count = point_run.run.engine.light.sun.azimuths
    skylines = np.stack(point_run.each(lambda point: point_run.skyline(point, count)))
    coords = _point_coords(point_run, ["horizon"])
    coords["azimuth"] = "azimuth", np.arange(count) * 360 / count, {"units": "degree"}
    attrs = {"long_name": "Elevation of the horizon", "units": "degree"}
    return xr.DataArray(skylines, coords, ("point", "azimuth"), "horizon", attrs)


def sun_times_dataset(point_run: PointRun) -> xr.Dataset:
    def sun_times(point: Point) -> np.ndarray:
        return point_run.sun_times(point, point_run.skyline(point))

    times = np.stack(point_run.each(sun_times), -1)
    variables = {event: (("time", "point"), times[k]) for k, event in enumerate(EVENTS)}
    days = cf.time_coords(point_run.spans("daily"), point_run.clock)
    return cf.dataset(variables, _point_coords(point_run, EVENTS) | days, "daily", point_run.clock)


def as_table(result: xr.Dataset) -> pd.DataFrame:
    """A row for each combination of the dimensions, the point or zone first, then the values."""
    if "time_bounds" in result.variables:
        ends = result["time_bounds"].variable.isel(bounds=-1)
        result = result.assign_coords(time_end=ends)
    result = result.drop_dims("bounds", errors="ignore").drop_vars("spatial_ref", errors="ignore")
    place = "zone" if "zone" in result.coords else "point"
    if place not in result.dims:  # one was selected, and perhaps one time
        result = result.expand_dims(place)
    dims = sorted(result.dims, key=lambda dim: dim != place)
    table = result.to_dataframe(dims).reset_index()
    if place not in result.coords:
        table = table.drop(columns=place)
    first = [name for name in dict.fromkeys([*dims, "time", *result.data_vars]) if name in table]
    return table[first + [name for name in table if name not in first]]
