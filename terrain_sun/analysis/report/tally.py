"""Statistics weighted by area, gathered tile by tile."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from terrain_sun_kernels.statistics import weighted_moments


@dataclass
class Moments:
    """``rows`` has, for each map: weight, minimum, maximum, mean and summed squared deviations."""

    rows: np.ndarray

    @classmethod
    def of_maps(cls, maps: np.ndarray, weights: np.ndarray) -> Moments:
        rows = np.empty((len(maps), 5))
        cells = np.ascontiguousarray(maps).reshape(len(maps), -1)
        weighted_moments(cells, np.ascontiguousarray(weights).ravel(), rows)
        return cls(rows)

    @classmethod
    def of_no_cells(cls, maps: int) -> Moments:
        return cls(np.zeros((maps, 5)))

    @property
    def weights(self) -> np.ndarray:
        return self.rows[:, 0]

    def __add__(self, other: Moments) -> Moments:
        """Those of both sets of cells together."""
        weight, low, high, mean, squares = self.rows.T
        other_weight, other_low, other_high, other_mean, other_squares = other.rows.T
        others_share = other_weight / np.maximum(weight + other_weight, 1e-300)
        apart = other_mean - mean
        together = [
            weight + other_weight,
            np.minimum(low, other_low),
            np.maximum(high, other_high),
            mean + apart * others_share,
            squares + other_squares + apart**2 * weight * others_share,
        ]
        return Moments(np.stack(together, 1))

    def table(self) -> pd.DataFrame:
        weight, low, high, mean, squares = np.where(self.weights > 0, self.rows.T, np.nan)
        deviation = np.sqrt(squares / weight)
        variation = deviation / np.where(mean > 0, mean, np.nan)
        return pd.DataFrame(
            {"minimum": low, "maximum": high, "mean": mean, "std": deviation, "cv": variation}
        )


def add_histograms(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The sum of two histograms, of which one may be longer."""
    longest = max(len(a), len(b))
    return np.pad(a, (0, longest - len(a))) + np.pad(b, (0, longest - len(b)))


def class_areas(values: np.ndarray, weights: np.ndarray, factor: float, width: int) -> np.ndarray:
    """The weight in each class of ``values * factor``, from 0 upwards. There must be no NaN."""
    return np.bincount((values * np.float32(factor) / width).astype(np.intp), weights)
