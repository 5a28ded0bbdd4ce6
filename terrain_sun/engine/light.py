"""What falls on each node of the lattice: sun, sky and surface joined into weights for the sums."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from terrain_sun.base.cache import Cache
from terrain_sun.dem.geometry import Geometry
from terrain_sun.engine.atmosphere import Atmosphere, Part
from terrain_sun.engine.lattice import Node
from terrain_sun.engine.paths import Path, Site, Steps
from terrain_sun.engine.surfaces import Facet, Surface
from terrain_sun.engine.tables import Arcs, Table, dome
from terrain_sun.options.sun import SunOptions
from terrain_sun.sun.ephemeris import DAY, ephemeris
from terrain_sun.sun.timeline import Batch, Timeline

_LOWEST_COS_ZENITH = 0.01745  # as pvlib bounds Hay and Davies's ratio near the horizon


class Source(NamedTuple):
    """The light of one batch of periods, at one node, from one part of the atmosphere."""

    batch: Batch
    node: Node
    part: Part


class Irradiance(NamedTuple):
    """Energy along each arc [Wh/m2]: beam and circumsolar normal to the sun, the rest level."""

    beam: np.ndarray
    circumsolar: np.ndarray
    isotropic: np.ndarray
    total: np.ndarray

    @property
    def nbytes(self) -> int:
        return 4 * self.beam.nbytes


@dataclass(frozen=True)
class Light:
    geometry: Geometry
    timeline: Timeline
    sun: SunOptions
    atmosphere: Atmosphere
    surface: Surface
    cache: Cache

    def _kept(self, make: Callable[[], Any], *key: Any) -> Any:
        return self.cache.get(key, make)

    def site(self, node: Node) -> Site:
        return self._kept(lambda: Site.at(self.geometry, node.row, node.column), "site", node[:2])

    @cached_property
    def _declinations(self) -> tuple[float, float]:
        days = np.array(self.timeline.days, "datetime64[D]").astype(float)
        # A day to either side allows for any clock at any longitude.
        days = np.unique(days[:, None] + np.arange(-1, 3))
        declination = ephemeris(days * DAY, self.sun.sun_model).declination
        return declination.min(), declination.max()

    def visited(self, node: Node) -> np.ndarray:
        site, sectors = self.site(node), self.sun.azimuths
        return self._kept(lambda: site.visited(sectors, self._declinations), "visited", node[:2])

    def _trace(self, batch: Batch, site: Site) -> Path:
        clock, longitude = self.timeline.clock, 0.0
        if clock.zone is None:  # solar time, with one date on both sides of the date line
            middle = float(self.geometry.centre.longitude)
            longitude = middle + (site.longitude - middle + 180) % 360 - 180
        steps = self._kept(
            lambda: Steps(batch, clock, self.sun.sun_model, longitude), "steps", batch, longitude
        )
        return Path(steps, site, self.sun)

    def path(self, batch: Batch, node: Node) -> Path:
        return self._kept(lambda: self._trace(batch, self.site(node)), "path", batch, node[:2])

    def _shine(self, path: Path, part: Part) -> Irradiance:
        beam, diffuse = (values * path.hours for values in self.atmosphere.shine(path, part))
        up = path.direction[:, 2]
        total = beam * up + diffuse
        if not self.atmosphere.circumsolar:
            return Irradiance(beam, np.zeros_like(beam), diffuse, total)
        clear = np.clip(beam / np.maximum(path.extraterrestrial * path.hours, 1e-30), 0, 1)
        around = diffuse * clear / np.maximum(up, _LOWEST_COS_ZENITH)
        return Irradiance(beam, around, diffuse - around * up, total)

    def irradiance(self, source: Source) -> Irradiance:
        batch, node, part = source
        return self._kept(lambda: self._shine(self.path(batch, node), part), "shine", source)

    def _facet(self, source: Source, number: int) -> Facet:
        path = self.path(source.batch, source.node)
        return self.surface.facet(number, source.node.south, *path.angles)

    def direct(self, source: Source, kind: str, facet: int, tabulate: bool) -> Arcs | Table:
        """Light that shadows cut: ``kind`` is beam, circumsolar or sun_hours."""

        def make() -> Arcs | Table:
            path = self.path(source.batch, source.node)
            hours = kind == "sun_hours"
            amount = path.hours if hours else getattr(self.irradiance(source), kind)
            if self.surface.is_ground:
                weights = amount[:, None] if hours else amount[:, None] * path.direction
            else:
                cosine = (self._facet(source, facet).normals * path.compass).sum(0)
                weights = (amount * (cosine > 0 if hours else np.maximum(cosine, 0)))[:, None]
            days = np.array([span.label.toordinal() for span in source.batch])
            arcs = Arcs(path.arcs, np.ascontiguousarray(weights, np.float32), days)
            return arcs.tabulated(self.sun.azimuths, len(source.batch)) if tabulate else arcs

        return self._kept(make, kind, source, facet, tabulate)

    def _by_period(self, source: Source, path: Path, energy: np.ndarray) -> np.ndarray:
        sums = np.bincount(path.arcs["period"], energy, len(source.batch))
        return sums.astype(np.float32)[:, None]

    def scattered(self, source: Source, facet: int) -> np.ndarray:
        """Diffuse and reflected light, (2, periods, poses + 1).

        These are factors for each pose's view of the sky, and for a map of ones.
        """

        def make() -> np.ndarray:
            path, light = self.path(source.batch, source.node), self.irradiance(source)
            periods, poses = len(source.batch), self.surface.poses().shape[1]
            month = np.array([span.label.month - 1 for span in source.batch])
            ground = light.total * np.array(self.atmosphere.albedo)[month[path.arcs["period"]]]
            out = np.zeros((2, periods * (poses + 1)))
            for pose, weight in self._facet(source, facet).blend:
                at = path.arcs["period"] * (poses + 1) + pose
                out[0] += np.bincount(at, light.isotropic * weight, out.shape[1])
                out[1] -= np.bincount(at, ground * weight, out.shape[1])
            out = out.reshape(2, periods, poses + 1).astype(np.float32)
            out[1, :, -1:] = self._by_period(source, path, ground)
            return out

        return self._kept(make, "scattered", source, facet)

    def level(self, source: Source, kind: str) -> np.ndarray:
        """Radiation on open, level ground, (periods, 1): ``kind`` is flat or equator."""

        def make() -> np.ndarray:
            if kind == "flat":
                path, light = self.path(source.batch, source.node), self.irradiance(source)
            else:
                path = self._trace(source.batch, Site.on_equator(self.site(source.node).longitude))
                light = self._shine(path, source.part)
            return self._by_period(source, path, light.total)

        return self._kept(make, kind, source)

    def dome(self, node: Node) -> Table:
        poses = None if self.surface.is_ground else self.surface.poses(node.south)
        return self._kept(lambda: dome(self.site(node), self.sun.azimuths, poses), "dome", node)
