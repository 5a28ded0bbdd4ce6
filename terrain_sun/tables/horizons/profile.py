"""A measured horizon, checked and turned to azimuths from north."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from terrain_sun.base.errors import InputError, warn

_FEWEST = 4  # values in a plain list; fewer are more likely a mistake than a horizon
_WIDEST_GAP = 90  # degrees without a reading that pass in silence, as between N, E, S and W


@dataclass(frozen=True, eq=False)
class Profile:
    """Degrees. Azimuths rise clockwise from true north; one may repeat, at an upright edge.

    ``position`` is the longitude and latitude of the place that it is of, if the source says.
    """

    source: str
    azimuths: np.ndarray
    elevations: np.ndarray
    position: tuple[float, float] | None = None

    def at(self, azimuths: np.ndarray) -> np.ndarray:
        """The elevation along straight lines between the readings, and never below 0."""
        around = np.concatenate([self.azimuths - 360, self.azimuths, self.azimuths + 360])
        return np.maximum(np.interp(azimuths % 360, around, np.tile(self.elevations, 3)), 0)


def _check(source: str, azimuths: np.ndarray, elevations: np.ndarray) -> None:
    if len(azimuths) < 2:
        raise InputError(f"{source} has too few readings for a horizon: give at least two.")
    if not (np.isfinite(azimuths).all() and np.isfinite(elevations).all()):
        raise InputError(f"{source} has a blank azimuth or elevation: fill it in, or drop its row.")
    for name, values, most in (("azimuth", azimuths, 360), ("elevation", elevations, 90)):
        worst = values[np.abs(values).argmax()]
        if abs(worst) > most:
            raise InputError(
                f"{source} has the {name} {worst:g}: give degrees up to {most}, with the azimuth "
                "first and the elevation counted from level."
            )
    if np.abs(azimuths).max() < 6.3:
        raise InputError(f"The azimuths of {source} look like radians: give degrees.")
    # The first and last may both be north, and neighbours may be the foot and top of an edge.
    turns = azimuths[np.flatnonzero(np.diff(azimuths[:-1], prepend=np.inf))]
    if len(set(turns.tolist())) < len(turns):
        raise InputError(
            f"{source} comes back to the same azimuths, as if it held several horizons: give one, "
            "or add a column 'name' that says whose each row is."
        )


def _warn_of_gap(source: str, azimuths: np.ndarray, elevations: np.ndarray) -> None:
    gaps = np.diff(azimuths, append=azimuths[0] + 360)
    higher_end = np.maximum(elevations, np.roll(elevations, -1))
    doubtful = np.flatnonzero((gaps > _WIDEST_GAP) & (higher_end > 0))
    if doubtful.size:
        start, gap = azimuths[doubtful[0]], gaps[doubtful[0]]
        warn(
            f"{source} has no reading from azimuth {start:g} to {(start + gap) % 360:g}, so the "
            "horizon runs straight between those two: add rows of 0 if the sky is open there."
        )


def from_readings(
    source: str,
    azimuths: ArrayLike,
    elevations: ArrayLike,
    zero: str | None = None,
    position: tuple[float, float] | None = None,
) -> Profile:
    """``zero`` is north or south, if the source says where its azimuths start."""
    azimuths, elevations = np.asarray(azimuths, float), np.asarray(elevations, float)
    _check(source, azimuths, elevations)
    if zero is None and azimuths.min() < 0:
        raise InputError(
            f"{source} has negative azimuths, so 0 may be south: count them from 0 to 360, "
            "clockwise from north, or head the column 'azimuth (0=S)' or 'azimuth (0=N)'."
        )
    if np.median(np.diff(np.unique(azimuths, return_index=True)[1])) < 0:  # listed anticlockwise
        azimuths, elevations = azimuths[::-1], elevations[::-1]
    if zero == "south":
        azimuths = azimuths + 180
    azimuths = np.where((azimuths < 0) | (azimuths > 360), azimuths % 360, azimuths)
    order = np.argsort(azimuths, kind="stable")
    azimuths, elevations = azimuths[order], elevations[order]
    _warn_of_gap(source, azimuths, elevations)
    return Profile(source, azimuths, elevations, position)


def evenly_spaced(source: str, elevations: ArrayLike) -> Profile:
    """As PVGIS takes a horizon for upload: clockwise from north."""
    count = np.size(elevations)
    if count < _FEWEST:
        raise InputError(
            f"{source} holds no horizon: give PVGIS's file, columns azimuth and elevation, or at "
            f"least {_FEWEST} elevations evenly spaced clockwise from north."
        )
    return from_readings(source, np.arange(count) * 360 / count, elevations)
