"""From what a sensor read to the beam and diffuse light that open ground would have had.

The engine's level surface gets beam * lit + diffuse * sky_view + albedo * global * (1 - sky_view).
That is inverted here for each interval of the record. Where the sun is hidden, the beam is
estimated, and the diffuse light is whatever then gives the reading back.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from terrain_sun import formulas
from terrain_sun.base.errors import InputError
from terrain_sun.formulas._day import ratio
from terrain_sun.options.weather import SPLITS, StationOptions
from terrain_sun.weather.daylight import BIN_SECONDS, BINS_PER_DAY, Daylight
from terrain_sun.weather.record import Record
from terrain_sun.weather.skies.binning import Intervals, bin_means
from terrain_sun.weather.skies.shapes import (
    CLEAR_AIR,
    MONTHLY_SPLIT,
    air_mass,
    average_days,
    daily_shapes,
    transmitted,
)

HOURLY_SPLITS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "erbs": formulas.hourly_diffuse_erbs,
    "orgill-hollands": formulas.hourly_diffuse_orgill_hollands,
    "reindl": formulas.hourly_diffuse_reindl,
    "karatasou": formulas.hourly_diffuse_karatasou,
}

_WELL_LIT = 0.75  # with less of the beam, two skies can give one reading
_MEMORY = 3600.0  # seconds in which a sunlit interval's weight in a shaded one falls to 1/e
_READING_DOUBT = 0.08  # how far readings scatter about the split model, as a clearness
_GUESS_DOUBT = 0.15  # how far the clearness scatters about that of the sunlit hours nearby
_LEAST_DIFFUSE = 0.1  # the share of a shaded reading that is never put down to the beam
_CLEAREST_AIR = 0.88  # the most of the beam that the air is taken to pass, with the sun overhead
_MOST_BEAM = 0.95  # of the extraterrestrial, in any one bin
_CLEARNESS = np.linspace(0, 1.5, 1501)  # where the split models are tabulated


@dataclass(frozen=True)
class OpenSky:
    """A station's weather on its own days.

    Attributes
    ----------
    ratios : (days, 2, bins): beam and diffuse on level ground over the extraterrestrial; NaN at
        night and in gaps.
    gains : (days, 2, bins): the sensor's reading [W/m2] for a ratio of 1.
    shaded_share : of the measured daylight, that in which the beam had to be estimated.
    sunny_in_shade : of the time well inside the terrain's shadow, that with readings of full sun.
    """

    sun: Daylight
    ratios: np.ndarray
    gains: np.ndarray
    split: str
    shaded_share: float
    sunny_in_shade: float


class _Sensor(NamedTuple):
    """Per interval, over the extraterrestrial: reading = beam * of_beam + diffuse * of_diffuse."""

    reading: np.ndarray
    of_beam: np.ndarray
    of_diffuse: np.ndarray
    daily: np.ndarray

    def only(self, which: np.ndarray) -> _Sensor:
        return _Sensor(*(values[which] for values in self))

    def diffuse_share(self, clearness: np.ndarray, curves: np.ndarray) -> np.ndarray:
        """``curves`` holds the hourly and the daily split model, at each of ``_CLEARNESS``."""
        index = np.minimum(clearness * 1000 + 0.5, len(_CLEARNESS) - 1).astype(int)
        return curves[self.daily.astype(int), index]

    def expected(self, clearness: np.ndarray, curves: np.ndarray) -> np.ndarray:
        """The reading under an open sky of this clearness."""
        share = self.diffuse_share(clearness, curves)
        return clearness * ((1 - share) * self.of_beam + share * self.of_diffuse)


def _solve(sensor: _Sensor, curves: np.ndarray) -> np.ndarray:
    """The open-sky clearness that gives each reading, by bisection."""
    clearness = np.zeros_like(sensor.reading)
    for step in _CLEARNESS[-1] / 2.0 ** np.arange(1, 19):
        clearness += step * (sensor.expected(clearness + step, curves) <= sensor.reading)
    return clearness


def _likeliest(sensor: _Sensor, guess: np.ndarray, curves: np.ndarray) -> np.ndarray:
    """The clearness that best agrees with both a shaded reading and the guess."""
    best, least = np.zeros_like(guess), np.full(guess.shape, np.inf)
    for value in np.arange(0, 1, 0.01):
        misfit = sensor.expected(np.full_like(guess, value), curves) - sensor.reading
        cost = (misfit / _READING_DOUBT) ** 2 + ((value - guess) / _GUESS_DOUBT) ** 2
        best[cost < least] = value
        least = np.minimum(cost, least)
    return best


def _nearby(
    sun: Daylight, intervals: Intervals, clearness: np.ndarray, lit: np.ndarray
) -> np.ndarray:
    """Each interval's clearness as the sunlit ones near it in time suggest.

    Far from any, it tends to their mean over the record.
    """
    horizontal, mass = intervals.pick(sun.horizontal), air_mass(intervals.pick(sun.cos_zenith))
    # Perez et al. (1990): over this, the clearness no longer depends on the sun's cos_zenith.
    usual = intervals.mean(1.031 * np.exp(-1.4 / (0.9 + 9.4 / mass)) + 0.1, horizontal)
    series = np.zeros((2, sun.horizontal.size))
    series[0, intervals.bins] = (clearness * lit)[intervals.number] * horizontal
    series[1, intervals.bins] = (usual * lit)[intervals.number] * horizontal
    background = series.mean(1, keepdims=True) * 1e-2  # decides only where nothing is near
    lags = np.arange(-10 * _MEMORY, 10 * _MEMORY + 1, BIN_SECONDS)
    weights = np.exp(-np.abs(lags) / _MEMORY)
    near = np.array([np.convolve(values, weights, "same") for values in series])
    seen, expected = (near + background)[:, intervals.bins]
    return usual * intervals.mean(ratio(seen, expected, 0.0), horizontal)


def _measured_beam(
    record: Record, sun: Daylight, intervals: Intervals, shape: np.ndarray, ghi: np.ndarray
) -> np.ndarray:
    """The beam ratio that the sensors saw, before shade is allowed for; NaN if they do not say."""
    edges, horizontal = sun.days.edges, intervals.pick(sun.horizontal)
    beam = np.full(len(intervals.daily), np.nan)
    if "dhi" in record.values:
        direct = np.maximum(ghi - intervals.pick(bin_means(record, "dhi", edges)), 0)
        beam = ratio(intervals.sum(direct), intervals.sum(horizontal))
    if "dni" in record.values:
        facing = intervals.sum(intervals.pick(sun.normal * sun.up) * shape)
        direct = ratio(intervals.sum(intervals.pick(bin_means(record, "dni", edges))), facing)
        beam = np.where(np.isfinite(direct), direct, beam)
    return beam


def _spread(
    surplus: np.ndarray, diffuse: np.ndarray, gain: np.ndarray, months: np.ndarray
) -> np.ndarray:
    """Add each day's twilight to its diffuse light; what a day has no room for, to its month's."""
    weight = np.where(np.isnan(diffuse), 0, gain).sum(1, dtype=float)
    rise = np.minimum(ratio(surplus, weight, 0.0), 0.1)
    rest = ratio(np.bincount(months, surplus - rise * weight), np.bincount(months, weight), 0.0)
    return diffuse + (rise + rest[months])[:, None]


def _gains(sun: Daylight, sky_view: float, albedo: Sequence[float]) -> np.ndarray:
    """See ``OpenSky.gains``."""
    month = sun.days.dates.astype("datetime64[M]").astype(int) % 12
    reflected = (np.asarray(albedo)[month] * (1 - sky_view))[:, None]
    of_beam = sun.horizontal * (sun.lit + reflected)
    of_diffuse = sun.horizontal * (sky_view + reflected)
    return np.stack([of_beam, of_diffuse], 1)


def _shapes(
    sun: Daylight, intervals: Intervals, clearness: np.ndarray, profile: str, monthly: bool
) -> tuple[np.ndarray, np.ndarray]:
    """How the beam and diffuse ratios run within each interval, about a mean of 1."""
    horizontal, number = intervals.pick(sun.horizontal), intervals.number
    beam = transmitted(intervals.pick(sun.cos_zenith), CLEAR_AIR)
    diffuse = np.ones_like(beam)
    if monthly:
        beam, diffuse = average_days(sun, intervals, clearness, profile)
    elif intervals.daily.any():
        daily_beam, daily_diffuse = daily_shapes(sun, intervals, clearness, profile)
        beam = np.where(intervals.daily[number], daily_beam, beam)
        diffuse = np.where(intervals.daily[number], daily_diffuse, diffuse)
    return (
        ratio(beam, intervals.mean(beam, horizontal)[number], 0.0),
        ratio(diffuse, intervals.mean(diffuse, horizontal)[number], 0.0),
    )


def _modelled_beam(
    sun: Daylight,
    intervals: Intervals,
    sensor: _Sensor,
    lit: np.ndarray,
    shaded: np.ndarray,
    options: StationOptions,
    monthly: bool,
) -> np.ndarray:
    """Each interval's beam ratio on open ground, from the global reading and a split model."""
    models = (
        HOURLY_SPLITS[options.split or SPLITS[0]],
        formulas.daily_diffuse_collares_pereira_rabl,
    )
    curves = np.stack([model(_CLEARNESS) for model in models])
    clearness = _solve(sensor, curves)
    if shaded.any():
        guess = _nearby(sun, intervals, np.minimum(clearness, 1), lit)
        clearness[shaded] = _likeliest(sensor.only(shaded), guess[shaded], curves)
    horizontal = intervals.pick(sun.horizontal)
    if monthly:
        beam = intervals.mean(
            average_days(sun, intervals, clearness, options.profile)[0], horizontal
        )
    else:
        beam = clearness * (1 - sensor.diffuse_share(clearness, curves))
    # Twilight and small clock errors make a low sun look clearer than any air is.
    clearest = transmitted(intervals.pick(sun.cos_zenith), _CLEAREST_AIR)
    beam = np.minimum(beam, intervals.mean(clearest, horizontal))
    # A shaded sensor that reads more than the sky can give was partly in the sun after all.
    reading, of_beam, of_diffuse, _ = sensor
    room = ratio(clearness * of_diffuse - reading, of_diffuse - of_beam, np.inf)
    beam = np.minimum(beam, ratio((1 - _LEAST_DIFFUSE) * reading, of_beam, np.inf))
    return np.where(shaded, np.clip(room, 0, beam), beam)


