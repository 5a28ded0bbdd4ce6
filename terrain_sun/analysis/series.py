"""What the series of points and of zones share: the layout of a table, and the main numbers."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from terrain_sun.engine.run import Run
from terrain_sun.output.products import offset_text
from terrain_sun.sun.timeline import Span

Series = Callable[[str, str | None], Iterable[np.ndarray]]
"""From a layer and a period to its values (place, time), in one or more blocks of places."""

_COARSEST_FIRST = ("annual", "total", "monthly", "daily", "hourly")
_LISTED = 10  # places whose numbers are given one by one


def long_table(names: list[str], steps: dict[str, Any], values: dict[str, Any]) -> pd.DataFrame:
    """A row for each place and step, such as a time. Each of ``values`` is (place, step)."""
    count = len(next(iter(steps.values())))
    step_of_row = np.tile(np.arange(count), len(names))
    columns = {"name": pd.Categorical(names).repeat(count)}
    columns |= {heading: pd.Categorical(cells)[step_of_row] for heading, cells in steps.items()}
    return pd.DataFrame(columns | {heading: np.ravel(cells) for heading, cells in values.items()})


def time_columns(spans: list[Span], period: str, clock: str) -> dict[str, pd.Categorical]:
    times = []
    for span in spans:
        if period != "hourly":
            times.append(f"{span.label:%Y-%m-%d}")
            continue
        # The offset tells the two hours of a clock change apart.
        offset = "" if clock == "solar" else offset_text(span, clock).removeprefix("UTC")
        times.append(f"{span.label:%Y-%m-%dT%H:%M}{offset}")
    return {"time": pd.Categorical(times), "clock": pd.Categorical([clock] * len(times))}


def _over_all_days(run: Run, series: Series, layer: str) -> np.ndarray | None:
    """A value for each place. None for a ratio or an angle of which there are several."""
    if layer not in run.engine.timed_layers:
        return np.concatenate([block[:, 0] for block in series(layer, None)], dtype=float)
    period = next(period for period in _COARSEST_FIRST if period in run.periods)
    hours = np.array([span.hours for span in chain(*run.timeline.spans(period))])
    units = run.units(layer)
    if units == "W/m2":
        weights = hours / hours.sum()
    elif units in ("h", run.engine.units):
        years = len(run.timeline.batches("monthly")) if run.timeline.whole_years else 1
        weights = np.full(len(hours), 1 / years)
    elif len(hours) == 1:
        weights = np.ones(1)
    else:
        return None
    return np.concatenate([(block * weights).sum(1) for block in series(layer, period)])


def _for_json(value: float) -> float | None:
    return float(f"{value:.7g}") if np.isfinite(value) else None


def summarise(run: Run, names: list[str], series: Series, listed_as: str) -> list[dict[str, Any]]:
    """For each layer, what ``LayerSummary`` describes, and the first places under ``listed_as``."""
    layers = []
    for layer in run.engine.layers:
        values = _over_all_days(run, series, layer)
        if values is None or np.isnan(values).all():
            continue
        over = "year" if run.timeline.whole_years else "total"
        first = zip(names[:_LISTED], values, strict=False)
        layers.append(
            {
                "layer": layer,
                "units": run.units(layer),
                "over": over if layer in run.engine.timed_layers else None,
                "minimum": _for_json(np.nanmin(values)),
                "maximum": _for_json(np.nanmax(values)),
                listed_as: {name: _for_json(value) for name, value in first},
            }
        )
    return layers
