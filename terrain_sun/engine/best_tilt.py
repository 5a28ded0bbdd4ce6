"""From the sums on a few trial tilts to those on each cell's best tilt."""

from __future__ import annotations

import numpy as np

from terrain_sun.engine.surfaces import TRIAL_TILTS


class BestTilt:
    """The top of the parabola through the best trial tilt and its two neighbours.

    ``radiation`` is (trial tilt, ...). Results lack that first axis.
    """

    def __init__(self, radiation: np.ndarray) -> None:
        self._middle = np.clip(radiation.argmax(0), 1, len(TRIAL_TILTS) - 2)
        before, best, after = self._three_trials(radiation)
        # Where the three lie in a line, the tiny bend sends the top to the higher end.
        bend = np.maximum(2 * best - before - after, np.float32(1e-20))
        self._offset = np.clip((after - before) / (2 * bend), -1, 1)  # in steps of tilt
        step = TRIAL_TILTS[1] - TRIAL_TILTS[0]
        degrees = ((self._middle + self._offset) * step).astype(np.float32)
        self.degrees = np.where(radiation.max(0) > 0, degrees, np.float32(np.nan))

    def _three_trials(self, values: np.ndarray) -> list[np.ndarray]:
        return [np.take_along_axis(values, self._middle[None] + k, 0)[0] for k in (-1, 0, 1)]

    def interpolate(self, values: np.ndarray) -> np.ndarray:
        """Any sum (trial tilt, ...) at the best tilt, along a parabola of its own."""
        before, middle, after = self._three_trials(values)
        rise, bend = after - before, before + after - 2 * middle
        return np.maximum(middle + self._offset * (rise + self._offset * bend) / 2, 0)
