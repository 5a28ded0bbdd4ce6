"""NASA POWER's hours, days and months at a point, as CSV or as the service's JSON reply."""

from __future__ import annotations

import re
from dataclasses import replace

import pandas as pd

from terrain_sun.base.errors import InputError
from terrain_sun.sun.clock import Clock
from terrain_sun.tables.read import listed
from terrain_sun.weather.parsing.file import WeatherFile
from terrain_sun.weather.parsing.frame import AnyTable, FrameTable
from terrain_sun.weather.parsing.raw import RawRecord

NAME = "NASA POWER"
_GLOBAL, _DIFFUSE, _DIRECT = (f"ALLSKY_SFC_SW_{part}" for part in ("DWN", "DIFF", "DNI"))
_TIME_COLUMNS = ("time", "YEAR", "MO", "DY", "DOY", "HR")
_CSV = rf"\W*BEGIN HEADER.*\n\W*NASA/POWER|YEAR.(MO.DY|DOY).*{_GLOBAL}"
_JSON = r'\s*\{\s*"type":\s*"Feature",.*?"properties":\s*\{\s*"parameter":'


def recognises(head: str) -> bool:
    return bool(re.match(_CSV, head) or re.match(_JSON, head, re.DOTALL))


def _from_json(file: WeatherFile) -> AnyTable:
    """The reply as a table under the header that its CSV twin would have."""
    reply = file.json()
    data = pd.DataFrame(reply["properties"]["parameter"]).rename_axis("time").reset_index()
    # The year's value follows its months, as month 13 or as ANN.
    data = data[~data["time"].str.fullmatch(r"\d{4}13|ANN")].reset_index(drop=True)
    longitude, latitude = reply["geometry"]["coordinates"][:2]
    lines = [f"Latitude {latitude} Longitude {longitude}"]
    lines += [f"Dates in {reply['header'].get('time_standard')}"]
    lines += [f"{name} ({about['units']})" for name, about in reply["parameters"].items()]
    return FrameTable(data, file.name, lines)


def read(file: WeatherFile) -> RawRecord:
    table = _from_json(file) if file.is_json else file.table("PARAMETER", _GLOBAL)
    # The hours of the agricultural community leave the square metre out of their unit.
    table.preamble = [line.replace("(MJ/hr)", "(MJ/m2)") for line in table.preamble]
    names = list(table.text("PARAMETER")) if "PARAMETER" in table.columns else table.columns
    if _GLOBAL not in names and file.options.ghi_column is None:
        held = [name for name in dict.fromkeys(names) if name not in _TIME_COLUMNS]
        raise InputError(
            f"{file.name} from NASA POWER holds no radiation, only {listed(held)}: "
            f"get it again with the parameter {_GLOBAL}."
        )
    radiation = {"ghi": _GLOBAL, "dhi": _DIFFUSE}
    if _DIFFUSE not in names:  # global less diffuse is the beam on level ground, with no angle
        radiation["dni"] = _DIRECT
    raw = file.from_table(table, radiation=radiation)

    standard = re.search(r"Dates.* in (UTC|LST)", "\n".join(table.preamble))
    if standard and standard[1] == "UTC":
        raw = replace(raw, tz="UTC")
    elif standard and raw.position:  # "local solar time" is in whole hours, by bands of 15 degrees
        raw = replace(raw, tz=Clock.parse(None, raw.position[1]).name)
    return replace(raw, usual_stamp="start", open_ground=True)
