"""The Copernicus CAMS Radiation Service, in steps of a minute to a month."""

from __future__ import annotations

import io
from dataclasses import replace

from terrain_sun.base.errors import InputError
from terrain_sun.weather.parsing.file import WeatherFile
from terrain_sun.weather.parsing.raw import RawRecord

NAME = "CAMS"


def recognises(head: str) -> bool:
    return head.startswith("#") and "\n# Observation period;" in head


def read(file: WeatherFile) -> RawRecord:
    from pvlib.iotools import read_cams

    data, meta = read_cams(
        io.StringIO(file.text), integrated=True, label="left", map_variables=False
    )
    if "GHI" not in data and file.options.ghi_column is None:
        raise InputError(
            f"{file.name} holds only CAMS's clear sky: get the all-sky radiation, or give "
            "`ghi_column='Clear sky GHI'` if a sky without clouds is meant."
        )
    prefix = "Clear sky " if file.options.ghi_column == "Clear sky GHI" else ""
    names = {"ghi": "GHI", "dhi": f"{prefix}DHI", "dni": f"{prefix}BNI"}
    raw = file.from_frame(data, (meta["latitude"], meta["longitude"]), "start", names)
    return replace(
        raw,
        units={"ghi": "Wh/m2"},
        tz="solar" if "TST" in meta.get("Time reference", "") else "UTC",
        dates_only=meta["time_step"] in ("1d", "1M"),
        monthly=meta["time_step"] == "1M",
        open_ground=True,
    )
