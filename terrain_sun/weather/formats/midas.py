"""The Met Office's MIDAS Open radiation files: sums in kJ/m2 that end at a stamp in UTC."""

from __future__ import annotations

import io
import re
from dataclasses import replace

import numpy as np
import pandas as pd

from terrain_sun.weather.parsing.file import WeatherFile
from terrain_sun.weather.parsing.frame import FrameTable
from terrain_sun.weather.parsing.raw import RawRecord

NAME = "MIDAS"


def recognises(head: str) -> bool:
    return bool(re.search(r"^ob_end_time,(?=.*ob_hour_count).*glbl_irad_amt", head, re.MULTILINE))


def read(file: WeatherFile) -> RawRecord:
    legend, rows = re.split(r"^(?=ob_end_time,)", file.text, maxsplit=1, flags=re.MULTILINE)
    data = pd.read_csv(io.StringIO(rows.partition("\nend data")[0]), skipinitialspace=True)
    if "version_num" in data:  # version 0 is a reading as it was before its correction
        data = data[data["version_num"] == 1]
    # Sums of hours and of days stand in one table. The hours are used if they cover most days.
    hours, days = (data[data["ob_hour_count"] == count] for count in (1, 24))
    hourly = hours["glbl_irad_amt"].count() >= 12 * days["glbl_irad_amt"].count()
    table = FrameTable((hours if hourly else days).reset_index(drop=True), file.name)
    radiation = {"ghi": "glbl_irad_amt", "dhi": "difu_irad_amt"}
    raw = file.from_table(table, time=["ob_end_time"], radiation=radiation, unit="kJ/m2")
    location = re.search(r"^location,G,(-?[\d.]+),(-?[\d.]+)", legend, re.MULTILINE)
    return replace(
        raw,
        times=np.round(raw.times / 3600) * 3600,  # a day ends at 23:59
        position=(float(location[1]), float(location[2])) if location else None,
        tz="UTC",
        lines=raw.lines[:0],
    )
