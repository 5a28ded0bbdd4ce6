"""A station's readings, once read and checked."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from terrain_sun.sun.clock import Clock

DAILY = 20 * 3600.0  # an interval this long is a day, whichever way the clocks changed
LOW_FILL = -99.0  # loggers write this or less, or one of the numbers below, for "no reading"
_HIGH_FILLS = (6999, 7999, 9999, 9999.9, 9999.99, 99999, 99999.9, 999999, 32767, 65535)


def is_fill(values: np.ndarray) -> np.ndarray:
    return (values <= LOW_FILL) | np.isin(values, _HIGH_FILLS) | np.isinf(values)


class Finding(NamedTuple):
    """One thing that the checks saw. The ``serious`` ones are also warnings."""

    kind: str
    message: str
    rows: int = 0
    serious: bool = False


@dataclass(frozen=True)
class Record:
    """Mean irradiance [W/m2] over intervals that are in order and do not overlap.

    ``start`` and ``end`` are UTC seconds since 1970. ``values`` has ``ghi``, and may have ``dhi``
    and ``dni``; NaN is a missing reading. A ``typical`` record stands for any year. The rows of
    a ``monthly`` one are days, made from monthly values. An ``open_ground`` one has no terrain
    shade in it. ``clock_offset`` is the minutes by which the stamps are ahead of the sun.
    Where that is too much, ``clock_error`` has it in seconds: for all rows, or row by row.
    """

    name: str
    format: str
    latitude: float
    longitude: float
    start: np.ndarray
    end: np.ndarray
    values: dict[str, np.ndarray]
    columns: dict[str, str]
    units: str
    clock: Clock
    stamp: str
    typical: bool = False
    findings: tuple[Finding, ...] = ()
    clock_offset: float | None = None
    path: Path | None = None
    monthly: bool = False
    open_ground: bool = False
    clock_error: np.ndarray | float = 0.0

    @cached_property
    def seconds(self) -> np.ndarray:
        return self.end - self.start

    @cached_property
    def step(self) -> float:
        return float(np.median(self.seconds))

    def noting(self, *findings: Finding) -> Record:
        return replace(self, findings=self.findings + findings)

    def integral(self, values: np.ndarray, edges: np.ndarray) -> np.ndarray:
        """Sums of values times seconds between ``edges``, shared out where an edge cuts a row."""
        running = values * self.seconds
        running[np.isnan(running)] = 0
        np.cumsum(running, out=running)
        row = np.maximum(np.searchsorted(self.start, edges, "right") - 1, 0)
        before = np.where(row > 0, running[row - 1], 0)
        part = np.clip(edges - self.start[row], 0, self.seconds[row])
        return np.maximum(np.diff(before + np.nan_to_num(values[row] * part)), 0)

    def describe(self) -> dict[str, object]:
        first, last = np.array([self.start[0], self.end[-1]]).round().astype("datetime64[s]")
        return {
            "name": self.name,
            "format": self.format,
            "latitude": self.latitude,
            "longitude": self.longitude,
            "columns": self.columns,
            "units": self.units,
            "tz": self.clock.name,
            "stamp": self.stamp,
            "step_seconds": self.step,
            "start": f"{first}Z",
            "end": f"{last}Z",
            "rows": len(self.start),
            "typical_year": self.typical,
            "clock_offset_minutes": self.clock_offset,
            "findings": [finding._asdict() for finding in self.findings],
        }


def runs(flags: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where each run of true values starts, and where it has just stopped."""
    changes = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return changes[::2], changes[1::2]


def covering(size: int, first: np.ndarray, stop: np.ndarray) -> np.ndarray:
    """True in the given runs."""
    marks = np.bincount(first, minlength=size + 1) - np.bincount(stop, minlength=size + 1)
    return np.cumsum(marks[:-1]) > 0
