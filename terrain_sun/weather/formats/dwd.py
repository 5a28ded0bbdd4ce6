"""The German weather service's solar products: days, hours and ten minutes, in J/cm2 and UTC."""

from __future__ import annotations

import re
from dataclasses import replace

from terrain_sun.weather.parsing.file import WeatherFile
from terrain_sun.weather.parsing.raw import RawRecord

NAME = "DWD"
_DIFFUSE_BESIDE = {"FG_STRAHL": "FD_STRAHL", "FG_LBERG": "FD_LBERG", "GS_10": "DS_10"}
# Its hours are those of true solar time, so their ends in UTC drift through the year.
_STAMPS = {"FG_STRAHL": "start", "FG_LBERG": "end"}


def recognises(head: str) -> bool:
    return bool(re.match(rf"STATIONS_ID\W+MESS_DATUM.*\b({'|'.join(_DIFFUSE_BESIDE)})\b", head))


def read(file: WeatherFile) -> RawRecord:
    table = file.table("STATIONS_ID", "MESS_DATUM")
    ghi = next(name for name in _DIFFUSE_BESIDE if name in table.columns)
    radiation = {"ghi": ghi, "dhi": _DIFFUSE_BESIDE[ghi]}
    raw = file.from_table(table, time=["MESS_DATUM"], radiation=radiation, unit="J/cm2")
    return replace(raw, tz="UTC", usual_stamp=_STAMPS.get(ghi))
