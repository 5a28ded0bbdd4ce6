"""Clocks: an IANA zone, a fixed offset from UTC, or each place's apparent solar time."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

import numpy as np

from terrain_sun.base.errors import OptionError
from terrain_sun.sun.ephemeris import ephemeris

_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([+-])(\d{1,2})(?::?([0-5]\d))?", re.IGNORECASE)
MEAN_YEAR = 2022


def _padded(when: object) -> str:
    """With a year and two digits for the hour, as ISO 8601 has them."""
    text = re.sub(r"^(?=\d\d-\d\d[T ])", f"{MEAN_YEAR}-", str(when).strip())
    return re.sub(r"(?<=[T ])(?=\d:)", "0", text)


@dataclass(frozen=True)
class Clock:
    """``zone`` is None for apparent solar time. ``name`` is a value that ``tz`` takes."""

    name: str
    zone: tzinfo | None

    @classmethod
    def parse(cls, tz: str | tzinfo | None, longitude: float = 0.0) -> Clock:
        """Read ``tz``. Without one, take the whole-hour offset nearest the longitude."""
        if tz is None:
            wrapped = longitude if abs(longitude) <= 180 else (longitude + 180) % 360 - 180
            return cls.fixed(60 * math.floor(wrapped / 15 + 0.5))
        text = str(tz).strip()
        if text.lower() == "solar":
            return cls("solar", None)
        if text.upper() in ("UTC", "GMT", "Z"):
            return cls.fixed(0)
        if match := _OFFSET.fullmatch(text):
            minutes = int(match[2]) * 60 + int(match[3] or 0)
            if minutes <= 14 * 60:
                return cls.fixed(-minutes if match[1] == "-" else minutes)
        try:
            return cls(text, ZoneInfo(text))
        except (ZoneInfoNotFoundError, ValueError, OSError):
            for name in available_timezones():
                if name.lower() == text.lower():
                    return cls(name, ZoneInfo(name))
        raise OptionError(
            f"Unknown time zone {text!r}: give `tz` an IANA name such as Europe/Athens, "
            "an offset up to 14 hours such as +05:30, UTC or solar."
        )

    @classmethod
    def fixed(cls, minutes: int) -> Clock:
        zone = timezone(timedelta(minutes=minutes))
        return cls(str(zone), zone)

    def to_utc(
        self, seconds: np.ndarray, longitude: float | np.ndarray, model: str = "spa"
    ) -> np.ndarray:
        """UTC of points on this clock's time line, which is UTC itself but for solar time."""
        if self.zone is not None:
            return seconds
        mean = seconds - longitude * 240
        return mean - ephemeris(mean, model, seconds).equation_of_time

    def instant(self, when: str | datetime | np.datetime64) -> datetime:
        """Place a reading of this clock in time. One with its own offset keeps that offset.

        A reading of solar time comes back without a zone.
        """
        if when != when:  # pandas' NaT, which would pass for a datetime
            when = str(when)
        try:
            moment = when if isinstance(when, datetime) else datetime.fromisoformat(_padded(when))
        except ValueError:
            raise OptionError(
                f"Cannot read the time {str(when)!r}: write it like 2022-12-21T09:30+02:00."
            ) from None
        if moment.tzinfo is not None or self.zone is None:
            return moment
        moment = datetime.combine(moment.date(), moment.time(), self.zone)
        first, second = moment.replace(fold=0), moment.replace(fold=1)
        if first.utcoffset() == second.utcoffset():
            return moment
        skipped = first.astimezone(UTC).astimezone(self.zone).time() != first.time()
        raise OptionError(
            f"{moment:%Y-%m-%d %H:%M} {'does not exist' if skipped else 'is ambiguous'} in "
            f"{self.name}, because the clocks change then: add the UTC offset, as in "
            f"{first.isoformat(timespec='minutes')}."
        )
