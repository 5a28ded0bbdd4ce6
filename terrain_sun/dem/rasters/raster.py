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
    packing: str | None = None
    trust_tiles: bool = False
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
    packing: str | None = None


class Raster(ABC):
    """One band on a grid. ``unit`` is the stored unit of height; ``read`` gives metres."""

    name: str
    grid: Grid
    coding: Coding
    unit: str
    unit_declared: bool
    paths: tuple[str, ...] = ()  # what the user named
    files: tuple[str, ...] = ()  # those, their sidecars, and the addresses inside them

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
    if request.band is None and count > 1 and not (quiet or (request.packing and count in (3, 4))):
        remedy = f"give `{request.role}` only one" if request.role else "choose with `band`"
        warn(f"{name} has {count} bands, and the first is read: {remedy}.")
    if (request.band or 1) > count:
        raise InputError(f"{name} has no band {request.band}: give a `band` from 1 to {count}.")
    return request.band or 1


def choose_variable(names: list[str], request: Request, name: str) -> str:
    """One of the grids in a file. Letter case matters only where it tells two apart."""
    wanted = request.variable
    if not names:
        raise InputError(f"{name} holds no grid: give a raster of heights.")
    if wanted is None and len(names) == 1:
        return names[0]
    if wanted in names:
        return wanted
    for one in names:
        if wanted is not None and one.lower() == wanted.lower():
            return one
    file = name.removesuffix(f":{wanted}")
    remedy = "choose one with `variable`"
    if request.role or file != name:
        remedy = f"name one after a colon, as in {file}:{names[0]}"
    problem = "holds the grids" if wanted is None else f"has no grid {wanted!r}, only"
    raise InputError(f"{file} {problem} {', '.join(names)}: {remedy}.")
