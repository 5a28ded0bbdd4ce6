"""A grid's cells on the ground: their true size, and how they lie towards the Earth's axis.

Each cell has a *frame*: y up the grid, z to the zenith, x to the right of y. Frames vary smoothly
even across a pole, where true north does not, so the engine works in them.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pyproj import CRS, Geod, Transformer
from pyproj.crs import GeographicCRS

from terrain_sun.dem.grid import Grid, Window
from terrain_sun.sun.ephemeris import local_axes
from terrain_sun_kernels.resample import bilinear

_EARTH = Geod(ellps="WGS84")
_CONTROL_METRES = 4000.0  # between the points at which pyproj is asked; linear in between
_SIZE_STEP = 1e-3  # rows whose cells differ by less share their rays' steps


class Frames(NamedTuple):
    """``axes`` (3, 3, ...): x, y, z as Earth-fixed vectors.

    ``steps`` (3, ...): x and y of a step to the right, and y of a step up the grid [m].
    """

    longitude: np.ndarray
    latitude: np.ndarray
    axes: np.ndarray
    steps: np.ndarray

    @property
    def pole(self) -> np.ndarray:
        """The Earth's axis in the frame: true north, and the sine of the latitude."""
        return self.axes[:, 2]


@lru_cache(maxsize=32)
def _own_degrees(wkt: str) -> tuple[Transformer, float]:
    # On the CRS's own datum: a shift to WGS 84 is too small to matter, and may jump at borders.
    geodetic = CRS(wkt).geodetic_crs
    assert geodetic is not None and geodetic.prime_meridian is not None
    meridian = geodetic.prime_meridian
    transformer = Transformer.from_crs(wkt, GeographicCRS(datum=geodetic.datum), always_xy=True)
    if transformer.definition.startswith("proj="):
        # Each thread makes its own again, and from a pipeline needs no search of the database.
        transformer = Transformer.from_pipeline(transformer.definition)
    return transformer, float(
        np.degrees(meridian.longitude * float(meridian.unit_conversion_factor))
    )


def _dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