def open_sky(
    record: Record, sun: Daylight, sky_view: float, albedo: Sequence[float], options: StationOptions
) -> OpenSky:
    """Split the record into beam and diffuse, with the station's own horizon taken out."""
    ghi = bin_means(record, "ghi", sun.days.edges)
    intervals = Intervals.of(record, np.isfinite(ghi), sun.days.edges)
    ghi, horizontal, number = intervals.pick(ghi), intervals.pick(sun.horizontal), intervals.number
    available, total = intervals.sum(horizontal), intervals.sum(ghi)
    reading = ratio(total, available, 0.0)

    # What the sensor makes of a unit of beam and a unit of diffuse light, in each interval.
    gains = _gains(sun, sky_view, albedo)
    beam_gain, diffuse_gain = intervals.pick(gains[:, 0]), intervals.pick(gains[:, 1])
    beam_shape, diffuse_shape = _shapes(sun, intervals, reading, options.profile, record.monthly)
    of_beam = ratio(intervals.sum(beam_gain * beam_shape), available, 1.0)
    of_diffuse = ratio(intervals.sum(diffuse_gain * diffuse_shape), available, 1.0)
    sensor = _Sensor(reading, of_beam, of_diffuse, intervals.daily)
    in_sight = intervals.mean(intervals.pick(sun.lit) * beam_shape, horizontal)
    lit, shaded = in_sight >= _WELL_LIT, (in_sight < _WELL_LIT) & (available > 0)
    if not available.any():
        raise InputError(
            f"{record.name} has readings only for the night at {record.latitude:.4f}, "
            f"{record.longitude:.4f}: give a longer record, or check `station_tz`, `lat` and `lon`."
        )
    if not lit.any():
        raise InputError(
            f"{record.name} has no reading with the sun in sight at {record.latitude:.4f}, "
            f"{record.longitude:.4f}, so the beam cannot be told: check `lat` and `lon`, or give "
            "`station_horizon=False` if the sensor stands above the terrain."
        )

    # The beam: from a model, or as it was measured.
    split = options.split or SPLITS[0]
    beam = _modelled_beam(sun, intervals, sensor, lit, shaded, options, record.monthly)
    if intervals.daily.all():
        split = MONTHLY_SPLIT if record.monthly else "collares-pereira-rabl"
    if options.split is None:
        measured = ratio(_measured_beam(record, sun, intervals, beam_shape, ghi), in_sight)
        known = lit & np.isfinite(measured)
        beam = np.where(known, np.minimum(measured, ratio(reading, of_beam, 0.0)), beam)
        if known.any():
            split = "measured" if known.sum() > 0.99 * lit.sum() else f"measured and {split}"
    beam = np.minimum(beam[number] * beam_shape, _MOST_BEAM)

    # The diffuse light is the rest of the reading. What exceeds the extraterrestrial is twilight.
    rest = np.maximum(total - intervals.sum(beam * beam_gain), 0)
    diffuse = np.minimum(ratio(rest, available * of_diffuse, 0.0)[number] * diffuse_shape, 1)
    twilight = np.maximum(rest - intervals.sum(diffuse * diffuse_gain), 0)
    twilight = (twilight / np.bincount(number))[number]

    in_a_row = np.full((2, sun.horizontal.size), np.nan, np.float32)
    in_a_row[:, intervals.bins] = np.where(horizontal > 0, [beam, diffuse], np.nan)
    ratios = in_a_row.reshape(2, -1, BINS_PER_DAY).transpose(1, 0, 2).copy()
    twilight_by_day = np.bincount(intervals.bins // BINS_PER_DAY, twilight, sun.days.count)
    ratios[:, 1] = _spread(twilight_by_day, ratios[:, 1], gains[:, 1], sun.days.months)

    daylight = intervals.sum(horizontal > 0)
    sun_well_up = intervals.mean(intervals.pick(sun.cos_zenith), horizontal) > 0.15
    deep_shade = daylight * (in_sight < 0.01) * sun_well_up
    return OpenSky(
        sun,
        ratios,
        gains.astype(np.float32),
        split,
        shaded_share=float(daylight[shaded].sum() / daylight.sum()),
        sunny_in_shade=float(ratio(deep_shade[reading > 0.5].sum(), deep_shade.sum(), 0.0)),
    )
