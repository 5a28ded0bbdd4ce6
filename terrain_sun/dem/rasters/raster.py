"""What files, arrays and mosaics have in common: stored numbers, and how they become values."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
from pyproj import CRS

from terrain_sun.base.errors import InputError, warn
from terrain_sun.base.units import METRES_PER, unit_named
from terrain_sun.dem import georef
from terrain_sun.dem.grid import Grid, Window
from terrain_sun.dem.rasters.handles import reason
from terrain_sun.dem.rasters.units import in_feet, vertical_axis

_FILLS = (-999, -999.9, -9998, -9999, -9999.9, -9999.99, -32767, -32768, 9999, 32767, 65535)
_HUGE = 1e15  # fills beyond this are written with any number of digits
_NEVER_TERRAIN = 1e5  # [m]
_UNEARTHLY = (-12_000, 20_000)  # [m]
_GAP = 400  # between a fill and the nearest true height [m]
_NO_UNIT = ("", "1", "none", "unknown", "unspecified", "undefined", "unitless", "-")


@dataclass(frozen=True)
class Request:
    """How to read a raster. ``crs`` and ``unit`` overrule it; the fallbacks fill its silences."""

    crs: CRS | None = None
    band: int | None = None
    variable: str | None = None
    nodata: tuple[float, ...] = ()
    unit: str | None = None
    fallback_crs: CRS | None = None
    fallback_unit: str | None = None
    heights: bool = True
    flag: str | None = None  # of a raster beside the DEM, which `band` and `z_unit` do not reach


@dataclass(frozen=True)
class Coding:
    """What a raster declares of its numbers."""

    dtype: np.dtype
    nodata: tuple[float, ...] = ()
    scale: float = 1.0
    offset: float = 0.0
    unit: str | None = None
    depths: bool = False
    picture: bool = False


class Raster(ABC):
    """One band on a grid. ``unit`` is the stored unit of height; ``read`` gives metres."""

    name: str
    grid: Grid
    coding: Coding
    unit: str
    unit_declared: bool
    paths: tuple[str, ...] = ()

    @abstractmethod
    def read(self, window: Window) -> np.ndarray:
        """A fresh float32 array, NaN on voids."""

    @abstractmethod
    def fingerprint(self) -> str:
        """Changes when the data do."""

    @abstractmethod
    def recipe(self) -> tuple[Any, ...]:
        """All else that decides the values: which part of the data is read, and how."""

    @abstractmethod
    def assume_unit(self, unit: str) -> None:
        """Take heights to be in ``unit`` wherever none is declared."""


class Band(Raster):
    """A raster with one coding."""

    @abstractmethod
    def stored(self, window: Window) -> tuple[np.ndarray, np.ndarray | None]:
        """The numbers as they are stored, and where a mask voids them."""

    def unreadable(self, error: Exception) -> InputError:
        return InputError(
            f"Cannot read the cells of {self.name} ({reason(error)}): it is cut short, corrupt "
            "or gone, so fetch or make it again."
        )

    def settle_crs(self, declared: CRS | None, request: Request) -> CRS:
        """The horizontal CRS in force. Notes the vertical axis for ``settle_coding``."""
        whole = request.crs or declared or request.fallback_crs
        crs = georef.horizontal(whole, self.name)
        mapped = declared is not None and (declared.is_geographic or declared.is_projected)
        if request.crs and declared and mapped and not georef.same_crs(crs, declared.to_2d()):
            warn(f"`crs` {crs.name} overrules the CRS that {self.name} declares, {declared.name}.")
        axes = [vertical_axis(c) for c in (request.crs, declared) if c is not None]
        self._vertical = next((axis for axis in axes if axis[0]), (None, False))
        return crs

    def settle_coding(self, coding: Coding, request: Request) -> None:
        if coding.dtype.kind not in "iufb":
            raise InputError(f"{self.name} holds {coding.dtype} values: give a raster of heights.")
        if not np.isfinite([coding.scale, coding.offset]).all() or not coding.scale:
            raise InputError(f"{self.name} declares a scale of {coding.scale:g}: repair it.")
        self.coding, self._part = coding, (request.band or 1, request.variable)
        self._voids = [v for v in (*coding.nodata, *request.nodata) if np.isfinite(v)]
        self.unit, self.unit_declared = self._unit(request) if request.heights else ("m", True)
        self.assume_unit(self.unit)

    def assume_unit(self, unit: str) -> None:
        self.unit = self.unit if self.unit_declared else unit
        factor = METRES_PER[self.unit] * (-1 if self.coding.depths or self._vertical[1] else 1)
        self._scale, self._offset = self.coding.scale * factor, self.coding.offset * factor

    def recipe(self) -> tuple[Any, ...]:
        return self._part, self.coding, self._voids, self._scale, self._offset

    def _unit(self, request: Request) -> tuple[str, bool]:
        label = (self.coding.unit or "").strip()
        said = [unit for unit in (unit_named(label), self._vertical[0]) if unit]

        def differ(a: str, b: str) -> bool:
            return abs(METRES_PER[a] / METRES_PER[b] - 1) > 1e-4

        if request.unit:
            if said and all(differ(unit, request.unit) for unit in said):
                warn(
                    f"`z_unit={request.unit!r}` overrules the {said[0]} that {self.name} declares."
                )
            return request.unit, True
        if said and differ(said[0], said[-1]):
            raise InputError(
                f"{self.name} declares heights in {said[0]} on its band and in {said[1]} in its "
                "CRS: say which with `z_unit`."
            )
        if said:
            return said[0], True
        if label.lower() not in _NO_UNIT:
            warn(
                f"{self.name} declares values in {label!r}, which is no unit of height: check "
                "that it is a DEM, and give `z_unit`."
            )
        if request.fallback_unit is None and in_feet(self.grid.crs):
            raise InputError(
                f"{self.name} has a CRS in feet and declares no unit of height: give `z_unit` "
                "us-ft, ft or m."
            )
        return request.fallback_unit or "m", False

    def _valid(self, window: Window) -> tuple[np.ndarray, np.ndarray]:
        numbers, masked = self.stored(window)
        valid = np.isfinite(numbers) if masked is None else np.isfinite(numbers) & ~masked
        for value in self._voids:
            valid &= ~_equal(numbers, value)
        return numbers, valid

    def read(self, window: Window) -> np.ndarray:
        numbers, valid = self._valid(window)
        whole = valid.all()
        if whole or valid.any():
            self._refuse_fills(numbers if whole else numbers[valid], window)
        with np.errstate(over="ignore", invalid="ignore"):
            if (self._scale, self._offset) != (1, 0):
                numbers = numbers.astype(float) * self._scale + self._offset
            values = numbers.astype(np.float32, order="C")
        if not whole:
            values[~valid] = np.nan
        return values

    def _refuse_fills(self, numbers: np.ndarray, window: Window) -> None:
        low, high = float(numbers.min()), float(numbers.max())
        suspects = [v for v in _FILLS if low - 0.01 <= v <= high + 0.01]
        suspects = [v for v in suspects if _equal(numbers, v).any()]
        suspects += [v for v in (low, high) if not self._earthly(v)]
        for value in suspects:
            if self._is_fill(value, window):
                given = [v for v in self._voids if v not in self.coding.nodata]
                raise InputError(
                    f"{self.name} holds {_text(value)}, which looks like a fill value that it does "
                    f"not declare: give `nodata` {','.join(map(_text, (*given, value)))}."
                )
        worst = max((v * self._scale + self._offset for v in (low, high)), key=abs)
        if abs(worst) > _NEVER_TERRAIN:
            raise InputError(
                f"{self.name} holds a height of {worst:.6g} m, which is impossible: give its "
                "unit with `z_unit`, or its fill value with `nodata`."
            )

    def _earthly(self, number: float) -> bool:
        return _UNEARTHLY[0] < number * self._scale + self._offset < _UNEARTHLY[1]

    def _is_fill(self, value: float, window: Window) -> bool:
        """A trench may be 9999 m deep and a peak 9999 ft high, but then slopes lead there."""
        numbers, valid = self._valid(window.grown(32).overlap(self.grid.window))
        same = valid & _equal(numbers, value)
        others = numbers[valid & ~same].astype(float)
        if not others.size or abs(value) >= _HUGE:
            return True
        apart = np.abs(others - value)
        if value not in _FILLS and not self._earthly(float(others[apart.argmin()])):
            return False
        # Resampling smears a fill into the ground around it, but leaves a heap of its own value.
        heaped = value < 0 and same.sum() > 10 * (1 + (apart < 10).sum())
        # Counted in stored numbers too, since a small scale brings every fill near the ground.
        return bool(heaped or apart.min() * max(abs(self._scale), 0.1) > _GAP)


def _text(value: float) -> str:
    return f"{value:.10g}" if abs(value) < 1e308 else repr(value)


def _equal(numbers: np.ndarray, value: float) -> Any:
    if numbers.dtype.kind != "f":
        return numbers == (int(value) if value == int(value) else value)
    with np.errstate(over="ignore"):
        if abs(value) >= _HUGE:
            largest = float(np.finfo(numbers.dtype).max)
            return numbers * np.sign(value) >= 0.99 * min(abs(value), largest)
        if numbers.dtype == np.float32:
            return numbers == np.float32(value)
        # A float32 fill keeps its rounding when the raster is widened to float64.
        return (numbers == value) | (numbers == np.float32(value))


def choose_band(count: int, request: Request, name: str, quiet: bool = False) -> int:
    """The band to read, counted from 1."""
    if request.band is None and count > 1 and not quiet:
        remedy = f"give {request.flag} only one" if request.flag else "choose with `band`"
        warn(f"{name} has {count} bands, and the first is read: {remedy}.")
    if (request.band or 1) > count:
        raise InputError(f"{name} has no band {request.band}: give a `band` from 1 to {count}.")
    return request.band or 1
