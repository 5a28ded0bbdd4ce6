"""Campbell Scientific's logger tables. A row is written when its interval ends."""

from __future__ import annotations

from dataclasses import replace

from terrain_sun.weather.parsing.file import WeatherFile
from terrain_sun.weather.parsing.raw import RawRecord

NAME = "TOA5"


def recognises(head: str) -> bool:
    return head.lstrip('\n" ').startswith("TOA5")


def read(file: WeatherFile) -> RawRecord:
    return replace(file.from_table(file.table()), stamp="end")
