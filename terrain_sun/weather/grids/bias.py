"""Stations correct a grid: a factor for each month of the year, spread out between them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from terrain_sun.base.cache import Cache
from terrain_sun.base.errors import InputError, warn
from terrain_sun.formulas._day import ratio
from terrain_sun.sun.ephemeris import DAY
from terrain_sun.weather.daylight import BIN_SECONDS
from terrain_sun.weather.grids.coverage import time_span
from terrain_sun.weather.grids.files.variable import dates_of
from terrain_sun.weather.grids.nodes import Nodes
from terrain_sun.weather.grids.values import GridValues, Month
from terrain_sun.weather.record import Record
from terrain_sun.weather.skies.interpolation import InverseDistance
from terrain_sun.weather.skies.open_sky import OpenSky

_LEAST_DAYS = 5  # of daylight that both have, for a month to get a factor
_WHOLE = 0.8  # of an interval's daylight that the station must have measured
_BELIEVABLE = (0.5, 2.0)  # beyond these, the sensor was buried or the unit is wrong


class Bias(NamedTuple):
    """``factors`` (month, node), and what each station found."""

    factors: np.ndarray
    stations: list[dict[str, Any]]
    notes: list[str]


def _at_station(values: GridValues, month: Month, lon: float, lat: float) -> np.ndarray:
    """The grid's radiation in each of the month's intervals, from the nodes that have it."""
    nodes = values.nodes
    series = np.empty((nodes.count, values.slots(month).intervals))
    for block in nodes.blocks:
        series[nodes.numbers(block)] = values.block(block, month, False)[0]
    nodes = nodes.with_donors(np.isfinite(series).sum(1) > 0)
    assert nodes.donors is not None
    shares = list(nodes.reaching(np.array([lon]), np.array([lat])))
    if not shares:
        return np.full(series.shape[1], np.nan)
    return np.sum([series[nodes.donors[nodes.by_block[sky]]] * weight for sky, weight in shares], 0)


def _station_factors(values: GridValues, record: Record, station: OpenSky) -> np.ndarray:
    """Open ground at the station over the grid there, by month; NaN where they share too little.

    Only times that both have count. A typical year or a long-term mean has no times of its own,
    so then whole months are compared by their clearness.
    """
    place, sun = (record.longitude, record.latitude), station.sun
    clearness = station.ratios.sum(1)
    measured = np.nan_to_num(clearness) * sun.horizontal, np.isfinite(clearness) * sun.horizontal
    running = [np.append(0, np.cumsum(part, dtype=float)) * BIN_SECONDS for part in measured]
    month_of_day = sun.days.dates.astype("datetime64[M]").astype(int) % 12
    month_energy, month_light = (np.bincount(month_of_day, part.sum(1), 12) for part in measured)
    day_shares = ratio(measured[1].sum(1), sun.horizontal.sum(1), 0.0)
    enough = np.bincount(month_of_day, day_shares, 12) >= _LEAST_DAYS
    month_clearness = np.where(enough, ratio(month_energy, month_light), np.nan)

    paired = not (record.typical or values.grid.main.times.any_year)
    months = values.months
    if paired:
        first, last = dates_of(np.array([record.start[0], record.end[-1]]), "M")
        months = months[(months >= first) & (months <= last)]
    at_station, in_grid, days = np.zeros((3, 12))
    for month in months:
        slots, number = values.slots(month), int(month.astype(int)) % 12
        light = slots.means(values.course(slots).at(*place).horizontal)
        length = slots.size // slots.intervals * slots.seconds
        own = np.full(slots.intervals, month_clearness[number])
        if paired:
            edges = slots.first + length * np.arange(slots.intervals + 1)
            energy, known = (np.diff(np.interp(edges, sun.days.edges, one)) for one in running)
            own = np.where(known >= _WHOLE * light * length, ratio(energy, known), np.nan)
        grid = _at_station(values, month, *place)
        margin = slots.margin * slots.intervals // slots.size
        in_month = np.zeros(slots.intervals, bool)
        in_month[margin : slots.intervals - margin] = True
        both = in_month & np.isfinite(own + grid)
        at_station[number] += (own * light)[both].sum()
        in_grid[number] += grid[both].sum()
        month_days = in_month.sum() * length / DAY
        days[number] += month_days * ratio(light[both].sum(), light[in_month].sum(), 0.0)
    return np.where(days >= _LEAST_DAYS, ratio(at_station, in_grid), np.nan)


def _names(months: np.ndarray) -> str:
    return ", ".join(f"{np.datetime64(int(month), 'M').item():%B}" for month in months)


def _checked_factors(values: GridValues, record: Record, station: OpenSky) -> np.ndarray:
    place = np.array([record.longitude]), np.array([record.latitude])
    try:
        nodes = Nodes.over(values.grid.main.mesh, *place, values.grid.label)
    except InputError:
        warn(f"{record.name} lies outside {values.grid.label}, so it cannot correct it.")
        return np.full(12, np.nan)
    factors = _station_factors(replace(values, nodes=nodes, cache=Cache(0)), record, station)
    odd = (factors < _BELIEVABLE[0]) | (factors > _BELIEVABLE[1])
    if odd.any():
        warn(
            f"{record.name} differs from {values.grid.label} by more than a factor of 2 in "
            f"{_names(np.flatnonzero(odd))}, so it does not correct it then: check the sensor."
        )
    return np.where(odd, np.nan, factors)


def bias_of(
    values: GridValues, stations: Sequence[tuple[Record, OpenSky]], run_months: np.ndarray
) -> Bias:
    """``run_months`` count from 0 for January."""
    records = [record for record, _ in stations]
    factors = np.array([_checked_factors(values, *station) for station in stations])
    known = np.isfinite(factors)
    if not known[:, run_months].any():
        raise InputError(
            f"No station can correct {values.grid.label} ({' to '.join(time_span(values))}) in the "
            f"months of this run: one must lie within it, and share {_LEAST_DAYS} days of such a "
            "month with it. Leave the stations out, or add files of the same years."
        )
    uncorrected = run_months[~known.any(0)[run_months]]
    if len(uncorrected):
        warn(
            f"No station corrects {values.grid.label} in {_names(uncorrected)}, where it stays as "
            "it is: give records that cover those months too."
        )
    nearness = InverseDistance(
        tuple(record.longitude for record in records), tuple(record.latitude for record in records)
    )(*values.nodes.places)
    at_nodes = ratio(np.nan_to_num(factors).T @ nearness, known.T @ nearness, 1.0)

    described, notes = [], []
    for record, own in zip(records, factors, strict=True):
        by_month = [round(float(factor), 6) if np.isfinite(factor) else None for factor in own]
        place = {"longitude": record.longitude, "latitude": record.latitude}
        described.append({"name": record.name, **place, "factors": by_month})
        found = own[np.isfinite(own)]
        if len(found) == 1:
            month = _names(np.flatnonzero(np.isfinite(own)))
            notes.append(f"{record.name}: corrects the grid by {found[0]:.3f} in {month}.")
        elif len(found):
            notes.append(
                f"{record.name}: corrects the grid by {found.min():.3f} to {found.max():.3f}, in "
                f"{len(found)} months of the year."
            )
        else:
            notes.append(f"{record.name}: not used, as it has no month to correct the grid in.")
    return Bias(at_nodes.astype(np.float32), described, notes)
