"""Checks that a grid lies on the Earth, where its CRS says it can."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from terrain_sun.base.errors import InputError, warn
from terrain_sun.dem.grid import Grid

MOST_CELLS = 10**12
LONGEST_SIDE = 10**7
CELL_METRES = (1e-3, 2.5e6)
EARTH_RADIUS = 6_371_000.0
_FAR_DEGREES = 20  # outside a CRS's area of use


def horizontal(crs: CRS | None, name: str) -> CRS:
    """The 2-D part of a CRS, which must place a map on the Earth."""
    if crs is None:
        raise InputError(f"{name} has no CRS: give it with `crs`, such as `crs='EPSG:32632'`.")
    flat = crs.to_2d() if len(crs.axis_info) > 2 else crs
    if not (flat.is_geographic or flat.is_projected) or flat.ellipsoid is None:
        raise InputError(
            f"The CRS of {name}, {crs.name}, does not place a map on the Earth: give a "
            "geographic or projected one with `crs`."
        )
    if abs(flat.ellipsoid.semi_major_metre / EARTH_RADIUS - 1) > 0.01:
        raise InputError(
            f"The CRS of {name}, {crs.name}, is not on the Earth (its radius is "
            f"{flat.ellipsoid.semi_major_metre / 1000:.0f} km): if that is a mistake, give `crs`."
        )
    return flat


def same_crs(a: CRS, b: CRS) -> bool:
    a, b = (crs.source_crs or crs if crs.is_bound else crs for crs in (a, b))
    if a.srs == b.srs or a.equals(b, ignore_axis_order=True):
        return True
    # An ESRI .prj and an EPSG code may name one CRS in ways that PROJ does not equate.
    code = a.to_epsg()
    return code is not None and code == b.to_epsg()


def map_unit(crs: CRS) -> float:
    """About how many metres one unit of the CRS's axes is."""
    return crs.axis_info[0].unit_conversion_factor * (EARTH_RADIUS if crs.is_geographic else 1)


def full_turn(crs: CRS) -> float:
    """360 degrees in the units of a geographic CRS."""
    return round(2 * np.pi / crs.axis_info[0].unit_conversion_factor, 6)


def cell_sides(grid: Grid) -> tuple[float, float]:
    """A cell's width and height in the units of its CRS."""
    t = grid.transform
    return float(np.hypot(t.a, t.d)), float(np.hypot(t.b, t.e))


def cell_metres(grid: Grid) -> float:
    """About how long a cell's longer side is on the ground."""
    return max(cell_sides(grid)) * map_unit(grid.crs)


def check_size(height: int, width: int, name: str) -> None:
    if not height or not width:
        raise InputError(f"{name} has no cells: check how it was cut.")
    if height * width >= MOST_CELLS or max(height, width) > LONGEST_SIDE:
        raise InputError(
            f"{name} claims {width:,} x {height:,} cells, beyond the limit of 10^12 cells and "
            "10^7 a side: if its header is sound, cut it into parts."
        )


def check_grid(grid: Grid, name: str) -> None:
    check_size(grid.height, grid.width, name)
    sides, t = cell_sides(grid), grid.transform
    if not np.isfinite(t[:6]).all() or abs(t.determinant) <= 1e-3 * sides[0] * sides[1]:
        raise InputError(f"The cells of {name} have no size: repair its geotransform.")
    rows, cols = (np.linspace(0, n - 1, 9) for n in (grid.height, grid.width))
    x, y = grid.xy(rows[:, None], cols)
    span = f"x {x.min():.8g} to {x.max():.8g}, y {y.min():.8g} to {y.max():.8g}"
    if grid.crs.is_geographic:
        turn = full_turn(grid.crs)
        possible = np.abs(y).max() <= turn / 4 + 0.01 * sides[1] and np.abs(x).max() <= 2 * turn
        possible &= np.ptp(x) <= 1.1 * turn
    else:
        possible = _projects_back(grid, x, y, name)
    if not possible:
        raise InputError(
            f"The coordinates of {name} ({span}) are impossible in its CRS, {grid.crs.name}: "
            "give the right one with `crs`."
        )
    metres = [side * map_unit(grid.crs) for side in sides]
    if min(metres) < CELL_METRES[0] or max(metres) > CELL_METRES[1]:
        raise InputError(
            f"The cells of {name} measure {metres[0]:.3g} x {metres[1]:.3g} m, beyond the limits "
            "of 1 mm and 2,500 km: check its geotransform, and its CRS (`crs`)."
        )


def looks_like_degrees(grid: Grid) -> bool:
    """Whether a projected grid has the small cells and coordinates of one in degrees."""
    x, y = grid.xy([[0], [grid.height - 1]], [0, grid.width - 1])
    small = max(cell_sides(grid)) <= 0.02 and np.abs(x).max() <= 360 and np.abs(y).max() <= 90
    return bool(small and not grid.crs.is_geographic)


@lru_cache(maxsize=32)
def _unprojection(crs: str) -> Transformer:
    return Transformer.from_crs(crs, CRS(crs).geodetic_crs, always_xy=True, force_over=True)


def _projects_back(grid: Grid, x: np.ndarray, y: np.ndarray, name: str) -> bool:
    """Whether enough points are on the Earth. The corners of a world map need not be."""
    try:
        to_degrees = _unprojection(grid.crs.srs)
        lon, lat = to_degrees.transform(x, y)
        back_x, back_y = to_degrees.transform(lon, lat, direction="INVERSE")
    except ProjError:
        return False
    sound = np.hypot(back_x - x, back_y - y) * map_unit(grid.crs) < 1000
    sound &= np.abs(lon) <= 540
    if sound.mean() < 0.4:
        return False
    if (use := grid.crs.area_of_use) is not None:
        lon, lat = lon[sound], lat[sound]
        width = (use.east - use.west) % 360 or 360
        near = (lon - use.west + _FAR_DEGREES) % 360 <= width + 2 * _FAR_DEGREES
        near &= (lat >= use.south - _FAR_DEGREES) & (lat <= use.north + _FAR_DEGREES)
        if not near.any():
            warn(
                f"{name} lies at longitude {np.median(lon):.1f}, latitude {np.median(lat):.1f}, "
                f"far from where {grid.crs.name} is used: if that is wrong, give `crs`."
            )
    return True
