"""The unit of height that a CRS states or suggests."""

from __future__ import annotations

from pyproj import CRS

from terrain_sun.base.units import METRES_PER


def unit_of_size(metres: float) -> str:
    """The nearest known unit. The old feet of the world's surveys differ by parts in a million."""
    return min(METRES_PER, key=lambda unit: abs(METRES_PER[unit] / metres - 1))


def units_differ(a: str, b: str) -> bool:
    """The foot and the US survey foot, two parts in a million apart, do not."""
    return abs(METRES_PER[a] / METRES_PER[b] - 1) > 1e-4


def vertical_axis(crs: CRS) -> tuple[str | None, bool]:
    """The unit of a CRS's third axis, if it has one, and whether that axis counts depths."""
    for axis in crs.axis_info:
        if axis.direction in ("up", "down"):
            return unit_of_size(axis.unit_conversion_factor), axis.direction == "down"
    return None, False


def in_feet(crs: CRS) -> bool:
    return crs.is_projected and 0.3 < crs.axis_info[0].unit_conversion_factor < 0.31
