"""Checks a context, canopy or albedo against the DEM under it, and settles its unit."""

from __future__ import annotations

import numpy as np

from terrain_sun.base.errors import InputError, warn
from terrain_sun.base.units import METRES_PER
from terrain_sun.dem import checks, georef, placing
from terrain_sun.dem.grid import Window
from terrain_sun.dem.heights import Dem
from terrain_sun.dem.rasters.raster import Raster
from terrain_sun.dem.rasters.units import in_feet
from terrain_sun.dem.terrain.sampling import Role, Sampler, check_albedo

_TALLEST = 1000  # above any tree or building [m]


def checked_samplers(rasters: list[Raster], role: Role, dem: Dem) -> list[Sampler]:
    """One of the rasters must lie over the DEM; a context may just touch it."""
    reach = dem.grid.window.grown(1 if role == "context" else 0)
    shared = []
    for raster in rasters:
        checks.check_place(raster, georef.same_crs(raster.grid.crs, dem.grid.crs))
        shared.append(placing.shared_window(raster.grid, dem.grid, reach))
    apart = [raster for raster, window in zip(rasters, shared, strict=True) if window.empty]
    if apart:
        message = (
            f"`{role}` {apart[0].name} does not overlap {dem.name}: give a raster of the same "
            "place, and check its CRS."
        )
        if len(apart) == len(rasters):
            raise InputError(message)
        if role != "context":
            warn(message)
    return [
        _checked(raster, role, dem, window.overlap(dem.grid.window))
        for raster, window in zip(rasters, shared, strict=True)
    ]


def _checked(raster: Raster, role: Role, dem: Dem, shared: Window) -> Sampler:
    floor = dem.sea_level if role == "context" else None
    sampler = Sampler(raster, role, floor)
    ground, values = _pairs(sampler, dem, shared)
    unit = _other_unit(sampler, dem, ground, values)
    if unit:
        warn(f"`{role}` {raster.name} declares no unit of height, and is taken to be in {unit}.")
        raster.assume_unit(unit)
        sampler = Sampler(raster, role, floor)  # the first has cached values in the wrong unit
        ground, values = _pairs(sampler, dem, shared)
    if role == "albedo":
        check_albedo(raster, checks.sample(raster))
    elif role == "canopy":
        _check_canopy(raster, ground, values)
    else:
        _check_context(sampler, dem, ground, values)
    return sampler


def _pairs(sampler: Sampler, dem: Dem, window: Window) -> tuple[np.ndarray, np.ndarray]:
    """The DEM's heights and the overlay's values, at a sample of the cells that have both."""
    parts = [] if window.empty else checks.patches(window, 24, 4)
    pairs = [np.stack([dem.read(w), sampler.sample(dem.grid.cut(w))]).reshape(2, -1) for w in parts]
    both = np.hstack([np.empty((2, 0)), *pairs])
    ground, values = both[:, np.isfinite(both).all(0)]
    return ground, values


def _other_unit(sampler: Sampler, dem: Dem, ground: np.ndarray, values: np.ndarray) -> str | None:
    """The unit of an overlay that declares none, if it is not the metre.

    A context shows it by agreeing with the DEM. A canopy in the DEM's CRS shares the DEM's.
    """
    raster = sampler.raster
    if raster.unit_declared:
        return None
    if sampler.role == "context" and values.size:
        units = ["m", dem.raster.unit]
        if in_feet(raster.grid.crs):
            units.append("us-ft")
        unit = min(units, key=lambda u: np.abs(values * METRES_PER[u] - ground).mean())
    elif georef.same_crs(raster.grid.crs, dem.grid.crs):
        unit = dem.raster.unit
    elif in_feet(raster.grid.crs):
        raise InputError(
            f"`{sampler.role}` {raster.name} has a CRS in feet and declares no unit of height: "
            "declare it with gdal_edit -units."
        )
    else:
        unit = "m"
    return None if unit == "m" else unit


def _check_canopy(raster: Raster, ground: np.ndarray, values: np.ndarray) -> None:
    if not values.size:
        return
    typical = float(np.median(values))
    # Elevations are close to the ground's own, and are either high or rise and fall with it.
    near = np.median(np.abs(values - ground)) < 0.25 * np.median(np.abs(ground))
    follows = min(ground.std(), values.std()) > 0.5 and np.corrcoef(ground, values)[0, 1] > 0.8
    if typical > _TALLEST or (near and (typical > 100 or follows)):
        raise InputError(
            f"`canopy` {raster.name} holds elevations (about {typical:.0f} m), not heights above "
            "the ground: subtract the DEM from it, or give it as the DEM."
        )
    nearly_as_tall = (values >= 200) & (values < 250)
    if raster.coding.dtype == np.uint8 and values.max() == 255 and not nearly_as_tall.any():
        raise InputError(
            f"`canopy` {raster.name} holds 255, which looks like a fill value that it does not "
            "declare: give `nodata=255`."
        )


def _check_context(sampler: Sampler, dem: Dem, ground: np.ndarray, values: np.ndarray) -> None:
    raster = sampler.raster
    checks.doubt_heights(raster, checks.sample(raster), sampler.floor)
    outline = placing.place(*placing.lattice(raster.grid.window, 17), raster.grid, dem.grid)
    if placing.inside(outline, dem.grid.window.grown(1)).all():
        warn(f"`context` {raster.name} reaches no further than {dem.name}: give a wider DEM.")
    # A coarse cell may fairly differ from the ground in it by a share of its own width.
    allowed = 20 + 0.2 * georef.cell_metres(raster.grid)
    offset = float(np.median(values - ground)) if values.size else 0.0
    if abs(offset) > allowed:
        side = "above" if offset > 0 else "below"
        warn(
            f"`context` {raster.name} lies {abs(offset):.0f} m {side} "
            f"{dem.name} where they overlap: check that both have one height datum and unit."
        )
