"""From the grids that ``weather`` names to a sky at each of their nodes over the DEM."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Callable, Sequence
from dataclasses import astuple
from typing import Any, NamedTuple

import numpy as np

from terrain_sun.base.cache import Cache
from terrain_sun.base.errors import InputError, OptionError, warn
from terrain_sun.options.run import RunOptions
from terrain_sun.sky.interface import Sky
from terrain_sun.sun.timeline import Timeline
from terrain_sun.weather.grids.bias import bias_of
from terrain_sun.weather.grids.clearness import Spreading
from terrain_sun.weather.grids.clock import check_clock
from terrain_sun.weather.grids.convention import convention_of
from terrain_sun.weather.grids.coverage import RunDays, check_coverage, take_sample
from terrain_sun.weather.grids.description import describe, summary
from terrain_sun.weather.grids.field import NodeSky, RatioField
from terrain_sun.weather.grids.files.find import GridSource
from terrain_sun.weather.grids.nodes import REACH, Nodes, extent_of
from terrain_sun.weather.grids.resampled import allow_for_resampling
from terrain_sun.weather.grids.series import Grid, open_grid
from terrain_sun.weather.grids.values import GridValues
from terrain_sun.weather.record import Record
from terrain_sun.weather.skies.open_sky import OpenSky

_CACHE = 24_000_000  # bytes, for values and at least for ratios; what does not fit is read again
# Degrees between the places at which the sun's path is worked out. Clouds keep to the clock, so
# one path cannot serve a whole parallel as it does under a clear sky.
_SPACING = 0.5
_MUCH_FILLED = 0.1

Stations = Callable[[], Sequence[tuple[Record, OpenSky]]]


class GridWeather(NamedTuple):
    """A sky for each of the ``nodes``, which share the DEM out among them."""

    skies: list[Sky]
    nodes: Nodes
    details: dict[str, Any]
    notes: list[str]


def _warn_of_product(grid: Grid) -> None:
    if grid.product.shaded:
        warn(
            f"{grid.label} is {grid.product.name}, which already includes the terrain's shade, "
            "so valleys are shaded twice: prefer a product without it, such as ERA5 or SARAH."
        )
    if grid.period == "year":
        warn(
            f"{grid.label} has one value for the whole year, so every month gets the same "
            "clearness: give twelve months if the seasons matter."
        )


def _check_places(nodes: Nodes, lon: np.ndarray, lat: np.ndarray, grid: Grid) -> None:
    covered = nodes.covers(lon, lat).mean()
    if covered == 0:
        raise InputError(
            f"{grid.main.name} in {grid.label} holds only fill over the DEM and for {REACH} nodes "
            "around it: give a product that covers this place (some leave out the sea)."
        )
    if covered < 1:
        warn(
            f"{grid.label} ({extent_of(nodes.mesh)}) has no values for about "
            f"{max(1 - covered, 0.01):.0%} of the DEM, which gets nodata: give a grid that covers "
            "it all, or an `area`."
        )


def grid_weather(
    sources: Sequence[GridSource],
    options: RunOptions,
    region: tuple[np.ndarray, np.ndarray],
    timeline: Timeline,
    albedo: bool,
    stations: Stations | None,
) -> GridWeather:
    """``region`` is the longitudes and latitudes of samples over the DEM, with its centre midmost.

    ``albedo`` asks for the grid's own. ``stations`` reads those that are to correct it.
    """
    stated, split = options.real_sky, options.station.split
    grid = open_grid(sources, stated.weather_variable, split is None, albedo)
    if split is not None and grid.period != "hours":
        raise OptionError(
            f"`split={split!r}` is for hours, but {grid.label} has a value a {grid.period}: leave "
            "it out."
        )
    nodes = Nodes.over(grid.main.mesh, *region, grid.label)
    days = RunDays.of(timeline, *(float(places.flat[places.size // 2]) for places in region))
    sample = take_sample(grid, nodes, days)
    convention, ahead = convention_of(grid, sample, stated, days.lon), None
    convention = allow_for_resampling(grid, sample, convention, stated)
    if grid.period == "hours":
        convention, ahead = check_clock(grid, sample, convention, stated)

    own_units = stated.weather_units is None
    values = GridValues(grid, convention, nodes, options.sun, own_units, Cache(_CACHE))
    coverage = check_coverage(values, days)
    nodes = nodes.with_donors(coverage.alive)
    assert nodes.donors is not None
    _check_places(nodes, *region, grid)
    _warn_of_product(grid)
    missing = float(coverage.missing[nodes.donors[nodes.donors >= 0]].mean())
    if missing > _MUCH_FILLED:
        warn(
            f"{grid.label} lacks {missing:.0%} of the run's daylight, which had to be filled: add "
            "the missing times, or choose a `start` and `end` that it covers."
        )

    bias = None
    if stations is not None:
        run_months = np.unique(days.dates.astype("datetime64[M]").astype(int) % 12)
        bias = bias_of(values, stations(), run_months)
    spreading = Spreading.of(grid.period, options.station.profile, split)
    field = RatioField(values, nodes, spreading, days.mean_year, bias and bias.factors, Cache(0))
    # Each thread works through a block's year; with less room, each node would make it anew.
    threads = options.machine.workers or os.cpu_count() or 1
    field.cache.budget = max(_CACHE, (threads + 1) * field.bytes_per_year)

    facts = describe(field, ahead, missing)
    places = np.round(nodes.places, 6).tobytes()
    identity = repr((coverage.sha256, astuple(convention), values.phase)).encode() + places
    details: dict[str, Any] = {"grid": facts | {"sha256": hashlib.sha256(identity).hexdigest()}}
    notes = [summary(values, facts)]
    if bias is not None:
        details["stations"] = bias.stations
        notes += bias.notes
    skies = [
        Sky("weather", NodeSky(field, node), uses_altitude=False, spacing=_SPACING)
        for node in nodes.by_block.tolist()
    ]
    return GridWeather(skies, nodes, details, notes)
