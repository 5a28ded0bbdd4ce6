"""A raster with one coding: from its stored numbers to metres."""

from __future__ import annotations

from abc import abstractmethod
from typing import Any

import numpy as np
from pyproj import CRS

from terrain_sun.base.errors import InputError, warn
from terrain_sun.base.units import METRES_PER, unit_named
from terrain_sun.dem import georef
from terrain_sun.dem.grid import Window
from terrain_sun.dem.rasters import fills
from terrain_sun.dem.rasters.raster import Coding, Raster, Request
from terrain_sun.dem.rasters.units import in_feet, units_differ, vertical_axis

_NEVER_TERRAIN = 1e5  # [m]
_NO_UNIT = ("", "1", "none", "unknown", "unspecified", "undefined", "unitless", "-")
_AROUND = 32  # cells beside a window in which slopes that lead to a suspected fill are sought


def reason(error: BaseException) -> str:
    """A library's own words for a failure, on one line."""
    while error.__cause__ is not None:
        error = error.__cause__
    return " ".join(str(error).split()).rstrip(".")[-160:]


class Band(Raster):
    """A raster with one coding."""

    band_count = 1  # of the file or array that it is part of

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
        crs = georef.horizontal(request.crs or declared or request.fallback_crs, self.name)
        mapped = declared is not None and (declared.is_geographic or declared.is_projected)
        if request.crs and declared and mapped and not georef.same_crs(crs, declared.to_2d()):
            warn(
                f"`crs`, {crs.name}, overrules the CRS that {self.name} declares, {declared.name}."
            )
        axes = [vertical_axis(c) for c in (request.crs, declared) if c is not None]
        self._crs_unit, self._crs_depths = next((axis for axis in axes if axis[0]), (None, False))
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
        if not self.unit_declared:
            self.unit = unit
        factor = METRES_PER[self.unit]
        if self.coding.depths or self._crs_depths:
            factor = -factor
        self._scale, self._offset = self.coding.scale * factor, self.coding.offset * factor

    def recipe(self) -> tuple[Any, ...]:
        return self._part, self.coding, self._voids, self._scale, self._offset

    def _unit(self, request: Request) -> tuple[str, bool]:
        """The unit of the stored heights, and whether anyone has declared it."""
        label = (self.coding.unit or "").strip()
        declared = [unit for unit in (unit_named(label), self._crs_unit) if unit]
        if request.unit:
            if declared and all(units_differ(unit, request.unit) for unit in declared):
                warn(
                    f"`z_unit={request.unit!r}` overrules the {declared[0]} that {self.name} "
                    "declares."
                )
            return request.unit, True
        if declared and units_differ(declared[0], declared[-1]):
            raise InputError(
                f"{self.name} declares heights in {declared[0]} on its band and in {declared[1]} "
                "in its CRS: say which with `z_unit`."
            )
        if declared:
            return declared[0], True
        if label.lower() not in _NO_UNIT:
            warn(
                f"{self.name} declares values in {label!r}, which is no unit of height: check "
                "that it is a DEM, and give `z_unit`."
            )
        if request.fallback_unit is None and in_feet(self.grid.crs):
            raise InputError(
                f"{self.name} has a CRS in feet and declares no unit of height: give us-ft, ft or "
                "m as `z_unit`."
            )
        return request.fallback_unit or "m", False

    def _valid(self, window: Window) -> tuple[np.ndarray, np.ndarray]:
        numbers, masked = self.stored(window)
        valid = np.isfinite(numbers) if masked is None else np.isfinite(numbers) & ~masked
        for fill in self._voids:
            valid &= ~fills.equal(numbers, fill)
        return numbers, valid

    def read(self, window: Window) -> np.ndarray:
        numbers, valid = self._valid(window)
        all_valid = valid.all()
        if all_valid or valid.any():
            self._refuse_fills(numbers if all_valid else numbers[valid], window)
        with np.errstate(over="ignore", invalid="ignore"):
            if (self._scale, self._offset) != (1, 0):
                numbers = numbers.astype(float) * self._scale + self._offset
            values = numbers.astype(np.float32, order="C")
        if not all_valid:
            values[~valid] = np.nan
        return values

    def _refuse_fills(self, numbers: np.ndarray, window: Window) -> None:
        low, high = float(numbers.min()), float(numbers.max())
        for suspect in fills.suspects(numbers, low, high, self._scale, self._offset):
            around, valid = self._valid(window.grown(_AROUND).overlap(self.grid.window))
            if fills.is_fill(suspect, around[valid], self._scale, self._offset):
                stated = [fill for fill in self._voids if fill not in self.coding.nodata]
                advice = ", ".join(map(fills.as_text, (*stated, suspect)))
                if stated:
                    advice = f"[{advice}]"
                raise InputError(
                    f"{self.name} holds {fills.as_text(suspect)}, which looks like a fill value "
                    f"that it does not declare: give `nodata={advice}`."
                )
        worst = max((number * self._scale + self._offset for number in (low, high)), key=abs)
        if abs(worst) > _NEVER_TERRAIN:
            raise InputError(
                f"{self.name} holds a height of {worst:.6g} m, which is impossible: give its "
                "unit with `z_unit`, or its fill value with `nodata`."
            )
