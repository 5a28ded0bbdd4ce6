"""Météo-France's hours, days and months, in J/cm2 and UTC. A file may hold a whole department."""

from __future__ import annotations

import re
from dataclasses import replace

from terrain_sun.weather.parsing.file import WeatherFile
from terrain_sun.weather.parsing.raw import RawRecord

NAME = "Météo-France"
_TIME = ("AAAAMMJJHH", "AAAAMMJJ", "AAAAMM", "DATE")


def recognises(head: str) -> bool:
    return bool(re.match(r"(NUM_)?POSTE;.*\bGLOT?;", head))


def read(file: WeatherFile) -> RawRecord:
    table = file.table(*_TIME)
    hourly = "GLOT" not in table.columns
    raw = file.from_table(
        table,
        time=[name for name in _TIME if name in table.columns][:1],
        radiation={"ghi": "GLO", "dhi": "DIF"} if hourly else {"ghi": "GLOT", "dhi": "DIFT"},
        unit="J/cm2",
    )
    return replace(raw, tz="UTC", usual_stamp="end") if hourly else raw