class Geometry:
    """Ground geometry of a grid. A cell's values do not depend on the window that asks."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.middle = (grid.height - 1) / 2, (grid.width - 1) / 2
        t, unit = grid.transform, grid.crs.axis_info[0].unit_conversion_factor
        self._unit = unit * _EARTH.a if grid.crs.is_geographic else unit
        self.nominal_size = float(max(np.hypot(t.a, t.d), np.hypot(t.b, t.e)) * self._unit)
        self._control = int(np.clip(_CONTROL_METRES // self.nominal_size, 1, 128))

    def _lonlat(self, rows: np.ndarray, cols: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        transformer, meridian = _own_degrees(self.grid.crs.srs)
        lon, lat = transformer.transform(*self.grid.xy(rows, cols))
        return np.asarray(lon) + meridian, np.asarray(lat)

    def _position(self, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
        up = local_axes(*self._lonlat(rows, cols))[2]
        radius = _EARTH.a / np.sqrt(1 - _EARTH.es * up[2] ** 2)
        return radius * np.stack([up[0], up[1], up[2] * (1 - _EARTH.es)])

    def _frames(self, rows: np.ndarray, cols: np.ndarray) -> Frames:
        # Steps are measured over 40 m, or over 40 cells where that is less.
        half = min(20 / self.nominal_size, 20.0)
        lon, lat = self._lonlat(rows, cols)
        z = local_axes(lon, lat)[2]
        right = (self._position(rows, cols + half) - self._position(rows, cols - half)) / (2 * half)
        up = (self._position(rows - half, cols) - self._position(rows + half, cols)) / (2 * half)
        length = np.sqrt(_dot(up, up))
        y = up / length
        x = np.cross(y, z, axis=0)
        steps = np.stack([_dot(right, x), _dot(right, y), length])
        return Frames((lon + 180) % 360 - 180, lat, np.stack([x, y, z]), steps)

    def at(self, rows: ArrayLike, cols: ArrayLike) -> Frames:
        """Frames at any (fractional) cells.

        One that has none, being off the Earth or on the pole of a grid in degrees, takes that of
        a place a little nearer the grid's middle.
        """
        rows, cols = (np.array(a, float) for a in np.broadcast_arrays(rows, cols))
        to_row, to_col = self.middle[0] - rows, self.middle[1] - cols
        away = np.maximum(np.hypot(to_row, to_col), 1e-9)
        moved, stride = np.zeros_like(rows), 0.25
        for _ in range(64):
            with np.errstate(invalid="ignore", divide="ignore"):
                frames = self._frames(rows + to_row * moved, cols + to_col * moved)
            sound = np.abs(frames.steps[0]) > 1e-7 * frames.steps[2]
            if self.grid.crs.is_geographic:
                sound &= np.abs(frames.latitude) < 90 - 1e-9
            if sound.all():
                break
            moved = np.where(sound, moved, np.minimum(stride / away, 1.0))
            stride *= 1.4
        return frames

    @cached_property
    def centre(self) -> Frames:
        return self.at(*self.middle)

    @cached_property
    def sample(self) -> Frames:
        """Frames at 17 x 17 places from corner to corner."""
        rows, cols = (np.linspace(0, n - 1, 17) for n in (self.grid.height, self.grid.width))
        return self.at(rows[:, None], cols)

    def field(
        self, window: Window, pick: Callable[[Frames], np.ndarray], every: int = 1
    ) -> np.ndarray:
        """``pick(frames)``, smooth values (fields, ...), as float32 for a window's cells.

        ``every`` above 1 skips columns, and carries the values on past the DEM's right edge.
        """
        rows, row_way = self._controls(window.top, window.bottom, self.grid.height)
        cols, col_way = self._controls(window.left, window.right, self.grid.width)
        if every > 1:
            cells = np.arange(window.left, window.right, every)
            index = np.minimum(col_way[0, ::every].astype(int), max(len(np.unique(cols)) - 2, 0))
            way = (cells - cols[index]) / np.maximum(np.diff(cols)[index], 1)
            col_way = np.stack([index, way])
        coarse = np.ascontiguousarray(pick(self.at(rows[:, None], cols)), float)
        out = np.empty((len(coarse), window.shape[0], col_way.shape[1]), np.float32)
        bilinear(coarse, row_way, col_way, out)
        return out

    def _controls(self, begin: int, end: int, size: int) -> tuple[np.ndarray, np.ndarray]:
        """The control points around some rows or columns, and where each cell lies among them.

        That is (2, cells): the index of the point before it, and its share of the way to the next.
        """
        cells = np.minimum(np.arange(begin, end), size - 1)
        first = cells[0] // self._control
        numbers = np.arange(first, cells[-1] // self._control + 2)
        places = np.minimum(numbers * self._control, size - 1)
        index = cells // self._control - first
        way = (cells - places[index]) / np.maximum(places[index + 1] - places[index], 1)
        return places, np.stack([index, way]).astype(float)

    @cached_property
    def _size_profile(self) -> tuple[np.ndarray, np.ndarray]:
        last = self.grid.height - 1
        rows = np.unique(np.append(np.arange(0, last, self._control), last))
        steps = self.at(rows, self.middle[1]).steps
        return rows, np.stack([np.hypot(steps[0], steps[1]), steps[2]])

    def sizes(self, rows: ArrayLike) -> np.ndarray:
        """Nominal width and height of cells [m], (n, 2): those in the middle of each row."""
        known, profile = self._size_profile
        exact = np.stack([np.interp(np.atleast_1d(rows), known, size) for size in profile], -1)
        base = profile[:, len(known) // 2]
        return base * np.exp(np.round(np.log(exact / base) / _SIZE_STEP) * _SIZE_STEP)

    @cached_property
    def stretched(self) -> bool:
        """Whether some cells differ enough from their row's nominal size to be corrected."""
        sizes = self.sizes(np.linspace(0, self.grid.height - 1, 17))
        form = stretch(self.sample.steps, sizes)
        return bool(np.abs(form - np.array([1, 0, 1])[:, None, None]).max() > 4 * _SIZE_STEP)

    def shear(self, row: float, steps: np.ndarray) -> np.ndarray:
        """The matrix from x, y in a cell's frame to nominal metres right and up the grid."""
        width, height = self.sizes(row)[0]
        return np.linalg.inv([[steps[0] / width, 0], [steps[1] / width, steps[2] / height]])

    @cached_property
    def period(self) -> int | None:
        """The number of columns after which the grid comes round the Earth, if it does."""
        t = self.grid.transform
        if t.b or t.d or self.grid.width * self.nominal_size < 1e7:  # a quarter of the equator
            return None
        rows = np.array([0.25, 0.5])[:, None] * (self.grid.height - 1)
        with np.errstate(invalid="ignore"):
            lon, lat = self._lonlat(rows, np.array([1, 2]))
            turns = 360 / np.abs((lon[:, 1] - lon[:, 0] + 180) % 360 - 180)
        cylinder = np.ptp(turns) < 0.01 and np.abs(lat[:, 1] - lat[:, 0]).max() < 1e-9
        if cylinder and abs(turns[0] - round(turns[0])) < 0.1 and turns[0] < self.grid.width + 0.1:
            return round(turns[0])
        return None


def stretch(steps: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """Coefficients of xx, xy and yy in the squared true length of a nominal vector (x, y)."""
    width, height = sizes[:, :1], sizes[:, 1:]
    a, b, d = steps[0] / width, steps[1] / width, steps[2] / height
    return np.stack([a * a + b * b, 2 * b * d, d * d])
