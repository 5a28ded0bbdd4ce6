"""A station's stamps and readings as they were written, before any check."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from terrain_sun.weather.record import Finding

COMPONENTS = ("ghi", "dhi", "dni")  # global horizontal, diffuse horizontal, direct normal


@dataclass(frozen=True)
class RawRecord:
    """None stands for what the file does not say. The user's options overrule what it does say.

    Attributes
    ----------
    times : what the file's clock reads at each row, in seconds since 1970.
    values : the readings by ``ghi``, ``dhi`` and ``dni``. Without ``ghi``, both others are needed.
    columns : the file's own names for them.
    units : their units, as keys of ``base.units.STATION_UNITS``. The default is W/m2.
    per_seconds : the time that a unit of energy is for, if it names one, as MJ/m2/day does.
    position : latitude and longitude [degrees].
    tz : the clock, as ``station_tz`` takes it.
    utc_offset : if the stamps carry an offset [s]. Then ``times`` are in UTC.
    stamp : ``start``, ``middle`` or ``end``, if the file says which. An instant is a ``middle``.
    usual_stamp : the same by the provider's custom. The user is told that it was taken so.
    fixed : whether the format leaves no choice of ``stamp``, so that the option cannot move it.
    dates_only : whether the stamps name days, with no time of day.
    monthly : whether each row is the month in which its stamp lies.
    typical : whether the rows stand for any year. See ``typical.as_one_year``.
    open_ground : whether the values are a satellite's or a model's, with no terrain shade in them.
    lines : the line of the file for each row; empty if unknown.
    name, format, path : set when the file is loaded.
    """

    times: np.ndarray
    values: dict[str, np.ndarray]
    columns: dict[str, str]
    units: dict[str, str | None] = field(default_factory=dict)
    per_seconds: float | None = None
    position: tuple[float, float] | None = None
    tz: str | None = None
    utc_offset: float | None = None
    stamp: str | None = None
    usual_stamp: str | None = None
    fixed: bool = False
    dates_only: bool = False
    monthly: bool = False
    typical: bool = False
    open_ground: bool = False
    lines: np.ndarray = field(default_factory=lambda: np.zeros(0, int))
    findings: tuple[Finding, ...] = ()
    name: str = ""
    format: str = "CSV"
    path: Path | None = None

    @property
    def local_times(self) -> np.ndarray:
        """``times`` on the stamps' own clock, even if they carry an offset."""
        return self.times + self.utc_offset if self.utc_offset else self.times

    def rows(self, which: np.ndarray | slice) -> RawRecord:
        return replace(
            self,
            times=self.times[which],
            values={name: column[which] for name, column in self.values.items()},
            lines=self.lines[which] if self.lines.size else self.lines,
        )

    def without(self, component: str) -> RawRecord:
        values = {name: column for name, column in self.values.items() if name != component}
        return replace(self, values=values, columns={name: self.columns[name] for name in values})

    def noting(self, *findings: Finding) -> RawRecord:
        return replace(self, findings=self.findings + findings)
