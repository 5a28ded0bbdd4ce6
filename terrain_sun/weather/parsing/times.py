"""Stamps from one or several columns of a table."""

from __future__ import annotations

import numpy as np
import pandas as pd

from terrain_sun.base.errors import OptionError
from terrain_sun.sun.ephemeris import DAY
from terrain_sun.tables.read import listed
from terrain_sun.weather.parsing import columns, stamps
from terrain_sun.weather.parsing.frame import AnyTable, FrameTable
from terrain_sun.weather.parsing.stamps import Stamps


def _midnights(table: AnyTable, parts: dict[str, str]) -> np.ndarray:
    """From a year with a month and a day, or with a day of the year, which may have a fraction."""
    year = table.numbers(parts["year"], strict=False)
    century = np.where(year < 69, 2000, 1900)
    year = np.where(year < 100, year + century, year)
    if "month" in parts and "day" in parts:
        month, months_spanned = table.numbers(parts["month"], strict=False), 1
        day = table.numbers(parts["day"], strict=False)
    else:
        month, months_spanned = np.ones_like(year), 12
        day = table.numbers(parts.get("doy") or parts["day"], strict=False)
    known = (year > 1800) & (year < 2300) & (month >= 1) & (month <= 12)
    first = np.where(known, (year - 1970) * 12 + month - 1, 0).astype(int).astype("datetime64[M]")
    start = first.astype("datetime64[D]").astype(float)
    stop = (first + months_spanned).astype("datetime64[D]").astype(float)
    known &= (day >= 1) & (start + day - 1 < stop)
    return np.where(known, np.round((start + day - 1) * 1440) * 60, np.nan)


def read_stamps(table: AnyTable, names: list[str], order: str | None) -> Stamps:
    """``names`` are a column of stamps; a date and a time of day; or the parts of a date."""
    first, time_columns = names[0], names[1:]
    parts = columns.date_parts(names)
    if "year" in parts and ("day" in parts or "doy" in parts):
        date_columns = [name for part, name in parts.items() if part not in ("hour", "minute")]
        time_columns = [name for name in names if name not in date_columns]
        time_columns.sort(key=lambda name: name == parts.get("minute"))  # minutes come last
        days = _midnights(table, parts)
        found = Stamps(days, dates_only=not np.nansum(days % DAY))
    elif isinstance(table, FrameTable) and table.frame[first].dtype.kind == "M":
        found = stamps.from_datetimes(pd.DatetimeIndex(table.frame[first]))
    elif time_columns:  # dates repeat, so each is parsed once
        codes, dates = pd.factorize(table.text(first))
        found = stamps.parse_stamps(dates, order, table.name)
        found = found._replace(seconds=found.seconds[codes])
    else:
        found = stamps.parse_stamps(table.text(first), order, table.name)
    if len(time_columns) > 2:
        raise OptionError(
            f"Cannot make stamps of {listed(names)}: give `time_column` one column, a date and a "
            "time, or columns named year, month, day, hour and minute."
        )
    all_midnights = found.dates_only or not np.nansum(found.seconds % DAY)
    if time_columns and all_midnights:
        found = stamps.with_times(found.seconds, table.text(time_columns[0]))
        if len(time_columns) == 2:
            found.seconds[:] += 60 * table.numbers(time_columns[1], strict=False)
    return found
