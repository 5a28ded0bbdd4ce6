"""The annual cosine, and scores of a model against measurements."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from terrain_sun.base.errors import InputError
from terrain_sun.formulas._day import ratio
from terrain_sun.options.checks import switch


@dataclass(frozen=True)
class AnnualCosine:
    """mean + amplitude * cos(2 pi day / 365 + phase) (Kaplanis 2006). Call it with days.

    ``phase`` is in radians, as it is published. A fit has a positive amplitude and a phase from 0
    to 2 pi; the opposite amplitude with a phase pi away is the same curve.

    Attributes
    ----------
    mean, amplitude : float
        In the unit of the values that were fitted.
    phase : float
        Radians.
    r2 : float
        The share of the variance that the fit explains.
    """

    mean: float
    amplitude: float
    phase: float
    r2: float = float("nan")

    def __call__(self, day_of_year: ArrayLike) -> np.ndarray:
        angle = 2 * np.pi * np.asarray(day_of_year, float) / 365 + self.phase
        return np.asarray(self.mean + self.amplitude * np.cos(angle))

    @property
    def peak_day(self) -> float:
        """The day of the year on which the curve is highest."""
        return float((-self.phase / (2 * np.pi) + 0.5 * (self.amplitude < 0)) % 1 * 365)


class Scores(NamedTuple):
    """Mean bias, mean absolute and root mean square error."""

    mbe: float
    mae: float
    rmse: float


def _pairs(first: ArrayLike, second: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    x, y = np.asarray(first, float), np.asarray(second, float)
    if x.shape != y.shape:
        raise InputError(f"The arrays have shapes {x.shape} and {y.shape}: give two of one shape.")
    known = np.isfinite(x) & np.isfinite(y)
    return x[known], y[known]


def fit_annual_cosine(day_of_year: ArrayLike, values: ArrayLike) -> AnnualCosine:
    """Fit the annual cosine by linear least squares, leaving out NaN.

    Parameters
    ----------
    day_of_year : array_like
        1 on 1 January.
    values : array_like
        A value for each day, in any unit.

    Returns
    -------
    AnnualCosine
        The curve, in the unit of `values`.

    Examples
    --------
    >>> from terrain_sun import formulas
    >>> formulas.fit_annual_cosine([15, 105, 196, 288], [2.0, 5.5, 7.5, 3.6])([172, 355]).round(1)
    array([7.6, 1.7])
    """
    day, y = _pairs(day_of_year, values)
    if np.unique(day % 365).size < 3:
        raise InputError("An annual cosine has three constants: give at least three days.")
    angle = 2 * np.pi * day / 365
    terms = np.column_stack([np.ones_like(angle), np.cos(angle), -np.sin(angle)])
    mean, along, across = np.linalg.lstsq(terms, y)[0]
    unexplained = ratio(np.var(y - terms @ [mean, along, across]), np.var(y))
    phase = np.arctan2(across, along) % (2 * np.pi)
    return AnnualCosine(*map(float, (mean, np.hypot(along, across), phase, 1 - unexplained)))


def scores(model: ArrayLike, measured: ArrayLike, *, relative: bool = False) -> Scores:
    """Errors of ``model`` where both are known; if ``relative``, over the mean measurement.

    Parameters
    ----------
    model : array_like
        Modelled values.
    measured : array_like
        Measured values, in the same unit and shape.
    relative : bool, default False
        Give the errors as shares of the mean measurement.

    Returns
    -------
    Scores
        In the unit of the values, unless `relative`.

    Examples
    --------
    >>> from terrain_sun import formulas
    >>> formulas.scores([3, 5], [2, 6])
    Scores(mbe=0.0, mae=1.0, rmse=1.0)
    """
    relative = switch(relative, "relative")
    guess, truth = _pairs(model, measured)
    if truth.size == 0:
        return Scores(np.nan, np.nan, np.nan)
    error = guess - truth
    values = [error.mean(), np.abs(error).mean(), np.sqrt(np.mean(error**2))]
    return Scores(*map(float, ratio(values, truth.mean() if relative else 1.0)))
