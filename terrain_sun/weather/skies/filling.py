"""A station's ratios on the days of a run: the mean year, typical years, and gaps.

Ratios are (days, 2, bins), with NaN where nothing is known.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from terrain_sun.formulas._day import ratio
from terrain_sun.weather.daylight import BIN_SECONDS, BINS_PER_DAY, Daylight, calendar_day
from terrain_sun.weather.record import covering, runs
from terrain_sun.weather.skies.open_sky import OpenSky

SHORT_GAP = 3 * 3600.0
SEASON_DAYS = (7, 30)
RULES = {
    "other_stations": "from other stations",
    "interpolated": "from the hours around",
    "season": "from the season's mean",
}
_LOW_SUN = 0.035  # 2 degrees; ratios from lower down are too rough to carry into the night


def blend(layers: Sequence[np.ndarray], weights: Sequence[float] | np.ndarray) -> np.ndarray:
    """The weighted mean of whichever layers are known."""
    total, weight = np.zeros((2, *layers[0].shape))
    for layer, share in zip(layers, weights, strict=True):
        total += np.nan_to_num(layer) * share
        weight += np.isfinite(layer) * share
    return ratio(total, weight).astype(np.float32)


def _over_years(values: np.ndarray, dates: np.ndarray) -> np.ndarray:
    """The mean of the known values on each of the 365 dates."""
    day, leap_day = calendar_day(dates)
    total, count = np.zeros((2, 365, *values.shape[1:]))
    years = dates.astype("datetime64[Y]")
    for year in np.unique(years):
        rows = (years == year) & ~leap_day
        total[day[rows]] += np.nan_to_num(values[rows])
        count[day[rows]] += np.isfinite(values[rows])
    return ratio(total, count)


def through_night(ratios: np.ndarray, sun: Daylight) -> np.ndarray:
    """Give the night the ratios of the nearest daylight, for places where the sun is up sooner."""
    cos_zenith = sun.cos_zenith.reshape(-1)
    day = np.flatnonzero(cos_zenith > min(_LOW_SUN, cos_zenith.max() / 2))
    if not day.size:
        return ratios
    night = np.flatnonzero(cos_zenith == 0)
    source = day[np.searchsorted((day[:-1] + day[1:]) / 2, night)]
    out = ratios.copy()
    out[night // BINS_PER_DAY, :, night % BINS_PER_DAY] = ratios[
        source // BINS_PER_DAY, :, source % BINS_PER_DAY
    ]
    return out


class Calendar:
    """The mean of a record's years for each bin of 365 days, without 29 February."""

    def __init__(self, sky: OpenSky) -> None:
        dates, ratios = sky.sun.days.dates, through_night(sky.ratios, sky.sun)
        self.ratios = _over_years(ratios, dates)
        self.energy = _over_years(ratios * sky.sun.horizontal[:, None], dates)

    def on(self, sun: Daylight) -> np.ndarray:
        """Laid on other days, with each month's total kept. 29 February repeats the 28th."""
        day, months = calendar_day(sun.days.dates)[0], sun.days.months
        ratios = self.ratios[day]
        measured = np.bincount(months, np.nansum(self.energy[day], (1, 2)))
        laid_out = np.bincount(months, np.nansum(ratios * sun.horizontal[:, None], (1, 2)))
        # The leap cycle moves a month's sun by up to 1 %, and by more beside the polar night.
        scale = np.clip(ratio(measured, laid_out, 1.0), 0.5, 2)
        return (ratios * scale[months, None, None]).astype(np.float32)

    def season(self, sun: Daylight, reach: int) -> np.ndarray:
        """The mean for the same time of day, within ``reach`` days of the date in any year."""
        wrapped = np.concatenate([self.ratios[-reach - 1 :], self.ratios, self.ratios[:reach]])
        total = np.cumsum(np.nan_to_num(wrapped), 0)
        count = np.cumsum(np.isfinite(wrapped), 0)
        means = ratio(total[-365:] - total[:365], count[-365:] - count[:365])
        return np.maximum(means, 0)[calendar_day(sun.days.dates)[0]]


def _bridge(ratios: np.ndarray) -> np.ndarray:
    """A straight line across each short gap, and NaN elsewhere."""
    out = np.full_like(ratios, np.nan)
    missing = np.isnan(ratios[:, 0]).reshape(-1)
    first, stop = runs(missing)
    short = ((stop - first) * BIN_SECONDS <= SHORT_GAP) & (first > 0) & (stop < missing.size)
    wanted = np.flatnonzero(covering(missing.size, first[short], stop[short]))
    if wanted.size:
        known = np.flatnonzero(~missing)
        for part in (0, 1):
            line = np.interp(wanted, known, ratios[:, part].reshape(-1)[known])
            out[wanted // BINS_PER_DAY, part, wanted % BINS_PER_DAY] = line
    return out


def _same_day(ratios: np.ndarray) -> np.ndarray:
    """For times of day that a record never has, as when a logger sleeps from six to six."""
    out, bins = ratios.copy(), np.arange(BINS_PER_DAY)
    for row in out.reshape(-1, BINS_PER_DAY):
        known = np.isfinite(row)
        if known.any():
            row[:] = np.interp(bins, bins[known], row[known])
    return out


def fill(
    ratios: np.ndarray, others: np.ndarray | None, calendar: Calendar, sun: Daylight
) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """Fill the gaps in daylight. Also gives, by rule, each day's extraterrestrial sum filled."""
    out = np.where(sun.horizontal[:, None] > 0, ratios, np.float32(np.nan))
    filled = {rule: np.zeros(len(out)) for rule in RULES}

    def take(rule: str, source: np.ndarray) -> None:
        wanted = np.isnan(out) & np.isfinite(source) & (sun.horizontal[:, None] > 0)
        out[wanted] = source[wanted]
        filled[rule] += (wanted[:, 0] * sun.horizontal).sum(1)

    if others is not None:
        take("other_stations", others)
    take("interpolated", _bridge(out))
    for reach in SEASON_DAYS:
        take("season", calendar.season(sun, reach))
    take("interpolated", _same_day(out))
    return through_night(out, sun), filled
