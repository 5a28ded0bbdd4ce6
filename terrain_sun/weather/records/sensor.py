"""Whether a sensor reads too much or too little.

Clouds differ from year to year and from place to place, but the clearest hours hardly do. So those
are held against a clear sky, against the record's other years, and against other stations.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from terrain_sun.formulas._day import ratio
from terrain_sun.weather.daylight import BINS_PER_DAY, Daylight
from terrain_sun.weather.record import DAILY, Finding, Record

# The sun is high from 30 degrees, or from 15 in a record that has little else: that is about 680
# and 340 W/m2 above the atmosphere. Lower down, snow, tilt and the clock count for too much.
_HIGH_SUN, _LOWEST_HIGH_SUN = 680.0, 340.0
_BRIGHT_DAY = 200.0  # W/m2 above the atmosphere, as a day's mean
# Quantiles. The top tenth holds hours that the edges of clouds made brighter than a clear sky. But
# the cloudier a climate, the higher one must look to find a clear hour at all.
_CLEAREST, _FOR_COMPARING, _VERY_CLEAREST = 0.9, 0.95, 0.98
_TOO_LOW = 0.78  # of the clear sky
_MOST_DIFFERENT = 1.13  # between years, or between stations
_A_WEEK, _A_SEASON, _A_SUMMER = 6, 60, 120  # days with a high sun
_REMEDY = "check the sensor's calibration, and correct or leave out those readings."


class SunnyHours(NamedTuple):
    """A record's readings under a high sun: hours, or its rows if they are longer.

    Attributes
    ----------
    middle : UTC seconds since 1970.
    clearness : the reading over the extraterrestrial.
    altitude : of the land around the station [m].
    """

    middle: np.ndarray
    clearness: np.ndarray
    altitude: float

    @property
    def clear_sky(self) -> float:
        """The clearness of a cloudless sky: FAO Irrigation and Drainage Paper 56, equation 37."""
        return 0.75 + 2e-5 * self.altitude

    @property
    def years(self) -> np.ndarray:
        return self.middle.astype("datetime64[s]").astype("datetime64[Y]").astype(int) + 1970

    @property
    def dates(self) -> np.ndarray:
        return self.middle // 86400

    @property
    def day_count(self) -> int:
        return len(np.unique(self.dates))

    def only(self, which: np.ndarray) -> SunnyHours:
        return SunnyHours(self.middle[which], self.clearness[which], self.altitude)

    def clearest(self, quantile: float = _CLEAREST) -> float:
        """As a share of the clear sky."""
        return float(np.quantile(self.clearness, quantile)) / self.clear_sky


def sunny_hours(record: Record, sun: Daylight) -> SunnyHours:
    """There are none if the rows are made from months, or if no sensor measured them."""
    from pvlib.location import lookup_altitude

    start, end, ghi = record.start, record.end, record.values["ghi"]
    clock_error = record.clock_error
    if isinstance(clock_error, np.ndarray):  # only some months are off, so the others can tell
        ghi, clock_error = np.where(clock_error == 0, ghi, np.nan), 0.0
    if record.step < 3000:
        edges = sun.days.edges[:: BINS_PER_DAY // 24]
        covered = record.integral(np.isfinite(ghi), edges)
        ghi = ratio(record.integral(ghi, edges), np.where(covered > 3300, covered, 0))
        start, end = edges[:-1], edges[1:]
    above = sun.mean(start - clock_error, end - clock_error)
    measured = ghi > 0
    if record.step >= DAILY:
        high = above > _BRIGHT_DAY
    else:
        highest = above[measured].max(initial=0)
        high = above > np.clip(0.7 * highest, _LOWEST_HIGH_SUN, _HIGH_SUN)
    # PVGIS shades its satellite's values with a horizon, so they are not those of open ground.
    is_modelled = record.open_ground or record.format.startswith("PVGIS")
    used = measured & high & (not record.monthly and not is_modelled)
    altitude = max(float(lookup_altitude(record.latitude, record.longitude)), 0)
    return SunnyHours(((start + end) / 2)[used], ghi[used] / above[used], altitude)


def _highest_sound(hours: SunnyHours, daily: bool) -> float:
    """The most that a sound sensor's clearest hours reach, as a share of the clear sky.

    Lowland years give 0.94 to 1.00. Snowy slopes add light: at 2,700 m in the Alps, a year gives up
    to 1.14, two months 1.20 and a week 1.27. Whole days give about 0.07 less than their hours.
    """
    limit = 1.15 + 0.025 * hours.altitude / 1000
    if hours.day_count < _A_SEASON:
        limit += 0.08
    return limit - 0.05 if daily else limit


def _year_list(years: Sequence[int]) -> str:
    if len(years) > 2 and years[-1] - years[0] == len(years) - 1:
        return f"{years[0]} to {years[-1]}"
    return ", ".join(map(str, years))


def _beside(share: float) -> str:
    return f"{abs(share - 1):.0%} {'above' if share > 1 else 'below'}"


def check_sensor(
    record: Record, hours: SunnyHours, wanted: Collection[int] | None = None
) -> list[Finding]:
    """``wanted`` are the years that matter; by default all."""
    years = hours.years
    by_year = {int(year): hours.only(years == year) for year in np.unique(years)}
    high, low, sound = [], [], {}
    for year, own in by_year.items():
        if own.day_count >= _A_WEEK and own.clearest() > _highest_sound(own, record.step >= DAILY):
            high.append(year)
        elif own.day_count >= _A_SUMMER and own.clearest(_VERY_CLEAREST) < _TOO_LOW:
            low.append(year)
        elif own.day_count >= _A_SUMMER:
            sound[year] = own.clearest(_FOR_COMPARING)
    usual = float(np.median(list(sound.values()))) if sound else 1.0
    brighter = [year for year, share in sound.items() if share / usual > _MOST_DIFFERENT]
    dimmer = [year for year, share in sound.items() if usual / share > _MOST_DIFFERENT]

    findings = []
    periods = "days" if record.step >= DAILY else "hours"
    for odd, quantile, reference, than in (
        (high, _CLEAREST, 1.0, "a clear sky"),
        (low, _VERY_CLEAREST, 1.0, "a clear sky"),
        (brighter, _FOR_COMPARING, usual, "those of its usual year"),
        (dimmer, _FOR_COMPARING, usual, "those of its usual year"),
    ):
        odd = [year for year in odd if wanted is None or record.typical or year in wanted]
        if not odd:
            continue
        own = hours.only(np.isin(years, odd))
        when = "" if record.typical else f" of {_year_list(odd)}"
        share = own.clearest(quantile) / reference
        message = f"The clearest {periods}{when} read {_beside(share)} {than}"
        impossible = float(np.mean(own.clearness > 1))
        if impossible >= 0.01:
            message += (
                f", and {impossible:.0%} of the high-sun {periods} exceed the extraterrestrial"
            )
        findings.append(Finding("sensor", f"{message}: {_REMEDY}", len(own.middle), True))
    return findings


def _relative(own: SunnyHours, other: SunnyHours, year: int) -> float:
    """The one's clearest hours over the other's, on the days of a year that both measured."""
    shared = np.intersect1d(own.dates[own.years == year], other.dates)
    if len(shared) < _A_SEASON:
        return np.nan
    own, other = own.only(np.isin(own.dates, shared)), other.only(np.isin(other.dates, shared))
    return own.clearest(_FOR_COMPARING) / other.clearest(_FOR_COMPARING)


def _odd_ones_out(stations: Sequence[SunnyHours], year: int) -> dict[int, tuple[float, list[int]]]:
    """By station: how it reads beside the others, and which those are."""
    table = np.array([[_relative(own, other, year) for other in stations] for own in stations])
    np.fill_diagonal(table, np.nan)
    odd = {}
    # The worst goes first, as it would otherwise make its sound neighbours look wrong too.
    while np.isfinite(table).any():
        rows = np.flatnonzero(np.isfinite(table).any(1))
        shares = np.nanmedian(table[rows], axis=1)
        worst = int(np.abs(np.log(shares)).round(9).argmax())
        if max(shares[worst], 1 / shares[worst]) <= _MOST_DIFFERENT:
            break
        station = int(rows[worst])
        odd[station] = float(shares[worst]), np.flatnonzero(np.isfinite(table[station])).tolist()
        table[station, :] = table[:, station] = np.nan
    return odd


def compare_sensors(
    names: Sequence[str], stations: Sequence[SunnyHours], wanted: Collection[int] | None = None
) -> list[str]:
    """A message for each station whose clearest hours differ from the others'."""
    years = np.unique(np.concatenate([station.years for station in stations])).tolist()
    found: dict[tuple[int, bool], dict[int, tuple[float, list[int]]]] = {}
    for year in years:
        if len(stations) > 1 and (wanted is None or year in wanted):
            for station, (share, others) in _odd_ones_out(stations, year).items():
                found.setdefault((station, share > 1), {})[year] = share, others
    messages = []
    for (station, _), by_year in found.items():
        share = float(np.mean([share for share, _ in by_year.values()]))
        others = sorted({other for _, others in by_year.values() for other in others})
        messages.append(
            f"{names[station]}: Its clearest hours of {_year_list(list(by_year))} read "
            f"{_beside(share)} those of {', '.join(names[other] for other in others)}: check the "
            "sensors' calibration, and correct or leave out the one that is wrong."
        )
    return messages
