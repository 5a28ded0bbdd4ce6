"""GeoTIFF has no field for time or for a variable's name, so they are sought in labels."""

from __future__ import annotations

import re
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from terrain_sun.base.errors import InputError
from terrain_sun.sun.ephemeris import DAY
from terrain_sun.weather.grids.files.bands import BandReader, mesh_of, opened
from terrain_sun.weather.grids.files.calendars import read_times
from terrain_sun.weather.grids.files.variable import Contents, Times, Variable, Wanted, seconds_of

UNNAMED = "radiation"
_YEAR, _MONTH = r"(?P<year>(?:19|20|21)\d\d)", r"(?P<month>0[1-9]|1[0-2])"
_DAY = r"(?P<day>0[1-9]|[12]\d|3[01])"
_HOUR = r"(?:[T _-]?(?P<hour>[01]\d|2[0-3])(?:[:_-]?(?P<minute>[0-5]\d)(?:[:_-]?\d\d)?)?)?"
_DATES = [  # the more that a pattern says, the sooner it is tried
    re.compile(rf"(?<!\d){pattern}(?!\d)")
    for pattern in (
        rf"{_YEAR}[-_.]?{_MONTH}[-_.]?{_DAY}{_HOUR}",
        rf"{_DAY}_{_MONTH}_{_YEAR}",  # CHELSA's order
        rf"(?<!\d{{4}}[-_]){_YEAR}[-_.]?{_MONTH}",
        rf"{_MONTH}_{_YEAR}(?![-_]\d{{4}})",  # but 01_1981-2010 is a long-term mean
        rf"(?<![^\W_])(?<!\.){_MONTH}(?![^\W_])",
    )
]
_MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


class _When(NamedTuple):
    stamp: float
    length: float | None
    any_year: bool = False


def _long_term(month: int) -> _When:
    times = Times.of_months(np.array([month]))
    return _When(times.stamps[0], times.length, any_year=True)


def _when(label: str) -> _When | None:
    """The hour, day, month or long-term month that a label names."""
    found = next(filter(None, (pattern.search(label) for pattern in _DATES)), None)
    if found is None:
        words = re.split(r"[\W_]+", label.lower())
        months = [number for number, name in enumerate(_MONTH_NAMES, 1) if name in words]
        return _long_term(months[0]) if months else None
    parts = {name: int(text) for name, text in found.groupdict().items() if text}
    if "year" not in parts:
        return _long_term(parts["month"])
    first = float(seconds_of(np.array(f"{parts['year']}-{parts['month']:02}", "datetime64[M]")))
    if "day" not in parts:
        return _When(first + 15 * DAY, 30 * DAY)
    hours = parts.get("hour", 0) + parts.get("minute", 0) / 60
    return _When(first + (parts["day"] - 1) * DAY + hours * 3600, None)


def _from_netcdf(raster: Any, bands: list[int]) -> Times | None:
    """The times that gdal_translate carries over from a NetCDF file."""
    about = raster.tags()
    for dim in ("time", "valid_time"):
        numbers = [raster.tags(band).get(f"NETCDF_DIM_{dim}") for band in bands]
        if all(numbers) and f"{dim}#units" in about:
            calendar = about.get(f"{dim}#calendar", "standard")
            attrs = {"units": about[f"{dim}#units"], "calendar": calendar}
            return read_times(np.array(numbers, float), None, attrs)
    return None


def _times(raster: Any, bands: list[int], labels: list[str], path: Path) -> Times:
    carried = _from_netcdf(raster, bands)
    if carried is not None:
        return carried
    dated = [when for when in map(_when, labels) if when is not None]
    if len(bands) == 1:
        dated = dated or list(filter(None, [_when(path.stem)]))
        if not dated:
            return Times.of_all_time()
    if len(dated) == len(bands):
        stamps = np.array([when.stamp for when in dated])
        return Times(stamps, dated[0].length, any_year=dated[0].any_year)
    if len(bands) == 12:
        return Times.of_months(np.arange(1, 13))
    raise InputError(
        f"The {len(bands)} bands of {path.name} have no dates: describe each by its date, as in "
        "2020-06-21, or give twelve bands for the months."
    )


def _name(labels: list[str], wanted: Wanted) -> str | None:
    """The first label, or run of words in one, that is a wanted variable's name."""
    for label in labels:
        words = re.split(r"[\W_]+", label)
        for count in range(len(words), 0, -1):
            for first in range(len(words) - count + 1):
                name = "_".join(words[first : first + count])
                if name != UNNAMED and wanted(name, ""):
                    return name
    return None


def geotiff_contents(path: Path, file: str, wanted: Wanted) -> Contents:
    contents = Contents()
    with opened(path) as raster:
        labels = [text or "" for text in raster.descriptions]
        units, about = raster.units, raster.tags()
        of_bands = [
            _name([raster.tags(band).get("NETCDF_VARNAME", ""), label], wanted)
            for band, label in enumerate(labels, 1)
        ]
        # Where some bands are named as radiation, the others are something else.
        otherwise = "" if any(of_bands) else _name([path.stem], wanted) or UNNAMED
        groups: dict[str, list[int]] = defaultdict(list)
        for band, name in enumerate(of_bands, 1):
            groups[name or otherwise].append(band)
        groups.pop("", None)
        for name, bands in groups.items():
            contents.names.append(name)
            if not wanted(name, ""):
                continue
            tags = about | raster.tags(bands[0])
            variable = Variable(
                name,
                file,
                file,
                mesh_of(raster, file),
                _times(raster, bands, [labels[band - 1] for band in bands], path),
                BandReader(path, np.array(bands)),
                units[bands[0] - 1] or tags.get("units", tags.get("UNITS", "")),
                cell_methods=tags.get("cell_methods", ""),
            )
            contents.variables.append(variable)
    return contents
