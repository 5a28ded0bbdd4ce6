"""Linke turbidity: the user's numbers, or the world climatology that pvlib ships.

The climatology is that of Remund, Wald, Lefevre, Ranchin and Page (2003), "Worldwide Linke
turbidity information", ISES Solar World Congress: monthly means on a grid of 5 arc minutes.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np

from terrain_sun.base import pvlib_files
from terrain_sun.base.errors import OptionError
from terrain_sun.options.checks import monthly_values
from terrain_sun.sky.interface import Conditions, Sky
from terrain_sun.sky.seasons import MID_MONTH, by_month, through_year

CLIMATOLOGY = "climatology"
_CELLS_PER_DEGREE = 12
_ROWS, _COLUMNS = 180 * _CELLS_PER_DEGREE, 360 * _CELLS_PER_DEGREE
_BLOCK = 45  # cells on a side that are read, and cached, together
_SPACING = 0.25  # coarser than the grid: each place costs a year of the sun's path
_CLEAN_AIR = 1.0
_STORED_PER_UNIT = 20  # the file holds bytes


@lru_cache(maxsize=256)
def _block(row: int, column: int) -> np.ndarray:
    import h5py

    path = pvlib_files.path_of("data/LinkeTurbidities.h5")
    if path is None:
        raise FileNotFoundError
    with h5py.File(path, "r") as file:
        top, left = row * _BLOCK, column * _BLOCK
        return file["LinkeTurbidity"][top : top + _BLOCK, left : left + _BLOCK]


@lru_cache(maxsize=4096)
def _cell_through_pvlib(row: int, column: int) -> np.ndarray:
    """The slow but public way, should a later pvlib keep its file elsewhere."""
    import pandas as pd
    from pvlib.clearsky import lookup_linke_turbidity

    months = pd.date_range("2022-01-01", periods=12, freq="MS")
    centre = 90 - (row + 0.5) / _CELLS_PER_DEGREE, (column + 0.5) / _CELLS_PER_DEGREE - 180
    try:
        return np.asarray(lookup_linke_turbidity(months, *centre, interp_turbidity=False))
    except OSError:
        raise OptionError("pvlib's turbidity climatology is not installed: give `linke`.") from None


def _cell(row: int, column: int) -> np.ndarray:
    row, column = min(max(row, 0), _ROWS - 1), column % _COLUMNS
    try:
        block = _block(row // _BLOCK, column // _BLOCK)
    except (OSError, KeyError):
        return _cell_through_pvlib(row, column)
    return block[row % _BLOCK, column % _BLOCK] / _STORED_PER_UNIT


def climatology(latitude: float, longitude: float) -> np.ndarray:
    """The twelve monthly means at a place, blended from the four cells around it."""
    row = (90 - latitude) * _CELLS_PER_DEGREE - 0.5
    column = (longitude + 180) * _CELLS_PER_DEGREE - 0.5
    top, left = math.floor(row), math.floor(column)
    blend = sum(
        (1 - abs(row - r)) * (1 - abs(column - c)) * _cell(r, c)
        for r in (top, top + 1)
        for c in (left, left + 1)
    )
    # Some high mountains hold less, which would let Ineichen's beam grow with the air mass.
    return np.maximum(blend, _CLEAN_AIR)


@dataclass(frozen=True)
class Linke:
    """Twelve monthly values, or None for the climatology."""

    monthly: tuple[float, ...] | None

    @classmethod
    def parse(cls, value: Any) -> Linke:
        if isinstance(value, str) and value.strip().lower() == CLIMATOLOGY:
            return cls(None)
        return cls(monthly_values(value, "linke", _CLEAN_AIR, 10))

    def __call__(self, at: Conditions) -> np.ndarray | float:
        if self.monthly is None:
            return through_year(at, climatology(at.latitude, at.longitude), MID_MONTH)
        return self.monthly[0] if len(set(self.monthly)) == 1 else by_month(at, self.monthly)


def turbid_sky(name: str, irradiance: Callable[..., Any], linke: Any, **traits: Any) -> Sky:
    """A sky whose ``irradiance(at, linke)`` follows the turbidity that ``linke`` gives."""
    turbidity = Linke.parse(linke)
    function, monthly = partial(irradiance, linke=turbidity), turbidity.monthly
    if monthly is None:
        return Sky(name, function, {"linke": CLIMATOLOGY}, spacing=_SPACING, **traits)
    setting = monthly[0] if len(set(monthly)) == 1 else list(monthly)
    return Sky(name, function, {"linke": setting}, **traits)
