"""How a month's clearness is spread over its clear and dull days."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from terrain_sun.formulas._day import within

_DULLEST = 0.05
# Outside these means, the clearest day of the fit falls to the dullest day or to the mean itself.
_SHAPED_FROM, _SHAPED_TO = 0.15, 0.8


def daily_clearness_bendt(clearness: ArrayLike, share_of_days: ArrayLike) -> np.ndarray:
    """The daily clearness that a share of a month's days stays below.

    The distribution is that of Bendt, Collares-Pereira and Rabl (1981), with the clearest day of
    Hollands and Huget (1983) and the explicit exponent of Herzog (1985). Below a mean of 0.15 and
    above 0.8, the days of that limit are scaled to the mean.

    Parameters
    ----------
    clearness : array_like
        The month's global over its extraterrestrial radiation, from 0 to 1.
    share_of_days : array_like
        From 0 for the dullest day to 1 for the clearest.

    Returns
    -------
    numpy.ndarray
        A day's clearness index.

    Examples
    --------
    >>> from terrain_sun import formulas
    >>> formulas.daily_clearness_bendt(0.5, [0, 0.5, 1]).round(2)
    array([0.05, 0.54, 0.76])
    """
    month, share = (
        within("clearness", clearness, 0, 1),
        within("share_of_days", share_of_days, 0, 1),
    )
    mean = np.clip(month, _SHAPED_FROM, _SHAPED_TO)
    clearest = 0.6313 + 0.267 * mean - 11.9 * (mean - 0.75) ** 8
    span = clearest - _DULLEST
    xi = span / (clearest - mean)
    steepness = -1.498 * span + 1.184 * xi - 27.182 * np.exp(-1.5 * xi)  # gamma times the span
    steepness = np.where(np.abs(steepness) < 1e-9, 1e-9, steepness)  # days spread evenly
    day = _DULLEST + span * np.log1p(share * np.expm1(steepness)) / steepness
    return np.asarray(np.minimum(day * month / mean, 1))
