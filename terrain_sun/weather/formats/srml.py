"""The University of Oregon's Solar Radiation Monitoring Laboratory. Files state no position."""

from __future__ import annotations

import io
import re
from dataclasses import replace

from terrain_sun.weather.parsing.file import WeatherFile
from terrain_sun.weather.parsing.raw import RawRecord
from terrain_sun.weather.record import Finding

NAME = "SRML"


def recognises(head: str) -> bool:
    # The station, the year, and then each element's number with a 0 over its flags.
    return bool(re.match(r"\d{4,5}\t(19|20)\d\d(\t\d{4}\t0)+\s*\n", head))


def read(file: WeatherFile) -> RawRecord:
    from pvlib.iotools import read_srml

    data = read_srml(io.StringIO(file.text), map_variables=True)
    sensors = {
        component: [name for name in data if re.fullmatch(rf"{component}_\d", name)]
        for component in ("ghi", "dhi", "dni")
    }
    names = {component: found[0] for component, found in sensors.items() if found}
    raw = file.from_frame(data, None, "end", names)
    if len(sensors["ghi"]) > 1 and file.options.ghi_column is None:
        message = (
            f"Of the global sensors {', '.join(sensors['ghi'])}, the first is used: "
            "choose with `ghi_column`."
        )
        raw = raw.noting(Finding("columns", message, serious=True))
    step = raw.times[1] - raw.times[0]
    return replace(raw, times=raw.times + step)  # pvlib had moved the stamps to the starts
