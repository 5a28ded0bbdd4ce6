"""NOAA's SOLRAD network. Stamps are in UTC, at the ends of the intervals."""

from __future__ import annotations

import re

from terrain_sun.weather.parsing.file import WeatherFile
from terrain_sun.weather.parsing.raw import RawRecord

NAME = "SOLRAD"
_BAD = 1  # of the quality flags


def recognises(head: str) -> bool:
    return bool(re.match(r".*\n\s*-?[\d.]+\s+-?[\d.]+\s+-?[\d.]+\s+-?\d+\s+version", head))


def read(file: WeatherFile) -> RawRecord:
    from pvlib.iotools import read_solrad

    data, meta = read_solrad(file.ascii_copy())
    for name in ("ghi", "dhi", "dni"):
        data[name] = data[name].where(data[f"{name}_flag"] != _BAD)
    return file.from_frame(data, (meta["latitude"], meta["longitude"]), "end")
