"""The Dutch weather service's days and hours, in J/cm2 and UTC. Hour 1 ends at 01:00."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from terrain_sun.weather.parsing.file import WeatherFile
from terrain_sun.weather.parsing.raw import RawRecord

NAME = "KNMI"
_HEADER = re.compile(r"^#? *(STN, *YYYYMMDD,.*)", re.MULTILINE)
_STATION = re.compile(r"^#? *(\d{3}):? +(-?\d+\.\d+) +(\d+\.\d+) ", re.MULTILINE)


def recognises(head: str) -> bool:
    return bool(_HEADER.search(head))


def read(file: WeatherFile) -> RawRecord:
    legend, names, rows = _HEADER.split(file.text, maxsplit=1)
    rows = re.sub(r"^#.*", "", rows, flags=re.MULTILINE)
    # Blank lines stand in for the legend, so that messages name the right lines.
    table = file.table("STN", "YYYYMMDD", text="\n" * legend.count("\n") + names + rows)
    time = [name for name in ("YYYYMMDD", "HH", "H") if name in table.columns]
    raw = file.from_table(table, time=time, radiation={"ghi": "Q"}, unit="J/cm2")
    positions = {code: (float(lat), float(lon)) for code, lon, lat in _STATION.findall(legend)}
    station = table.text("STN")[np.isin(table.lines, raw.lines)][0]
    return replace(raw, position=positions.get(station), tz="UTC", usual_stamp="end")
