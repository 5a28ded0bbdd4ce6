"""Rows whose stamps lie far from all the others, as when a logger's clock was reset."""

from __future__ import annotations

import numpy as np

from terrain_sun.sun.ephemeris import DAY
from terrain_sun.weather.parsing.raw import RawRecord
from terrain_sun.weather.record import Finding

# A few rows are strays if they lie in another year, and weeks of rows if they lie years away.
_FEW_ROWS, _ANOTHER_YEAR = 3, 300 * DAY
_WEEKS, _YEARS_AWAY = 31 * DAY, 5 * 365 * DAY


def _stray_rows(times: np.ndarray) -> np.ndarray:
    stray = np.zeros(len(times), bool)
    if np.ptp(times) <= _ANOTHER_YEAR:
        return stray
    ordered = np.sort(times)
    stretches = np.split(ordered, np.flatnonzero(np.diff(ordered) > _ANOTHER_YEAR) + 1)
    longest = max(stretches, key=len)
    sound = [one for one in stretches if one is longest or one[-1] - one[0] >= _WEEKS]
    for stretch in stretches:
        away = min(max(one[0] - stretch[-1], stretch[0] - one[-1]) for one in sound)
        too_far = _ANOTHER_YEAR if len(stretch) <= _FEW_ROWS else _YEARS_AWAY
        if away > too_far and len(stretch) < len(longest):
            stray |= (times >= stretch[0]) & (times <= stretch[-1])
    return stray


def without_strays(raw: RawRecord) -> RawRecord:
    stray = _stray_rows(raw.times)
    if not stray.any():
        return raw
    row, count = int(stray.argmax()), int(stray.sum())
    stamp = str(raw.local_times[row].astype("datetime64[s]"))[:16].replace("T", " ")
    where = f"{stamp} on line {raw.lines[row]}" if raw.lines.size else stamp
    if count == 1:
        problem = f"The stamp {where} lies far from all others, so its row was left out"
    else:
        problem = f"{count} rows, from {where}, lie far from all others and were left out"
    message = f"{problem}: if the logger's clock was reset, correct the date."
    return raw.rows(~stray).noting(Finding("stray", message, count, True))
