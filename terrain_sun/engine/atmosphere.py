"""The sky over a DEM as a blend of *parts*: one for each sky and each of its steps in altitude."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, runtime_checkable

import numpy as np

from terrain_sun.dem.geometry import Geometry
from terrain_sun.dem.grid import Grid, Window
from terrain_sun.engine.paths import Path
from terrain_sun.sky.interface import Sky

if TYPE_CHECKING:
    from terrain_sun.dem.terrain.overlay import Overlay

ALBEDO = 0.2
_ALBEDO_BLOCK = 256  # cells; sampled in fixed blocks, so that no cell's value depends on the tiling

DenseWeights = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""From longitudes and latitudes [degrees] to every sky's weights, (skies, ...). For a few skies."""


@runtime_checkable
class SparseWeights(Protocol):
    """Weights of many skies that each reach only a little way, as the nodes of a weather grid."""

    def reaching(self, lon: np.ndarray, lat: np.ndarray) -> Iterable[tuple[int, np.ndarray]]:
        """The number of each sky that counts at any of these places, and its weights at all.

        The numbers must rise, so that a cell's sum rounds alike in any tile. They are used one
        by one, so a generator holds only one sky's weights at a time.
        """


class Part(NamedTuple):
    """One of the atmosphere's skies, by its number, at one altitude [m]."""

    sky: int = 0
    altitude: float = 0.0


@dataclass(frozen=True)
class Atmosphere:
    """No skies is no atmosphere. Several need ``weights``, which sum to 1 at every place.

    ``albedo`` holds a value for each month; ``albedo_raster``, if any, multiplies them. With
    ``albedo_from_skies``, each sky's function has a method ``albedo`` that stands in for both.

    ``places`` (sky, 2) are the fractional rows and columns of skies that lie so close together
    that they can serve as the lattice; NaN for unused ones. ``covers`` says from longitudes and
    latitudes where there is a sky at all, if that is not everywhere.
    """

    skies: Sequence[Sky] = ()
    weights: DenseWeights | SparseWeights | None = None
    circumsolar: bool = False
    albedo: tuple[float, ...] = (ALBEDO,) * 12
    albedo_raster: Overlay | None = None
    albedo_from_skies: bool = False
    places: np.ndarray | None = field(default=None, compare=False)
    covers: Callable[[np.ndarray, np.ndarray], np.ndarray] | None = None

    def __post_init__(self) -> None:
        if len(self.skies) > 1 and self.weights is None:
            raise ValueError("Several skies need weights that share the DEM out among them.")

    @property
    def scatters(self) -> bool:
        return bool(self.skies)

    @property
    def spacing(self) -> float | None:
        """Degrees of arc within which every sky is near enough linear; None for any distance."""
        return min((sky.spacing for sky in self.skies if sky.spacing), default=None)

    def shine(self, path: Path, part: Part) -> tuple[np.ndarray, np.ndarray]:
        """Direct-normal and diffuse-horizontal irradiance along a path [W/m2]."""
        if not self.skies or not len(path.arcs):
            return path.extraterrestrial, np.zeros_like(path.extraterrestrial)
        return self.skies[part.sky].function(path.conditions(part.altitude))

    def albedo_along(self, path: Path, part: Part, months: np.ndarray) -> np.ndarray:
        """The ground's albedo for each arc. ``months`` are theirs, from 0 for January."""
        if not self.albedo_from_skies or not len(path.arcs):
            return np.array(self.albedo)[months]
        function: Any = self.skies[part.sky].function
        return function.albedo(path.conditions(part.altitude))

    def covered(self, geometry: Geometry, window: Window) -> np.ndarray | bool:
        """The cells of a tile that have a sky."""
        return True if self.covers is None else self.covers(*_lonlat(geometry, window))

    def parts(
        self, geometry: Geometry, window: Window, heights: np.ndarray, wanted: np.ndarray
    ) -> Iterator[tuple[Part, np.ndarray | None]]:
        """The parts over a tile's wanted cells, each with its weights; None is 1 everywhere."""
        for number, weights in self._skies_over(geometry, window):
            reached = wanted if weights is None else wanted & (weights != 0)
            if not reached.any():
                continue
            if not self.skies or not self.skies[number].uses_altitude:
                yield Part(number), weights
                continue
            step = self.skies[number].altitude_step
            for altitude, nearness in _altitude_steps(heights, reached, step):
                yield Part(number, altitude), nearness if weights is None else weights * nearness

    def _skies_over(
        self, geometry: Geometry, window: Window
    ) -> Iterator[tuple[int, np.ndarray | None]]:
        if self.weights is None or len(self.skies) == 1:
            yield 0, None
            return
        lon, lat = _lonlat(geometry, window)
        if isinstance(self.weights, SparseWeights):
            reaching = self.weights.reaching(lon, lat)
        else:
            reaching = enumerate(self.weights(lon, lat))
        previous = -1
        for number, weights in reaching:
            if number <= previous:
                raise ValueError(f"Sky {number} came after sky {previous}: the numbers must rise.")
            previous = number
            yield int(number), weights.astype(np.float32)

    def albedo_map(self, grid: Grid, window: Window) -> np.ndarray | None:
        """The raster's albedo over a tile, with the default where it has none."""
        if self.albedo_raster is None:
            return None
        out = np.empty(window.shape, np.float32)
        size = _ALBEDO_BLOCK
        for top in range(window.top // size * size, window.bottom, size):
            for left in range(window.left // size * size, window.right, size):
                block = Window(top, top + size, left, left + size)
                sampled = self.albedo_raster.sample(grid.cut(block))
                common = block.overlap(window)
                out[common.within(window)] = sampled[common.within(block)]
        return np.nan_to_num(out, nan=ALBEDO)


def _lonlat(geometry: Geometry, window: Window) -> tuple[np.ndarray, np.ndarray]:
    """Of each cell, from its zenith, which is smooth even across the date line and the poles."""
    x, y, z = geometry.field(window, lambda frames: frames.axes[2]).astype(float)
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


def _altitude_steps(
    heights: np.ndarray, cells: np.ndarray, step: float
) -> Iterator[tuple[float, np.ndarray]]:
    """The multiples of ``step`` around these cells' heights, with the weights of a linear blend."""
    in_steps = np.nan_to_num(heights) / np.float32(step)
    lowest, highest = math.floor(in_steps[cells].min()), math.ceil(in_steps[cells].max())
    for multiple in range(lowest, highest + 1):
        yield multiple * step, np.maximum(1 - np.abs(in_steps - multiple), 0)
