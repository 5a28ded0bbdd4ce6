"""Fills the page's template."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from importlib.resources import files
from typing import Any

import jinja2
import numpy as np
import pandas as pd

from terrain_sun._version import __version__
from terrain_sun.analysis.report.extremes import Extremes
from terrain_sun.analysis.report.gather import Findings
from terrain_sun.analysis.report.pictures import (
    DARKEST,
    SUNNIEST,
    Line,
    Painter,
    Scale,
    monthly_chart,
)
from terrain_sun.analysis.report.results import Results
from terrain_sun.dem.shapes.places import Place
from terrain_sun.engine.layers import MOLES_PER_MEGAJOULE, PHOTONS
from terrain_sun.output.styles import ramp

MOST_ROWS = 300  # of places or zones on the page; the CSV files hold them all
_MOST_PINS, _MOST_LINES = 25, 6  # of places on the map, and in the chart
_RATIOS = {
    "flat_ratio": ("Flat ratio", "A cell's sum over that of open, level ground at the same place."),
    "equator_ratio": (
        "Equator ratio",
        "A cell's sum over that of open, level ground on the equator.",
    ),
}


def _number(value: float, decimals: int | None = None) -> str:
    if not math.isfinite(value):
        return "\u2013"
    if decimals is None:  # four significant digits
        decimals = int(np.clip(3 - math.floor(math.log10(abs(value) or 1000)), 0, 4))
    return f"{value:,.{decimals}f}"


def _option(value: Any) -> str:
    if isinstance(value, list):
        same_every_month = value == value[:1] * 12
        return _option(value[0]) if value and same_every_month else ", ".join(map(_option, value))
    return json.dumps(value, ensure_ascii=False) if isinstance(value, dict) else str(value)


def _scale(layer: str, values: np.ndarray, trim: float = 0.0) -> Scale:
    """``trim`` percent at either end take the end's colour, so that a few cells do not set it."""
    valid = values[np.isfinite(values)]
    low, high = np.percentile(valid, [trim, 100 - trim]) if valid.size else (0, 1)
    return Scale(*ramp(layer, float(low), float(high)))


def _shares(table: pd.DataFrame, periods: list[str]) -> pd.DataFrame:
    """Percent of the area, with a row for each period and a column for each class in use."""
    table = table[table.period.isin(periods)]
    wide = table.pivot(index="period", columns="from", values="share").reindex(periods).fillna(0)
    return 100 * wide.loc[:, wide.sum().cumsum() > 0]


def _days(findings: Findings, painter: Painter) -> tuple[list[dict[str, Any]], Scale | None]:
    if not findings.days:
        return [], None
    # Every day has 23 hours, even one on which the clocks go forward.
    scale = _scale("radiation", np.stack([day.maps.values[:23] for day in findings.days]))
    days = []
    for day in findings.days:
        hours = zip(day.spans, day.maps.values, day.moments.table()["mean"], strict=True)
        lit = [
            (f"{span.label:%H:%M}", painter.map(values, scale), mean)
            for span, values, mean in hours
            if mean > 0
        ]
        days.append({"name": f"{day.day.day} {day.day:%B}", "hours": lit})
    return days, scale


def _charts(
    tables: dict[str, pd.DataFrame], months: list[str], whole: str, units: str
) -> dict[str, str]:
    """The course of the year at the darkest and sunniest cell, and at the first places."""

    def lines(table: pd.DataFrame, colours: Sequence[str | None]) -> list[Line]:
        by_place = table[table.period != whole].groupby("name", sort=False).radiation
        return [
            Line(str(name), values.to_numpy(), colour)
            for (name, values), colour in zip(by_place, colours, strict=False)
        ]

    if len(months) < 2:
        return {}
    mean = Line(
        "Mean of the area", tables["statistics"]["mean"][: len(months)].to_numpy(), "#555555"
    )
    ends = lines(tables["extremes"], (DARKEST, SUNNIEST))
    charts = {"ends": monthly_chart(months, [mean, *ends], units)}
    if "places" in tables:
        places = lines(tables["places"], [None] * _MOST_LINES)
        charts["places"] = monthly_chart(months, places, units)
    return charts


def render(
    results: Results,
    findings: Findings,
    extremes: Extremes,
    tables: dict[str, pd.DataFrame],
    ends: list[Place],
    places: list[Place],
    doubts: list[str],
) -> str:
    pictures = {name: picture.values for name, picture in findings.pictures.items()}
    painter = Painter(results.terrain, pictures["elevation"][0])
    *months, whole = results.periods
    units, statistics = results.units.replace("m2", "m²"), tables["statistics"]
    maps = {}
    for layer in findings.moments:
        scale = _scale(layer, pictures[layer], trim=0.1)
        maps[layer] = painter.map(pictures[layer][0], scale, relief=layer == "radiation"), scale
    month_scale = _scale("radiation", pictures["months"])
    month_maps = [painter.map(values, month_scale) for values in pictures["months"]]
    days, hour_scale = _days(findings, painter)
    record = results.record
    options = {
        "--" + name.replace("_", "-"): _option(value)
        for name, value in record["options"].items()
        if value is not None and value is not False
    }
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["number"] = _number
    template = files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(
        record=record,
        doubts=[doubt.replace("`context`", "--context") for doubt in doubts],
        version=__version__,
        units=units,
        whole=whole,
        years=results.years,
        moles_per_megajoule=MOLES_PER_MEGAJOULE if results.units == PHOTONS else None,
        classes=results.classes,
        painter=painter,
        area=findings.moments["radiation"].weights[-1],
        size=results.grid.window.shape,
        maps=maps,
        ratios={name: about for name, about in _RATIOS.items() if name in maps},
        months=list(zip(months, month_maps, strict=False)),
        month_scale=month_scale,
        statistics={name: rows.to_dict("records") for name, rows in statistics.groupby("layer")},
        month_shares=_shares(tables["classes"], months) if months else None,
        whole_shares=_shares(tables["classes"], [whole]),
        extremes=extremes,
        extremes_map=painter.extremes(pictures["extremes"][0]),
        colours=(DARKEST, SUNNIEST),
        ends=ends,
        pins=places if len(places) <= _MOST_PINS else [],
        rows={
            name: table[table.period == whole].head(MOST_ROWS + 1).to_dict("records")
            for name, table in tables.items()
            if name in ("extremes", "places", "zones")
        },
        most_rows=MOST_ROWS,
        charts=_charts(tables, months, whole, units),
        days=days,
        hour_scale=hour_scale,
        options=options,
        tables=list(tables),
    )
