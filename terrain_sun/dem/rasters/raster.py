"""A raster as the rest of the program sees it, and a request for one."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
from pyproj import CRS

from terrain_sun.base.errors import InputError, warn
from terrain_sun.dem.grid import Grid, Window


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
    role: str | None = None  # of a raster beside the DEM, which `band` and `z_unit` do not reach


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


def choose_band(count: int, request: Request, name: str, quiet: bool = False) -> int:
    """The band to read, counted from 1."""
    if request.band is None and count > 1 and not quiet:
        remedy = f"give `{request.role}` only one" if request.role else "choose with `band`"
        warn(f"{name} has {count} bands, and the first is read: {remedy}.")
    if (request.band or 1) > count:
        raise InputError(f"{name} has no band {request.band}: give a `band` from 1 to {count}.")
    return request.band or 1


def choose_variable(names: list[str], wanted: str | None, name: str) -> str:
    if not names:
        raise InputError(f"{name} holds no grid: give a raster of heights.")
    if wanted is None and len(names) == 1:
        return names[0]
    if wanted is None:
        raise InputError(f"{name} holds the grids {', '.join(names)}: choose one with `variable`.")
    found = [n for n in names if n == wanted] or [n for n in names if n.lower() == wanted.lower()]
    if not found:
        raise InputError(
            f"{name} has no grid {wanted!r}, only {', '.join(names)}: choose one with `variable`."
        )
    return found[0]
