"""A run's radiation and both ratios, by month and over all its days, in any window."""

from __future__ import annotations

import calendar
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from terrain_sun.base.errors import InputError, held_warnings
from terrain_sun.dem.grid import Window
from terrain_sun.engine.layers import PHOTONS, scale_of
from terrain_sun.engine.prepare import prepare
from terrain_sun.engine.run import Run
from terrain_sun.engine.survey import Slopes
from terrain_sun.options.run import RunOptions
from terrain_sun.options.sky import ClearSkyOptions
from terrain_sun.output.folder import read_run
from terrain_sun.output.reading import StoredMap
from terrain_sun.sun.timeline import Batch, Span

_HOLD_MONTHS = ("monthly", "daily", "hourly")
_SOURCES = (*_HOLD_MONTHS, "annual", "total")  # the stored periods that serve, the best first
_SKY_PARAMETERS = (
    *(option.name for option in ClearSkyOptions.declared()),
    *("sunshine_model", "sunshine_units", "angstrom", "profile", "split"),
)
_LEVELS = ("flat", "equator")
_TIME_AND_SUN = ("start", "end", "year", "year_start", "tz", "sun_model", "solar_constant", "units")


class Classes(NamedTuple):
    """Of a period's values: ``factor`` turns those into the classes' ``units``."""

    units: str
    width: int
    factor: float


def _stored_map(
    folder: Path, entries: list[dict[str, Any]], layer: str, periods: Sequence[str | None]
) -> StoredMap | None:
    """The layer in the first of these periods that run.json's ``entries`` have."""
    for period in periods:
        for entry in entries:
            if entry["layer"] == layer and entry["period"] == period:
                return StoredMap(folder, entry)
    return None


def _run_again(record: dict[str, Any], heights: Path) -> Run:
    """The run's sun and sky over its stored heights, for level ground only."""
    options, names = record["options"], list(_TIME_AND_SUN)
    if record["sky_repeatable"]:
        real_sky = [name for name in ("clearness", "sunshine") if name in options]
        names += real_sky or ["sky"]
        names += _SKY_PARAMETERS
        if isinstance(options.get("albedo"), list):  # and not a raster, which is not stored
            names.append("albedo")
    keywords = {name: options.get(name) for name in names}
    if options["year"] is None:  # with their years, these dates would name real ones
        keywords |= {name: options[name].partition("-")[2] for name in ("start", "end")}
    keywords |= {"z_unit": "m", "memory": "1.5GB", "periods": "monthly"}
    with held_warnings():  # the run itself has given them
        return prepare(heights, RunOptions.from_keywords(keywords)).with_layers(_LEVELS)


class Results:
    """A run's folder, seen by the report's own periods.

    Attributes
    ----------
    periods : the names of the months, if the run has them, and last that of the whole range.
    hours : the length of each of these.
    years : how many whole years are averaged, or 1.
    """

    def __init__(self, folder: Path) -> None:
        self.record = record = read_run(folder)
        inputs = record["report_inputs"]
        radiation = _stored_map(folder, record["maps"], "radiation", _SOURCES)
        if radiation is None or _stored_map(folder, inputs, "elevation", [None]) is None:
            raise InputError(
                f"{folder} holds no radiation maps straight from a run: repeat the run with the "
                "layer radiation, and change nothing before writing."
            )
        self._radiation = radiation
        self.hourly = _stored_map(folder, record["maps"], "radiation", ["hourly"])
        heights = next(entry for entry in inputs if entry["layer"] == "elevation")
        self._run = _run_again(record, folder / heights["files"][0])
        self.terrain, self.timeline = self._run.engine.terrain, self._run.timeline
        self.grid, self.units = self.terrain.dem.grid, record["options"]["units"]
        self.workers = self._run.machine.workers

        years = self.timeline.batches("monthly")
        months = tuple(chain(*years))
        # Several whole years are told as their mean.
        self.years = len(years) if self.timeline.whole_years else 1
        has_months = radiation.period in _HOLD_MONTHS
        self.periods = list(dict.fromkeys(map(self._month_name, months))) if has_months else []
        self.periods.append("Year" if self.timeline.whole_years else "Total")
        self.hours = self._membership(months) @ [span.hours / self.years for span in months]

        self._batches = {p: self.timeline.spans(p) for p in {"monthly", radiation.period}}
        level_period = "monthly" if has_months else radiation.period
        self._levels = {name: _stored_map(folder, inputs, name, [level_period]) for name in _LEVELS}

    def _month_name(self, span: Span) -> str:
        name = calendar.month_abbr[span.label.month]
        if self.years == 1 and self.timeline.first.year != self.timeline.last.year:
            return f"{name} {span.label.year}"
        return name

    def _membership(self, batch: Batch) -> np.ndarray:
        """(period, span): 1 where the span lies in the period."""
        months = np.array([self._month_name(span) for span in batch])
        in_months = [months == name for name in self.periods[:-1]]
        return np.array([*in_months, np.ones(len(batch))], float)

    def _by_period(
        self, stored_period: str, read: Callable[[int, range], np.ndarray]
    ) -> np.ndarray:
        """(period, y, x). ``read`` gives the maps of a batch, from its number and its bands."""
        total, first_band = None, 0
        for number, batch in enumerate(self._batches[stored_period]):
            weights = self._membership(batch) / self.years
            if self.units == "W/m2":  # means are averaged, not summed
                weights *= np.array([span.hours for span in batch]) / self.hours[:, None]
            values = read(number, range(first_band, first_band + len(batch)))
            first_band += len(batch)
            part = np.tensordot(weights.astype(np.float32), values, 1)
            total = part if total is None else np.add(total, part, out=total)
        assert total is not None
        return total

    def _read(self, stored: StoredMap, window: Window) -> np.ndarray:
        return self._by_period(stored.period, lambda day, bands: stored.read(bands, window, day))

    def _level_ground(self, window: Window) -> Iterator[tuple[str, np.ndarray]]:
        """Radiation on open, level ground here and on the equator: computed, or else as stored."""
        if not self.record["sky_repeatable"]:
            for name, stored in self._levels.items():
                if stored is not None:
                    yield name, self._read(stored, window)
            return
        survey = self._run.survey(window)
        years = [self._run.maps(survey, number) for number in range(len(self._run.plan))]

        def computed(name: str) -> np.ndarray:
            return self._by_period("monthly", lambda year, _: years[year]["monthly", name])

        for name in _LEVELS:
            yield name, computed(name)

    def values(self, window: Window) -> dict[str, np.ndarray]:
        """Radiation and, where they can be known, both ratios; each (period, y, x)."""
        layers = {"radiation": self._read(self._radiation, window)}
        for name, level in self._level_ground(window):
            level[level <= 0] = np.nan
            with np.errstate(over="ignore"):
                layers[f"{name}_ratio"] = np.divide(layers["radiation"], level, out=level)
        return layers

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
    def classes(self) -> list[Classes]:
        """Months go by their sum and the whole range by its mean; photons by the day, as usual."""
        if self.units == PHOTONS:
            return [Classes("mol/m2/day", 5, 24 / hours) for hours in self.hours]
        *months, whole = self.kwh_per_unit
        mean = Classes("W/m2", 50, whole * (1000 / self.hours[-1]))
        return [*(Classes("kWh/m2", 50, factor) for factor in months), mean]

    @property
    def kwh_per_unit(self) -> np.ndarray:
        """What turns each period's radiation into kWh/m2."""
        return 1e-3 / scale_of(self.units, self.hours) * np.ones(len(self.periods))
