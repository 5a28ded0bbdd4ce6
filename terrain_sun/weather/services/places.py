"""Where a service is asked: at one place for a small site, and on a lattice over a large one."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from itertools import pairwise, product

import numpy as np

from terrain_sun.dem.geometry import Geometry
from terrain_sun.dem.grid import Window
from terrain_sun.dem.heights import Dem
from terrain_sun.weather.services.interface import Place

# Where in its part of the lattice a place is tried, as shares of the sides, the middle first.
_TRIES = sorted(
    product(np.linspace(0.1, 0.9, 5), repeat=2), key=lambda at: math.dist(at, (0.5, 0.5))
)


def rounded(positions: Iterable[tuple[float, float]]) -> list[Place]:
    """To about 1 km, so that runs on nearly the same site share their downloads."""
    places = (
        Place(round((float(lon) + 180) % 360 - 180, 2) + 0.0, round(float(lat), 2) + 0.0)
        for lon, lat in positions  # adding 0.0 turns -0.0 into 0.0
    )
    return list(dict.fromkeys(places))


def thinned(positions: Iterable[tuple[float, float]], spacing: float) -> list[Place]:
    """One place for all the points in a square of a quarter of ``spacing`` [m]."""
    side = spacing / 4 / 100_000  # roughly in degrees
    squares: dict[tuple[int, int], Place] = {}
    for place in sorted(rounded(positions)):
        squares.setdefault((round(place.longitude / side), round(place.latitude / side)), place)
    return list(squares.values())


def lattice(
    dem: Dem, window: Window, mask: Callable[[Window], np.ndarray] | None, spacing: float, most: int
) -> tuple[list[Place], float]:
    """Places on land in a window, and how far apart [m] they had to be to stay within ``most``."""
    steps = Geometry(dem.grid.cut(window)).centre.steps
    height = abs(float(steps[2])) * window.shape[0]
    width = math.hypot(steps[0], steps[1]) * window.shape[1]
    while math.ceil(height / spacing) * math.ceil(width / spacing) > most:
        spacing *= 1.05
    rows = np.linspace(window.top, window.bottom, math.ceil(height / spacing) + 1)
    columns = np.linspace(window.left, window.right, math.ceil(width / spacing) + 1)

    def is_land(cell: Window) -> bool:
        if mask is not None and not mask(cell).item():
            return False
        ground = dem.read(cell).item()
        return math.isfinite(ground) and ground != 0  # DEMs put the sea at 0, and PVGIS refuses it

    cells = []
    for (top, bottom), (left, right) in product(pairwise(rows), pairwise(columns)):
        for down, across in _TRIES:
            row, column = int(top + down * (bottom - top)), int(left + across * (right - left))
            if is_land(Window(row, row + 1, column, column + 1)):
                cells.append((row, column))
                break
    if not cells:  # a plain at 0 m, or polygons that every try missed
        cells = list(product((rows[1:] + rows[:-1]) // 2, (columns[1:] + columns[:-1]) // 2))
    longitudes, latitudes = dem.grid.lonlat(*np.transpose(cells))
    on_earth = np.isfinite(longitudes)
    return rounded(zip(longitudes[on_earth], latitudes[on_earth], strict=True)), spacing
