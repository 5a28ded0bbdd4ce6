"""EnergyPlus weather files. Hour 1 is the hour that ends at 01:00, local standard time."""

from __future__ import annotations

import io
import re
from dataclasses import replace

from terrain_sun.weather.formats import pvgis
from terrain_sun.weather.parsing.file import WeatherFile
from terrain_sun.weather.parsing.raw import RawRecord
from terrain_sun.weather.parsing.typical import as_one_year

NAME = "EPW"
_HOUR = 3600.0
_LEAP_YEAR_HOURS = 8784


def recognises(head: str) -> bool:
    return bool(re.match(r'"?LOCATION"?,.*\n"?DESIGN CONDITIONS', head))


def read(file: WeatherFile) -> RawRecord:
    from pvlib.iotools import read_epw

    data, meta = read_epw(io.StringIO(file.text))
    raw = file.from_frame(data, (meta["latitude"], meta["longitude"]), "end")
    # pvlib stamps all the rows of an hour with that hour's start.
    place_in_hour = data.groupby(level=0).cumcount().to_numpy()
    rows_an_hour = place_in_hour.max() + 1
    raw = replace(raw, times=raw.times + place_in_hour * _HOUR / rows_an_hour)

    to_stamp = _HOUR / rows_an_hour
    stated = pvgis.stated_offset(file.head)
    if stated is not None or meta["data_type"] == "ECMWF/ERA":
        # PVGIS writes instants, and in UTC whatever the header says.
        raw = replace(raw, tz="UTC", stamp="middle")
        if stated is None:
            to_stamp, finding = pvgis.unstated_offset(raw, file.head)
            raw = raw.noting(finding)
        else:
            to_stamp = _HOUR + stated  # it counts from the hour's end
    if len(data) <= _LEAP_YEAR_HOURS * rows_an_hour:  # more are several real years
        raw = as_one_year(raw)
    return replace(raw, times=raw.times + to_stamp)
