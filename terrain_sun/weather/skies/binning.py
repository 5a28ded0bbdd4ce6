"""A record's rows, laid on the five-minute bins."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from terrain_sun.formulas._day import ratio
from terrain_sun.weather.daylight import BIN_SECONDS
from terrain_sun.weather.record import DAILY, Record


def bin_means(record: Record, name: str, edges: np.ndarray) -> np.ndarray:
    """The mean of one of the record's values in each bin; NaN if under half was measured."""
    values = record.values[name]
    covered = record.integral(np.isfinite(values), edges)
    enough = covered >= min(BIN_SECONDS / 2, covered.max())  # a record may be only minutes long
    return ratio(record.integral(values, edges), np.where(enough, covered, 0))


class Intervals(NamedTuple):
    """The measured bins, in groups: the bins of one row, or one bin where rows are shorter.

    Attributes
    ----------
    bins : the indices of the measured bins, with the days laid end to end.
    number : for each of those, the interval that it belongs to.
    daily : for each interval, whether it is a whole day.
    """

    bins: np.ndarray
    number: np.ndarray
    daily: np.ndarray

    @classmethod
    def of(cls, record: Record, measured: np.ndarray, edges: np.ndarray) -> Intervals:
        bins = np.flatnonzero(measured)
        middles = edges[bins] + BIN_SECONDS / 2
        row = np.maximum(np.searchsorted(record.start, middles, "right") - 1, 0)
        begins = np.diff(row, prepend=-1) != 0
        return cls(bins, np.cumsum(begins) - 1, record.seconds[row[begins]] >= DAILY)

    def pick(self, values: np.ndarray) -> np.ndarray:
        """The measured bins of an array of (days, bins)."""
        return values.reshape(-1)[self.bins]

    def sum(self, values: np.ndarray) -> np.ndarray:
        """Of picked values, in each interval."""
        return np.bincount(self.number, values)

    def mean(self, values: np.ndarray, weights: np.ndarray) -> np.ndarray:
        return ratio(self.sum(values * weights), self.sum(weights), 0.0)
