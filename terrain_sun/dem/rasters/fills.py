"""Fill values: numbers that stand for voids, whether or not a raster declares them."""

from __future__ import annotations

import numpy as np

USUAL = (-999, -999.9, -9998, -9999, -9999.9, -9999.99, -32767, -32768, 9999, 32767, 65535)
_HUGE = 1e15  # fills beyond this are written with any number of digits
_UNEARTHLY = (-12_000, 20_000)  # [m]
_GAP = 400  # between a fill and the nearest true height [m]


def equal(numbers: np.ndarray, fill: float) -> np.ndarray:
    """Where the numbers are this fill, however it was rounded when it was stored."""
    if numbers.dtype.kind != "f":
        return numbers == (int(fill) if fill == int(fill) else fill)
    with np.errstate(over="ignore"):
        if abs(fill) >= _HUGE:
            largest = float(np.finfo(numbers.dtype).max)
            return numbers * np.sign(fill) >= 0.99 * min(abs(fill), largest)
        if numbers.dtype == np.float32:
            return numbers == np.float32(fill)
        # A float32 fill keeps its rounding when the raster is widened to float64.
        return (numbers == fill) | (numbers == np.float32(fill))


def as_text(fill: float) -> str:
    """Ten digits would round the largest float64 up to infinity."""
    return f"{fill:.10g}" if abs(fill) < 1e308 else repr(fill)


def _earthly(metres: float) -> bool:
    return _UNEARTHLY[0] < metres < _UNEARTHLY[1]


def suspects(
    numbers: np.ndarray, low: float, high: float, scale: float, offset: float
) -> list[float]:
    """Which of the numbers, from ``low`` to ``high``, may be fills: usual ones, and extremes."""
    in_range = [fill for fill in USUAL if low - 0.01 <= fill <= high + 0.01]
    usual = [fill for fill in in_range if equal(numbers, fill).any()]
    return usual + [number for number in (low, high) if not _earthly(number * scale + offset)]


def is_fill(suspect: float, around: np.ndarray, scale: float, offset: float) -> bool:
    """A trench may be 9999 m deep and a peak 9999 ft high, but then slopes lead there."""
    same = equal(around, suspect)
    others = around[~same].astype(float)
    if not others.size or abs(suspect) >= _HUGE:
        return True
    apart = np.abs(others - suspect)
    nearest = float(others[apart.argmin()])
    if suspect not in USUAL and not _earthly(nearest * scale + offset):
        return False  # all the ground is unearthly: the unit is wrong
    # Resampling smears a fill into the ground around it, but leaves a heap of its own value.
    heaped = suspect < 0 and same.sum() > 10 * (1 + (apart < 10).sum())
    # Counted in stored numbers too, since a small scale brings every fill near the ground.
    return bool(heaped or apart.min() * max(abs(scale), 0.1) > _GAP)
