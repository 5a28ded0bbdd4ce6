"""The clear sky of the European Solar Radiation Atlas, in the form that GRASS r.sun uses.

Rigollier, Bauer and Wald (2000), Solar Energy 68(1); Suri and Hofierka (2004), Transactions in
GIS 8(2). It holds everywhere. Height shortens the beam's path, and leaves the diffuse as it is.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from terrain_sun.sky.air import Irradiance, pressure_ratio
from terrain_sun.sky.interface import Conditions, Sky
from terrain_sun.sky.linke import CLIMATOLOGY, Linke, turbid_sky


def air_mass(elevation: np.ndarray, altitude: float) -> np.ndarray:
    """Kasten and Young (1989), for the refracted sun; ``elevation`` is geometric [rad]."""
    h = elevation
    seen = h + 0.061359 * (0.1594 + h * (1.123 + 0.065656 * h)) / (1 + h * (28.9344 + 277.3971 * h))
    path = np.sin(seen) + 0.50572 * (np.degrees(seen) + 6.07995) ** -1.6364
    return pressure_ratio(altitude) / path


def _rayleigh_thickness(m: np.ndarray) -> np.ndarray:
    """Kasten (1996)."""
    high_sun = 6.6296 + m * (1.7513 + m * (-0.1202 + m * (0.0065 - 0.00013 * m)))
    return 1 / np.where(m <= 20, high_sun, 10.4 + 0.718 * m)


def beam_transmittance(
    elevation: np.ndarray, altitude: float, turbidity: np.ndarray | float
) -> np.ndarray:
    """The share of the beam that arrives; ``elevation`` is geometric [rad]."""
    m = air_mass(elevation, altitude)
    return np.exp(-0.8662 * turbidity * m * _rayleigh_thickness(m))


def _diffuse(sine: np.ndarray, linke: np.ndarray) -> np.ndarray:
    at_zenith = -0.015843 + linke * (0.030543 + 0.0003797 * linke)
    a1 = 0.26463 + linke * (-0.061581 + 0.0031408 * linke)
    a2 = 2.04020 + linke * (0.018945 - 0.011161 * linke)
    a3 = -1.3025 + linke * (0.039231 + 0.0085079 * linke)
    return np.maximum(a1 * at_zenith, 0.0022) + at_zenith * sine * (a2 + a3 * sine)


def irradiance(at: Conditions, linke: Linke) -> Irradiance:
    # Single precision is several times faster here, and still good to a part in a million.
    turbidity = np.asarray(linke(at), np.float32)
    elevation = np.radians(at.sun_elevation, dtype=np.float32)
    beam = beam_transmittance(elevation, at.altitude, turbidity)
    return at.extraterrestrial * beam, at.extraterrestrial * _diffuse(np.sin(elevation), turbidity)


def sky(*, linke: Any = CLIMATOLOGY) -> Sky:
    return turbid_sky("esra", irradiance, linke, altitude_step=1000.0)
