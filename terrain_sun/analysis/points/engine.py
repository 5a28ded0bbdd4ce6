"""The run's engine, fitted to one point's own panel and measured horizon."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any, cast

import numpy as np

from terrain_sun.base.cache import Cache, Key
from terrain_sun.dem.grid import Window
from terrain_sun.engine.cascade import Cascade
from terrain_sun.engine.core import Engine
from terrain_sun.engine.paths import Site
from terrain_sun.engine.surfaces import Surface
from terrain_sun.options.surface import SurfaceOptions
from terrain_sun.tables.horizons.profile import Profile
from terrain_sun_kernels.horizon import BINS

# The kinds in Light's cache that no surface changes. One missing here would only be made anew.
_SAME_FOR_ALL_PANELS = ("site", "visited", "steps", "path", "shine", "flat", "equator")
_NO_REACH = 0.001  # metres, within which there is no terrain to cast a shadow


class _PanelsCache:
    """Light's keys do not hold the surface, since a map has only one. This adds it."""

    def __init__(self, shared: Cache, surface: SurfaceOptions) -> None:
        self._shared, self._panel = shared, (surface.tilt, surface.facing)

    def get(self, key: Key, make: Callable[[], Any]) -> Any:
        if key[0] not in _SAME_FOR_ALL_PANELS:
            key = (*key, self._panel)
        return self._shared.get(key, make)


@dataclass(frozen=True)
class _RaisedCascade:
    """Finds the terrain's binned horizons, and raises them to ``lowest``, a bin for each sector."""

    cascade: Cascade
    lowest: np.ndarray

    def bin(self, form: np.ndarray, rise: np.ndarray, sectors: np.ndarray, out: np.ndarray) -> None:
        self.cascade.bin(form, rise, sectors, out)
        np.maximum(out, self.lowest[:, None], out=out)


@dataclass(frozen=True, kw_only=True)
class _EngineUnderHorizon(Engine):
    """Beam, sky view and sun hours all follow from the horizons, so only those need to change."""

    measured: Profile

    def cascade(self, window: Window) -> Any:
        site = Site.at(self.terrain.geometry, window.top, window.left)
        sectors = self.light.sun.azimuths
        middles = (np.arange(sectors) + 0.5) * 2 * np.pi / sectors  # which count from grid north
        east, north = site.to_compass[:2, :2] @ site.directions(middles)
        elevation = np.radians(self.measured.at(np.degrees(np.arctan2(east, north))))
        bins = BINS * np.sin(elevation) / (np.sin(elevation) + np.cos(elevation))
        terrain = super().cascade(window)
        assert terrain is not None
        return _RaisedCascade(terrain, bins.round().astype(np.uint16))


def with_surface(engine: Engine, surface: SurfaceOptions) -> Engine:
    light = engine.light
    if surface == light.surface.options:
        return engine
    cache = cast(Cache, _PanelsCache(light.cache, surface))
    return replace(engine, light=replace(light, surface=Surface(surface), cache=cache))


def under_horizon(engine: Engine, measured: Profile, alone: bool) -> Engine:
    """With ``alone`` the DEM casts no shadow, though a slope still shades itself."""
    light = engine.light
    if alone or light.sun.no_shadows:
        light = replace(light, sun=replace(light.sun, no_shadows=False, max_distance=_NO_REACH))
    parts = {field.name: getattr(engine, field.name) for field in fields(engine)}
    parts["light"] = light
    return _EngineUnderHorizon(**parts, measured=measured)
