"""Read a station's file into a checked record."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from terrain_sun.base.errors import InputError, OptionError, warn
from terrain_sun.formulas._day import ratio
from terrain_sun.options.checks import number
from terrain_sun.options.weather import StationOptions
from terrain_sun.sun.clock import Clock
from terrain_sun.sun.ephemeris import DAY
from terrain_sun.weather.daylight import Daylight, Days
from terrain_sun.weather.parsing.raw import RawRecord
from terrain_sun.weather.parsing.typical import joined_if_typical
from terrain_sun.weather.record import DAILY, Finding, Record, is_fill
from terrain_sun.weather.records import checks, intervals, monthly
from terrain_sun.weather.records.clock_check import TELLING_STEP, ClockCheck, phrase
from terrain_sun.weather.records.load import Source, load
from terrain_sun.weather.records.strays import without_strays

_LONGEST_DIRECT_STEP = 3 * 3600.0  # in a longer row, the sun's height at the time is unknown


def _users_position(lat: float | None, lon: float | None) -> tuple[float, float] | None:
    if lat is None and lon is None:
        return None
    if lat is None or lon is None:
        raise OptionError("Only one of `lat` and `lon` is given: give both.")
    return _in_range(lat, lon)


def _in_range(lat: float, lon: float) -> tuple[float, float]:
    lat, lon = number(lat, "lat", -90, 90), number(lon, "lon", -180, 360)
    return lat, lon - 360 if lon > 180 else lon


def _position(raw: RawRecord, users: tuple[float, float] | None) -> tuple[float, float]:
    if users is None:
        if raw.position is None:
            raise OptionError(
                f"{raw.name} does not say where it was measured: give `lat` and `lon` in degrees, "
                "north and east positive."
            )
        return _in_range(*raw.position)
    apart = (np.subtract(raw.position or users, users) + 180) % 360 - 180
    if raw.position and np.abs(apart).max() > 0.1:
        warn(
            f"{raw.name} says it is from {raw.position[0]:g}, {raw.position[1]:g}, but is placed "
            f"at {users[0]:g}, {users[1]:g}: leave out `lat` and `lon` to use its own position."
        )
    return users


def _clock(name: str | None, longitude: float) -> Clock:
    try:
        return Clock.parse(name, longitude)
    except OptionError as error:
        raise OptionError(str(error).replace("`tz`", "`station_tz`")) from None


def _with_readings(raw: RawRecord) -> RawRecord:
    """Without fill values, and without a global column that is only a placeholder."""
    if {"dhi", "dni"} <= set(raw.values):
        usable = {name: (column > 0) & ~is_fill(column) for name, column in raw.values.items()}
        if "ghi" in usable and not usable["ghi"].any() and usable["dhi"].any():
            raw = raw.without("ghi")
    elif "ghi" not in raw.values:
        raise InputError(
            f"{raw.name} holds no global radiation, nor both diffuse and direct normal radiation "
            "to make it from: get a file that does."
        )
    values, findings = checks.without_fills(raw.values)
    main = "ghi" if "ghi" in values else "dhi"
    if not np.isfinite(values[main]).any():
        raise InputError(
            f"Column {raw.columns[main]!r} of {raw.name} holds no readings: name the column of "
            "global radiation with `ghi_column`."
        )
    return replace(raw, values=values).noting(*findings)


@dataclass(frozen=True)
class _Rows:
    """Readings in the order of their stamps, before it is settled what the stamps mark."""

    raw: RawRecord
    position: tuple[float, float]
    clock: Clock
    utc: np.ndarray
    steps: np.ndarray
    users_units: str | None

    @classmethod
    def of(cls, raw: RawRecord, position: tuple[float, float], options: StationOptions) -> _Rows:
        clock = _clock(options.station_tz or raw.tz, position[1])
        if raw.times[0] > raw.times[-1]:  # newest first
            raw = raw.rows(slice(None, None, -1))
        in_utc = raw.utc_offset is not None
        utc = raw.times if in_utc else intervals.to_utc(raw.times, clock, position[1])
        order, findings = intervals.in_order(utc, next(iter(raw.values.values())), clock)
        raw, utc = raw.rows(order).noting(*findings), utc[order]
        steps = intervals.usual_steps(raw.name, utc)
        return cls(raw, position, clock, utc, steps, options.station_units)

    @property
    def step(self) -> float:
        return float(np.median(self.steps))

    def likely_stamp(self) -> str:
        """From the times of day at which the record begins and ends."""
        readings, step = self.raw.times, self.step
        if self.raw.utc_offset is not None:
            offset = intervals.on_clock(self.utc[:1], self.clock)[0].utcoffset()
            readings = readings + offset.total_seconds()
        first, last = readings.min() % DAY, readings.max() % DAY
        if step >= DAILY:
            return {0: "start", DAY / 2: "middle"}.get(first, "end")
        if first % step == step / 2:
            return "middle"
        return "start" if step < TELLING_STEP and first == 0 and last == DAY - step else "end"

    def _unit(self, component: str) -> str:
        units = self.raw.units
        return self.users_units or units.get(component) or units.get("ghi") or "W/m2"

    def record(self, stamp: str) -> Record:
        raw = self.raw
        start, end = intervals.bounds(self.utc, self.steps, stamp)
        seconds: np.ndarray | float = end - start
        # Rows of ten minutes may still be in MJ/m2 an hour.
        if raw.per_seconds and not 0.9 < raw.per_seconds / self.step < 1.1:
            seconds = raw.per_seconds
        record = Record(
            name=raw.name,
            format=raw.format,
            latitude=self.position[0],
            longitude=self.position[1],
            start=start,
            end=end,
            values={
                component: column * checks.to_power(self._unit(component), seconds)
                for component, column in raw.values.items()
            },
            columns=raw.columns,
            units=self._unit(next(iter(raw.values))),
            clock=self.clock,
            stamp=stamp,
            typical=raw.typical,
            findings=raw.findings,
            path=raw.path,
            monthly=raw.monthly,
            open_ground=raw.open_ground,
        )
        return record if "ghi" in record.values else _with_global(record)


def _with_global(record: Record) -> Record:
    """Add the diffuse light and the beam on level ground."""
    if record.step > _LONGEST_DIRECT_STEP:
        raise InputError(
            f"{record.name} holds no global radiation, and its rows are too long to make it from "
            "the direct normal: name the column of global radiation with `ghi_column`."
        )
    sun = Daylight(Days.around(record), record.longitude, record.latitude)
    # The beam can only have come while the sun was up.
    sunlit = sun.sums(sun.up, record.start, record.end)
    cos_zenith = ratio(sun.sums(sun.cos_zenith, record.start, record.end), sunlit, 0.0)
    ghi = record.values["dhi"] + record.values["dni"] * cos_zenith
    source = f"{record.columns['dhi']} and {record.columns['dni']}"
    message = "There is no global radiation, so it is made from the diffuse and the direct normal."
    return replace(
        record, values={"ghi": ghi, **record.values}, columns={"ghi": source, **record.columns}
    ).noting(Finding("global", message))


def _stated_stamp(raw: RawRecord, users: str | None) -> str | None:
    if raw.fixed or raw.monthly:
        if users not in (None, raw.stamp) and not raw.monthly and not raw.dates_only:
            warn(
                f"{raw.name} is {raw.format}, whose stamps mark the {raw.stamp} of each interval, "
                f"so `stamp={users!r}` is unused."
            )
        return raw.stamp
    stamp = users or raw.stamp
    if raw.dates_only and stamp != "end":
        return "start"  # a bare date names its own day
    return stamp


def _check_clock(
    rows: _Rows, record: Record, sun: Daylight, stamp_known: bool, clock_stated: bool
) -> tuple[Record, list[Finding]]:
    """Check the clock, and take another stamp if the sun clearly shows it."""
    check, findings = ClockCheck.of(record, sun), []
    better = record.stamp if stamp_known else check.best_stamp(record)
    if better != record.stamp:
        message = (
            f"With stamps at the {record.stamp} of each interval, the clock ({record.clock.name}) "
            f"would be about {phrase(check.overall.minutes)}, so they are taken to mark the "
            f"{better}: state it with `stamp`, or correct `station_tz`."
        )
        findings.append(Finding("stamp", message, serious=True))
        record = rows.record(better)
        check = ClockCheck.of(record, sun)
    offset = check.overall.minutes if check.overall.certain else None
    findings.append(check.finding(record, clock_stated, rows.raw.fixed))
    return replace(record, clock_offset=offset, clock_error=check.shifts(record)), findings


def checked_record(
    raw: RawRecord, options: StationOptions, position: tuple[float, float] | None = None
) -> Record:
    """Place the readings in time, and check them. ``position`` overrules the record's own."""
    raw = _with_readings(raw)
    latitude, longitude = position = _position(raw, position)
    raw = without_strays(joined_if_typical(raw))
    if monthly.is_monthly(raw):
        units = options.station_units or raw.units.get("ghi")
        raw = monthly.spread_over_days(raw, units, options.stamp or raw.stamp, latitude)
    rows = _Rows.of(raw, position, options)
    stated_stamp = _stated_stamp(raw, options.stamp)
    known_stamp = stated_stamp or raw.usual_stamp
    first_stamp = known_stamp or rows.likely_stamp()
    record = rows.record(first_stamp)

    sun = Daylight(Days.around(record), longitude, latitude)
    findings = checks.check_units(record, sun)
    if rows.step < DAILY / 4:
        clock_stated = bool(options.station_tz or raw.tz)
        record, about_clock = _check_clock(rows, record, sun, known_stamp is not None, clock_stated)
        findings += about_clock
    if not stated_stamp and record.stamp == first_stamp:
        message = f"Stamps are taken to mark the {record.stamp} of each interval; `stamp` sets it."
        unchecked = TELLING_STEP <= rows.step < DAILY and record.clock_offset is None
        findings.append(Finding("stamp", message, serious=unchecked and not known_stamp))
    record = checks.check_values(record.noting(*findings), sun)
    if not np.isfinite(record.values["ghi"]).any():
        raise InputError(
            f"No reading in column {record.columns['ghi']!r} of {raw.name} is physically possible: "
            "check `ghi_column`, `station_units`, `station_tz`, `lat` and `lon`."
        )
    return record.noting(*checks.check_gaps(record, sun))


def read_station(
    source: Source, options: StationOptions, lat: float | None = None, lon: float | None = None
) -> Record:
    """Read and check. Serious findings are left to the caller to raise or to warn of."""
    position = _users_position(lat, lon)
    return checked_record(load(source, options, position), options, position)


def warn_of(record: Record) -> None:
    for finding in record.findings:
        if finding.serious:
            warn(f"{record.name}: {finding.message}")
