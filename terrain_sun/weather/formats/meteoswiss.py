"""MeteoSwiss's ten minutes, hours, days and months, as means in W/m2, in UTC."""

from __future__ import annotations

import re
from dataclasses import replace

from terrain_sun.weather.parsing.file import WeatherFile
from terrain_sun.weather.parsing.raw import RawRecord

NAME = "MeteoSwiss"
_GLOBAL = re.compile(r"\bgre000([zhdm])0\b")  # the letter is the period
_TIME = ("reference_timestamp", "date", "time")


def recognises(head: str) -> bool:
    return bool(re.match(rf"\s*(stn|station).*{_GLOBAL.pattern}", head))


def read(file: WeatherFile) -> RawRecord:
    period = _GLOBAL.findall(file.head)[0]
    table = file.table(*_TIME)
    raw = file.from_table(
        table,
        time=[name for name in _TIME if name in table.columns][:1],
        radiation={"ghi": f"gre000{period}0", "dhi": f"ods000{period}0"},
        unit="W/m2",
        date_order="dmy",
    )
    return replace(raw, tz="UTC", usual_stamp="end" if period in "zh" else "start")
