"""Skies from station records: each station's clearness, every five minutes of a run."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from terrain_sun.base.constants import SOLAR_CONSTANT
from terrain_sun.base.errors import InputError, warn
from terrain_sun.formulas._day import ratio
from terrain_sun.options.weather import StationOptions
from terrain_sun.sky.interface import Conditions, Sky
from terrain_sun.sun.clock import MEAN_YEAR
from terrain_sun.weather.daylight import (
    BIN_SECONDS,
    BINS_PER_DAY,
    Daylight,
    Days,
    View,
    hour_offset,
)
from terrain_sun.weather.record import DAILY, Record
from terrain_sun.weather.records.intervals import on_clock
from terrain_sun.weather.records.read import read_station, warn_of
from terrain_sun.weather.records.sensor import check_sensor, compare_sensors, sunny_hours
from terrain_sun.weather.skies.description import describe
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

_MARGIN = 2  # days around a run's years, for any clock at any longitude
_MUCH_FILLED = 0.1  # the share of the daylight from which filled gaps are warned of
_WRONG_HORIZON = 0.3  # the share of its time in deep shade in which a sensor may read full sun
_FAR = 100e3  # metres beyond which a station has other weather than the DEM


@dataclass(frozen=True, eq=False)
class _Measured:
    """``ratios`` is (days, 2, bins): beam and diffuse over the extraterrestrial.

    ``lead`` is how many seconds earlier the sun passes over the DEM than over a far station.
    """

    ratios: np.ndarray
    days: Days
    shortfall: str
    lead: float

    def __call__(self, at: Conditions) -> tuple[np.ndarray, np.ndarray]:
        seconds = at.time.astype("datetime64[ms]").astype(float) / 1000 + self.lead
        day, bin_number = np.divmod(
            ((seconds - self.days.origin) // BIN_SECONDS).astype(int), BINS_PER_DAY
        )
        beam, diffuse = self.ratios[day, :, bin_number].T * at.extraterrestrial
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


def read_entry(entry: Entry) -> Record:
    """Gives the record's warnings, and refuses one whose clock is not known."""
    record = read_station(entry.source, entry.options, entry.lat, entry.lon)
    record = replace(record, name=entry.name or record.name)
    for finding in record.findings:
        if finding.kind == "unknown_clock":
            raise InputError(f"{record.name}: {finding.message}")
    warn_of(record)
    return record


def _run_days(years: Sequence[int], offset: float) -> Days:
    first = int(np.datetime64(f"{years[0]}-01-01").astype(int))
    stop = int(np.datetime64(f"{years[-1] + 1}-01-01").astype(int))
    return Days(first - _MARGIN, stop - first + 2 * _MARGIN, offset)


def _span(record: Record) -> str:
    known = np.flatnonzero(np.isfinite(record.values["ghi"]))[[0, -1]]
    middles = on_clock((record.start[known] + record.end[known]) / 2, record.clock)
    return " to ".join(middles.strftime("%Y-%m-%d"))


def _summary(record: Record, facts: dict[str, Any], several: bool) -> str:
    filled = facts["filled"]
    rules = ", ".join(f"{filled[key]:.1%} {text}" for key, text in RULES.items() if filled[key])
    line = f"{record.name}: {facts['period']}; "
    if rules:
        line += f"{filled['total']:.1%} of the daylight filled ({rules})"
    else:
        line += "nothing had to be filled"
    if facts["horizon_removed"]:
        line += f"; its horizon taken out (sky view {facts['sky_view']:.2f})"
    if record.open_ground:
        line += f"; values from {record.format} hold for open ground, so no horizon was taken out"
    if record.monthly:
        line += "; each day has its month's clearness"
    errors = facts["leave_one_out"]
    if errors:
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
    """For each station, the seconds that put its mornings on the DEM's mornings, if it is far."""
    distances, leads = [], []
    for record in records:
        metres, dem_longitude = nearest(*region, record.longitude, record.latitude)
        degrees_east = (dem_longitude - record.longitude + 180) % 360 - 180
        distances.append(metres)
        leads.append(240 * degrees_east if metres > _FAR else 0.0)  # 240 s to a degree
    if min(distances) > _FAR:
        closest = records[int(np.argmin(distances))]
        warn(
            f"{closest.name}, at longitude {closest.longitude:g} and latitude "
            f"{closest.latitude:g}, lies {min(distances) / 1000:,.0f} km from the DEM, so its "
            "weather may not hold there: check its position (west and south are negative), or use "
            "a nearer one."
        )
    return leads


class _Station(NamedTuple):
    """A station on the days of a run. ``ratios`` are as in ``OpenSky``, and still have gaps."""

    record: Record
    view: View | None
    own_days: OpenSky
    calendar: Calendar
    sun: Daylight
    ratios: np.ndarray


