"""The main numbers of a run at points, for points.json and the command's closing lines."""

from __future__ import annotations

from typing import Any

import numpy as np

from terrain_sun.analysis.points.run import PointRun
from terrain_sun.engine.core import Maps

_COARSEST_FIRST = ("annual", "total", "monthly", "daily", "hourly")
_FIRST_POINTS = 10  # that are listed one by one


def _over_all_days(point_run: PointRun, series: list[Maps], layer: str) -> np.ndarray | None:
    """A value for each point. None for a ratio or an angle of which there are several."""
    run = point_run.run
    if layer not in run.engine.timed_layers:
        return np.array([one[None, layer][0] for one in series], float)
    period = next(period for period in _COARSEST_FIRST if period in run.periods)
    values = np.array([one[period, layer] for one in series], float)
    units = run.units(layer)
    if units == "W/m2":
        return np.average(values, 1, [span.hours for span in point_run.spans(period)])
    if units == "h" or units == run.engine.units:
        years = len(run.timeline.batches("monthly")) if run.timeline.whole_years else 1
        return values.sum(1) / years
    return values[:, 0] if values.shape[1] == 1 else None


def _for_json(value: float) -> float | None:
    return float(f"{value:.7g}") if np.isfinite(value) else None


def summarise(point_run: PointRun, series: list[Maps]) -> list[dict[str, Any]]:
    """For each layer, what ``LayerAtPoints`` describes."""
    run, layers = point_run.run, []
    for layer in run.engine.layers:
        values = _over_all_days(point_run, series, layer)
        if values is None or np.isnan(values).all():
            continue
        over = "year" if run.timeline.whole_years else "total"
        first = zip(point_run.names[:_FIRST_POINTS], values, strict=False)
        layers.append(
            {
                "layer": layer,
                "units": run.units(layer),
                "over": over if layer in run.engine.timed_layers else None,
                "minimum": _for_json(np.nanmin(values)),
                "maximum": _for_json(np.nanmax(values)),
                "first_points": {name: _for_json(value) for name, value in first},
            }
        )
    return layers
