"""Rasters that lie over or around a DEM, in any CRS and cell size: context, canopy and albedo."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from terrain_sun.base.cache import Cache
from terrain_sun.base.errors import InputError, warn
from terrain_sun.base.units import METRES_PER
from terrain_sun.dem import checks, georef, placing
from terrain_sun.dem.geometry import Geometry
from terrain_sun.dem.grid import Grid, Window
from terrain_sun.dem.rasters.mosaic import open_raster
from terrain_sun.dem.rasters.raster import Raster, Request
from terrain_sun.dem.rasters.units import in_feet
from terrain_sun.dem.source import Dem
from terrain_sun.options.dem import InputOptions

Role = Literal["context", "canopy", "albedo"]

REACH = 350_000.0  # from the highest summit to its horizon at sea level [m]
_BLOCK = 256
_MOST_TAPS = {"context": 3, "canopy": 8, "albedo": 4}  # along each side of a cell
_TALLEST = 1000  # above any tree or building [m]


@dataclass(frozen=True, eq=False)
class Overlay:
    """``floor`` lifts a context to the sea's level."""

    raster: Raster
    role: Role
    floor: float | None = None
    _blocks: Cache = field(default_factory=lambda: Cache(24 << 20))

    @property
    def paths(self) -> tuple[str, ...]:
        return self.raster.paths

    def describe(self) -> Any:
        paths = self.paths
        return paths[0] if len(paths) == 1 else list(paths) or self.raster.name

    def fingerprint(self) -> str:
        return Dem(self.raster, self.floor).fingerprint()

    def token(self) -> str:
        return Dem(self.raster, self.floor).token()

    def footprint(self, grid: Grid) -> Window:
        """The cells of ``grid``, extended by up to ``REACH``, that this raster covers."""
        steps = Geometry(grid).centre.steps
        down, across = (int(REACH / abs(step)) + 1 for step in (steps[2], steps[0]))
        if around := placing.columns_round(grid):
            across = min(across, max(int(around - grid.width) // 2, 0))
        limit = Window(-down, grid.height + down, -across, grid.width + across)
        return placing.shared_window(self.raster.grid, grid, limit)

    def sample(self, grid: Grid) -> np.ndarray:
        """Values on ``grid`` as float32, NaN where there are none.

        A context is blended between its cells, and gives its highest where several fall in one.
        A canopy or an albedo keeps its sharp edges, and gives the mean of several.
        """
        out = np.empty(grid.window.shape, np.float32)
        for window in grid.window.tiles(_BLOCK):
            out[window.within(grid.window)] = self._sample(grid, window)
        return out if self.floor is None else np.maximum(out, self.floor, out=out)

    def _sample(self, grid: Grid, window: Window) -> np.ndarray:
        taps = self._taps(grid, window)
        if self.role == "context":
            highest = self._blended(next(taps))
            for places in taps:
                np.fmax(highest, self._nearest(places), out=highest)
            return highest
        total, found, tried = np.zeros(window.shape), np.zeros(window.shape), 0
        for places in taps:
            values = self._nearest(places)
            total, found, tried = (
                total + np.nan_to_num(values),
                found + ~np.isnan(values),
                tried + 1,
            )
        # A void in a canopy is open ground, and counts.
        return total / np.where(found, tried if self.role == "canopy" else found, np.nan)

    def _taps(self, grid: Grid, window: Window) -> Iterator[np.ndarray]:
        """Places in this raster that stand for each cell. A context gets the centres first."""
        own = self.raster.grid
        rows, columns = (np.arange(a, b + 1) - 0.5 for a, b in (window[:2], window[2:]))
        corners = placing.place(rows[:, None], columns, grid, own)
        sides = np.stack([np.diff(corners, axis=1)[..., :-1], np.diff(corners, axis=2)[:, :-1]])
        if around := placing.columns_round(own):
            sides[:, 1] -= around * np.round(sides[:, 1] / around)
        lengths = np.hypot(sides[:, 0, ::8, ::8], sides[:, 1, ::8, ::8]).reshape(2, -1)
        lengths = lengths[:, np.isfinite(lengths).all(0)]
        typical = np.median(lengths, 1) if lengths.size else np.ones(2)
        counts = np.clip(np.ceil(typical - 0.25), 1, _MOST_TAPS[self.role]).astype(int)
        ways = [((i + 0.5) / counts[0], (j + 0.5) / counts[1]) for i, j in np.ndindex(*counts)]
        if self.role == "context" and len(ways) > 1:
            ways.insert(0, (0.5, 0.5))
        for down, across in ways:
            places = corners[:, :-1, :-1] + down * sides[0] + across * sides[1]
            if around:
                places[1] = (places[1] + 0.5) % around - 0.5
            yield places

    def _nearest(self, places: np.ndarray) -> np.ndarray:
        return self._cells(np.floor(places + (0.5 + 1e-6)))

    def _blended(self, places: np.ndarray) -> np.ndarray:
        """Bilinear among the valid neighbours, wherever the nearest cell is valid."""
        first = np.floor(places)
        way = places - first
        total, weights = np.zeros(way.shape[1:]), np.zeros(way.shape[1:])
        for step in np.ndindex(2, 2):
            offset = np.reshape(step, (2, 1, 1))
            values = self._cells(first + offset)
            weight = np.where(np.isnan(values), 0, np.abs(1 - offset - way).prod(0))
            total, weights = total + weight * np.nan_to_num(values), weights + weight
        return total / np.where(np.isnan(self._nearest(places)), np.nan, weights)

    def _cells(self, cells: np.ndarray) -> np.ndarray:
        """The values at whole rows and columns, read block by block."""
        whole = self.raster.grid.window
        wanted = placing.inside(cells, whole)
        rows, columns = cells[:, wanted].astype(np.int64)
        keys = rows // _BLOCK * whole.right + columns // _BLOCK
        order = np.argsort(keys, kind="stable")
        values = np.empty(len(keys), np.float32)
        for part in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if keys.size else ():
            top, left = (int(index[part[0]]) // _BLOCK * _BLOCK for index in (rows, columns))
            block = self._block(Window(top, top + _BLOCK, left, left + _BLOCK).overlap(whole))
            values[part] = block[rows[part] - top, columns[part] - left]
        out = np.full(wanted.shape, np.nan, np.float32)
        out[wanted] = values
        return out

    def _block(self, window: Window) -> np.ndarray:
        def read() -> np.ndarray:
            values = self.raster.read(window)
            if self.role == "albedo":
                _check_albedo(self.raster, values)
            return values

        return self._blocks.get(("block", window), read)


def open_overlay(raster: Any, role: Role, dem: Dem, inputs: InputOptions) -> Overlay:
    """``nodata`` and ``sea_level`` hold here too. One with no CRS shares the DEM's."""
    request = Request(
        nodata=inputs.voids,
        fallback_crs=dem.grid.crs,
        fallback_unit="m",
        heights=role != "albedo",
        flag=f"`{role}`",
    )
    overlay = Overlay(
        open_raster(raster, request), role, dem.sea_level if role == "context" else None
    )
    found = overlay.raster
    georef.check_grid(found.grid, found.name)
    shared = placing.shared_window(found.grid, dem.grid, dem.grid.window.grown(role == "context"))
    if shared.empty:
        raise InputError(
            f"`{role}` {found.name} does not overlap {dem.name}: give a raster of the same "
            "place, and check its CRS."
        )
    ground, values = _pairs(overlay, dem, shared.overlap(dem.grid.window))
    if unit := _other_unit(overlay, dem, ground, values):
        warn(f"`{role}` {found.name} declares no unit of height, and is taken to be in {unit}.")
        found.assume_unit(unit)
        overlay = replace(overlay, _blocks=Cache(overlay._blocks.budget))
        ground, values = _pairs(overlay, dem, shared.overlap(dem.grid.window))
    if role == "albedo":
        _check_albedo(found, checks.sample(found))
    elif role == "canopy":
        _check_canopy(found, ground, values)
    else:
        _check_context(overlay, dem, ground, values)
    return overlay


def _pairs(overlay: Overlay, dem: Dem, window: Window) -> tuple[np.ndarray, np.ndarray]:
    """The DEM's heights and the overlay's values, at a sample of the cells that have both."""
    parts = [] if window.empty else checks.patches(window, 24, 4)
    pairs = [np.stack([dem.read(w), overlay.sample(dem.grid.cut(w))]).reshape(2, -1) for w in parts]
    both = np.hstack([np.empty((2, 0)), *pairs])
    ground, values = both[:, np.isfinite(both).all(0)]
    return ground, values


def _other_unit(overlay: Overlay, dem: Dem, ground: np.ndarray, values: np.ndarray) -> str | None:
    """The unit of an overlay that declares none, if it is not the metre.

    A context shows it by agreeing with the DEM. A canopy in the DEM's CRS shares the DEM's.
    """
    raster = overlay.raster
    if raster.unit_declared:
        return None
    if overlay.role == "context" and values.size:
        units = ["m", dem.raster.unit, *["us-ft"] * in_feet(raster.grid.crs)]
        unit = min(units, key=lambda u: np.abs(values * METRES_PER[u] - ground).mean())
    elif georef.same_crs(raster.grid.crs, dem.grid.crs):
        unit = dem.raster.unit
    elif in_feet(raster.grid.crs):
        raise InputError(
            f"`{overlay.role}` {raster.name} has a CRS in feet and declares no unit of height: "
            "declare it with gdal_edit -units."
        )
    else:
        unit = "m"
    return None if unit == "m" else unit


def _check_albedo(raster: Raster, values: np.ndarray) -> None:
    if (values < 0).any() or (values > 1 + 1e-6).any():
        raise InputError(
            f"`albedo` {raster.name} holds values from {np.nanmin(values):g} to "
            f"{np.nanmax(values):g}: scale it to fractions from 0 to 1, or give `nodata`."
        )


def _check_canopy(raster: Raster, ground: np.ndarray, values: np.ndarray) -> None:
    if not values.size:
        return
    typical = float(np.median(values))
    near = np.median(np.abs(values - ground)) < 0.25 * np.median(np.abs(ground))
    follows = min(ground.std(), values.std()) > 0.5 and np.corrcoef(ground, values)[0, 1] > 0.8
    if typical > _TALLEST or (near and (typical > 100 or follows)):
        raise InputError(
            f"`canopy` {raster.name} holds elevations (about {typical:.0f} m), not heights above "
            "the ground: subtract the DEM from it, or give it as the DEM."
        )
    if raster.coding.dtype == np.uint8 and values.max() == 255 and not (values // 50 == 4).any():
        raise InputError(
            f"`canopy` {raster.name} holds 255, which looks like a fill value that it does not "
            "declare: give `nodata=255`."
        )


def _check_context(overlay: Overlay, dem: Dem, ground: np.ndarray, values: np.ndarray) -> None:
    raster = overlay.raster
    checks.doubt_heights(raster, checks.sample(raster), overlay.floor)
    outline = placing.place(*placing.lattice(raster.grid.window, 17), raster.grid, dem.grid)
    if placing.inside(outline, dem.grid.window.grown(1)).all():
        warn(f"`context` {raster.name} reaches no further than {dem.name}: give a wider DEM.")
    # A coarse cell may fairly differ from the ground in it by a share of its own width.
    allowed = 20 + 0.2 * max(georef.cell_sides(raster.grid)) * georef.map_unit(raster.grid.crs)
    if values.size and abs(offset := float(np.median(values - ground))) > allowed:
        side = "above" if offset > 0 else "below"
        warn(
            f"`context` {raster.name} lies {abs(offset):.0f} m {side} "
            f"{dem.name} where they overlap: check that both have one height datum and unit."
        )
