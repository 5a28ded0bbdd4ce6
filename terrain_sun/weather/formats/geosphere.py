"""GeoSphere Austria's daily and monthly sums, in J/cm2."""

from __future__ import annotations

import re
from dataclasses import replace

from terrain_sun.weather.parsing.file import WeatherFile
from terrain_sun.weather.parsing.raw import RawRecord

NAME = "GeoSphere"


def recognises(head: str) -> bool:
    return bool(re.match(r"time\W+station\b.*\bcglo_j\b", head))


def read(file: WeatherFile) -> RawRecord:
    raw = file.from_table(file.table(), time=["time"], radiation={"ghi": "cglo_j"}, unit="J/cm2")
    return replace(raw, usual_stamp="start")
