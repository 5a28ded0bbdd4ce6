"""The sun's path over one place, cut into arcs that each lie in one sector and one period."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from terrain_sun.dem.geometry import Geometry
from terrain_sun.options.sun import SunOptions
from terrain_sun.sky.interface import Conditions
from terrain_sun.sun.clock import Clock
from terrain_sun.sun.ephemeris import angles, earth_fixed, ephemeris, local_axes
from terrain_sun.sun.timeline import Batch
from terrain_sun_kernels.arcs import ARC, cut_arcs

STEP = 300.0  # seconds; the sun is taken to move straight within a step
_SPARE_SINE = 0.005  # of the declination; a sector that the sun nearly enters counts as visited


def beside_centre(longitude: Any, geometry: Geometry) -> Any:
    """Longitudes within 180 degrees of the DEM's centre, even if that takes them past 180.

    Solar time then has one date on both sides of the date line.
    """
    centre = geometry.centre.longitude
    return centre + (longitude - centre + 180) % 360 - 180


@dataclass(frozen=True)
class Site:
    """A node on the Earth: its frame, and the shear into the plane of the sectors."""

    longitude: float
    latitude: float
    axes: np.ndarray
    shear: np.ndarray

    nbytes = 500  # roughly, for the cache

    @classmethod
    def at(cls, geometry: Geometry, row: float, column: float) -> Site:
        frames = geometry.at(row, column)
        shear = np.ascontiguousarray(geometry.shear(row, frames.steps))
        return cls(float(frames.longitude), float(frames.latitude), frames.axes.copy(), shear)

    @classmethod
    def on_equator(cls, longitude: float) -> Site:
        return cls(longitude, 0.0, local_axes(longitude, 0.0), np.eye(2))

    @cached_property
    def to_compass(self) -> np.ndarray:
        """From the frame to east, north and up."""
        return local_axes(self.longitude, self.latitude) @ self.axes.T

    def directions(self, angle: np.ndarray) -> np.ndarray:
        """Level unit vectors (2, n) in the frame, for angles in the plane of the sectors."""
        vectors = np.linalg.solve(self.shear, np.stack([np.sin(angle), np.cos(angle)]))
        return vectors / np.hypot(*vectors)

    def visited(self, sectors: int, declinations: tuple[float, float]) -> np.ndarray:
        """Which sectors the sun can enter while its declination stays in a range [rad]."""
        # The sine of a direction's declination is its dot product with the pole. Take that up
        # each border between sectors, at every degree of elevation.
        pole = self.axes[:, 2]
        at_horizon = pole[:2] @ self.directions(np.arange(sectors + 1) * 2 * np.pi / sectors)
        elevation = np.radians(np.arange(91.0))[:, None]
        on_borders = np.cos(elevation) * at_horizon + np.sin(elevation) * pole[2]
        sines = np.concatenate([on_borders[:, :-1], on_borders[:, 1:]])
        margin = _SPARE_SINE + 1 - np.cos(np.pi / sectors)  # its middle may pass both borders
        low, high = np.sin(declinations)
        return (sines.max(0) > low - margin) & (sines.min(0) < high + margin)


class Steps:
    """A batch of periods in short steps, with the Earth-fixed sun at both ends of each.

    Each step has its ``period``, its length in ``seconds``, and its start as ``utc`` [s].
    """

    def __init__(self, batch: Batch, clock: Clock, model: str, longitude: float) -> None:
        counts = [int(np.ceil((span.end - span.start) / STEP)) for span in batch]
        self.period = np.repeat(np.arange(len(batch), dtype=np.int32), counts)
        edges = [np.linspace(s.start, s.end, n + 1) for s, n in zip(batch, counts, strict=True)]
        begin = np.concatenate([times[:-1] for times in edges])
        self.seconds = np.concatenate([np.diff(times) for times in edges])
        middle = begin + self.seconds / 2
        clock_reading = middle + np.repeat([span.offset for span in batch], counts)
        self.utc = clock.to_utc(middle, longitude, model) - self.seconds / 2
        sun = ephemeris(self.utc + self.seconds / 2, model, clock_reading)
        self.distance_factor = sun.distance_factor
        ends = [earth_fixed(utc, sun).T for utc in (self.utc, self.utc + self.seconds)]
        self.ends = np.ascontiguousarray(np.stack(ends, 1))
        self.nbytes = 80 * len(self.period)  # roughly, for the cache


class Path:
    """The arcs of one batch at one site. What only some skies need is made on demand."""

    def __init__(self, steps: Steps, site: Site, sun: SunOptions) -> None:
        # The sun enters a sector at most twice a day; a step is cut twice more at the horizon.
        days = steps.seconds.sum() / 86400 + 2
        room = np.empty(len(steps.period) + int(days * (2 * sun.azimuths + 4)), ARC)
        count = cut_arcs(steps.ends, steps.period, site.axes, site.shear, sun.azimuths, room)
        self.arcs = room[:count].copy()
        self.site = site
        step = self.arcs["step"]
        seconds = steps.seconds[step]
        self.hours = self.arcs["length"] * seconds / 3600
        self.extraterrestrial = sun.solar_constant * steps.distance_factor[step]
        self._utc = steps.utc[step] + self.arcs["middle"] * seconds
        self.direction = np.stack([self.arcs[axis] for axis in "xyz"], 1)
        self.nbytes = 130 * count  # roughly, with what is made on demand

    @cached_property
    def compass(self) -> np.ndarray:
        """The sun as east, north and up, (3, n)."""
        return np.einsum("ij,nj->in", self.site.to_compass, self.direction)

    @cached_property
    def angles(self) -> tuple[np.ndarray, np.ndarray]:
        """Elevation and azimuth [degrees]. Skies are promised a sun above 0."""
        elevation, azimuth = angles(self.compass)
        return np.maximum(elevation, 1e-6), azimuth

    @cached_property
    def time(self) -> np.ndarray:
        return (self._utc * 1000).astype("datetime64[ms]")

    def conditions(self, altitude: float) -> Conditions:
        site = self.site
        return Conditions(
            self.time, *self.angles, self.extraterrestrial, site.latitude, site.longitude, altitude
        )
