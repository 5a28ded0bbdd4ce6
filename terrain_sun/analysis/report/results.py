"""A run's radiation and both ratios, by month and over all its days, in any window."""

from __future__ import annotations

import calendar
from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from terrain_sun.base.errors import InputError, held_warnings
from terrain_sun.dem.grid import Window
from terrain_sun.engine.layers import scale_of
from terrain_sun.engine.prepare import prepare
from terrain_sun.engine.run import Run
from terrain_sun.engine.survey import Slopes
from terrain_sun.options.run import RunOptions
from terrain_sun.options.sky import ClearSkyOptions
from terrain_sun.output.folder import read_run
from terrain_sun.output.reading import StoredMap
from terrain_sun.sun.timeline import Batch

_SOURCES = ("monthly", "daily", "hourly", "annual", "total")
_SKY_PARAMETERS = (
    *(option.name for option in ClearSkyOptions.declared()),
    *("sunshine_model", "sunshine_units", "angstrom", "profile", "split"),
)
_LEVELS = ("flat", "equator")
_TIME_AND_SUN = ("start", "end", "year", "tz", "sun_model", "solar_constant", "units")


def _first(
    folder: Path, entries: list[dict[str, Any]], layer: str, periods: Any
) -> StoredMap | None:
    found = (e for p in periods for e in entries if (e["layer"], e["period"]) == (layer, p))
    return next((StoredMap(folder, entry) for entry in found), None)


def _run_again(record: dict[str, Any], heights: Path) -> Run:
    """The run's sun and sky over its stored heights, for level ground only."""
    options, names = record["options"], list(_TIME_AND_SUN)
    if record["sky_repeatable"]:
        real = [name for name in ("clearness", "sunshine") if name in options]
        names += [*(real or ["sky"]), *_SKY_PARAMETERS]
        names += ["albedo"] * isinstance(options.get("albedo"), list)
    with held_warnings():  # the run itself has given them
        keywords = {name: options.get(name) for name in names} | {"z_unit": "m", "memory": "1.5GB"}
        checked = RunOptions.from_keywords(keywords | {"periods": "monthly"})
        return prepare(heights, checked).with_layers(_LEVELS)


class Results:
    """``columns`` names the months, if the run has them, and last the whole range."""

    def __init__(self, folder: Path) -> None:
        self.record = record = read_run(folder)
        radiation = _first(folder, record["maps"], "radiation", _SOURCES)
        inputs = record["report_inputs"]
        if radiation is None or _first(folder, inputs, "elevation", [None]) is None:
            raise InputError(
                f"{folder} holds no radiation maps straight from a run: repeat the run with the "
                "layer radiation, and change nothing before writing."
            )
        self._radiation = radiation
        self.hourly = _first(folder, record["maps"], "radiation", ["hourly"])
        heights = next(entry for entry in inputs if entry["layer"] == "elevation")
        self._run = _run_again(record, folder / heights["files"][0])
        self.terrain, self.timeline = self._run.engine.terrain, self._run.timeline
        self.grid, self.units = self.terrain.dem.grid, record["options"]["units"]
        self.workers = self._run.machine.workers
        years = self.timeline.batches("monthly")
        # Several whole years are told as their mean.
        self._years = len(years) if self.timeline.whole_years else 1
        months = list(chain(*years))
        named = self._month if radiation.period in _SOURCES[:3] else None
        self.columns = [*dict.fromkeys(map(named, months))] if named else []
        self.columns.append("Year" if self.timeline.whole_years else "Total")
        self.hours = self._members(tuple(months)) @ [span.hours / self._years for span in months]
        self._batches = {p: self.timeline.spans(p) for p in {"monthly", radiation.period}}
        coarse = [radiation.period] if named is None else ["monthly"]
        self._levels = {name: _first(folder, inputs, name, coarse) for name in _LEVELS}
        self.has_ratios = record["sky_repeatable"] or all(self._levels.values())

    def _month(self, span: Any) -> str:
        dated = self._years == 1 and self.timeline.first.year != self.timeline.last.year
        return calendar.month_abbr[span.label.month] + f" {span.label.year}" * dated

    def _members(self, batch: Batch) -> np.ndarray:
        months = np.array([self._month(span) for span in batch])
        return np.array([*(months == name for name in self.columns[:-1]), months != ""], float)

    def _fold(self, period: str, read: Callable[[int, range], np.ndarray]) -> np.ndarray:
        """(column, row, column of cells) from each batch of a period's bands."""
        total, first = None, 0
        for number, batch in enumerate(self._batches[period]):
            weights = self._members(batch) / self._years
            if self.units == "W/m2":
                weights *= np.array([span.hours for span in batch]) / self.hours[:, None]
            values = read(number, range(first, first := first + len(batch)))
            part = np.tensordot(weights.astype(np.float32), values, 1)
            total = part if total is None else np.add(total, part, out=total)
        assert total is not None
        return total

    def _stored(self, stored: StoredMap, window: Window) -> np.ndarray:
        return self._fold(stored.period, lambda day, bands: stored.read(bands, window, day))

    def _level_ground(self, window: Window) -> Iterator[tuple[str, np.ndarray]]:
        if not self.record["sky_repeatable"]:
            yield from ((n, self._stored(s, window)) for n, s in self._levels.items() if s)
            return
        survey = self._run.survey(window)
        years = [self._run.maps(survey, number) for number in range(len(self._run.plan))]
        for name in _LEVELS:
            yield name, self._fold("monthly", lambda k, _, n=name: years[k]["monthly", n])  # type: ignore[misc]

    def values(self, window: Window) -> dict[str, np.ndarray]:
        """Radiation and, where they can be known, both ratios; each (column, y, x)."""
        found = {"radiation": self._stored(self._radiation, window)}
        for name, level in self._level_ground(window):
            level[level <= 0] = np.nan
            with np.errstate(over="ignore"):
                found[f"{name}_ratio"] = np.divide(found["radiation"], level, out=level)
        return found

    def areas(self, window: Window) -> tuple[np.ndarray, np.ndarray]:
        """Each cell's true area on the map and along the slope [m2]."""
        upright = self.terrain.upright
        turned = upright.window(window)
        slopes = Slopes(self.terrain, turned)
        level = np.abs(slopes.steps[0] * slopes.steps[2])
        both = np.stack([level, level / slopes.normals[2]])[..., : turned.shape[1]]
        level, sloping = np.ascontiguousarray(upright.stored_array(both))
        return level, sloping

    @property
    def kwh_per_unit(self) -> np.ndarray:
        """What turns each column's radiation into kWh/m2."""
        return 1e-3 / scale_of(self.units, self.hours) * np.ones(len(self.columns))
