"""GRIB 1 and 2, through GDAL."""

from __future__ import annotations

import re
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np

from terrain_sun.weather.grids.files.bands import BandReader, mesh_of, opened
from terrain_sun.weather.grids.files.variable import Contents, Times, Variable, Wanted

# ECMWF's short names, where GDAL has other names or none. GRIB 1 numbers them in tables.
_ECMWF_NUMBERS = {(228, 21): "fdir", (235, 35): "msdwswrf", (235, 58): "msdrswrf"}
_RENAMED = {"dswrflx": "fdir", "nswrf": "ssr", "albdo": "al"}
# GRIB 2's template 4.8, for values over a time: where it says how, and over how long.
_PROCESS, _TIME_UNIT, _TIME_RANGE = 23, 25, 26
_AVERAGE, _ACCUMULATION = 0, 1
_SECONDS = {0: 60, 1: 3600, 2: 86400, 10: 3 * 3600, 11: 6 * 3600, 12: 12 * 3600, 13: 1}


class _Message(NamedTuple):
    valid: float
    lead: float
    band: int
    factor: float
    units: str
    cell_methods: str


def _name(tags: dict[str, str]) -> str:
    name = tags.get("GRIB_ELEMENT", "").lower()
    numbered = re.match(r"var(\d+) of table (\d+) of center ecmwf", name)
    if numbered:
        return _ECMWF_NUMBERS.get((int(numbered[2]), int(numbered[1])), name)
    return _RENAMED.get(name, name)


def _message(band: int, name: str, tags: dict[str, str]) -> _Message:
    units, methods, factor = tags.get("GRIB_UNIT", "").strip("[]"), "", 1.0
    if name in _ECMWF_NUMBERS.values() and not units.startswith("W"):
        units = "J m-2" if name == "fdir" else "W m-2"
    template = tags.get("GRIB_PDS_PDTN")
    if template == "0":
        methods = "time: point"
    if template == "8" and units.startswith("W"):
        # GDAL gives the flux's unit even to its sum. A mean since the forecast began, as GFS has
        # them, is made a sum too, so that one can be taken from the next.
        numbers = [int(word) for word in tags["GRIB_PDS_TEMPLATE_ASSEMBLED_VALUES"].split()]
        if numbers[_PROCESS] == _ACCUMULATION:
            units = "J m-2"
        elif numbers[_PROCESS] == _AVERAGE and numbers[_TIME_UNIT] in _SECONDS:
            units, factor = "J m-2", numbers[_TIME_RANGE] * _SECONDS[numbers[_TIME_UNIT]]
    valid, start = (float(tags[key].split()[0]) for key in ("GRIB_VALID_TIME", "GRIB_REF_TIME"))
    return _Message(valid, valid - start, band, factor, units, methods)


def grib_contents(path: Path, file: str, wanted: Wanted) -> Contents:
    messages: dict[str, list[_Message]] = defaultdict(list)
    with opened(path) as raster:
        mesh = mesh_of(raster, file)
        for band in raster.indexes:
            tags = raster.tags(band)
            name = _name(tags)
            messages[name].append(_message(band, name, tags))
    contents = Contents(names=list(messages))
    for name, found in messages.items():
        if not wanted(name, ""):
            continue
        # Of several forecasts for one time the shortest serves, but a sum over no time is empty.
        found.sort(key=lambda one: (one.valid, one.lead == 0, one.lead, one.band))
        valid, _, bands, factors, units, methods = zip(*found, strict=True)
        reader = BandReader(path, np.array(bands), np.array(factors))
        times = Times(np.array(valid))
        variable = Variable(name, file, file, mesh, times, reader, units[-1], "", methods[-1])
        contents.variables.append(variable)
    return contents
