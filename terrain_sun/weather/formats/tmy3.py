"""NREL's typical years of the third edition, whole or in part, and series in their layout."""

from __future__ import annotations

import io
import re

import numpy as np
import pandas as pd

from terrain_sun.weather.parsing.file import WeatherFile
from terrain_sun.weather.parsing.raw import RawRecord
from terrain_sun.weather.parsing.typical import as_one_year
from terrain_sun.weather.record import Finding

NAME = "TMY3"
_DATE, _TIME = "Date (MM/DD/YYYY)", "Time (HH:MM)"


def recognises(head: str) -> bool:
    return bool(re.match(r"\d+,.*\nDate \(MM/DD/YYYY\),Time \(HH:MM\),", head))


def read(file: WeatherFile) -> RawRecord:
    from pvlib.iotools import read_tmy3

    lines = [line for line in file.text.split("\n") if line.strip(", ")]
    findings = []
    if lines[-1].count(",") < lines[-2].count(","):
        message = f"The last line is cut short, and was left out: {lines.pop()[:20]!r}."
        findings.append(Finding("unreadable", message, 1, True))
    lines[1] = lines[1].replace("))", ")")  # SolarAnywhere misspells the column of DNI
    data, meta = read_tmy3(io.StringIO("\n".join(lines)), map_variables=True)
    # pvlib's own index moves 29 February onto 1 March.
    days = pd.to_datetime(data[_DATE], format="%m/%d/%Y")
    clock = data[_TIME].str.split(":", expand=True).astype(int)
    ends = days + pd.to_timedelta(60 * clock[0] + clock[1], unit="min")
    data.index = pd.DatetimeIndex(ends).tz_localize(data.index.tz)
    raw = file.from_frame(data, (meta["latitude"], meta["longitude"]), "end").noting(*findings)

    step = float(np.median(np.diff(raw.times))) if len(data) > 1 else 3600.0
    several_years = len(data) * step > 366 * 86400
    return raw if several_years else as_one_year(raw, to_start=step)
