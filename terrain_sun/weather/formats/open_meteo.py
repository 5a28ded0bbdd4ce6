"""Open-Meteo's exports, as CSV or JSON. One UTC offset holds throughout, whatever the season."""

from __future__ import annotations

import re
from dataclasses import replace

import pandas as pd

from terrain_sun.base.errors import InputError
from terrain_sun.weather.parsing.file import WeatherFile
from terrain_sun.weather.parsing.frame import AnyTable, FrameTable
from terrain_sun.weather.parsing.raw import RawRecord

NAME = "Open-Meteo"
_CSV = r'"?(location_id"?."?)?latitude"?."?longitude"?."?elevation"?."?utc_offset_seconds'
_JSON = r'\s*\{\s*"latitude":[^{]*"utc_offset_seconds"'
_GLOBAL = "shortwave_radiation"
_VARIABLES = {"ghi": _GLOBAL, "dhi": "diffuse_radiation", "dni": "direct_normal_irradiance"}


def recognises(head: str) -> bool:
    return bool(re.match(_CSV, head) or re.match(_JSON, head))


def _no_radiation(file: WeatherFile) -> InputError:
    return InputError(
        f"{file.name} from Open-Meteo holds no global radiation: get it again with the hourly "
        f"{_GLOBAL}, or the daily {_GLOBAL}_sum."
    )


def _from_json(file: WeatherFile) -> AnyTable:
    reply = file.json()
    for period in ("minutely_15", "hourly", "daily"):
        if any(name.startswith(_GLOBAL) for name in reply.get(period, ())):
            place = ("latitude", "longitude", "utc_offset_seconds")
            lines = [",".join(place), ",".join(str(reply[name]) for name in place)]
            table = FrameTable(pd.DataFrame(reply[period]), file.name, lines)
            table.units |= reply[f"{period}_units"]
            return table
    raise _no_radiation(file)


def _from_csv(file: WeatherFile) -> AnyTable:
    """Hours and days may follow each other in blocks. The longest one with radiation is kept."""
    place, *blocks = re.split(r'\n(?=(?:"?location_id"?.)?"?time\b)', file.text)
    wanted = file.options.ghi_column or _GLOBAL
    useful = [block for block in blocks if wanted in block.partition("\n")[0]]
    if not useful:
        raise _no_radiation(file)
    kept = max(useful, key=lambda block: block.count("\n"))
    return file.table(text=f"{place}\n{kept}")


def read(file: WeatherFile) -> RawRecord:
    table = _from_json(file) if file.is_json else _from_csv(file)
    by_variable = {column.split(" ")[0]: column for column in table.columns}
    # The name may go on with _sum, _instant or a model's name, and its companions' do the same.
    stated = (file.options.ghi_column or "").split(" ")[0]
    variable = stated or min((name for name in by_variable if name.startswith(_GLOBAL)), key=len)
    ending = variable.removeprefix(_GLOBAL)
    radiation = {
        component: by_variable.get(name + ending, "") for component, name in _VARIABLES.items()
    }
    raw = file.from_table(table, time=[by_variable["time"]], radiation=radiation)
    if ending.startswith("_sum"):
        stamp = "start"
    elif ending.startswith("_instant"):
        stamp = "middle"
    else:
        stamp = "end"
    return replace(raw, usual_stamp=stamp, open_ground=True)
