"""Read a station's file into a checked record."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from terrain_sun.base.errors import InputError, OptionError, warn
from terrain_sun.options.checks import number
from terrain_sun.options.weather import StationOptions
from terrain_sun.sun.clock import Clock
from terrain_sun.sun.ephemeris import DAY
from terrain_sun.weather.daylight import Daylight, Days
from terrain_sun.weather.formats.detect import Source, load
from terrain_sun.weather.formats.sheet import Sheet
from terrain_sun.weather.record import DAILY, Finding, Record
from terrain_sun.weather.records import checks, intervals
from terrain_sun.weather.records.clock_check import ClockCheck, phrase

_TELLING_STEP = 1200.0  # from here on, the sun can tell a stamp at the start from one at the end


def _position(sheet: Sheet, lat: float | None, lon: float | None) -> tuple[float, float]:
    if (lat is None) != (lon is None):
        raise OptionError("Only one of `lat` and `lon` is given: give both.")
    position = sheet.position if lat is None or lon is None else (lat, lon)
    if position is None:
        raise OptionError(
            f"{sheet.name} does not say where it was measured: give `lat` and `lon` in degrees, "
            "north and east positive."
        )
    lat, lon = number(position[0], "lat", -90, 90), number(position[1], "lon", -180, 360)
    lon = lon - 360 if lon > 180 else lon
    if sheet.position and np.abs(np.subtract(sheet.position, (lat, lon))).max() > 0.1:
        warn(
            f"{sheet.name} says it is from {sheet.position[0]:g}, {sheet.position[1]:g}, but is "
            f"placed at {lat:g}, {lon:g}: leave out `lat` and `lon` to use its own position."
        )
    return lat, lon


def _clock(name: str | None, longitude: float) -> Clock:
    try:
        return Clock.parse(name, longitude)
    except OptionError as error:
        raise OptionError(str(error).replace("`tz`", "`station_tz`")) from None


def _likely_stamp(readings: np.ndarray, step: float) -> str:
    first, last = readings.min() % DAY, readings.max() % DAY
    if step >= DAILY:
        return {0: "start", DAY / 2: "middle"}.get(first, "end")
    if first % step == step / 2:
        return "middle"
    return "start" if step < _TELLING_STEP and first == 0 and last == DAY - step else "end"


def _stamp_by_sun(record: Record, check: ClockCheck) -> str:
    """The stamp that puts the record nearest the sun, if it is clearly better."""
    if record.step < _TELLING_STEP or not check.overall.certain or check.odd_months:
        return record.stamp
    lead = {"end": 0.0, "middle": record.step / 120, "start": record.step / 60}
    off = {key: abs(check.overall.minutes + lead[key] - lead[record.stamp]) for key in lead}
    best = min(off, key=off.__getitem__)
    return best if off[best] <= 15 and off[record.stamp] > 20 else record.stamp


def read_station(
    source: Source, options: StationOptions, lat: float | None = None, lon: float | None = None
) -> Record:
    """Read and check. Serious findings are left to the caller to raise or to warn of."""
    sheet = load(source, options)
    name, (lat, lon) = sheet.name, _position(sheet, lat, lon)
    values, findings = checks.without_fills(sheet.values)
    if not np.isfinite(values["ghi"]).any():
        raise InputError(
            f"Column {sheet.columns['ghi']!r} of {name} holds no readings: name the column of "
            "global radiation with `ghi_column`."
        )
    clock = _clock(options.station_tz or sheet.tz, lon)
    stated = bool(options.station_tz or sheet.tz)
    readings = sheet.times
    if readings[0] > readings[-1]:  # newest first
        readings, values = readings[::-1], {key: column[::-1] for key, column in values.items()}
    utc = readings if sheet.in_utc else intervals.to_utc(readings, clock, lon)
    rows, disorder = intervals.in_order(utc, values["ghi"], clock)
    utc, values = utc[rows], {key: column[rows] for key, column in values.items()}
    steps = intervals.usual_steps(name, utc)
    step = float(np.median(steps))
    units = options.station_units or sheet.units.get("ghi") or "W/m2"
    given = options.stamp or sheet.stamp
    if sheet.dates_only and given != "end":
        given = "start"

    def stamped(stamp: str) -> Record:
        start, end = intervals.bounds(utc, steps, stamp)
        power = {}
        for key, column in values.items():
            own = options.station_units or sheet.units.get(key) or units
            power[key] = column * checks.to_power(own, end - start)
        notes = (*sheet.findings, *findings, *disorder)
        return Record(
            *(name, sheet.format, lat, lon, start, end, power, sheet.columns, units, clock, stamp),
            typical=sheet.typical,
            findings=notes,
            path=sheet.path,
        )

    if sheet.in_utc:
        readings = readings + intervals.on_clock(utc[:1], clock)[0].utcoffset().total_seconds()
    record = stamped(given or _likely_stamp(readings, step))
    sun = Daylight(Days.around(record), lon, lat)
    doubts = checks.check_units(record, sun)
    shift: np.ndarray | float = 0.0
    if step < DAILY / 4:
        check = ClockCheck.of(record, sun)
        if not given and (better := _stamp_by_sun(record, check)) != record.stamp:
            message = (
                f"With stamps at the {record.stamp} of each interval, the clock ({clock.name}) "
                f"would be about {phrase(check.overall.minutes)}, so they are taken to mark the "
                f"{better}: state it with `stamp`, or correct `station_tz`."
            )
            doubts.append(Finding("stamp", message, serious=True))
            record, given = stamped(better), better
            check = ClockCheck.of(record, sun)
        shift = check.shifts(record)
        offset = check.overall.minutes if check.overall.certain else None
        record = replace(record, clock_offset=offset)
        doubts.append(check.finding(record, stated))
    if not given:
        message = f"Stamps are taken to mark the {record.stamp} of each interval; `stamp` sets it."
        unchecked = _TELLING_STEP <= step < DAILY and record.clock_offset is None
        doubts.append(Finding("stamp", message, serious=unchecked))
    record = checks.check_values(record.noting(*doubts), sun, shift)
    if not np.isfinite(record.values["ghi"]).any():
        raise InputError(
            f"No reading in column {sheet.columns['ghi']!r} of {name} is physically possible: "
            "check `ghi_column`, `station_units`, `station_tz`, `lat` and `lon`."
        )
    return record.noting(*checks.check_gaps(record, sun))


def warn_of(record: Record) -> None:
    for finding in record.findings:
        if finding.serious:
            warn(f"{record.name}: {finding.message}")
