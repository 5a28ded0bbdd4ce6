"""How a grid was read: for run.json, and as one line for the user."""

from __future__ import annotations

from typing import Any

import numpy as np

from terrain_sun.weather.grids.clock import tolerance
from terrain_sun.weather.grids.coverage import time_span
from terrain_sun.weather.grids.field import RatioField
from terrain_sun.weather.grids.products import ALBEDO_ROLES, BEAM_ROLES, Role
from terrain_sun.weather.grids.units import parse_unit
from terrain_sun.weather.grids.values import GridValues

_STAMPED = {"start": "from", "middle": "around", "end": "up to"}


def _duration(seconds: float) -> str:
    if seconds == 3600:
        return "hour"
    return f"{seconds / 3600:g} hours" if seconds > 3600 else f"{seconds / 60:g} minutes"


def _clock(offset: float) -> str:
    return f"UTC{offset / 3600:+g}" if offset else "UTC"


def _meaning(values: GridValues) -> str:
    grid, convention = values.grid, values.convention
    unit = parse_unit(convention.units)
    assert unit is not None
    kind = "means" if unit.seconds else "sums"
    clock = _clock(convention.offset)
    if grid.period != "hours" and convention.summed:
        kind = f"means per {'hour' if convention.summed == 3600 else 'day'}"
    if grid.by_month:
        long_term = "long-term " if grid.main.times.any_year else ""
        return f"{long_term}{kind} for {'the year' if grid.period == 'year' else 'each month'}"
    if grid.period == "day":
        if grid.product.daylight_mean:
            return f"means over each day's daylight ({clock})"
        ending = " that ends at the stamp" if convention.stamp == "end" else ""
        return f"{kind} for each day{ending} ({clock})"
    if convention.restart is not None:
        if np.isinf(convention.restart):
            return f"running totals ({clock})"
        return f"running totals that restart every {_duration(convention.restart)} ({clock})"
    every = f"every {_duration(grid.step)}"
    if convention.stamp == "instant":
        return f"instants {every} ({clock})"
    span = (
        f"the {_duration(convention.measured or grid.step)} {_STAMPED[convention.stamp]} each stamp"
    )
    if grid.main.times.length is not None:
        span = f"the {_duration(grid.main.times.length)} within their time bounds"
    return f"{kind} over {span}{f', {every}' if convention.measured else ''} ({clock})"


def describe(field: RatioField, ahead: float | None, missing: float) -> dict[str, Any]:
    """``ahead`` is what the check of the clock found [minutes]."""
    values, nodes = field.values, field.nodes
    grid, donors = values.grid, nodes.donors
    assert donors is not None
    first, last = (None, None) if grid.main.times.any_year else time_span(values)
    return {
        "name": grid.label,
        "product": grid.product.name,
        "variables": {role: series.first.name for role, series in grid.series.items()},
        "units": values.convention.units,
        "values": _meaning(values),
        "calendar": grid.main.times.calendar,
        "members_averaged": grid.main.members,
        "start": first,
        "end": last,
        "mean_year": field.mean_year and first is not None,
        "nodes": len(np.unique(donors[donors >= 0])),
        "node_spacing_m": round(nodes.metres),
        "nodes_merged": nodes.merge,
        "split": None if _variable(values, BEAM_ROLES) else field.spreading.split,
        "clock_offset_minutes": ahead,
        "filled": round(missing, 6),
    }


def _variable(values: GridValues, roles: tuple[Role, ...]) -> str | None:
    series = values.grid.series
    return next((series[role].first.name for role in roles if role in series), None)


def summary(values: GridValues, facts: dict[str, Any]) -> str:
    parts = [
        f"{facts['name']}: read as {facts['product']}, {facts['variables']['global']} in "
        f"{facts['units']}, {facts['values']}"
    ]
    if facts["start"]:
        period = "the mean year of " if facts["mean_year"] else ""
        parts.append(f"{period}{facts['start']} to {facts['end']}")
    if facts["calendar"] != "standard":
        parts.append(f"calendar {facts['calendar']}")
    if facts["members_averaged"] > 1:
        parts.append(f"the mean of {facts['members_averaged']} members")
    nodes = "1 node"
    if facts["nodes"] > 1:
        nodes = f"{facts['nodes']} nodes {facts['node_spacing_m'] / 1000:.3g} km apart"
    if facts["nodes_merged"] > 1:
        nodes += f", each the mean of {facts['nodes_merged']} x {facts['nodes_merged']}"
    parts.append(nodes)
    beam, albedo = _variable(values, BEAM_ROLES), _variable(values, ALBEDO_ROLES)
    parts.append(f"the direct part from {beam}" if beam else f"the direct part by {facts['split']}")
    if albedo:
        parts.append(f"albedo from {albedo}")
    if facts["clock_offset_minutes"] is not None:
        minutes = facts["clock_offset_minutes"]
        verb = "agrees with" if abs(minutes) <= tolerance(values.grid.step) else "differs from"
        parts.append(f"its clock {verb} the sun ({minutes:+.0f} minutes)")
    elif values.grid.period == "hours":
        parts.append("its clock cannot be checked against the sun")
    if facts["filled"] >= 0.0005:
        parts.append(f"{facts['filled']:.1%} of the daylight filled")
    return "; ".join(parts) + "."
