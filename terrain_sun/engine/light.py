"""What falls on each node of the lattice: sun, sky and surface joined into weights for the sums."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from terrain_sun.base.cache import Cache
from terrain_sun.dem.geometry import Geometry
from terrain_sun.engine.atmosphere import Atmosphere, Part
from terrain_sun.engine.lattice import Node
from terrain_sun.engine.paths import Path, Site, Steps, beside_centre
from terrain_sun.engine.surfaces import Facet, Surface
from terrain_sun.engine.tables import Arcs, Table, dome
from terrain_sun.options.sun import SunOptions
from terrain_sun.sun.ephemeris import DAY, ephemeris
from terrain_sun.sun.timeline import Batch, Timeline

_LOWEST_COS_ZENITH = 0.01745  # as pvlib bounds Hay and Davies's ratio near the horizon

DirectLight = Literal["beam", "circumsolar", "sun_hours"]
"""What comes from the sun's direction, so that shadows cut it."""


class Source(NamedTuple):
    """The light of one batch of periods, at one node, from one part of the atmosphere."""

    batch: Batch
    node: Node
    part: Part


class ArcEnergy(NamedTuple):
    """Along each arc [Wh/m2]: beam and circumsolar normal to the sun, the rest on level ground."""

    beam: np.ndarray
    circumsolar: np.ndarray
    isotropic: np.ndarray
    total: np.ndarray

    @property
    def nbytes(self) -> int:
        return sum(values.nbytes for values in self)


class Scattered(NamedTuple):
    """Factors (period, poses + 1) for a survey's ``views``: each pose's sky view, then ones."""

    diffuse: np.ndarray
    reflected: np.ndarray

    @property
    def nbytes(self) -> int:
        return self.diffuse.nbytes + self.reflected.nbytes


