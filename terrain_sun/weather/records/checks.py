"""Checks of a record's values: fill values, units, physical limits, dead sensors and gaps."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from terrain_sun.base.errors import InputError
from terrain_sun.base.units import ENERGY_UNITS, POWER_UNITS, STATION_UNITS
from terrain_sun.formulas._day import ratio
from terrain_sun.sun.ephemeris import DAY
from terrain_sun.weather.daylight import BIN_SECONDS, BINS_PER_DAY, Daylight
from terrain_sun.weather.record import DAILY, Finding, Record, covering, is_fill, runs
from terrain_sun.weather.records.intervals import duration, shown

_LOWEST = -50.0  # W/m2; a thermopile reads a little below zero at night
_LEEWAY = 3600.0  # seconds of clock error that the limits forgive
_BROAD_DAY = 250.0  # W/m2 above the atmosphere, or about 10 degrees of elevation
_STUCK_SECONDS, _STUCK_ROWS = 4 * 3600, 6  # no sky stays the same for so long
_USUAL_BRIGHT_DAY = 0.72  # the clearness that the likeliest unit comes nearest to
_NAMES = {"ghi": "global", "dhi": "diffuse", "dni": "direct"}


def without_fills(values: dict[str, np.ndarray]) -> tuple[dict[str, np.ndarray], list[Finding]]:
    """Blank the numbers that loggers write for "no reading"."""
    out, findings = {}, []
    for name, column in values.items():
        fill = is_fill(column)
        out[name] = np.where(fill, np.nan, column)
        count = int(fill.sum())
        if count:
            seen = ", ".join(f"{value:g}" for value in np.unique(column[fill])[:4])
            message = f"{count} {_NAMES[name]} readings are fill values ({seen}), taken as gaps."
            findings.append(Finding("fill_values", message, count))
    return out, findings


def to_power(units: str, seconds: np.ndarray | float) -> np.ndarray | float:
    """The factor from ``units`` to mean W/m2."""
    return POWER_UNITS[units] if units in POWER_UNITS else ENERGY_UNITS[units] / seconds


def check_units(record: Record, sun: Daylight) -> list[Finding]:
    """Refuse a record whose brighter days have a clearness that no sky gives."""
    ghi, edges = np.maximum(record.values["ghi"], 0), sun.days.edges
    covered = record.integral(np.isfinite(ghi), edges).reshape(-1, BINS_PER_DAY) / BIN_SECONDS
    available = (covered * sun.horizontal).sum(1) * BIN_SECONDS
    measured = record.integral(ghi, edges[::BINS_PER_DAY])
    # Days that are mostly missing, or mostly twilight, say little.
    full = sun.horizontal.sum(1) * BIN_SECONDS
    useful = (available > 0.5 * full) & (full > 0.5 * ENERGY_UNITS["kWh/m2"])
    if not useful.any():
        useful = available > 0.1 * ENERGY_UNITS["kWh/m2"]
    if not useful.any():
        return []
    clearness = measured[useful] / available[useful]
    if not clearness.any():
        raise InputError(
            f"Column {record.columns['ghi']!r} of {record.name} is never above zero by day: "
            "name the column of global radiation with `ghi_column`."
        )
    clearness = clearness[clearness > 0]
    usual, bright = np.median(clearness), np.quantile(clearness, 0.9)
    # A few days can all be overcast, but a month has some sun.
    doubtful, impossible = (0.35, 0.2) if len(clearness) >= 28 else (0.1, 0.015)
    if usual <= 0.95 and doubtful <= bright <= 1.15:
        return []
    now = to_power(record.units, record.step)
    fits = {unit: bright * to_power(unit, record.step) / now for unit in STATION_UNITS}
    unit = min(fits, key=lambda unit: abs(np.log(fits[unit] / _USUAL_BRIGHT_DAY)))
    hint = ""
    if unit != record.units and 0.3 < fits[unit] < 0.95:
        hint = f" ({unit} would give {fits[unit]:.2f})"
    message = (
        f"Read as {record.units}, the brighter days of {record.name} have a clearness index K_T "
        f"of {bright:.3g}, where 0.5 to 0.8 is usual: the units are the likely cause, so check "
        f"`station_units`{hint}, then `ghi_column` and `lat`."
    )
    if bright > 0.95 or bright < impossible:
        raise InputError(message)
    return [Finding("units", message, serious=True)]


def _limits(record: Record, sun: Daylight, shift: np.ndarray | float) -> dict[str, np.ndarray]:
    """The physically possible limits of the BSRN (Long and Dutton 2002)."""
    from scipy.ndimage import maximum_filter1d

    reach = int((_LEEWAY + min(record.step, 6 * 3600) / 2) / BIN_SECONDS)
    middle = (record.start + record.end) / 2 - shift
    bins = ((middle - sun.days.origin) / BIN_SECONDS).astype(int)
    highest_nearby = maximum_filter1d(sun.cos_zenith.reshape(-1), 2 * reach + 1)
    cos_zenith = highest_nearby.take(bins, mode="clip")
    normal = sun.normal.reshape(-1).take(bins, mode="clip")
    limits = {
        "ghi": 1.5 * normal * cos_zenith**1.2 + 100,
        "dhi": 0.95 * normal * cos_zenith**1.2 + 50,
        "dni": normal,
    }
    # Clouds can focus more than the extraterrestrial on a sensor for minutes, but not for hours.
    hours = record.seconds >= 3600
    limits["ghi"][hours] = np.minimum(limits["ghi"], 1.1 * normal * cos_zenith + 100)[hours]
    daily = record.seconds >= DAILY
    if daily.any():
        for name in ("ghi", "dhi"):
            limits[name][daily] = sun.mean(record.start[daily], record.end[daily]) + 5
    return limits


def _dead(record: Record, ghi: np.ndarray, horizontal: np.ndarray) -> np.ndarray:
    """Runs of zeros that reach into broad day, and runs of one value that lasts for hours."""
    daily = record.seconds >= DAILY
    first, stop = runs(ghi <= 0)
    by_day = np.concatenate([[0], np.cumsum(horizontal > np.where(daily, 25, _BROAD_DAY))])
    lit = by_day[stop] > by_day[first]
    dead = covering(len(ghi), first[lit], stop[lit]) & (horizontal > 0)
    first, last = runs((np.diff(ghi) == 0) & (ghi[1:] > 20) & ~daily[1:])
    long = (last - first + 1 >= _STUCK_ROWS) & (
        record.end[last] - record.start[first] >= _STUCK_SECONDS
    )
    return dead | covering(len(ghi), first[long], last[long] + 1)


def check_values(record: Record, sun: Daylight) -> Record:
    """Blank what cannot be a reading, and lift the night's small negative values to zero."""
    shift = record.clock_error
    limits, values, findings = _limits(record, sun, shift), {}, []
    horizontal = sun.mean(record.start - shift, record.end - shift)

    def note(kind: str, rows: np.ndarray, text: str, serious: bool = True) -> None:
        count = int(rows.sum())
        if count:
            where = shown(record.start[rows.argmax()], record.clock)
            findings.append(Finding(kind, f"{count} {text}; the first at {where}.", count, serious))

    for name, column in record.values.items():
        beyond = (column > limits[name]) | (column < _LOWEST)
        note("limits", beyond, f"{_NAMES[name]} readings beyond physical limits were taken as gaps")
        values[name] = np.where(beyond, np.nan, column)
    dead = _dead(record, values["ghi"], horizontal)
    note("dead_sensor", dead, "readings that are zero by day or stuck were taken as gaps")
    values["ghi"][dead] = np.nan
    note("negative", values["ghi"] < 0, "slightly negative readings were set to 0", False)
    ghi = values["ghi"] = np.maximum(values["ghi"], 0)
    for name in list(values)[1:]:
        values[name] = np.where(np.isnan(ghi), np.nan, np.maximum(values[name], 0))
        if not (values[name] > 0).any():
            del values[name]
            message = f"Column {record.columns[name]!r} is never above zero, and was left out."
            findings.append(Finding("dead_sensor", message, serious=True))
    if "dhi" in values:
        silent = (values["dhi"] == 0) & (ghi > 50)
        note("dead_sensor", silent, "diffuse readings of zero by day were taken as gaps")
        values["dhi"][silent] = np.nan
        above = values["dhi"] > 1.1 * ghi + 10
        note("diffuse_above_global", above, "diffuse readings above the global were cut to it")
        values["dhi"] = np.minimum(values["dhi"], ghi)

    energy = np.nan_to_num(ghi) * record.seconds
    dark = sun.mean(record.start - shift - 2 * _LEEWAY, record.end - shift + 2 * _LEEWAY) == 0
    share = ratio(energy[dark].sum(), energy.sum(), 0.0)
    if share > 0.01:
        message = (
            f"{share:.1%} of the total was read in the dark, and counts in the sums: "
            "check the sensor's zero, `station_tz` and `lat`."
        )
        findings.append(Finding("night", message, int((dark & (ghi > 0)).sum()), True))
    return replace(record, values=values).noting(*findings)


def gaps(record: Record, sun: Daylight) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Start, end and extraterrestrial sum [J/m2] of each stretch that lacks global readings."""
    known = np.isfinite(record.values["ghi"])
    start = np.concatenate([record.start[:1], record.end[known]])
    end = np.concatenate([record.start[known], record.end[-1:]])
    real = end - start > 0.5
    return start[real], end[real], np.maximum(sun.until(end[real]) - sun.until(start[real]), 0)


def check_gaps(record: Record, sun: Daylight) -> list[Finding]:
    start, end, lost = gaps(record, sun)
    if not len(start):
        return []
    whole = sun.mean(record.start[:1], record.end[-1:])[0] * (record.end[-1] - record.start[0])
    longest = np.argmax(end - start)
    message = (
        f"{len(start)} gaps, {duration((end - start).sum())} in all, take "
        f"{ratio(lost.sum(), whole, 0.0):.1%} of the daylight; the longest lasts "
        f"{duration(end[longest] - start[longest])} from {shown(start[longest], record.clock)}."
    )
    return [Finding("gaps", message, round((end - start).sum() / min(record.step, DAY)))]
