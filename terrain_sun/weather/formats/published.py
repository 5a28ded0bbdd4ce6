"""The published formats that pvlib reads: EPW, TMY3, PVGIS and SURFRAD."""

from __future__ import annotations

import io
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from terrain_sun.base.errors import InputError
from terrain_sun.sun.clock import MEAN_YEAR
from terrain_sun.sun.ephemeris import DAY
from terrain_sun.weather.formats.sheet import Sheet
from terrain_sun.weather.formats.stamps import offset_name, seconds_of

_HOUR = 3600.0


def _sheet(
    data: pd.DataFrame, place: dict[str, Any], times: np.ndarray, stamp: str, hours: float = 0.0
) -> Sheet:
    """``times`` are readings of a clock that is ``hours`` ahead of UTC."""
    names = [name for name in ("ghi", "dhi", "dni") if name in data]
    return Sheet(
        times,
        {name: pd.to_numeric(data[name], errors="coerce").to_numpy(float) for name in names},
        {name: name for name in names},
        position=(place["latitude"], place["longitude"]),
        tz=offset_name(hours * _HOUR),
        stamp=stamp,
    )


def _typical(sheet: Sheet, shift: float = 0.0) -> Sheet:
    """Join months from different years into one year, and then move the stamps by ``shift``."""
    month = sheet.times.astype("datetime64[s]").astype("datetime64[M]")
    into = sheet.times - month.astype("datetime64[s]").astype(float)
    number = month.astype(int) % 12
    kept = (number != 1) | (into < 28 * DAY)
    first = (np.datetime64(f"{MEAN_YEAR}-01") + number).astype("datetime64[s]").astype(float)
    values = {name: column[kept] for name, column in sheet.values.items()}
    return replace(sheet, times=(first + into + shift)[kept], values=values, typical=True)


def _time_offset(text: str) -> float | None:
    """Seconds from a PVGIS stamp to the instant that its irradiance belongs to."""
    found = re.search(r'irradiance[ _]time[ _]offset[ (h)"]*:\s*(-?[\d.]+)', text[:5000], re.I)
    return round(float(found[1]) * 60) * 60.0 if found else None


def _epw(path: Path, text: str) -> Sheet:
    from pvlib.iotools import read_epw

    data, meta = read_epw(io.StringIO(text))
    times = seconds_of(data.index.tz_localize(None))
    # pvlib gives all the rows of an hour the same stamp.
    within = data.groupby(level=0).cumcount().to_numpy()
    times = times + within * _HOUR / (within.max() + 1)
    offset = _time_offset(text)
    if offset is not None or meta["data_type"] == "ECMWF/ERA":  # PVGIS, in UTC whatever it says
        sheet, shift = (
            _sheet(data, meta, times, "middle"),
            0.0 if offset is None else _HOUR + offset,
        )
    else:
        sheet, shift = _sheet(data, meta, times, "start", meta["TZ"]), 0.0
    if len(data) > 8784 * (within.max() + 1):  # several real years
        return replace(sheet, times=times + shift)
    return _typical(sheet, shift)


def _tmy3(path: Path, text: str) -> Sheet:
    from pvlib.iotools import read_tmy3

    data, meta = read_tmy3(io.StringIO(text), coerce_year=MEAN_YEAR, map_variables=True)
    times = seconds_of(data.index.tz_localize(None))
    if times[-1] - times[-2] > 360 * DAY:  # pvlib puts the last row in the next year, always
        times[-1] -= 365 * DAY
    return replace(_sheet(data, meta, times, "end", meta["TZ"]), typical=True)


def _pvgis(path: Path, text: str) -> Sheet:
    from pvlib.iotools import read_pvgis_hourly, read_pvgis_tmy

    kind = "json" if text.lstrip().startswith("{") else "csv"
    typical = "time(UTC)" in text
    if typical:
        data = read_pvgis_tmy(io.BytesIO(text.encode()), kind, map_variables=True)[0]
    else:
        data = read_pvgis_hourly(io.StringIO(text), kind, map_variables=True)[0]
        slope = re.search(r'slope"?:\s*(?:\{\s*"value":\s*)?([\d.]+)', text[:5000], re.I)
        if not slope or float(slope[1]):
            raise InputError(
                f"{path.name} is for a tilted or tracking plane: get it from PVGIS again with a "
                "slope of 0, or as a typical year."
            )
        data["ghi"] = data.filter(like="poa_").sum(axis=1, min_count=1)
        data = data.rename(columns={"poa_sky_diffuse": "dhi"})
    place = {
        name: float(re.findall(rf"{name}[^:]*:\s*(-?[\d.]+)", text[:5000], re.I)[0])
        for name in ("latitude", "longitude")
    }
    sheet = _sheet(data, place, seconds_of(data.index.tz_localize(None)), "middle")
    return _typical(sheet, _time_offset(text) or 0.0) if typical else sheet


def _surfrad(path: Path, text: str) -> Sheet:
    from pvlib.iotools import read_surfrad

    data, meta = read_surfrad(path.absolute(), map_variables=True)  # never taken for a URL
    for name in ("ghi", "dhi", "dni"):
        data[name] = data[name].where(data[f"{name}_flag"] != 1)
    meta["longitude"] = -abs(meta["longitude"])  # the network is in the US, and may omit the sign
    return _sheet(data, meta, seconds_of(data.index.tz_localize(None)), "end")


_FORMATS: dict[str, tuple[str, Callable[[Path, str], Sheet]]] = {
    "EPW": (r'"?LOCATION"?,.*\n"?DESIGN CONDITIONS', _epw),
    "TMY3": (r"\d+,.*\nDate \(MM/DD/YYYY\),Time \(HH:MM\),", _tmy3),
    "PVGIS": (r'Latitude \(decimal degrees\):|\{\s*"inputs":\s*\{\s*"location"', _pvgis),
    "SURFRAD": (r".*\n\s*-?[\d.]+\s+-?[\d.]+\s+-?\d+\s+m version", _surfrad),
}


def format_of(head: str) -> str | None:
    """The published format of a file that begins with this text."""
    return next((name for name, (start, _) in _FORMATS.items() if re.match(start, head)), None)


def read_published(path: Path, text: str, format: str) -> Sheet:
    try:
        return replace(_FORMATS[format][1](path, text), name=path.name, format=format)
    except InputError:
        raise
    except (ValueError, KeyError, IndexError, TypeError, AttributeError) as error:
        cause = " ".join(str(error).split())[:80]
        raise InputError(
            f"{path.name} begins as {format} but cannot be read as that ({cause}): "
            "use the file as it was published, or save its columns as a plain CSV."
        ) from None
