"""What can truly be said of a variable that the user cut or changed: its units and its periods.

A label comes from the trace of the user's operations where there is one, and else from attributes
and coordinates. xarray keeps those when they no longer hold, so then a note says what is in doubt.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from affine import Affine

from terrain_sun.dem.dataarray import grid_of
from terrain_sun.engine.layers import LAYERS, title_of
from terrain_sun.output import cf, periods
from terrain_sun.output.attributes import plain_text
from terrain_sun.output.tracing import Trace, trace
from terrain_sun.sun.timeline import Span

_JOULES = {"kWh/m2": 3.6e6, "Wh/m2": 3600.0, "MJ/m2": 1e6}
_NOT_ADDING_UP = ("W/m2", "1", "degree")  # over time: mean power, ratios and angles
_HOW_TO_STATE_UNITS = (
    "to state them, give the variable new attributes, as in .attrs = {'units': ...}"
)


@dataclass
class Labels:
    """``units`` is empty if they are unknown, and ``spans`` if the periods are.

    ``method`` is the statistic, such as "sum", that each band is known to be of several of the
    run's periods, which ``source_period`` names. If a sum or mean leaves periods out or weighs
    them, it is ``uneven``, and ``stretches`` may list those of a lone band. An ``unnamed`` change
    is no statistic that we know. ``notes`` say what was changed or is in doubt.
    """

    title: str
    units: str
    clock: str
    source_period: str | None
    spans: list[Span] = field(default_factory=list)
    method: str | None = None
    uneven: bool = False
    stretches: list[Span] = field(default_factory=list)
    unnamed: bool = False
    as_computed: bool = True
    notes: list[str] = field(default_factory=list)


class _Scaling(NamedTuple):
    """Each band is ``factor`` times a statistic of its periods, or without a ``method``, times a
    value like theirs."""

    method: str | None
    factor: float


def _attr(name: str, *holders: xr.Dataset | xr.DataArray) -> Any:
    return next((holder.attrs[name] for holder in holders if name in holder.attrs), None)


def _only_selected(variable: xr.DataArray) -> bool:
    """xarray keeps a variable's encoding while it picks values, and drops it if it computes any.

    ``coarsen`` is the exception. Across the map it shows in the size of the cells.
    """
    if "dtype" not in variable.encoding:
        return False
    mapping = variable["spatial_ref"].attrs if "spatial_ref" in variable.coords else {}
    numbers = str(mapping.get("GeoTransform", "")).split()
    if len(numbers) != 6:
        return True
    stored_area = Affine.from_gdal(*map(float, numbers)).determinant
    return math.isclose(abs(grid_of(variable).transform.determinant / stored_area), 1, rel_tol=0.01)


def _common_value(values: np.ndarray) -> float | None:
    values = values[np.isfinite(values)]
    return float(values[0]) if np.allclose(values, values[0], rtol=1e-5, atol=0) else None


def _scalings(traced: Trace) -> list[_Scaling]:
    """The ways to read a trace. A sum of seven days is also seven times their mean."""
    if traced.gain is None:
        return []
    readings: list[tuple[str | None, float | None]] = [(None, _common_value(traced.gain))]
    if traced.counts is not None and traced.counts.max() > 1:
        per_period = traced.gain / np.maximum(traced.counts, 1)
        readings = [("sum", _common_value(per_period)), ("mean", _common_value(traced.gain))]
    elif traced.statistic == "sum":
        readings = [("sum", 1.0)]
    elif traced.statistic:
        readings = [(traced.statistic, _common_value(traced.gain))]
    return [_Scaling(method, factor) for method, factor in readings if factor is not None]


def _units_after(units: str, factor: float) -> str | None:
    """The units of values that were multiplied by ``factor``, if they are any that we know."""
    if np.isclose(factor, 1, rtol=1e-5):
        return units
    for other, joules in _JOULES.items():
        if units in _JOULES and np.isclose(_JOULES[units] / joules, factor, rtol=1e-3):
            return other
    return None


def _kind(units: str) -> str:
    return "ratios" if units == "1" else f"values in {units}"


def _units_from_trace(labels: Labels, traced: Trace, name: str, user_stated: bool) -> None:
    run_units = {traced.run.units(layer) for layer in traced.layers}
    before = labels.units if labels.units in run_units else min(run_units)
    after = None
    for scaling in _scalings(traced):
        after = _units_after(before, scaling.factor)
        if after is not None:
            labels.method = scaling.method
            break
    if user_stated:
        if after in _JOULES and labels.units in _JOULES and labels.units != after:
            labels.notes.append(
                f"{name} is labelled {labels.units}, as you stated, but its values were computed "
                f"as {after}: check the factor that you used."
            )
    elif labels.method == "sum" and before in _NOT_ADDING_UP:
        labels.units, labels.as_computed = "", False
        remedy = "take the mean instead"
        if before == "W/m2":
            remedy += ", or compute the maps with `units='kWh/m2'`, which add up"
        labels.notes.append(
            f"{name} is written without units, as a sum over time of {_kind(before)} is no "
            f"longer such a value: {remedy}."
        )
    elif after is None or (len(run_units) > 1 and labels.units not in run_units):
        labels.units, labels.as_computed = "", False
        labels.notes.append(
            f"{name} is written without units, as it was changed in a way that may not leave it "
            f"in {before}: {_HOW_TO_STATE_UNITS}."
        )
    else:
        labels.units = after
        if after != before:
            labels.notes.append(
                f"{name} is labelled {after}, as it was multiplied by the factor from {before} to "
                f"those units: {_HOW_TO_STATE_UNITS}."
            )


def _without_known_periods(labels: Labels, traced: Trace, name: str, user_stated: bool) -> None:
    """For bands that are not simply the sums or means of periods that follow each other."""
    labels.stretches = traced.stretches()
    labels.uneven = labels.method in ("sum", "mean") and not labels.stretches
    labels.unnamed = labels.method is None
    if labels.unnamed and labels.units and not user_stated:
        labels.notes.append(
            f"{name} is labelled as derived from {labels.source_period} values, as it is no sum, "
            "mean or other statistic that could be told: say what it is in its long_name."
        )


def _spans_from_trace(maps: xr.Dataset, traced: Trace, timed: bool) -> list[Span]:
    spans = traced.spans()
    if spans is None or not timed:
        return [span for span in spans or () if span is not None]
    clock = traced.run.timeline.clock.name
    stamps = periods.bare_stamps(maps, clock)
    assert traced.counts is not None
    if traced.counts.max() == 1 and {"time_bounds", "time_utc"} & set(maps.variables):
        pairs = zip(spans, stamps, strict=True)
        if any(span and not span.label <= stamp.label < span.until for span, stamp in pairs):
            return []  # the user has put these maps at other times
        # A band that a mask has emptied still has its own period.
        stamps = periods.stated_spans(maps, traced.run.periods[0], clock) or stamps
    return [span or stamp for span, stamp in zip(spans, stamps, strict=True)]


def _spans_from_coordinates(
    labels: Labels, maps: xr.Dataset, variable: xr.DataArray, name: str
) -> None:
    stated = periods.stated_spans(maps, labels.source_period, labels.clock)
    if stated and periods.may_be_coarsened(stated, labels.source_period):
        stated = None
    if stated and _only_selected(variable):
        labels.spans = stated
        return
    labels.as_computed = False
    resampled = None
    if not {"time_bounds", "time_utc"} & set(maps.variables):  # resample drops both
        stated, resampled = None, periods.resampled_spans(maps, labels.clock)
    if resampled:
        labels.spans = resampled
        labels.notes.append(
            f"The periods of {name} are taken from its time stamps, as whole periods that "
            "resample stamped in its default way; that could not be checked."
        )
        if labels.method is None and not labels.unnamed:
            labels.notes[-1] += " Its bands do not say if they are sums, means or anything else."
    elif stated and periods.follow_each_other(stated) and not _has_empty_end(variable):
        labels.spans = stated
        labels.notes.append(
            f"The periods of {name} are taken from its coordinates, which are wrong after a "
            "rolling or running sum; that could not be checked."
        )
    else:
        labels.spans = periods.bare_stamps(maps, labels.clock)
        labels.notes.append(
            f"The bands of {name} state only their time stamps, as the periods that they cover "
            "cannot be told."
        )


def _has_empty_end(variable: xr.DataArray) -> bool:
    """As ``rolling`` leaves it. A lazy variable is not computed to find that out."""
    if variable.chunks is not None:
        return False
    return bool(variable.isel(time=0).isnull().all() or variable.isel(time=-1).isnull().all())


def _gives_longer_periods(labels: Labels) -> bool:
    """Energy adds up over time. Power averages, but only over periods of one length."""
    if labels.units == "W/m2":
        return labels.method == "mean" and labels.source_period in ("hourly", "daily")
    return labels.method == "sum"


def labels_of(maps: xr.Dataset, name: str, variable: xr.DataArray, timed: bool) -> Labels:
    """``variable`` ends in y and x. If it is ``timed``, its only other dimension is time."""
    holders: list[xr.Dataset | xr.DataArray] = [variable, maps, *([maps["time"]] if timed else [])]
    units = cf.usual_spelling(plain_text(variable.attrs.get("units", "")))
    if "units" in maps.attrs and len(maps.data_vars) == 1:  # set on the Dataset, not its variable
        units = plain_text(maps.attrs["units"])
    user_stated = bool(units) and units != variable.attrs.get("original_units")
    labels = Labels(
        title=plain_text(variable.attrs.get("long_name", name)),
        units=units,
        clock=plain_text(_attr("clock", *holders) or cf.UNKNOWN_CLOCK),
        source_period=_attr("period", *holders),
    )
    traced = trace(variable.data) if variable.chunks is not None else None
    if traced is not None:
        _units_from_trace(labels, traced, name, user_stated)
        layer = LAYERS[traced.layers[0]]
        if "long_name" not in variable.attrs and traced.layers == (name,):
            labels.title = title_of(name, labels.units)
        labels.source_period = traced.run.periods[0] if layer.sums else None
        if timed or variable.ndim == 2:
            labels.spans = _spans_from_trace(maps, traced, timed)
        if labels.spans or labels.clock == cf.UNKNOWN_CLOCK:
            labels.clock = traced.run.timeline.clock.name
        if layer.sums and traced.counts is None:
            _without_known_periods(labels, traced, name, user_stated)
        if layer.sums:
            single_periods = traced.counts is not None and traced.counts.max() == 1
            adds_up = layer.units in (None, "h") and _gives_longer_periods(labels)
            labels.as_computed &= bool(labels.spans) and (single_periods or adds_up)
    elif not _only_selected(variable):
        labels.as_computed = False
        if units and not user_stated:
            labels.notes.append(
                f"{name} is labelled {units}, as its attribute says, but xarray keeps that through "
                "arithmetic and it could not be checked: write the maps before computing them, "
                f"or {_HOW_TO_STATE_UNITS}."
            )
    if timed and not labels.spans:
        _spans_from_coordinates(labels, maps, variable, name)
    unchecked = traced is None and not labels.as_computed and not user_stated
    if unchecked and units in _NOT_ADDING_UP and labels.source_period:
        labels.notes.append(
            f"If {name} is a sum over time, its units are wrong, as {_kind(units)} do not add up."
        )
    return labels
