"""Closing lines that several commands share."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import terrain_sun as ts


def map_line(entry: ts.MapRecord) -> str:
    files = entry["files"]
    name = files[0] if len(files) == 1 else f"{Path(files[0]).parent}/ ({len(files)} files)"
    low, high, mean = entry["minimum"], entry["maximum"], entry["mean"]
    if low is None or high is None or mean is None:
        return f"  {name}: nodata everywhere"
    digits = ".0f" if high >= 1e4 else ".4g"  # which would turn to an exponent
    units = "" if entry["units"] == "1" else f" {entry['units']}"
    bands = f", {entry['bands']} bands" if entry["bands"] > 1 else ""
    return f"  {name}: {low:{digits}} to {high:{digits}}{units}, mean {mean:{digits}}{bands}"


def _figure(value: float | None) -> str:
    if value is None:
        return "none"
    return f"{value:.0f}" if abs(value) >= 1e4 else f"{value:.4g}"


def point_lines(record: ts.PointsRecord) -> list[str]:
    return _main_numbers(record["summary"], "first_points", record["points"])


def zone_lines(record: ts.ZonesRecord) -> list[str]:
    return _main_numbers(record["summary"], "first_zones", record["series"])


def _main_numbers(summary: list[Any], listed_as: str, places: int) -> list[str]:
    """A small table of the first places' main numbers, with the range if there are more."""
    if not summary:
        return []
    names = [name[:40] for name in summary[0][listed_as]]
    more = places - len(names)
    columns = [["", "", *names]]
    if more:
        columns[0] += [f"and {more} more", "lowest of all", "highest of all"]
    for layer in summary:
        units = "" if layer["units"] == "1" else layer["units"]
        is_sum = units not in ("", "degree", "W/m2")
        if is_sum and layer["over"] is not None:
            units += " a year" if layer["over"] == "year" else " in all"
        cells = [layer["layer"], units, *map(_figure, layer[listed_as].values())]
        if more:
            cells += ["", _figure(layer["minimum"]), _figure(layer["maximum"])]
        columns.append(cells)
    widths = [max(map(len, column)) for column in columns]
    lines = []
    for name, *cells in zip(*columns, strict=True):
        figures = (cell.rjust(width) for cell, width in zip(cells, widths[1:], strict=True))
        lines.append("  ".join(["", name.ljust(widths[0]), *figures]).rstrip())
    return [line for line in lines if line]


def setting_lines(record: ts.RunRecord | ts.PointsRecord | ts.ZonesRecord) -> list[str]:
    options = record["options"]
    sky = "potential (no atmosphere)" if options["sky"] == "potential" else options["sky"]
    year = " (the mean year)" if options["year"] is None else ""
    return [
        *record["notes"],
        f"Sky: {sky}. Surface: {options['surface']}.",
        f"Days: {options['start']} to {options['end']}{year}. Clock: {record['clock']}.",
    ]
