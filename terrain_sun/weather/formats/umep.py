"""The meteorological input of UMEP, SUEWS and SOLWEIG. It states no position and no clock."""

from __future__ import annotations

import re
from dataclasses import replace

from terrain_sun.weather.parsing.file import WeatherFile
from terrain_sun.weather.parsing.raw import RawRecord

NAME = "UMEP"


def recognises(head: str) -> bool:
    return bool(re.match(r"[%#\s]*iy[\s,;]+id[\s,;]+it[\s,;]+imin\b", head))


def read(file: WeatherFile) -> RawRecord:
    table = file.table("iy", "id", "it", "imin")
    by_name = {column.lower(): column for column in table.columns}
    # Files differ in whether kdir faces the sun, and global less diffuse says as much.
    radiation = {
        "ghi": by_name.get("kdown") or by_name.get("kdn", ""),
        "dhi": by_name.get("kdiff", ""),
    }
    raw = file.from_table(table, time=table.columns[:4], radiation=radiation)
    return replace(raw, usual_stamp="end")
