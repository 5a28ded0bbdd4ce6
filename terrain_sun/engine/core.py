"""From a window of the DEM to its maps: survey it once, then sum any periods over it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from terrain_sun.dem.grid import Window
from terrain_sun.dem.terrain.pyramid import Terrain
from terrain_sun.engine.atmosphere import Part
from terrain_sun.engine.cascade import Cascade, reach_of
from terrain_sun.engine.lattice import Lattice, Node, Share
from terrain_sun.engine.layers import LAYERS, Sums, aspect, derive, slope, sums_needed
from terrain_sun.engine.light import Light, Source
from terrain_sun.engine.survey import Slopes, Survey, widened
from terrain_sun.sun.timeline import Batch
from terrain_sun_kernels.lanes import aligned
from terrain_sun_kernels.sums import add_products

if TYPE_CHECKING:
    from terrain_sun.dem.shapes.area import Area

Maps = dict[tuple[str | None, str], np.ndarray]
"""(time, row, column) on the DEM's own grid, by period and layer; None is no period."""

_TABLE_PAYS = 600  # cells per node from which a table is quicker than summing arcs
_HOURLY_SPACING, _DAILY_SPACING = 1.0, 15.0


@dataclass(frozen=True)
class Task:
    """Batches of one kind, and the periods that are made of them."""

    periods: tuple[str, ...]
    batches: tuple[Batch, ...]

    @property
    def by_month(self) -> bool:
        return self.periods[0] not in ("hourly", "daily")


