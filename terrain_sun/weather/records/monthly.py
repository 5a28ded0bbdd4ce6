"""From monthly values to days, each with its month's clearness."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from terrain_sun import formulas
from terrain_sun.base.errors import InputError
from terrain_sun.base.units import ENERGY_UNITS, POWER_UNITS
from terrain_sun.formulas._day import ratio
from terrain_sun.sun.ephemeris import DAY
from terrain_sun.weather.parsing.raw import RawRecord
from terrain_sun.weather.record import Finding

# Taken for months' sums, the sums of mean days give a clearness under 1/30. No climate does.
_DIMMEST_MONTH = 0.05


def is_monthly(raw: RawRecord) -> bool:
    if raw.monthly:
        return True
    if not 2 <= len(raw.times) <= 3000:
        return False
    days_apart = np.diff(np.unique(raw.times)) / DAY
    return bool(days_apart.size and days_apart.min() > 27.9 and np.median(days_apart) < 31.1)


def _months(raw: RawRecord, stamp: str | None) -> np.ndarray:
    """A stamp at the turn of a month names the new one, unless it is known to mark an end."""
    ends = stamp == "end" and not raw.monthly and not raw.dates_only
    months = (raw.local_times - (DAY if ends else 0)).astype("datetime64[s]").astype("M8[M]")
    distinct, counts = np.unique(months, return_counts=True)
    if counts.max() > 1:
        name = distinct[counts.argmax()].item().strftime("%B" if raw.typical else "%B %Y")
        raise InputError(
            f"{raw.name} seems to be a table of months, but has {counts.max()} rows for {name}: "
            "keep one, or name the columns of the whole date with `time_column`."
        )
    return months


def spread_over_days(
    raw: RawRecord, units: str | None, stamp: str | None, latitude: float
) -> RawRecord:
    """The days keep the unit, and add up to their months."""
    if units is None:  # W/m2 and kWh/m2 give numbers of the same size
        raise InputError(
            f"{raw.name} has monthly values but states no unit: give `station_units`, such as "
            "kWh/m2 or MJ/m2 for sums of a month or of its mean day, or W/m2."
        )
    if "ghi" not in raw.values:
        raise InputError(f"{raw.name} has no monthly global radiation: name it with `ghi_column`.")
    if "dni" in raw.values:  # a month's direct normal sum does not tell its beam on level ground
        raw = raw.without("dni")
    months = _months(raw, stamp)
    first_days = months.astype("datetime64[D]")
    lengths = ((months + 1).astype("datetime64[D]") - first_days).astype(int)
    row = np.repeat(np.arange(len(months)), lengths)
    days = np.concatenate(
        [first + np.arange(n) for first, n in zip(first_days, lengths, strict=True)]
    )
    day_of_year = (days - days.astype("datetime64[Y]")).astype(int) + 1
    above = formulas.daily_extraterrestrial(latitude, day_of_year) * ENERGY_UNITS["kWh/m2"]
    month_above = np.bincount(row, above)
    of_mean_day = ratio(above, (month_above / lengths)[row], 1.0)

    if units in POWER_UNITS:
        meaning, share = "the mean of its month", of_mean_day
    else:
        known = np.isfinite(raw.values["ghi"])
        total = raw.values["ghi"][known].sum() * ENERGY_UNITS[units]
        per_day = float(ratio(total, month_above[known].sum())) < _DIMMEST_MONTH
        if raw.per_seconds is not None:
            per_day = raw.per_seconds == DAY
        if per_day:
            meaning, share = "the sum of its month's mean day", of_mean_day
        else:
            meaning, share = "the sum of its month", of_mean_day / lengths[row]
    message = (
        f"Each of the {len(months)} rows is read as {meaning}, in {units}. Every day is given its "
        "month's clearness, so single days and hours are not the real ones."
    )
    return replace(
        raw,
        times=days.astype("datetime64[s]").astype(float),
        values={name: column[row] * share for name, column in raw.values.items()},
        per_seconds=None,
        utc_offset=None,
        stamp="start",
        dates_only=True,
        monthly=True,
        lines=raw.lines[:0],
    ).noting(Finding("monthly", message, len(months)))
