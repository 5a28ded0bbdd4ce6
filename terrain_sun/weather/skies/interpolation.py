"""Between stations: their shares in each place, and how well the others predict each."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from terrain_sun.formulas import scores
from terrain_sun.formulas._day import ratio
from terrain_sun.weather.daylight import BIN_SECONDS, BINS_PER_DAY, Daylight
from terrain_sun.weather.skies.filling import blend, through_night
from terrain_sun.weather.skies.open_sky import OpenSky
from terrain_sun.weather.skies.shapes import CLEAR_AIR, transmitted

_EARTH = 6_371_000.0  # radius in metres
_NEAREST = 10.0  # metres; rounds off the weight's peak at a station
_CLOUD_REACH = 5000.0  # metres at which a station's passing clouds count half
_CLOUD_TIME = 3600.0  # seconds; the standard deviation of the smoothing that replaces them

Degrees = np.ndarray | float


def _squared_distance(lon: Degrees, lat: Degrees, from_lon: float, from_lat: float) -> np.ndarray:
    """Of the chord [m2]."""
    east, north = np.sin(np.radians(lon - from_lon) / 2), np.sin(np.radians(lat - from_lat) / 2)
    across = np.cos(np.radians(lat)) * np.cos(np.radians(from_lat))
    return 4 * _EARTH**2 * (north**2 + across * east**2)


def nearest(lon: np.ndarray, lat: np.ndarray, to_lon: float, to_lat: float) -> tuple[float, float]:
    """From a place to the region that a grid of samples covers [m], and the longitude there."""
    chords = np.sqrt(_squared_distance(lon, lat, to_lon, to_lat))
    mesh = max(np.abs(np.diff(chords, axis=axis)).max() for axis in (0, 1))
    arc = 2 * _EARTH * np.arcsin(min(chords.min() / (2 * _EARTH), 1))
    return max(float(arc - mesh), 0.0), float(lon.flat[chords.argmin()])


@dataclass(frozen=True)
class InverseDistance:
    """Weights, (stations, ...), that fall with the square of the distance and sum to 1."""

    longitudes: tuple[float, ...]
    latitudes: tuple[float, ...]

    def __call__(self, longitude: Degrees, latitude: Degrees) -> np.ndarray:
        stations = zip(self.longitudes, self.latitudes, strict=True)
        squares = np.array([_squared_distance(longitude, latitude, *s) for s in stations])
        nearness = 1 / (squares + _NEAREST**2)
        return nearness / nearness.sum(0)

    def others(self, station: int) -> dict[int, float]:
        """The weights of the other stations at this one."""
        weights = self(self.longitudes[station], self.latitudes[station])
        return {k: float(weight) for k, weight in enumerate(weights) if k != station}


@dataclass(frozen=True)
class NearAndFar:
    """Weights of a lone station's own hours, and of the same hours smoothed.

    A cloud over the station reaches a place some kilometres off sooner, later or never. Between
    several stations, their mean evens that out.
    """

    longitude: float
    latitude: float

    def __call__(self, longitude: Degrees, latitude: Degrees) -> np.ndarray:
        square = _squared_distance(longitude, latitude, self.longitude, self.latitude)
        far = square / (square + _CLOUD_REACH**2)
        return np.array([1 - far, far])


def smoothed(ratios: np.ndarray, sun: Daylight) -> np.ndarray:
    """Even out the clouds, but keep the beam's daily course and each day's two sums."""
    reach = np.arange(-4 * _CLOUD_TIME, 4 * _CLOUD_TIME + 1, BIN_SECONDS)
    kernel, out = np.exp(-0.5 * (reach / _CLOUD_TIME) ** 2), ratios.copy()
    for part, course in enumerate((transmitted(sun.cos_zenith, CLEAR_AIR), 1.0)):
        horizontal = np.where(np.isnan(ratios[:, part]), 0, sun.horizontal)
        energy = np.nan_to_num(ratios[:, part]) * horizontal
        energy_nearby = np.convolve(energy.ravel(), kernel, "same")
        course_nearby = np.convolve((course * horizontal).ravel(), kernel, "same")
        even = course * ratio(energy_nearby, course_nearby, 0.0).reshape(horizontal.shape)
        even *= ratio(energy.sum(1), (even * horizontal).sum(1), 1.0)[:, None]
        out[:, part] = np.where(horizontal > 0, even, out[:, part])
    return through_night(out, sun)


def _hourly_readings(ratios: np.ndarray, station: OpenSky) -> np.ndarray:
    """What a station's sensor would read under a sky [W/m2], as (days, 24)."""
    by_bin = np.where(station.sun.horizontal > 0, (ratios * station.gains).sum(1), 0)
    return by_bin.reshape(len(by_bin), 24, BINS_PER_DAY // 24).mean(2)


def leave_one_out(
    station: int, skies: Sequence[OpenSky], weights: InverseDistance, years: Sequence[int] | None
) -> dict[str, float] | None:
    """Errors [W/m2] of a station's daylight hours as the others predict them, if they overlap."""
    own, others = skies[station], weights.others(station)
    days = own.sun.days
    known = [(through_night(skies[k].ratios, skies[k].sun), skies[k].sun) for k in others]
    shares = list(others.values())
    if len(known) == 1 and years is not None:
        ratios, sun = known[0]
        known.append((smoothed(ratios, sun), sun))
        shares = list(NearAndFar(sun.longitude, sun.latitude)(own.sun.longitude, own.sun.latitude))
    layers = [days.take(ratios, sun.days) for ratios, sun in known]
    predicted, measured = (
        _hourly_readings(blend(layers, shares), own),
        _hourly_readings(own.ratios, own),
    )
    used = own.sun.horizontal.reshape(days.count, 24, -1).any(2) & np.isfinite(predicted + measured)
    if years is not None:
        used &= np.isin(days.dates.astype("datetime64[Y]").astype(int) + 1970, years)[:, None]
    if not used.any():
        return None
    errors = scores(predicted[used], measured[used])
    return {
        "hours": int(used.sum()),
        **{f"{name}_w_m2": round(value, 2) for name, value in errors._asdict().items()},
        "mbe_percent": round(100 * float(ratio(errors.mbe, measured[used].mean(), 0.0)), 2),
    }
