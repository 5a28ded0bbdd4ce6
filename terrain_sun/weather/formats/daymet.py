"""Daymet's single-pixel exports. Their radiation is the mean over the daylight, not the day."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from terrain_sun import formulas
from terrain_sun.base.errors import InputError
from terrain_sun.sun.ephemeris import DAY
from terrain_sun.weather.parsing.file import WeatherFile
from terrain_sun.weather.parsing.raw import RawRecord
from terrain_sun.weather.record import Finding, is_fill

NAME = "Daymet"
_ONLY_DAYMETS = r"\bdayl\b|Daymet Software|\bt(max|min)[ .(]+deg[ .]c\b"


def recognises(head: str) -> bool:
    """Other products have a column ``srad`` too, so something else must be Daymet's as well."""
    names = re.search(r'^.*[,;\t]"?srad(?:[ .(]+W.*|"?(?:[,;\t].*)?)$', head, re.MULTILINE)
    if names and re.search(_ONLY_DAYMETS, head[: names.end()]):
        return True
    return bool(re.search(r'^"?year"?[,;\t]"?yday\b.*\bsrad\b', head, re.MULTILINE))


def _day_lengths(file: WeatherFile, raw: RawRecord) -> np.ndarray:
    """In seconds, for an export that was made without ``dayl``."""
    position = file.near or raw.position
    if position is None:
        raise InputError(f"{file.name} has no day lengths and no position: give `lat` and `lon`.")
    days = pd.to_datetime(raw.times, unit="s").day_of_year
    return 3600 * formulas.day_length(position[0], days)


def read(file: WeatherFile) -> RawRecord:
    table = file.table("yday")
    by_variable = {re.split(r"[ .(]", column)[0]: column for column in table.columns}
    raw = file.from_table(table, radiation={"ghi": by_variable["srad"]})
    if "dayl" in by_variable:
        seconds = table.numbers(by_variable["dayl"])[np.isin(table.lines, raw.lines)]
    else:
        seconds = _day_lengths(file, raw)
    daylight_mean = raw.values["ghi"]
    day_mean = np.where(is_fill(daylight_mean), daylight_mean, daylight_mean * seconds / DAY)
    note = Finding("units", "Daymet's means over the daylight were turned into means over the day.")
    return replace(raw, values={"ghi": day_mean}, open_ground=True).noting(note)
