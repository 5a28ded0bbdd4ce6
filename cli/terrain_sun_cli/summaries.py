"""Closing lines that several commands share."""

from __future__ import annotations

from pathlib import Path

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


def setting_lines(record: ts.RunRecord | ts.PointsRecord) -> list[str]:
    options = record["options"]
    sky = "potential (no atmosphere)" if options["sky"] == "potential" else options["sky"]
    year = " (the mean year)" if options["year"] is None else ""
    return [
        *record["notes"],
        f"Sky: {sky}. Surface: {options['surface']}.",
        f"Days: {options['start']} to {options['end']}{year}. Clock: {record['clock']}.",
    ]
