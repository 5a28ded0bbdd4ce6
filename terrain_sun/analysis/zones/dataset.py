"""The means of zones as an xarray Dataset."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from terrain_sun.analysis.places import users_coords
from terrain_sun.analysis.zones.run import ZoneMeans
from terrain_sun.engine.layers import title_of
from terrain_sun.output import cf

if TYPE_CHECKING:
    import xarray as xr

_MEASURES = {  # by their headings in zones.csv
    "area_m2": ("area", {"long_name": "True area on the map, as far as covered", "units": "m2"}),
    "sloping_area_m2": (
        "sloping_area",
        {"long_name": "Area along the slope, as far as covered", "units": "m2"},
    ),
    "cells": ("cells", {"long_name": "Number of cells that have a value", "units": "1"}),
    "elevation_m": ("elevation", {"long_name": "Mean height of the ground", "units": "m"}),
}


class _Layout:
    """From a value for each group to one for each zone, or for each zone and band."""

    def __init__(self, found: ZoneMeans) -> None:
        self._zones = len(found.zone_run.zones)
        self.dims: tuple[str, ...] = ("zone",)
        self.coords: dict[str, Any] = {}
        if found.edges is None:
            return
        lower, upper = found.edges
        self._banded = ~np.isnan(lower)
        lowers, first, band_of = np.unique(
            lower[self._banded], return_index=True, return_inverse=True
        )
        self._places = found.zone_of[self._banded], band_of
        self.dims = "zone", "height_from"
        self.coords = {
            "height_from": (
                "height_from",
                lowers,
                {"long_name": "Band's lower edge", "units": "m"},
            ),
            "height_below": (
                "height_from",
                upper[self._banded][first],
                {"long_name": "Band's upper edge", "units": "m"},
            ),
        }

    def spread(self, values: np.ndarray, absent: float = np.nan) -> np.ndarray:
        """The group is the last axis. A band that a zone lacks gets ``absent``."""
        if not self.coords:
            return values
        shape = *values.shape[:-1], self._zones, len(self.coords["height_from"][1])
        spread = np.full(shape, absent, values.dtype)
        spread[..., *self._places] = values[..., self._banded]
        return spread


def zones_dataset(found: ZoneMeans) -> xr.Dataset:
    """Each layer as (time, zone), or (time, zone, height_from), for the run's one period."""
    zone_run, layout = found.zone_run, _Layout(found)
    run, clock = zone_run.run, zone_run.run.timeline.clock.name
    (period,) = run.periods
    variables: dict[str, Any] = {}
    for layer in run.engine.layers:
        layers_period = period if layer in run.engine.timed_layers else None
        values = layout.spread(found.values(layer, layers_period).T)
        title = title_of(layer, run.engine.units)
        attrs = cf.layer_attrs(title, run.units(layer), layers_period, clock)
        attrs["comment"] = zone_run.meaning
        if layers_period is None:
            variables[layer] = layout.dims, values[0], attrs
        else:
            variables[layer] = ("time", *layout.dims), values, attrs

    coords = {"zone": [zone.name for zone in zone_run.zones], **layout.coords}
    measures = found.measures()
    for heading, (name, about) in _MEASURES.items():
        absent = np.nan if name == "elevation" else 0
        coords[name] = layout.dims, layout.spread(measures[heading].to_numpy(), absent), about
    coords["covered_share"] = "zone", found.covered, {"units": "1"}
    coords["note"] = "zone", np.array(found.notes, str)
    coords |= users_coords(zone_run.users_columns, "zone", [*coords, *variables])
    if zone_run.periods:
        coords |= cf.time_coords(zone_run.spans(period), clock)
    result = cf.dataset(variables, coords, period, clock)
    result.attrs["zone_mean"] = zone_run.options.zone_mean
    return result
