"""One variable of one file, in the same terms whatever the file's format."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from terrain_sun.sun.clock import MEAN_YEAR
from terrain_sun.sun.ephemeris import DAY
from terrain_sun.weather.grids.mesh import Mesh

Reader = Callable[[np.ndarray, slice, slice], np.ndarray]
"""From rising positions in time, rows and columns to (time, row, column), with NaN for fill."""

Wanted = Callable[[str, str], bool]
"""From a variable's name and CF standard name to whether it is of any use."""


class Times(NamedTuple):
    """``stamps`` are seconds since 1970; NaN for a model's date that does not exist.

    Where the file gives each value's interval, they are its middle, and ``length`` is its usual
    length [s]. ``any_year`` marks long-term means, which are laid on the mean year.
    """

    stamps: np.ndarray
    length: float | None = None
    calendar: str = "standard"
    any_year: bool = False

    @classmethod
    def of_months(cls, months: np.ndarray) -> Times:
        """Long-term means of these months, from 1 to 12."""
        firsts = np.datetime64(f"{MEAN_YEAR}-01") + (np.asarray(months, int) - 1)
        return cls(seconds_of(firsts) + 15 * DAY, 30 * DAY, any_year=True)

    @classmethod
    def of_all_time(cls) -> Times:
        """One long-term mean for the whole year."""
        return cls(seconds_of(np.array([f"{MEAN_YEAR}-07"], "M8[M]")), 365 * DAY, any_year=True)


@dataclass(frozen=True, eq=False)
class Variable:
    """``about`` is what the file says of itself, with its name and its variables' names.

    ``members`` is the size of the ensemble that is averaged.
    """

    name: str
    file: str
    about: str
    mesh: Mesh
    times: Times
    read: Reader
    units: str = ""
    standard_name: str = ""
    cell_methods: str = ""
    members: int = 1


@dataclass
class Contents:
    """The wanted variables of some files, and the names of all that they hold."""

    variables: list[Variable] = field(default_factory=list)
    names: list[str] = field(default_factory=list)


def seconds_of(dates: np.ndarray | np.datetime64) -> np.ndarray:
    """Since 1970; NaN for NaT."""
    dates = np.asarray(dates).astype("datetime64[s]")
    return np.where(np.isnat(dates), np.nan, dates.astype(np.int64))


def dates_of(seconds: np.ndarray | float, unit: str = "D") -> np.ndarray:
    """The days, or with "M" the months, in which these times fall."""
    return np.floor(seconds).astype(np.int64).astype("datetime64[s]").astype(f"datetime64[{unit}]")
