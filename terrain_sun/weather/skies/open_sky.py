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
from terrain_sun.formulas import _shapes
from terrain_sun.formulas._day import ratio
from terrain_sun.options.weather import SPLITS, StationOptions
from terrain_sun.sun.ephemeris import DAY, ephemeris
from terrain_sun.weather.record import DAILY, Record
from terrain_sun.weather.slots import PER_DAY, SLOT, Daylight

HOURLY_SPLITS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "erbs": formulas.hourly_diffuse_erbs,
    "orgill-hollands": formulas.hourly_diffuse_orgill_hollands,
    "reindl": formulas.hourly_diffuse_reindl,
    "karatasou": formulas.hourly_diffuse_karatasou,
}

_WELL_LIT = 0.75  # with less of the beam, two skies can give one reading
_MEMORY = 3600.0  # seconds in which a sunlit interval's say in a shaded one falls to 1/e
_READING_DOUBT = 0.08  # how far readings scatter about the split model, as a clearness
_GUESS_DOUBT = 0.15  # how far the clearness scatters about that of the sunlit hours nearby
_LEAST_DIFFUSE = 0.1  # the share of a shaded reading that is never put down to the beam
_CLEARNESS = np.linspace(0, 1.5, 1501)


@dataclass(frozen=True)
class OpenSky:
    """A station's weather on its own days.

    Attributes
    ----------
    ratios : (days, 2, slots): beam and diffuse on level ground over the extraterrestrial; NaN at
        night and in gaps.
    gains : (days, 2, slots): the sensor's reading [W/m2] for a ratio of 1.
    shaded_share : of the measured daylight, that in which the beam had to be estimated.
    sunny_in_shade : of the time well inside the terrain's shadow, that with readings of full sun.
    """

    sun: Daylight
    ratios: np.ndarray
    gains: np.ndarray
    split: str
    shaded_share: float
    sunny_in_shade: float


class _Groups(NamedTuple):
    """The measured slots, and for each the interval that it is solved with."""

    slots: np.ndarray
    number: np.ndarray
    daily: np.ndarray

    def pick(self, values: np.ndarray) -> np.ndarray:
        return values.reshape(-1)[self.slots]

    def sum(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self.number, values)

    def mean(self, values: np.ndarray, weights: np.ndarray) -> np.ndarray:
        return ratio(self.sum(values * weights), self.sum(weights), 0.0)


class _Sensor(NamedTuple):
    """Per interval, over the extraterrestrial: reading = beam * of_beam + diffuse * of_diffuse."""

    reading: np.ndarray
    of_beam: np.ndarray
    of_diffuse: np.ndarray
    daily: np.ndarray

    def only(self, which: np.ndarray) -> _Sensor:
        return _Sensor(*(values[which] for values in self))

    def share(self, clearness: np.ndarray, curves: np.ndarray) -> np.ndarray:
        index = np.minimum(clearness * 1000 + 0.5, len(_CLEARNESS) - 1).astype(int)
        return curves[self.daily.astype(int), index]

    def expected(self, clearness: np.ndarray, curves: np.ndarray) -> np.ndarray:
        share = self.share(clearness, curves)
        return clearness * ((1 - share) * self.of_beam + share * self.of_diffuse)


def _slot_means(record: Record, name: str, edges: np.ndarray) -> np.ndarray:
    values = record.values[name]
    covered = record.integral(np.isfinite(values), edges)
    return ratio(record.integral(values, edges), np.where(covered >= SLOT / 2, covered, 0))


def _grouped(record: Record, ghi: np.ndarray, edges: np.ndarray) -> _Groups:
    slots = np.flatnonzero(np.isfinite(ghi))
    row = np.maximum(np.searchsorted(record.start, edges[slots] + SLOT / 2, "right") - 1, 0)
    new = np.diff(row, prepend=-1) != 0
    return _Groups(slots, np.cumsum(new) - 1, record.seconds[row[new]] >= DAILY)


def transmitted(height: np.ndarray, at_zenith: float) -> np.ndarray:
    """How a clear sky's beam fades towards the horizon (Meinel and Meinel 1976)."""
    return at_zenith ** (_air_mass(height) ** 0.678)


