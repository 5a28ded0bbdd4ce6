"""NREL's National Solar Radiation Database. Its values are instants, not means."""

from __future__ import annotations

import io
import re
from dataclasses import replace

from terrain_sun.weather.parsing.file import WeatherFile
from terrain_sun.weather.parsing.frame import AnyTable, FrameTable
from terrain_sun.weather.parsing.raw import RawRecord

NAME = "NSRDB"
_TITLE = r'"?Source"?[,;\t]"?Location ID'
# For files that were saved again without the two lines of their header.
_COLUMNS = (
    r".{0,20}Year.Month.Day.Hour.Minute.(?=.*GHI)"
    r".*(Clearsky GHI|Fill Flag|Cloud Type|Solar Zenith Angle|Surface Albedo)"
)


def recognises(head: str) -> bool:
    return bool(re.match(_TITLE, head) or re.match(_COLUMNS, head))


def _table(file: WeatherFile) -> AnyTable:
    from pvlib.iotools import read_nsrdb_psm4

    try:
        data, _ = read_nsrdb_psm4(io.StringIO(file.text), map_variables=False)
    except (ValueError, KeyError):
        # pvlib refuses a zone such as India's, and whatever a spreadsheet has saved again.
        return file.table("Hour", "Minute")
    table = FrameTable(data.reset_index(drop=True), file.name, file.head.split("\n")[:2])
    table.lines += 3
    return table


def read(file: WeatherFile) -> RawRecord:
    table = _table(file)
    raw = file.from_table(table, radiation={"ghi": "GHI", "dhi": "DHI", "dni": "DNI"})
    # Without minutes it is one of SAM's older files, whose rows are the means of hours 0 to 23.
    stamp = "middle" if "Minute" in table.columns else "start"
    return replace(raw, usual_stamp=stamp, open_ground=True)
