"""Gates (1962), Energy Exchange in the Biosphere, after Brooks: a beam through air, water and haze.

No range of place is stated for it. The diffuse is Liu and Jordan's.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from terrain_sun.options.checks import number
from terrain_sun.sky import air
from terrain_sun.sky.interface import Conditions, Sky


def irradiance(at: Conditions, water: float, haze: float) -> air.Irradiance:
    m = air.rozenberg_air_mass(at.cos_zenith)
    depth = (
        0.089 * (air.pressure_ratio(at.altitude) * m) ** 0.75
        + 0.174 * (air.water_above(at.altitude, water) * m / 20) ** 0.6
        + 0.083 * (haze * m) ** 0.9
    )
    return air.with_liu_jordan_diffuse(at, np.exp(-depth))


def sky(*, water: float = 20.0, haze: float = 1.0) -> Sky:
    """``water`` is precipitable water at sea level [mm]; ``haze`` is 1 in ordinary air."""
    water, haze = number(water, "water", 0, 100), number(haze, "haze", 0.2, 3)
    return Sky(
        "gates",
        partial(irradiance, water=water, haze=haze),
        {"water": water, "haze": haze},
        altitude_step=500.0,
    )