def _air_mass(height: np.ndarray) -> np.ndarray:
    return 1 / (height + 0.025 * np.exp(-11 * height))  # Rozenberg (1966)


def _daily_shapes(
    sun: Daylight, groups: _Groups, clearness: np.ndarray, profile: str
) -> tuple[np.ndarray, np.ndarray]:
    """How beam and diffuse ratios run through a day, so that their sum follows the profile."""
    days, lat = sun.days, np.radians(sun.latitude)
    noon = days.origin + DAY * (np.arange(days.count) + 0.5)
    slow = ephemeris(noon, sun.sun_model, noon + days.offset)
    terms = [(f(lat) * f(slow.declination))[:, None] for f in (np.sin, np.cos)]
    solar = SLOT * (np.arange(PER_DAY) + 0.5) - days.offset + 240 * sun.longitude
    angle = (solar + slow.equation_of_time[:, None]) * (2 * np.pi / DAY) - np.pi
    level, day = groups.pick(sun.level), groups.slots // PER_DAY
    k = np.minimum(clearness, 1)[groups.number]
    by_day = ratio(np.bincount(day, k * level, days.count), np.bincount(day, level, days.count), 1)
    share = _shapes.by_name(profile, terms[0], terms[1], angle, by_day[:, None])
    total = groups.pick(ratio(share, _shapes.liu_jordan(terms[0], terms[1], angle), 0.0)) + 1e-6
    total = ratio(total, groups.mean(total, level)[groups.number], 1.0)
    diffuse = formulas.daily_diffuse_collares_pereira_rabl(k)
    beam = np.maximum(total - diffuse, 0)
    beam *= ratio(1 - diffuse, groups.mean(beam, level)[groups.number], 0.0)
    return beam, np.maximum(total - beam, 0)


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


def _nearby(sun: Daylight, groups: _Groups, clearness: np.ndarray, lit: np.ndarray) -> np.ndarray:
    """Each interval's clearness as the sunlit ones near it in time suggest.

    Far from any, it tends to their mean over the record.
    """
    level, mass = groups.pick(sun.level), _air_mass(groups.pick(sun.height))
    # Perez et al. (1990): over this, the clearness no longer depends on the sun's height.
    usual = groups.mean(1.031 * np.exp(-1.4 / (0.9 + 9.4 / mass)) + 0.1, level)
    series = np.zeros((2, sun.level.size))
    series[0, groups.slots] = (clearness * lit)[groups.number] * level
    series[1, groups.slots] = (usual * lit)[groups.number] * level
    floor = series.mean(1, keepdims=True) * 1e-2
    say = np.exp(-np.abs(np.arange(-10 * _MEMORY, 10 * _MEMORY + 1, SLOT)) / _MEMORY)
    near = np.array([np.convolve(values, say, "same") for values in series])
    seen, expected = (near + floor)[:, groups.slots]
    return usual * groups.mean(ratio(seen, expected, 0.0), level)


def _measured_beam(
    record: Record, sun: Daylight, groups: _Groups, shape: np.ndarray, ghi: np.ndarray
) -> np.ndarray:
    """The beam ratio that the sensors saw, before shade is allowed for; NaN if they do not say."""
    edges, level = sun.days.edges, groups.pick(sun.level)
    beam = np.full(len(groups.daily), np.nan)
    if "dhi" in record.values:
        direct = np.maximum(ghi - groups.pick(_slot_means(record, "dhi", edges)), 0)
        beam = ratio(groups.sum(direct), groups.sum(level))
    if "dni" in record.values:
        facing = groups.sum(groups.pick(sun.normal * sun.up) * shape)
        direct = ratio(groups.sum(groups.pick(_slot_means(record, "dni", edges))), facing)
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


