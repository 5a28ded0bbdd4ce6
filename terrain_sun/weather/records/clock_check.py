"""Whether a record's clock agrees with the sun.

Terrain moves the first and last sunshine, and clouds move the day's peak, but the sky brightens
at dawn and fades at dusk wherever the sensor stands. So only the faintest light is compared.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from terrain_sun.weather.daylight import BIN_SECONDS, Daylight
from terrain_sun.weather.record import Finding, Record
from terrain_sun.weather.records.clock_advice import FITS, advice, minutes_ahead

TOLERANCE = 20.0  # minutes
TELLING_STEP = 1200.0  # seconds; from here on, the sun can tell a start stamp from an end stamp
_HOPELESS = 90.0  # minutes; no map is made from a record that is further off
_SHIFTS = np.arange(-168, 169)  # in bins, up to 14 hours
_FAINT, _DAYLIGHT = 4.0, 40.0  # W/m2; less is a sensor's noise, and more is the weather
_DAWN_CLEARNESS = 0.3  # what is expected of a low sun
_TOO_DARK = 0.3  # snow and shade darken a sensor by day; nothing lights it by night
_ROWS = 1500  # of each month at most, as every shift is tried on each


class Offset(NamedTuple):
    """Minutes by which the stamps are ahead of the sun, and the range that fits about as well."""

    minutes: float
    low: float
    high: float

    @classmethod
    def best(cls, cost: np.ndarray) -> Offset:
        minutes = _SHIFTS * BIN_SECONDS / 60
        # Shifts a day apart fit alike; keep to the day around the best one.
        centre = minutes[np.argmin(cost + 1e-3 * cost.max() * (np.abs(minutes) > 720))]
        near = np.abs(minutes - centre) < 720
        tied = minutes[near & (cost <= cost.min() * 1.005 + 1e-9)]
        fair = minutes[near & (cost <= cost.min() * 1.15 + 1e-9)]
        return cls(float(5 * round(np.median(tied) / 5)), float(fair[0]), float(fair[-1]))

    @property
    def certain(self) -> bool:
        return self.high - self.low <= 60

    def beyond(self, minutes: float) -> bool:
        if self.high - self.low > 240:  # polar day or night: any clock fits
            return False
        return abs(self.minutes) > minutes and (self.low > minutes / 2 or self.high < -minutes / 2)


def phrase(minutes: float) -> str:
    hours = f" ({abs(minutes) / 60:.1f} h)" if abs(minutes) >= 60 else ""
    return f"{abs(minutes):.0f} minutes{hours} {'ahead of' if minutes > 0 else 'behind'} the sun"


def _brightness(irradiance: np.ndarray) -> np.ndarray:
    return np.log(np.clip(irradiance, 0, _DAYLIGHT).astype(np.float32) + _FAINT)


@dataclass(frozen=True)
class ClockCheck:
    overall: Offset
    months: dict[np.datetime64, Offset]

    @classmethod
    def of(cls, record: Record, sun: Daylight) -> ClockCheck:
        known = np.flatnonzero(np.isfinite(record.values["ghi"]))
        month = (record.start[known] + sun.days.offset).astype("datetime64[s]").astype("M8[M]")
        running = sun.until(sun.days.edges) * (_DAWN_CLEARNESS / BIN_SECONDS)
        total, months = np.zeros(len(_SHIFTS)), {}
        for rows in np.split(np.arange(len(known)), np.flatnonzero(np.diff(month)) + 1):
            label, seconds = month[rows[0]], len(rows) * np.median(record.seconds[known[rows]])
            if len(rows) > _ROWS:  # the golden ratio spreads the sample over all times of day
                rows = rows[(np.arange(_ROWS) * 0.6180339887 % 1 * len(rows)).astype(int)]
            sample = known[rows]
            start, end, ghi = record.start[sample], record.end[sample], record.values["ghi"][sample]
            width = np.maximum(np.rint((end - start) / BIN_SECONDS), 1).astype(int)
            first = np.rint(((start + end) / 2 - sun.days.origin) / BIN_SECONDS - width / 2).astype(
                int
            )
            first = first - _SHIFTS[:, None]
            expected = running.take(first + width, mode="clip") - running.take(first, mode="clip")
            dark = np.clip(np.quantile(ghi, 0.1), 0, 10)  # the sensor's own offset
            error = _brightness(ghi - dark) - _brightness(expected / width)
            cost = (error**2 * np.where(error < 0, _TOO_DARK, 1)).mean(1) * seconds
            total += cost
            if seconds >= 5 * 86400:
                months[label] = Offset.best(cost)
        return cls(Offset.best(total), months)

    @property
    def odd_months(self) -> dict[np.datetime64, float]:
        """The months that are off, if others are right."""
        off = {key: o.minutes for key, o in self.months.items() if o.beyond(1.75 * TOLERANCE)}
        right = [o.minutes for o in self.months.values() if o.certain and not o.beyond(TOLERANCE)]
        if off and right and abs(np.median(list(off.values())) - np.median(right)) >= 2 * TOLERANCE:
            return off
        return {}

    def shifts(self, record: Record) -> np.ndarray | float:
        """Seconds to take from each row's time to find the sun that shone on it."""
        odd = self.odd_months
        if not odd:
            return 60 * self.overall.minutes if self.overall.beyond(TOLERANCE) else 0.0
        month = record.start.astype("datetime64[s]").astype("M8[M]").astype(int)
        table = np.zeros(month[-1] - month[0] + 3)
        for label, minutes in odd.items():
            table[label.astype(int) - month[0] + 1] = 60 * minutes
        return table[month - month[0] + 1]

    def best_stamp(self, record: Record) -> str:
        """The stamp that puts the record nearest the sun, if it is clearly better than its own."""
        if record.step < TELLING_STEP or not self.overall.certain or self.odd_months:
            return record.stamp
        ahead = minutes_ahead(record, self.overall.minutes)
        best = min(ahead, key=lambda stamp: abs(ahead[stamp]))
        clearly = abs(ahead[best]) <= FITS and abs(ahead[record.stamp]) > TOLERANCE
        return best if clearly else record.stamp

    def finding(self, record: Record, stated: bool, stamp_is_fixed: bool) -> Finding:
        """``stated`` is whether the clock was. No map is made after an ``unknown_clock``."""
        clock = f"{record.clock.name}{'' if stated else ' (assumed)'}"
        read = f"Read as {clock}, with stamps at the {record.stamp} of each interval, the clock"
        odd = self.odd_months
        if odd:
            kind = "clock" if stated or len(odd) < len(self.months) / 4 else "unknown_clock"
            return Finding(
                kind,
                f"{read} is about {phrase(float(np.median(list(odd.values()))))} in {len(odd)} of "
                f"{len(self.months)} months, from {min(odd)} to {max(odd)}: if it keeps daylight "
                "saving, give `station_tz` a zone such as Europe/Athens, and if not, an offset "
                "such as +02:00; if it was reset, correct those stamps.",
                serious=True,
            )
        minutes = self.overall.minutes
        if self.overall.beyond(TOLERANCE):
            kind = "clock" if stated and abs(minutes) < _HOPELESS else "unknown_clock"
            remedy = advice(record, minutes, stamp_is_fixed or record.step < TELLING_STEP)
            return Finding(kind, f"{read} is about {phrase(minutes)}: {remedy}.", serious=True)
        if self.overall.certain:
            return Finding("clock", f"{read} agrees with the sun ({minutes:+.0f} minutes).")
        return Finding(
            "clock",
            f"{read} cannot be checked, for want of dawns and dusks"
            + ("." if stated else ": state it with `station_tz` and `stamp`."),
            serious=not stated,
        )
