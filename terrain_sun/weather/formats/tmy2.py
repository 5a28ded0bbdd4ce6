"""NREL's typical years of the second edition, in columns of fixed width."""

from __future__ import annotations

import re
from dataclasses import replace

from terrain_sun.weather.parsing.file import WeatherFile
from terrain_sun.weather.parsing.raw import RawRecord
from terrain_sun.weather.parsing.typical import as_one_year

NAME = "TMY2"
_HEADER = re.compile(
    r" ?(?P<number>\d{5}) .*?"
    r"(?P<place>\s+-?\d+\s+[NS]\s+\d+\s+\d+\s+[EW]\s+\d+\s+\d+\s+-?\d+) *\n(?= \d{20})"
)


def recognises(head: str) -> bool:
    return bool(_HEADER.match(head))


def read(file: WeatherFile) -> RawRecord:
    from pvlib.iotools import read_tmy2

    # pvlib cannot read a town's name with a blank in it, or an empty last line.
    text = _HEADER.sub(r" \g<number> TOWN XX\g<place>\n", file.text.rstrip("\n\x1a"), count=1)
    data, meta = read_tmy2(file.ascii_copy(text))
    names = {"ghi": "GHI", "dhi": "DHI", "dni": "DNI"}
    raw = as_one_year(file.from_frame(data, (meta["latitude"], meta["longitude"]), "end", names))
    return replace(raw, times=raw.times + 3600)  # pvlib had moved the stamps to the hours' starts
