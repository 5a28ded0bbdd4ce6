"""One of the user's points, with what receives the sun there."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from terrain_sun.dem.shapes.places import Place
from terrain_sun.options.surface import SurfaceOptions
from terrain_sun.tables.horizons.profile import Profile


class Panel(NamedTuple):
    """Degrees from level, and clockwise from true north."""

    tilt: float
    facing: float

    @property
    def normal(self) -> np.ndarray:
        """East, north and up."""
        tilt, facing = np.radians(self)
        return np.array(
            [np.sin(tilt) * np.sin(facing), np.sin(tilt) * np.cos(facing), np.cos(tilt)]
        )

    def own_horizon(self, azimuths: np.ndarray) -> np.ndarray:
        """The elevation [degrees] below which the sun is behind the panel."""
        tilt, away = np.radians(self.tilt), -np.cos(np.radians(azimuths - self.facing))
        return np.degrees(np.arctan2(np.sin(tilt) * np.maximum(away, 0), np.cos(tilt)))


@dataclass(frozen=True, eq=False)
class Point:
    """``elevation`` is the DEM's in its cell [m]. ``horizon`` is a measured one."""

    place: Place
    elevation: float
    surface: SurfaceOptions
    horizon: Profile | None

    @property
    def panel(self) -> Panel | None:
        """None unless the surface is a fixed panel."""
        tilt, facing = self.surface.tilt, self.surface.facing
        if tilt is None:
            return None
        to_equator = 0.0 if self.place.latitude < 0 else 180.0
        return Panel(tilt, to_equator if facing is None else facing)
