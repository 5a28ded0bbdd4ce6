"""The Baseline Surface Radiation Network's station-to-archive files, in UTC."""

from __future__ import annotations

import re

from terrain_sun.weather.parsing.file import WeatherFile
from terrain_sun.weather.parsing.raw import RawRecord

NAME = "BSRN"


def recognises(head: str) -> bool:
    return bool(re.match(r"\*[UC]0001\s", head))


def read(file: WeatherFile) -> RawRecord:
    from pvlib.iotools import read_bsrn

    data, meta = read_bsrn(file.ascii_copy())
    # The file counts from the South Pole and from 180 degrees west, which leaves rounding errors.
    position = round(meta["latitude"], 6), round(meta["longitude"], 6)
    return file.from_frame(data, position, "start")
