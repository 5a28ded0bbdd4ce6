"""From a window of the DEM to its maps: survey it once, then sum any periods over it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from terrain_sun.dem.grid import Window
from terrain_sun.dem.terrain.pyramid import Terrain
from terrain_sun.engine.cascade import Cascade, reach_of
from terrain_sun.engine.inputs import Inputs, static_inputs, timed_inputs
from terrain_sun.engine.lattice import Lattice, Node, Share
from terrain_sun.engine.layers import ENERGY, LAYERS, check_layers, scale_of
from terrain_sun.engine.light import Light
from terrain_sun.engine.sums import LEVEL, LIGHT, SCATTERED, Sums, over_all_periods, sum_light
from terrain_sun.engine.survey import Blend, Slopes, Survey, Timescale, widened
from terrain_sun.sun.timeline import Batch

if TYPE_CHECKING:
    from terrain_sun.dem.shapes.area import Area

Maps = dict[tuple[str | None, str], np.ndarray]
"""(time, row, column) on the DEM's own grid, by period and layer; None is no period."""

_CELLS_FOR_TABLE = 600  # cells per node from which a table is quicker than summing arcs
# The longest arc between nodes [degrees]. Along a parallel the sun takes the same path, four
# minutes later for each degree: an hour's sum notices that, and a day's hardly does.
_HOURLY_SPACING, _DAILY_SPACING = 1.0, 15.0


def _timescale(period: str) -> Timescale:
    return "hours" if period == "hourly" else "days"


@dataclass(frozen=True)
class Task:
    """Batches of one kind, and the periods that are made of them."""

    periods: tuple[str, ...]
    batches: tuple[Batch, ...]

    @property
    def by_month(self) -> bool:
        return self.periods[0] not in ("hourly", "daily")

    def bands(self, period: str) -> int:
        """The number of maps that it gives of a layer."""
        if period == "total":
            return 1
        if period == "annual":
            return len(self.batches)
        return sum(len(batch) for batch in self.batches)


