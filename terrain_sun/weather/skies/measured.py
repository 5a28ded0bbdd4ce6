"""Skies from station records: each station's clearness, every five minutes of a run."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np

from terrain_sun.base.constants import SOLAR_CONSTANT
from terrain_sun.base.errors import InputError, warn
from terrain_sun.formulas._day import ratio
from terrain_sun.options.weather import StationOptions
from terrain_sun.sky.interface import Conditions, Sky
from terrain_sun.sun.clock import MEAN_YEAR
from terrain_sun.weather.record import Record
from terrain_sun.weather.records.intervals import on_clock
from terrain_sun.weather.records.read import read_station, warn_of
from terrain_sun.weather.skies.filling import (
    RULES,
    SEASON_DAYS,
    Calendar,
    blend,
    fill,
    through_night,
)
from terrain_sun.weather.skies.interpolation import (
    InverseDistance,
    NearAndFar,
    leave_one_out,
    nearest,
    smoothed,
)
from terrain_sun.weather.skies.network import Entry, list_stations
from terrain_sun.weather.skies.open_sky import OpenSky, open_sky
from terrain_sun.weather.slots import PER_DAY, SLOT, Daylight, Days, View, hour_offset

_MARGIN = 2  # days around a run's years, for any clock at any longitude
_MUCH_FILLED = 0.1
_WRONG_HORIZON = 0.3
_FAR = 100e3  # metres beyond which a station has other weather than the DEM


@dataclass(frozen=True, eq=False)
class _Measured:
    """``ratios`` is (days, 2, slots): beam and diffuse over the extraterrestrial.

    ``lead`` is how many seconds earlier the sun passes over the DEM than over a far station.
    """

    ratios: np.ndarray
    days: Days
    shortfall: str
    lead: float

    def __call__(self, at: Conditions) -> tuple[np.ndarray, np.ndarray]:
        seconds = at.time.astype("datetime64[ms]").astype(float) / 1000 + self.lead
        day, slot = np.divmod(((seconds - self.days.origin) // SLOT).astype(int), PER_DAY)
        beam, diffuse = self.ratios[day, :, slot].T * at.extraterrestrial
        if np.isnan(beam).any():
            raise InputError(self.shortfall)
        return beam, diffuse * at.cos_zenith


@dataclass(frozen=True)
class Weather:
    """Skies, and their weights from place to place.

    There is one for each station; a lone station in a real year has a second, smoothed one.
    """

    skies: list[Sky]
    weights: InverseDistance | NearAndFar
    stations: list[dict[str, Any]]
    notes: list[str]

    def describe(self) -> dict[str, Any]:
        return {"stations": self.stations}


def _read(entry: Entry) -> Record:
    record = read_station(entry.source, entry.options, entry.lat, entry.lon)
    record = replace(record, name=entry.name or record.name)
    for finding in record.findings:
        if finding.kind == "unknown_clock":
            raise InputError(f"{record.name}: {finding.message}")
    warn_of(record)
    return record


def _run_days(years: Sequence[int], offset: float) -> Days:
    first, stop = (int(np.datetime64(f"{y}-01-01").astype(int)) for y in (years[0], years[-1] + 1))
    return Days(first - _MARGIN, stop - first + 2 * _MARGIN, offset)


def _span(record: Record) -> str:
    known = np.flatnonzero(np.isfinite(record.values["ghi"]))[[0, -1]]
    middles = on_clock((record.start[known] + record.end[known]) / 2, record.clock)
    return " to ".join(middles.strftime("%Y-%m-%d"))


def _summary(name: str, facts: dict[str, Any], several: bool) -> str:
    filled = facts["filled"]
    rules = ", ".join(f"{filled[key]:.1%} {text}" for key, text in RULES.items() if filled[key])
    line = f"{name}: {facts['period']}; "
    line += (
        f"{filled['total']:.1%} of the daylight filled ({rules})"
        if rules
        else "nothing had to be filled"
    )
    if facts["horizon_removed"]:
        line += f"; its horizon taken out (sky view {facts['sky_view']:.2f})"
    if errors := facts["leave_one_out"]:
        line += (
            f"; left out, the others predict its {errors['hours']} daylight hours with RMSE "
            f"{errors['rmse_w_m2']:.0f} W/m2 and bias {errors['mbe_percent']:+.1f}%"
        )
    elif several:
        line += "; no leave-one-out error, as it shares no hours with the others"
    return line + "."


def _warn_of_doubts(name: str, sky: OpenSky, filled: float) -> None:
    if filled > _MUCH_FILLED:
        warn(
            f"{name}: {filled:.0%} of the run's daylight was not measured and had to be filled: "
            "choose a `year`, or a `start` and `end`, that the record covers."
        )
    if sky.sunny_in_shade > _WRONG_HORIZON:
        warn(
            f"{name} reads full sun in {sky.sunny_in_shade:.0%} of the time that the DEM shades "
            "it: check its position, or give `station_horizon=False` if it is above the terrain."
        )


def _leads(records: list[Record], region: tuple[np.ndarray, np.ndarray]) -> list[float]:
    """A far station's mornings must still fall on the DEM's mornings."""
    found = [(*nearest(*region, r.longitude, r.latitude), r) for r in records]
    metres, _, closest = min(found, key=lambda one: one[0])
    if metres > _FAR:
        warn(
            f"{closest.name}, at longitude {closest.longitude:g} and latitude "
            f"{closest.latitude:g}, lies {metres / 1000:,.0f} km from the DEM, so its weather may "
            "not hold there: check its position (west and south are negative), or use a nearer one."
        )
    return [240 * ((lon - r.longitude + 180) % 360 - 180) * (far > _FAR) for far, lon, r in found]


def weather_skies(
    weather: Any,
    options: StationOptions,
    region: tuple[np.ndarray, np.ndarray],
    *,
    lat: Any = None,
    lon: Any = None,
    years: Sequence[int] | None = None,
    days: Sequence[date] | None = None,
    view: Callable[[float, float], View | None] = lambda lon, lat: None,
    albedo: Sequence[float] = (0.2,) * 12,
    sun_model: str = "spa",
    solar_constant: float = SOLAR_CONSTANT,
    crs: Any = None,
) -> Weather:
    """Read the stations, take their horizons out, and lay them on the calendar of a run.

    Parameters
    ----------
    region : longitudes and latitudes of a grid of samples over the DEM.
    years : the real years of the run, or None for the mean of each record's years.
    days : the days of the run, if it does not cover whole years. Gaps are counted in these.
    view : the horizon at a longitude and latitude; None outside the DEM.
    """
    entries = list_stations(weather, options, lat, lon, crs)
    records = [_read(entry) for entry in entries]
    weights = InverseDistance(*zip(*((r.longitude, r.latitude) for r in records), strict=True))
    leads, offset = _leads(records, region), hour_offset(records[0].longitude)
    run = _run_days(years or (MEAN_YEAR,), offset)
    wanted = np.isin(run.dates, np.array(days or run.dates[_MARGIN:-_MARGIN], "datetime64[D]"))

    measured, views, suns, calendars, known = [], [], [], [], []
    for entry, record in zip(entries, records, strict=True):
        place = record.longitude, record.latitude
        views.append(seen := view(*place) if options.station_horizon else None)
        sun = Daylight(Days.around(record, offset), *place, seen, sun_model, solar_constant)
        measured.append(open_sky(record, sun, seen.sky_view if seen else 1, albedo, entry.options))
        suns.append(Daylight(run, *place, None, sun_model, solar_constant))
        calendars.append(Calendar(measured[-1]))
        if years is None or record.typical:
            known.append(calendars[-1].on(suns[-1]))
        else:
            known.append(run.take(through_night(measured[-1].ratios, sun), sun.days))
    if years is not None and not any(np.isfinite(ratios[wanted]).any() for ratios in known):
        raise InputError(
            f"{records[0].name} runs from {_span(records[0])}, and has no reading in the days of "
            "this run: choose a `year` that it covers, or none for its mean year."
        )

    skies, stations, notes = [], [], []
    for k, (record, sky, sun) in enumerate(zip(records, measured, suns, strict=True)):
        others = weights.others(k)
        around = blend([known[j] for j in others], list(others.values())) if others else None
        ratios, filled = fill(known[k], around, calendars[k], sun)
        shortfall = (
            f"{record.name} runs from {_span(record)}, and gaps are filled only within "
            f"{SEASON_DAYS[-1]} days of a reading's date: give a `start` and `end` that it covers."
        )
        if days and (np.isnan(ratios[:, 0]) & (sun.level > 0))[wanted].any():
            raise InputError(shortfall)
        whole = sun.level[wanted].sum(dtype=float)
        shares = {
            rule: float(ratio(sums[wanted].sum(), whole, 0.0)) for rule, sums in filled.items()
        }
        shares["total"] = sum(shares.values())
        period = "its mean year, from" if years is None else "measured"
        seen = views[k]
        facts = record.describe() | {
            "period": "a typical year" if record.typical else f"{period} {_span(record)}",
            "split": sky.split,
            "horizon_removed": seen is not None,
            "sky_view": round(seen.sky_view, 4) if seen else 1.0,
            "shaded_share": round(sky.shaded_share, 4),
            "filled": {rule: round(share, 6) for rule, share in shares.items()},
            "leave_one_out": leave_one_out(k, measured, weights, years) if others else None,
            "sha256": hashlib.sha256(ratios.tobytes()).hexdigest(),
        }
        _warn_of_doubts(record.name, sky, shares["total"])
        function = _Measured(ratios, run, shortfall, leads[k])
        skies.append(Sky("weather", function, uses_altitude=False))
        stations.append(facts)
        notes.append(_summary(record.name, facts, bool(others)))
    if len(records) == 1 and years is not None and not record.typical:
        skies.append(replace(skies[0], function=replace(function, ratios=smoothed(ratios, sun))))
        return Weather(skies, NearAndFar(record.longitude, record.latitude), stations, notes)
    return Weather(skies, weights, stations, notes)
