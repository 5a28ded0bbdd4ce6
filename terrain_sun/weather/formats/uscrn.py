"""The US Climate Reference Network's files of five minutes, hours and days. They have no header."""

from __future__ import annotations

import re
from dataclasses import replace

import pandas as pd

from terrain_sun.weather.parsing.file import WeatherFile
from terrain_sun.weather.parsing.raw import RawRecord

NAME = "USCRN"
_POSITION = r"\S+ +-?\d+\.\d+ +-?\d+\.\d+ "  # after the logger's version
_WITHIN_DAYS = re.compile(rf" *\d{{4,5}} \d{{8}} \d{{4}} \d{{8}} \d{{4}} +{_POSITION}")
_DAYS = re.compile(rf" *\d{{4,5}} \d{{8}} +{_POSITION}")
_FIVE_MINUTE_FIELDS, _FIVE_MINUTE_WIDTH = 23, 134
# Where the fields stand, counted from 0. Within days, the radiation's flag follows it.
_RADIATION_IN_MINUTES, _RADIATION_IN_HOURS, _RADIATION_IN_DAYS = 10, 13, 10


def recognises(head: str) -> bool:
    return bool(_WITHIN_DAYS.match(head) or _DAYS.match(head))


def _fields(lines: list[str]) -> pd.DataFrame:
    return pd.DataFrame([line.split() for line in lines])


def _days(file: WeatherFile, lines: list[str]) -> RawRecord:
    fields = _fields(lines)
    dates = pd.DatetimeIndex(pd.to_datetime(fields[1], format="%Y%m%d"))
    data = pd.DataFrame({"ghi": fields[_RADIATION_IN_DAYS].to_numpy()}, dates)
    raw = file.from_frame(data, (float(fields[4][0]), float(fields[3][0])), "start")
    return replace(raw, units={"ghi": "MJ/m2"}, dates_only=True)


def read(file: WeatherFile) -> RawRecord:
    from pvlib.iotools import read_crn

    lines = [line for line in file.text.replace("\0", "").split("\n") if line.strip()]
    if not _WITHIN_DAYS.match(lines[0]):
        return _days(file, lines)
    first = lines[0].split()
    if len(lines[0].rstrip()) == _FIVE_MINUTE_WIDTH:
        data = read_crn(file.ascii_copy("\n".join(lines)), map_variables=True)
    else:  # pvlib has no reader for the hours, nor for columns that have lost their padding
        fields = _fields(lines)
        at = _RADIATION_IN_MINUTES if len(first) == _FIVE_MINUTE_FIELDS else _RADIATION_IN_HOURS
        data = fields[[at, at + 1]].astype(float).set_axis(["ghi", "ghi_flag"], axis=1)
        data.index = pd.to_datetime(fields[1] + fields[2], format="%Y%m%d%H%M", utc=True)
    data["ghi"] = data["ghi"].where(data["ghi_flag"] == 0)
    return file.from_frame(data, (float(first[7]), float(first[6])), "end")