def open_sky(
    record: Record, sun: Daylight, sky_view: float, albedo: Sequence[float], options: StationOptions
) -> OpenSky:
    """Split the record into beam and diffuse, with the station's own horizon taken out."""
    edges = sun.days.edges
    ghi = _slot_means(record, "ghi", edges)
    groups = _grouped(record, ghi, edges)
    ghi, number = groups.pick(ghi), groups.number
    level, height = groups.pick(sun.level), groups.pick(sun.height)
    month = sun.days.dates.astype("datetime64[M]").astype(int) % 12
    bounce = (np.asarray(albedo)[month] * (1 - sky_view))[:, None]
    gains = np.stack([sun.level * (sun.lit + bounce), sun.level * (sky_view + bounce)], 1)
    available, total = groups.sum(level), groups.sum(ghi)
    reading = ratio(total, available, 0.0)

    shapes = [transmitted(height, 0.7), np.ones_like(height)]
    if groups.daily.any():
        daily = _daily_shapes(sun, groups, reading, options.profile)
        shapes = [np.where(groups.daily[number], *pair) for pair in zip(daily, shapes, strict=True)]
    shapes = [ratio(shape, groups.mean(shape, level)[number], 0.0) for shape in shapes]
    of_beam, of_diffuse = (
        ratio(groups.sum(groups.pick(gains[:, part]) * shapes[part]), available, 1.0)
        for part in (0, 1)
    )
    sensor = _Sensor(reading, of_beam, of_diffuse, groups.daily)
    seen = groups.mean(groups.pick(sun.lit) * shapes[0], level)
    lit, shaded = seen >= _WELL_LIT, (seen < _WELL_LIT) & (available > 0)
    if not lit.any():
        raise InputError(
            f"{record.name} has no reading with the sun in sight at {record.latitude:.4f}, "
            f"{record.longitude:.4f}, so the beam cannot be told: check `lat` and `lon`, or give "
            "`station_horizon=False` if the sensor stands above the terrain."
        )

    split = options.split or SPLITS[0]
    models = (HOURLY_SPLITS[split], formulas.daily_diffuse_collares_pereira_rabl)
    curves = np.stack([model(_CLEARNESS) for model in models])
    clearness = _solve(sensor, curves)
    if shaded.any():
        guess = _nearby(sun, groups, np.minimum(clearness, 1), lit)
        clearness[shaded] = _likeliest(sensor.only(shaded), guess[shaded], curves)
    beam = clearness * (1 - sensor.share(clearness, curves))
    # Twilight and small clock errors make a low sun look clearer than any air is.
    beam = np.minimum(beam, groups.mean(transmitted(height, 0.88), level))
    # A shaded sensor that reads more than the sky can give was partly in the sun after all.
    room = ratio(clearness * of_diffuse - reading, of_diffuse - of_beam, np.inf)
    beam = np.minimum(beam, ratio((1 - _LEAST_DIFFUSE) * reading, of_beam, np.inf))
    beam = np.where(shaded, np.clip(room, 0, beam), beam)
    if groups.daily.all():
        split = "collares-pereira-rabl"
    if options.split is None:
        measured = ratio(_measured_beam(record, sun, groups, shapes[0], ghi), seen)
        known = lit & np.isfinite(measured)
        beam = np.where(known, np.minimum(measured, ratio(reading, of_beam, 0.0)), beam)
        if known.any():
            split = "measured" if known.sum() > 0.99 * lit.sum() else f"measured and {split}"

    beam = np.minimum(beam[number] * shapes[0], 0.95)
    left = np.maximum(total - groups.sum(beam * groups.pick(gains[:, 0])), 0)
    diffuse = ratio(left, available * of_diffuse, 0.0)[number] * shapes[1]
    diffuse = np.minimum(diffuse, 1)
    surplus = np.maximum(left - groups.sum(diffuse * groups.pick(gains[:, 1])), 0)
    surplus = (surplus / np.bincount(number))[number]

    flat = np.full((2, sun.level.size), np.nan, np.float32)
    flat[:, groups.slots] = np.where(level > 0, [beam, diffuse], np.nan)
    ratios = flat.reshape(2, -1, PER_DAY).transpose(1, 0, 2).copy()
    by_day = np.bincount(groups.slots // PER_DAY, surplus, sun.days.count)
    ratios[:, 1] = _spread(by_day, ratios[:, 1], gains[:, 1], sun.days.months)

    hours = groups.sum(level > 0)
    deep = hours * (seen < 0.01) * (groups.mean(height, level) > 0.15)
    return OpenSky(
        sun,
        ratios,
        gains.astype(np.float32),
        split,
        float(hours[shaded].sum() / hours.sum()),
        float(ratio(deep[reading > 0.5].sum(), deep.sum(), 0.0)),
    )
