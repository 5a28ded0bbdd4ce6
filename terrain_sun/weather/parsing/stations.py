"""Tables whose rows name their station, or its position."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from terrain_sun.base.errors import InputError
from terrain_sun.tables.read import listed
from terrain_sun.weather.parsing.columns import LATITUDE, LONGITUDE, words
from terrain_sun.weather.parsing.frame import AnyTable

_STATION = (
    r"(stations?|stn|site|location|src)( (id|abbr|name|number|code|location))?|staid|(num )?poste"
)
_SAME_PLACE = 0.1  # degrees


def _column(table: AnyTable, pattern: str) -> str | None:
    return next((name for name in table.columns if re.fullmatch(pattern, words(name))), None)


def _positions(table: AnyTable) -> np.ndarray | None:
    """Latitude and longitude for each row."""
    latitude = _column(table, rf"({LATITUDE})( deg\w*)?")
    longitude = _column(table, rf"({LONGITUDE})( deg\w*)?")
    if latitude is None or longitude is None:
        return None
    try:
        return np.column_stack([table.numbers(latitude), table.numbers(longitude)])
    except InputError:  # the user can still give lat and lon
        return None


def position_of(table: AnyTable, rows: np.ndarray) -> tuple[float, float] | None:
    """The position that these rows share, if the table has columns for it."""
    positions = _positions(table)
    if positions is None:
        return None
    positions = positions[rows & (np.abs(positions) <= (90, 360)).all(1)]
    if not len(positions) or np.ptp(positions, axis=0).max() > _SAME_PLACE:
        return None
    return float(positions[-1, 0]), float(positions[-1, 1])


def one_station(
    table: AnyTable, times: np.ndarray, measured: np.ndarray, near: tuple[float, float] | None
) -> tuple[np.ndarray, str | None]:
    """The rows of one station, and its name if it had to be picked from several.

    It is the only one with ``measured`` rows, or the one at the position ``near``.
    """
    everything = np.ones(len(table), bool)
    column = _column(table, _STATION)
    if column is None:
        return everything, None
    codes, names = pd.factorize(table.text(column))
    dated = np.isfinite(times)
    # Stations that follow each other in time are one site whose number was changed.
    if len(np.unique(codes[dated])) < 2 or len(np.unique(times[dated])) > 0.9 * dated.sum():
        return everything, None
    candidates = np.unique(codes[measured & dated]).tolist()
    if not candidates:
        return everything, None
    chosen = candidates
    if len(candidates) > 1 and near is not None:
        places = {code: position_of(table, codes == code) for code in candidates}
        apart = {code: np.abs(np.subtract(at, near)).max() for code, at in places.items() if at}
        if apart and min(apart.values()) <= _SAME_PLACE:
            chosen = [min(apart, key=apart.__getitem__)]
    if len(chosen) > 1:
        placed = _positions(table) is not None
        raise InputError(
            f"{table.name} holds several stations ({listed(list(names[candidates])[:8])}): keep "
            f"the rows of one{', or give its `lat` and `lon`' if placed else ''}."
        )
    return codes == chosen[0], str(names[chosen[0]])
