"""PVGIS's typical years, hourly series and monthly sums, as CSV or JSON. The clock is UTC."""

from __future__ import annotations

import io
import re
from dataclasses import replace

import numpy as np
import pandas as pd

from terrain_sun.base.errors import InputError
from terrain_sun.sun.ephemeris import sun_at
from terrain_sun.weather.parsing import header
from terrain_sun.weather.parsing.file import WeatherFile
from terrain_sun.weather.parsing.frame import FrameTable
from terrain_sun.weather.parsing.raw import RawRecord
from terrain_sun.weather.parsing.typical import as_one_year
from terrain_sun.weather.record import Finding

NAME = "PVGIS"
_START = r'Latitude \(decimal degrees\):|\{\s*"inputs":\s*\{\s*"location"|time\(UTC\),.*G\(h\)'
_TYPICAL_COLUMNS = {"G(h)": "ghi", "Gd(h)": "dhi", "Gb(n)": "dni"}
_MONTHLY_COLUMN = "H(h)_m"
_SATELLITE_SCAN = 600.0  # seconds past the hour at which the satellite sees Europe
_CLOSE_FIT = 5.0  # W/m2


def recognises(head: str) -> bool:
    return bool(re.match(_START, head))


def stated_offset(head: str) -> float | None:
    """Seconds from a typical year's stamps to the instants that its values belong to."""
    found = re.search(r'irradiance[ _]time[ _]offset[ (h)"]*:\s*(-?[\d.]+)', head, re.IGNORECASE)
    return round(float(found[1]) * 60) * 60.0 if found else None


def _fitted_offset(raw: RawRecord) -> float | None:
    """Global is diffuse plus direct times the sine of the sun's height, at one instant only."""
    if raw.position is None or len(raw.values) < 3:
        return None
    sunny = np.flatnonzero((raw.values["dni"] > 100) & (raw.values["ghi"] < 2000))
    rows = sunny[:: len(sunny) // 300 + 1]
    if len(rows) < 20:
        return None
    offsets = 60.0 * np.arange(-60, 61)
    instants = raw.times[rows] + offsets[:, None]
    elevation = sun_at(instants.ravel(), raw.position[1], raw.position[0])[0]
    beam = raw.values["dni"][rows] * np.sin(np.radians(elevation)).reshape(instants.shape)
    misfit = np.abs(beam + raw.values["dhi"][rows] - raw.values["ghi"][rows]).mean(1)
    return float(offsets[misfit.argmin()]) if misfit.min() < _CLOSE_FIT else None


def unstated_offset(raw: RawRecord, head: str) -> tuple[float, Finding]:
    """The same for the older files that do not state it, and a note of how it was found."""
    offset, how = _fitted_offset(raw), "as its global, direct and diffuse values show"
    if offset is None:
        offset = 1800.0 if "PVGIS-ERA5" in head else _SATELLITE_SCAN
        how = "as is usual for PVGIS"
    message = f"The file states no time offset; it is taken as {offset / 60:+.0f} minutes, {how}."
    return offset, Finding("stamp", message)


def _typical_frame(file: WeatherFile) -> pd.DataFrame:
    from pvlib.iotools import read_pvgis_tmy

    rows = re.findall(r"^(?:time\(UTC\)|\d{8}:\d{4}),.*\n?", file.text, re.MULTILINE)
    published = not file.is_json and "\nmonth,year" in file.head
    has_legend = bool(re.search(r"^(G\(h\):|PVGIS \(c\))", file.text, re.MULTILINE))  # at its end
    if published and len(rows) < 8761 and not has_legend:
        raise ValueError("it is cut short")
    if file.is_json or (published and len(rows) == 8761):
        kind = "json" if file.is_json else "csv"
        return read_pvgis_tmy(io.BytesIO(file.text.encode()), kind, map_variables=True)[0]
    # pvlib takes only the whole year under its whole header.
    data = pd.read_csv(io.StringIO("".join(rows)), index_col=0).rename(columns=_TYPICAL_COLUMNS)
    return data.set_axis(pd.to_datetime(data.index, format="%Y%m%d:%H%M", utc=True))


def _typical_year(file: WeatherFile, position: tuple[float, float] | None) -> RawRecord:
    raw = file.from_frame(_typical_frame(file), position, "middle")
    offset = stated_offset(file.head)
    if offset is None:
        offset, finding = unstated_offset(replace(raw, position=position or file.near), file.head)
        raw = raw.noting(finding)
    raw = as_one_year(raw)
    if len(raw.times) < 8760:
        message = f"The typical year has only {len(raw.times)} of its 8760 hours."
        raw = raw.noting(Finding("gaps", message, 8760 - len(raw.times), True))
    return replace(raw, times=raw.times + offset)


def _hourly_series(file: WeatherFile, position: tuple[float, float] | None) -> RawRecord:
    from pvlib.iotools import read_pvgis_hourly

    kind = "json" if file.is_json else "csv"
    data = read_pvgis_hourly(io.StringIO(file.text), kind, map_variables=True)[0]
    slope = re.search(r'slope"?:\s*(?:\{\s*"value":\s*)?([\d.]+)', file.head, re.IGNORECASE)
    if not slope or float(slope[1]):
        raise InputError(
            f"{file.name} is for a tilted or tracking plane: get it from PVGIS again with a "
            "slope of 0, or as a typical year."
        )
    data["ghi"] = data.filter(like="poa_").sum(axis=1, min_count=1)
    return file.from_frame(data.rename(columns={"poa_sky_diffuse": "dhi"}), position, "middle")


def _monthly_sums(file: WeatherFile, position: tuple[float, float] | None) -> RawRecord:
    if file.is_json:
        data = pd.DataFrame(file.json()["outputs"]["monthly"])
    else:
        rows = re.findall(r"^(?:year|\d{4})[\t,].*\n?", file.text, re.MULTILINE)
        data = pd.read_csv(io.StringIO("".join(rows).replace(",", " ")), sep=r"\s+")
    table = FrameTable(data, file.name)
    radiation = {"ghi": _MONTHLY_COLUMN}
    raw = file.from_table(table, time=["year", "month"], radiation=radiation, unit="kWh/m2")
    return replace(raw, position=position)


def read(file: WeatherFile) -> RawRecord:
    position = header.position(file.head.split("\n"))
    if "H_hor" in file.text:
        raise InputError(
            f"{file.name} is a horizon from PVGIS, and holds no radiation: get a typical year or "
            "an hourly series."
        )
    if "time(UTC)" in file.text:
        raw = _typical_year(file, position)
    elif _MONTHLY_COLUMN in file.text:
        raw = _monthly_sums(file, position)
    elif re.search(r'^time,|"hourly"', file.head, re.MULTILINE):
        raw = _hourly_series(file, position)
    else:
        raise InputError(
            f"{file.name} is from PVGIS, but holds no series of horizontal radiation: get a "
            "typical year, an hourly series at a slope of 0, or monthly global irradiation."
        )
    return replace(raw, open_ground=bool(re.search(r'"use_horizon":\s*false', file.head)))
