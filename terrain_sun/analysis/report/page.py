"""Fills the page's template."""

from __future__ import annotations

import json
import math
from importlib.resources import files
from typing import Any

import jinja2
import numpy as np
import pandas as pd

from terrain_sun._version import __version__
from terrain_sun.analysis.report.extremes import Extremes
from terrain_sun.analysis.report.gather import Findings
from terrain_sun.analysis.report.pictures import DARKEST, SUNNIEST, Painter, Scale, course
from terrain_sun.analysis.report.results import Results
from terrain_sun.dem.shapes.places import Place
from terrain_sun.output.styles import ramp

MOST_ROWS = 300  # of places or zones on the page; the CSV files hold them all
_MOST_PINS, _MOST_LINES = 25, 6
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
    if decimals is None:
        decimals = int(np.clip(3 - math.floor(math.log10(abs(value) or 1000)), 0, 4))
    return f"{value:,.{decimals}f}"


def _option(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_option, value[:1] if value == value[:1] * 12 else value))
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


def _days(found: Findings, painter: Painter) -> tuple[list[dict[str, Any]], Scale | None]:
    if not found.days:
        return [], None
    scale = _scale("radiation", np.stack([day.maps.values[:23] for day in found.days]))
    days = []
    for day in found.days:
        hours = zip(day.spans, day.maps.values, day.moments.table()["mean"], strict=True)
        lit = [
            (f"{s.label:%H:%M}", painter.map(v, scale), mean) for s, v, mean in hours if mean > 0
        ]
        days.append({"name": f"{day.day.day} {day.day:%B}", "hours": lit})
    return days, scale


def render(
    results: Results,
    found: Findings,
    extremes: Extremes,
    tables: dict[str, pd.DataFrame],
    ends: list[Place],
    places: list[Place],
) -> str:
    pictures = {name: picture.values for name, picture in found.pictures.items()}
    painter = Painter(results.terrain, pictures["elevation"][0])
    *months, whole = results.columns
    units, statistics = results.units.replace("m2", "m²"), tables["statistics"]
    maps = {}
    for layer in found.moments:
        scale = _scale(layer, pictures[layer], trim=0.1)
        maps[layer] = painter.map(pictures[layer][0], scale, relief=layer == "radiation"), scale
    month_scale = _scale("radiation", pictures["months"])
    month_maps = [painter.map(values, month_scale) for values in pictures["months"]]

    def lines(table: pd.DataFrame, colours: Any) -> list[Any]:
        series = table[table.period != whole].groupby("name", sort=False).radiation
        return [(n, v.to_numpy(), c) for (n, v), c in zip(series, colours, strict=False)]

    charts = {}
    if len(months) > 1:
        mean = "Mean of the area", statistics["mean"][: len(months)].to_numpy(), "#555555"
        charts["ends"] = course(
            months, [mean, *lines(tables["extremes"], (DARKEST, SUNNIEST))], units
        )
        if places:
            charts["places"] = course(months, lines(tables["places"], [None] * _MOST_LINES), units)
    days, hour_scale = _days(found, painter)
    record = results.record
    options = {
        "--" + k.replace("_", "-"): _option(v)
        for k, v in record["options"].items()
        if v is not None and v is not False
    }
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["number"] = _number
    template = files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(
        record=record,
        version=__version__,
        units=units,
        whole=whole,
        painter=painter,
        area=found.moments["radiation"].found[-1, 0],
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
        charts=charts,
        days=days,
        hour_scale=hour_scale,
        options=options,
        tables=list(tables),
    )
