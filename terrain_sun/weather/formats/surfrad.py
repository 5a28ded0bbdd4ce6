"""NOAA's SURFRAD network. Stamps are in UTC, at the ends of the intervals."""

from __future__ import annotations

import re

from terrain_sun.weather.parsing.file import WeatherFile
from terrain_sun.weather.parsing.raw import RawRecord

NAME = "SURFRAD"
_NAMES = {"dw_solar": "ghi", "diffuse": "dhi", "direct_n": "dni"}
_BAD = 1  # of the quality flags


def recognises(head: str) -> bool:
    return bool(re.match(r".*\n\s*-?[\d.]+\s+-?[\d.]+\s+-?\d+\s+m version", head))


def read(file: WeatherFile) -> RawRecord:
    from pvlib.iotools import read_surfrad

    data, meta = read_surfrad(file.ascii_copy(), map_variables=False)
    data = data.rename(columns=_NAMES)
    for own_name, name in _NAMES.items():
        data[name] = data[name].where(data[f"{own_name}_flag"] != _BAD)
    west = -abs(meta["longitude"])  # the network is in the US, and may omit the sign
    return file.from_frame(data, (meta["latitude"], west), "end")
