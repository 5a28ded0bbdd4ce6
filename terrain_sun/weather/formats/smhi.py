"""The Swedish weather service's hourly means in W/m2, in UTC, under several small tables."""

from __future__ import annotations

import re
from dataclasses import replace

from terrain_sun.weather.parsing import header
from terrain_sun.weather.parsing.file import WeatherFile
from terrain_sun.weather.parsing.raw import RawRecord

NAME = "SMHI"


def recognises(head: str) -> bool:
    return head.startswith("Stationsnamn;") and "\nDatum;Tid (UTC);" in head


def read(file: WeatherFile) -> RawRecord:
    legend, rows = re.split(r"^(?=Datum;Tid)", file.text, maxsplit=1, flags=re.MULTILINE)
    rows = re.sub(r"(?<=[A-Za-z]);;.*", "", rows)  # remarks stand to the right of the first rows
    # Blank lines stand in for the legend, so that messages name the right lines.
    raw = file.from_table(file.table("Datum", text="\n" * legend.count("\n") + rows))
    return replace(raw, position=header.position(legend.split("\n")), usual_stamp="end")