def _on_run_days(
    record: Record, own_days: OpenSky, calendar: Calendar, sun: Daylight, mean_year: bool
) -> np.ndarray:
    if mean_year or record.typical:
        return calendar.on(sun)
    return sun.days.take(through_night(own_days.ratios, own_days.sun), own_days.sun.days)


def _doubts_of_sensors(stations: list[_Station], years: Sequence[int] | None) -> list[str]:
    hours = [sunny_hours(station.record, station.own_days.sun) for station in stations]
    doubts = [
        f"{station.record.name}: {finding.message}"
        for station, own in zip(stations, hours, strict=True)
        for finding in check_sensor(station.record, own, years)
    ]
    # A day's mean is less clear than its noon, so days are compared only with days.
    for daily in (False, True):
        alike = [k for k, one in enumerate(stations) if (one.record.step >= DAILY) == daily]
        if len(alike) > 1:
            names = [stations[k].record.name for k in alike]
            doubts += compare_sensors(names, [hours[k] for k in alike], years)
    return doubts


def _period(record: Record, mean_year: bool) -> str:
    if record.typical:
        return "a typical year"
    return f"{'its mean year, from' if mean_year else 'measured'} {_span(record)}"


def _shares_filled(
    filled: dict[str, np.ndarray], sun: Daylight, wanted: np.ndarray
) -> dict[str, float]:
    """Of the daylight of the ``wanted`` days: by rule, and in total."""
    whole = sun.horizontal[wanted].sum(dtype=float)
    shares = {rule: float(ratio(sums[wanted].sum(), whole, 0.0)) for rule, sums in filled.items()}
    return shares | {"total": sum(shares.values())}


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
    records = [read_entry(entry) for entry in entries]
    weights = InverseDistance(
        tuple(record.longitude for record in records), tuple(record.latitude for record in records)
    )
    leads, offset = _leads(records, region), hour_offset(records[0].longitude)
    mean_year = years is None
    run = _run_days(years or (MEAN_YEAR,), offset)
    wanted = np.isin(run.dates, np.array(days or run.dates[_MARGIN:-_MARGIN], "datetime64[D]"))

    stations = []
    for entry, record in zip(entries, records, strict=True):
        place = record.longitude, record.latitude
        horizon = view(*place) if options.station_horizon and not record.open_ground else None
        own_sun = Daylight(Days.around(record, offset), *place, horizon, sun_model, solar_constant)
        sky_view = horizon.sky_view if horizon else 1
        own_days = open_sky(record, own_sun, sky_view, albedo, entry.options)
        calendar, sun = Calendar(own_days), Daylight(run, *place, None, sun_model, solar_constant)
        ratios = _on_run_days(record, own_days, calendar, sun, mean_year)
        stations.append(_Station(record, horizon, own_days, calendar, sun, ratios))
    if not mean_year and not any(np.isfinite(one.ratios[wanted]).any() for one in stations):
        raise InputError(
            f"{records[0].name} runs from {_span(records[0])}, and has no reading in the days of "
            "this run: choose a `year` that it covers, or none for its mean year."
        )

    skies, descriptions, notes = [], [], []
    for number, (record, horizon, own_days, calendar, sun, ratios) in enumerate(stations):
        others = weights.others(number)
        from_others, errors = None, None
        if others:
            from_others = blend([stations[k].ratios for k in others], list(others.values()))
            errors = leave_one_out(number, [one.own_days for one in stations], weights, years)
        ratios, filled = fill(ratios, from_others, calendar, sun)
        shortfall = (
            f"{record.name} runs from {_span(record)}, and gaps are filled only within "
            f"{SEASON_DAYS[-1]} days of a reading's date: give a `start` and `end` that it covers."
        )
        if days and (np.isnan(ratios[:, 0]) & (sun.horizontal > 0))[wanted].any():
            raise InputError(shortfall)
        shares = _shares_filled(filled, sun, wanted)
        facts = describe(record) | {
            "period": _period(record, mean_year),
            "split": own_days.split,
            "horizon_removed": horizon is not None,
            "sky_view": round(horizon.sky_view, 4) if horizon else 1.0,
            "shaded_share": round(own_days.shaded_share, 4),
            "filled": {rule: round(share, 6) for rule, share in shares.items()},
            "leave_one_out": errors,
            "sha256": hashlib.sha256(ratios.tobytes()).hexdigest(),
        }
        _warn_of_doubts(record.name, own_days, shares["total"])
        function = _Measured(ratios, run, shortfall, leads[number])
        skies.append(Sky("weather", function, uses_altitude=False))
        descriptions.append(facts)
        notes.append(_summary(record, facts, bool(others)))
    for doubt in _doubts_of_sensors(stations, years):
        warn(doubt)
        notes.append(doubt)
    if len(records) == 1 and not mean_year and not record.typical:
        skies.append(replace(skies[0], function=replace(function, ratios=smoothed(ratios, sun))))
        return Weather(skies, NearAndFar(record.longitude, record.latitude), descriptions, notes)
    return Weather(skies, weights, descriptions, notes)