@dataclass(frozen=True)
class Engine:
    terrain: Terrain
    light: Light
    layers: tuple[str, ...]
    units: str
    area: Area | None = None

    @cached_property
    def timed_layers(self) -> list[str]:
        return [name for name in self.layers if LAYERS[name].sums]

    @cached_property
    def static_layers(self) -> list[str]:
        return [name for name in self.layers if not LAYERS[name].sums]

    @cached_property
    def sums_needed(self) -> set[str]:
        needed = sums_needed(self.timed_layers, self.light.surface.facets > 1)
        return needed if self.light.atmosphere.scatters else needed - {"diffuse", "reflected"}

    @cached_property
    def _lattices(self) -> dict[bool, Lattice]:
        finest = self.light.atmosphere.spacing or _DAILY_SPACING
        spacings = {True: min(finest, _HOURLY_SPACING), False: finest}
        return {key: Lattice(self.terrain.geometry, value) for key, value in spacings.items()}

    @cached_property
    def _dome_lattice(self) -> Lattice:
        """A panel's view turns with north; the ground's does not."""
        return Lattice(
            self.terrain.geometry, None if self.light.surface.is_ground else _DAILY_SPACING
        )

    def _shares(self, survey: Survey, lattice: Lattice) -> list[tuple[Node, Share]]:
        halves = {False: survey.wanted}
        if self.light.surface.faces_equator:
            wide = widened(survey.window)
            south = self.terrain.geometry.field(wide, lambda frames: frames.pole[2:])[0] < 0
            halves = {False: survey.wanted & ~south, True: survey.wanted & south}
        return [
            (node._replace(south=south), kept)
            for node, share in lattice.shares(survey.window)
            for south, cells in halves.items()
            if (kept := share.times(cells)) is not None
        ]

    def survey(self, stored: Window, periods: tuple[str, ...]) -> Survey:
        """The part of the work that does not depend on time, for these periods."""
        terrain, light = self.terrain, self.light
        window = terrain.upright.window(stored)
        wide = widened(window)
        wanted = np.zeros(wide.shape, bool)
        inside = True if self.area is None else terrain.upright.array(self.area.mask(stored))
        wanted[:, : window.shape[1]] = inside
        if not wanted.any():
            return Survey(window, wanted)
        ground = terrain.ground(wide)
        wanted &= ~np.isnan(ground)
        survey = Survey(window, wanted)
        if not wanted.any():
            return survey
        lie = Slopes(terrain, window)
        survey.normals = lie.normals
        views = bool(self.sums_needed & {"diffuse", "reflected"}) or "sky_view" in self.layers
        if not (views or self.sums_needed):
            return survey

        parts = light.atmosphere.parts(terrain.geometry, wide, ground, wanted)
        for hourly in {period == "hourly" for period in periods}:
            survey.nodes[hourly] = self._shares(survey, self._lattices[hourly])
            survey.parts[hourly] = [
                (node, part, kept)
                for node, share in survey.nodes[hourly]
                for part, weights in parts
                if (kept := share if weights is None else share.times(weights)) is not None
            ]
        if not views and self.sums_needed <= {"flat", "equator"}:
            return survey
        sectors = np.full(light.sun.azimuths, views)
        for node in {node for nodes in survey.nodes.values() for node, _ in nodes}:
            sectors |= light.visited(node)
        survey.horizons = lie.horizons(self.cascade(window), sectors, light.surface.is_ground)
        if views:
            poses = light.surface.poses().shape[1]
            survey.views = np.zeros((poses + 1, *wide.shape), np.float32)
            for node, share in self._shares(survey, self._dome_lattice):
                light.dome(node).add(survey.horizons, survey.normals, share, survey.views[:-1])
            survey.views[-1] = 1
            np.minimum(survey.views, 1, out=survey.views)
        if "reflected" in self.sums_needed:
            survey.albedo = light.atmosphere.albedo_map(terrain.grid, wide)
        return survey

    def cascade(self, window: Window) -> Cascade | None:
        sun = self.light.sun
        if sun.no_shadows:
            return None
        return Cascade(self.terrain, window, reach_of(sun), self.light.surface.options.height)

    def _sums(self, survey: Survey, batch: Batch, task: Task) -> Sums:
        light, hourly = self.light, task.periods == ("hourly",)
        facets = light.surface.facets
        tabulate = task.by_month and self._lattices[False].cells_per_node > _TABLE_PAYS
        sums = {
            name: aligned(
                (1 if name in ("flat", "equator") else facets, len(batch), *survey.wanted.shape)
            )
            for name in self.sums_needed or {"beam"}
        }

        def add_direct(source: Source, kind: str, share: Share, name: str) -> None:
            for facet, out in enumerate(sums.get(name, ())):
                summed = light.direct(source, kind, facet, tabulate)
                summed.add(survey.horizons, survey.normals, share, out)

        for node, share in survey.nodes.get(hourly, ()):
            add_direct(Source(batch, node, Part()), "sun_hours", share, "sun_hours")
        ones = np.ones((1, *survey.wanted.shape), np.float32)
        for node, part, share in survey.parts.get(hourly, ()):
            source, (top, left, weights) = Source(batch, node, part), share
            add_direct(source, "beam", share, "beam")
            if light.atmosphere.circumsolar:
                add_direct(source, "circumsolar", share, "diffuse")
            for k, name in enumerate(("diffuse", "reflected")):
                for facet, out in enumerate(sums.get(name, ())):
                    series = light.scattered(source, facet)[k]
                    add_products(series, survey.views, weights, top, left, out)
            for name in sums.keys() & {"flat", "equator"}:
                add_products(light.level(source, name), ones, weights, top, left, sums[name][0])
        if "reflected" in sums:
            np.maximum(sums["reflected"], 0, out=sums["reflected"])
            if survey.albedo is not None:
                sums["reflected"] *= survey.albedo
        return sums

    def _stored(self, survey: Survey, values: np.ndarray) -> np.ndarray:
        width = survey.window.shape[1]
        values, wanted = values[..., :width], survey.wanted[:, :width]
        if not wanted.all():
            np.copyto(values, np.float32(np.nan), where=~wanted)
        return self.terrain.upright.stored_array(values)

    def _nodata(self, survey: Survey, bands: int) -> np.ndarray:
        nothing = np.broadcast_to(np.float32(np.nan), (bands, *survey.window.shape))
        return self.terrain.upright.stored_array(nothing)

    def maps(self, survey: Survey, task: Task) -> Maps:
        """The layers that have a time axis."""
        names, units = self.timed_layers, self.units
        pieces: dict[str, list[Sums]] = {period: [] for period in task.periods}
        if not survey.wanted.any():
            bands = {"annual": len(task.batches), "total": 1}
            every = sum(map(len, task.batches))
            return {
                (period, name): self._nodata(survey, bands.get(period, every))
                for period in pieces
                for name in names
            }
        total: Sums = {}
        for batch in task.batches:
            hours = np.array([span.hours for span in batch])
            sums = self._sums(survey, batch, task)
            if pieces.keys() & {"annual", "total"}:
                year = {name: _over_time(values) for name, values in sums.items()}
                total = {name: values + total.get(name, 0) for name, values in year.items()}
            for period in pieces.keys() - {"total"}:
                made = (year, hours.sum(keepdims=True)) if period == "annual" else (sums, hours)
                pieces[period].append(derive(made[0], names, units, made[1]))
        if "total" in pieces:
            hours = np.array([sum(span.hours for batch in task.batches for span in batch)])
            pieces["total"].append(derive(total, names, units, hours))
        return {
            (period, name): self._stored(survey, _joined([piece[name] for piece in made]))
            for period, made in pieces.items()
            for name in names
        }

    def static_maps(self, survey: Survey) -> Maps:
        """The layers that have none, each as one band."""
        out: Maps = {}
        for name in self.static_layers:
            if not survey.wanted.any():
                out[None, name] = self._nodata(survey, 1)
                continue
            if name == "aspect":
                pole = self.terrain.geometry.field(widened(survey.window), lambda f: f.pole[:2])
                values = aspect(survey.normals, pole)
            elif name == "elevation":
                values = self.terrain.ground(widened(survey.window))
            else:
                values = slope(survey.normals) if name == "slope" else survey.views[0].copy()
            out[None, name] = self._stored(survey, values[None])
        return out


def _over_time(values: np.ndarray) -> np.ndarray:
    total = values[:, :1].copy()
    for period in range(1, values.shape[1]):
        total[:, 0] += values[:, period]
    return total


def _joined(arrays: list[np.ndarray]) -> np.ndarray:
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)