@dataclass(frozen=True)
class Light:
    """Many tiles share a node, so the public methods keep their answers in ``cache``."""

    geometry: Geometry
    timeline: Timeline
    sun: SunOptions
    atmosphere: Atmosphere
    surface: Surface
    cache: Cache

    def site(self, node: Node) -> Site:
        return self.cache.get(("site", node.place), lambda: Site.at(self.geometry, *node.place))

    def visited(self, node: Node) -> np.ndarray:
        """Which sectors the sun can enter during the run."""
        return self.cache.get(
            ("visited", node.place),
            lambda: self.site(node).visited(self.sun.azimuths, self._declinations),
        )

    def path(self, source: Source) -> Path:
        batch, node, _ = source
        key = "path", batch, node.place
        return self.cache.get(key, lambda: self._trace(batch, self.site(node)))

    def energy(self, source: Source) -> ArcEnergy:
        key = "shine", source
        return self.cache.get(key, lambda: self._energy(self.path(source), source.part))

    def direct(self, source: Source, kind: DirectLight, facet: int, tabulate: bool) -> Arcs | Table:
        """Light that shadows cut, ready to be added to a tile."""

        def make() -> Arcs | Table:
            weights = np.ascontiguousarray(self._arc_weights(source, kind, facet), np.float32)
            days = np.array([span.label.toordinal() for span in source.batch])
            arcs = Arcs(self.path(source).arcs, weights, days)
            return arcs.tabulated(self.sun.azimuths, len(source.batch)) if tabulate else arcs

        return self.cache.get((kind, source, facet, tabulate), make)

    def scattered(self, source: Source, facet: int) -> Scattered:
        """Light from the whole sky and from the ground."""
        return self.cache.get(("scattered", source, facet), lambda: self._scattered(source, facet))

    def on_flat(self, source: Source) -> np.ndarray:
        """Radiation on open, level ground, (period, 1)."""

        def make() -> np.ndarray:
            return _by_period(self.energy(source).total, self.path(source), source.batch)

        return self.cache.get(("flat", source), make)

    def on_equator(self, source: Source) -> np.ndarray:
        """The same on the equator, at the node's longitude and under its sky."""

        def make() -> np.ndarray:
            path = self._trace(source.batch, Site.on_equator(self.site(source.node).longitude))
            return _by_period(self._energy(path, source.part).total, path, source.batch)

        return self.cache.get(("equator", source), make)

    def dome(self, node: Node) -> Table:
        """An evenly bright sky, which gives the sky view when it is added to a tile."""
        poses = None if self.surface.is_ground else self.surface.poses(node.south)
        key = "dome", node
        return self.cache.get(key, lambda: dome(self.site(node), self.sun.azimuths, poses))

    @cached_property
    def _declinations(self) -> tuple[float, float]:
        """The least and the greatest of the run [rad]."""
        days = np.array(self.timeline.days, "datetime64[D]").astype(float)
        # A day to either side allows for any clock at any longitude.
        days = np.unique(days[:, None] + np.arange(-1, 3))
        declination = ephemeris(days * DAY, self.sun.sun_model).declination
        return declination.min(), declination.max()

    def _trace(self, batch: Batch, site: Site) -> Path:
        clock = self.timeline.clock
        # Only solar time depends on the longitude. On any other clock, all nodes share their steps.
        longitude = (
            float(beside_centre(site.longitude, self.geometry)) if clock.zone is None else 0.0
        )
        steps = self.cache.get(
            ("steps", batch, longitude), lambda: Steps(batch, clock, self.sun.sun_model, longitude)
        )
        return Path(steps, site, self.sun)

    def _energy(self, path: Path, part: Part) -> ArcEnergy:
        direct_normal, diffuse_horizontal = self.atmosphere.shine(path, part)
        beam, diffuse = direct_normal * path.hours, diffuse_horizontal * path.hours
        cos_zenith = path.direction[:, 2]
        total = beam * cos_zenith + diffuse
        if not self.atmosphere.circumsolar:
            return ArcEnergy(beam, np.zeros_like(beam), diffuse, total)
        # Hay and Davies: the clearer the beam, the more diffuse light comes from around the sun.
        anisotropy = np.clip(beam / np.maximum(path.extraterrestrial * path.hours, 1e-30), 0, 1)
        circumsolar = diffuse * anisotropy / np.maximum(cos_zenith, _LOWEST_COS_ZENITH)
        return ArcEnergy(beam, circumsolar, diffuse - circumsolar * cos_zenith, total)

    def _facet(self, source: Source, number: int) -> Facet:
        return self.surface.facet(number, source.node.south, *self.path(source).angles)

    def _cos_incidence(self, source: Source, facet: int) -> np.ndarray:
        """On a panel, along each arc."""
        return (self._facet(source, facet).normals * self.path(source).compass).sum(0)

    def _arc_weights(self, source: Source, kind: DirectLight, facet: int) -> np.ndarray:
        """What each arc gives if it is lit: (arcs, 1), or (arcs, 3) to dot with the normals."""
        path = self.path(source)
        if kind == "sun_hours":
            if self.surface.is_ground:  # its horizons are raised to its own plane already
                return path.hours[:, None]
            return (path.hours * (self._cos_incidence(source, facet) > 0))[:, None]
        energy = self.energy(source)
        normal_to_sun = energy.beam if kind == "beam" else energy.circumsolar
        if self.surface.is_ground:
            return normal_to_sun[:, None] * path.direction
        return (normal_to_sun * np.maximum(self._cos_incidence(source, facet), 0))[:, None]

    def _scattered(self, source: Source, facet: int) -> Scattered:
        path, energy = self.path(source), self.energy(source)
        period = path.arcs["period"]
        month = np.array([span.label.month - 1 for span in source.batch])[period]
        from_ground = energy.total * self.atmosphere.albedo_along(path, source.part, month)

        shape = len(source.batch), self.surface.poses().shape[1] + 1
        diffuse, reflected = np.zeros(shape), np.zeros(shape)

        def by_period_and_pose(values: np.ndarray, pose: np.ndarray) -> np.ndarray:
            return np.bincount(period * shape[1] + pose, values, diffuse.size).reshape(shape)

        # The ground fills the whole view less the sky view: its light times 1, less that.
        for pose, weight in self._facet(source, facet).blend:
            diffuse += by_period_and_pose(energy.isotropic * weight, pose)
            reflected -= by_period_and_pose(from_ground * weight, pose)
        reflected[:, -1:] = _by_period(from_ground, path, source.batch)
        return Scattered(diffuse.astype(np.float32), reflected.astype(np.float32))


def _by_period(values: np.ndarray, path: Path, batch: Batch) -> np.ndarray:
    """The sums of a value for each arc, (period, 1)."""
    return np.bincount(path.arcs["period"], values, len(batch)).astype(np.float32)[:, None]