@dataclass(frozen=True)
class Engine:
    terrain: Terrain
    light: Light
    layers: tuple[str, ...]
    units: str
    area: Area | None = None

    def __post_init__(self) -> None:
        check_layers(self.layers, self.light.surface)

    @cached_property
    def timed_layers(self) -> list[str]:
        return [name for name in self.layers if LAYERS[name].sums]

    @cached_property
    def static_layers(self) -> list[str]:
        return [name for name in self.layers if not LAYERS[name].sums]

    @cached_property
    def sums_needed(self) -> set[str]:
        needed = {name for layer in self.layers for name in LAYERS[layer].sums}
        if self.light.surface.facets > 1 and needed.difference(LEVEL):
            needed.update(LIGHT)  # the best facet is the one with the most of all light
        if not self.light.atmosphere.scatters:
            needed.difference_update(SCATTERED)
        return needed

    @cached_property
    def _needs_views(self) -> bool:
        return "sky_view" in _needs(self.layers) or not self.sums_needed.isdisjoint(SCATTERED)

    @cached_property
    def _needs_horizons(self) -> bool:
        return self._needs_views or bool(self.sums_needed.difference(LEVEL))

    @cached_property
    def _lattices(self) -> dict[Timescale, Lattice]:
        geometry = self.terrain.geometry
        spacing = self.light.atmosphere.spacing or _DAILY_SPACING
        return {
            "hours": Lattice(geometry, min(spacing, _HOURLY_SPACING)),
            "days": Lattice(geometry, spacing),
        }

    @cached_property
    def _cells_per_node(self) -> float:
        places, grid = self.light.atmosphere.places, self.terrain.grid
        if places is None:
            return self._lattices["days"].cells_per_node
        return grid.height * grid.width / np.isfinite(places[:, 0]).sum()

    @cached_property
    def _dome_lattice(self) -> Lattice:
        """A panel's view turns with north; the ground's does not."""
        spacing = None if self.light.surface.is_ground else _DAILY_SPACING
        return Lattice(self.terrain.geometry, spacing)

    # The survey

    def survey(self, stored: Window, periods: tuple[str, ...]) -> Survey:
        """The part of the work that does not depend on time, for these periods."""
        terrain, light = self.terrain, self.light
        window = terrain.upright.window(stored)
        survey = Survey(window, self._inside_area(stored))
        if not survey.wanted.any():
            return survey
        heights = terrain.ground(survey.wide)
        survey.wanted &= ~np.isnan(heights)
        survey.wanted &= light.atmosphere.covered(terrain.geometry, survey.wide)
        if not survey.wanted.any():
            return survey

        slopes = Slopes(terrain, window)
        survey.normals = slopes.normals
        if self.sums_needed:
            for timescale in {_timescale(period) for period in periods}:
                survey.blends[timescale] = self._blend(survey, self._lattices[timescale], heights)
        if self._needs_horizons:
            cascade, sectors = self.cascade(window), self._sectors(survey)
            survey.horizons = slopes.horizons(cascade, sectors, own_plane=light.surface.is_ground)
        if self._needs_views:
            survey.views = self._views(survey)
        if "reflected" in self.sums_needed:
            survey.albedo = light.atmosphere.albedo_map(terrain.grid, survey.wide)
        return survey

    def _inside_area(self, stored: Window) -> np.ndarray:
        """Upright, and False in the cells that only pad the rows."""
        upright = self.terrain.upright
        window = upright.window(stored)
        inside = np.zeros(widened(window).shape, bool)
        own_cells = inside[:, : window.shape[1]]
        own_cells[:] = True if self.area is None else upright.array(self.area.mask(stored))
        return inside

    def _sides(self, survey: Survey) -> list[tuple[bool, np.ndarray]]:
        """The wanted cells; for panels that face the equator, those north and south of it."""
        if not self.light.surface.faces_equator:
            return [(False, survey.wanted)]
        sine_of_latitude = self.terrain.geometry.field(survey.wide, lambda f: f.pole[2:])[0]
        southern = sine_of_latitude < 0
        return [(False, survey.wanted & ~southern), (True, survey.wanted & southern)]

    def _shares(self, survey: Survey, lattice: Lattice) -> Iterator[tuple[Node, Share]]:
        """The nodes of the wanted cells, once for each of their sides."""
        sides = self._sides(survey)
        for node, whole_share in lattice.shares(survey.window):
            for south, cells in sides:
                share = whole_share.times(cells)
                if share is not None:
                    yield node._replace(south=south), share

    def _blend(self, survey: Survey, lattice: Lattice, heights: np.ndarray) -> Blend:
        nodes = list(self._shares(survey, lattice))
        atmosphere, geometry = self.light.atmosphere, self.terrain.geometry
        parts = atmosphere.parts(geometry, survey.wide, heights, survey.wanted)
        if atmosphere.places is None:
            return Blend.of(nodes, parts)
        # Each sky shines from its own place, so a cell sums four paths and not three times four.
        blend, sides = Blend(nodes, []), self._sides(survey)
        for part, weights in parts:
            assert weights is not None
            for south, cells in sides:
                share = Share(0, 0, weights).times(cells)
                if share is not None:
                    row, column = atmosphere.places[part.sky].tolist()
                    blend.parts.append((Node(row, column, south), part, share))
        return blend

    def cascade(self, window: Window) -> Cascade | None:
        """What finds the horizons of a window; None without cast shadows."""
        sun = self.light.sun
        if sun.no_shadows:
            return None
        return Cascade(self.terrain, window, reach_of(sun), self.light.surface.options.height)

    def _sectors(self, survey: Survey) -> np.ndarray:
        """Which sectors need a horizon: all for a view of the sky, else those the sun visits."""
        if self._needs_views:
            return np.ones(self.light.sun.azimuths, bool)
        sectors = np.zeros(self.light.sun.azimuths, bool)
        for blend in survey.blends.values():
            for node in {node for node, _ in blend.nodes} | {node for node, _, _ in blend.parts}:
                sectors |= self.light.visited(node)
        return sectors

    def _views(self, survey: Survey) -> np.ndarray:
        poses = self.light.surface.poses().shape[1]
        views = np.zeros((poses + 1, *survey.wanted.shape), np.float32)
        for node, share in self._shares(survey, self._dome_lattice):
            self.light.dome(node).add(survey.horizons, survey.normals, share, views[:poses])
        views[poses] = 1
        return np.minimum(views, 1, out=views)  # a table's rounding can pass 1

    # The maps

    def maps(self, survey: Survey, task: Task) -> Maps:
        """The layers that have a time axis."""
        if not survey.wanted.any():
            return {
                (period, name): self._nodata(survey, task.bands(period))
                for period in task.periods
                for name in self.timed_layers
            }
        needs = _needs(self.timed_layers)
        static = static_inputs(needs, self.terrain, survey)
        pieces: dict[tuple[str, str], list[np.ndarray]] = {}
        for period, sums, hours in self._sums_by_period(survey, task):
            inputs = static | timed_inputs(needs, sums, (len(hours), *survey.wanted.shape))
            to_units = scale_of(self.units, hours).astype(np.float32)[:, None, None]
            for name in self.timed_layers:
                values = _compute(name, inputs)
                if LAYERS[name].units is ENERGY:
                    values = values * to_units
                pieces.setdefault((period, name), []).append(values)
        return {key: self._stored(survey, _joined(bands)) for key, bands in pieces.items()}

    def static_maps(self, survey: Survey) -> Maps:
        """The layers that have none, each as one band."""
        names = self.static_layers
        if not survey.wanted.any():
            return {(None, name): self._nodata(survey, 1) for name in names}
        inputs = static_inputs(_needs(names), self.terrain, survey)
        return {(None, name): self._stored(survey, _compute(name, inputs)[None]) for name in names}

    def _sums_by_period(self, survey: Survey, task: Task) -> Iterator[tuple[str, Sums, np.ndarray]]:
        """A period's name, the sums of its next bands, and their lengths in hours."""
        blend = survey.blends.get(_timescale(task.periods[0]), Blend([], []))
        tabulate = task.by_month and self._cells_per_node > _CELLS_FOR_TABLE
        total: Sums = {}
        for batch in task.batches:
            hours = np.array([span.hours for span in batch])
            sums = sum_light(self.sums_needed, self.light, survey, blend, batch, tabulate)
            for period in task.periods:
                if period not in ("annual", "total"):
                    yield period, sums, hours
            if "annual" in task.periods or "total" in task.periods:
                year = over_all_periods(sums)  # such a batch is the months of one year
                if "annual" in task.periods:
                    yield "annual", year, hours.sum(keepdims=True)
                total = {name: values + total.get(name, 0) for name, values in year.items()}
        if "total" in task.periods:
            all_hours = sum(span.hours for batch in task.batches for span in batch)
            yield "total", total, np.array([all_hours])

    def _stored(self, survey: Survey, values: np.ndarray) -> np.ndarray:
        """Without the padding, with NaN in unwanted cells, and turned as the DEM is stored."""
        # A view is copied, as it may look into the survey or into sums that other layers share.
        values = np.require(values, np.float32, ["OWNDATA"])
        width = survey.window.shape[1]
        values, wanted = values[..., :width], survey.wanted[:, :width]
        if not wanted.all():
            np.copyto(values, np.float32(np.nan), where=~wanted)
        return self.terrain.upright.stored_array(values)

    def _nodata(self, survey: Survey, bands: int) -> np.ndarray:
        nothing = np.broadcast_to(np.float32(np.nan), (bands, *survey.window.shape))
        return self.terrain.upright.stored_array(nothing)


def _needs(layers: list[str] | tuple[str, ...]) -> set[str]:
    return {need for name in layers for need in LAYERS[name].needs}


def _compute(name: str, inputs: Inputs) -> np.ndarray:
    layer = LAYERS[name]
    return layer.compute(*(inputs[need] for need in layer.needs))


def _joined(arrays: list[np.ndarray]) -> np.ndarray:
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)
