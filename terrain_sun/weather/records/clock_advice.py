"""Which clock and stamp would put a record on the sun's time."""

from __future__ import annotations

from typing import NamedTuple

from terrain_sun.sun.clock import Clock
from terrain_sun.weather.record import Record

FITS = 15.0  # minutes off the sun that still count as a fit

# The zones that are no whole hours from UTC: minutes ahead of it; south, north, west and east.
_PART_HOUR_ZONES = (
    ((-210, -150), (46, 56, -60, -52)),  # Newfoundland, in winter and summer
    ((210, 270), (25, 40, 44, 64)),  # Iran, and its former summer time
    ((270,), (29, 39, 60, 75)),  # Afghanistan
    ((330,), (5, 37, 68, 98)),  # India and Sri Lanka
    ((345,), (26, 31, 80, 89)),  # Nepal
    ((390,), (9, 29, 92, 102)),  # Myanmar
    ((570, 630), (-39, -10, 128, 142)),  # central Australia
)


class _Remedy(NamedTuple):
    """They sort by merit: few changes, then keeping the stamp, then the closest fit."""

    changes: int
    changes_stamp: bool
    misfit: float
    zone: float
    stamp: str


def minutes_ahead(record: Record, minutes: float) -> dict[str, float]:
    """How far ahead of the sun each stamp would put a record that is ``minutes`` ahead now."""
    lead = {"end": 0.0, "middle": record.step / 120, "start": record.step / 60}
    return {stamp: minutes + lead[stamp] - lead[record.stamp] for stamp in lead}


def _real_zones(latitude: float, longitude: float) -> list[float]:
    zones = [60.0 * hours for hours in range(-12, 15)]
    for offsets, (south, north, west, east) in _PART_HOUR_ZONES:
        if south <= latitude <= north and west <= longitude <= east:
            zones += offsets
    return zones


def advice(record: Record, minutes: float, keep_stamp: bool) -> str:
    """What to check. Only zones that exist at the station are proposed."""
    offset = record.clock.zone.utcoffset(None) if record.clock.zone else None
    own_zone = 0.0 if offset is None else offset.total_seconds() / 60
    # A named zone or solar time has no offset to correct, so only another stamp can help.
    zones = [] if offset is None else _real_zones(record.latitude, record.longitude)
    remedies = []
    for stamp, ahead in minutes_ahead(record, minutes).items():
        changes_stamp = stamp != record.stamp
        for zone in (own_zone, *zones):
            misfit = abs(ahead - (zone - own_zone))
            if misfit <= FITS and not (changes_stamp and keep_stamp):
                changes = changes_stamp + (zone != own_zone)
                remedies.append(_Remedy(changes, changes_stamp, misfit, zone, stamp))
    if not remedies:
        return "check `station_tz`, `stamp` and `lon`"
    best = min(remedies)
    zone_name = Clock.fixed(round(best.zone)).name
    if not best.changes_stamp:
        return f"check `station_tz` ({zone_name} would fit), `stamp` and `lon`"
    if best.zone == own_zone:
        return f"`stamp={best.stamp!r}` would fit; or else check `station_tz` and `lon`"
    return f"`station_tz={zone_name!r}` with `stamp={best.stamp!r}` would fit; or else check `lon`"
