"""Barbaro, Coppolino, Leone and Sinagra (1979), Solar Energy 22(3): a beam through water and dust.

It was fitted for air masses of 1 to 5, and is carried on to the horizon. Height only thins the
water, as the model has no term for pressure. The diffuse is Liu and Jordan's. The coefficients
come from a survey, and could not be confirmed against the paper.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from terrain_sun.options.checks import number
from terrain_sun.sky import air
from terrain_sun.sky.interface import Conditions, Sky


def irradiance(at: Conditions, water: float, dust: float) -> air.Irradiance:
    w, d = air.water_above(at.altitude, water), dust - 400
    fixed = 0.13491 + 0.00428 * w + 0.368e-4 * d
    per_air_mass = 0.13708 + 0.00261 * w + 1.131e-4 * d
    depth = fixed + per_air_mass * air.rozenberg_air_mass(at.cos_zenith)
    return air.with_liu_jordan_diffuse(at, np.exp(-depth))


def sky(*, water: float = 20.0, dust: float = 400.0) -> Sky:
    """``water`` is precipitable water at sea level [mm]; ``dust`` is particles in a cm3."""
    water, dust = number(water, "water", 0, 100), number(dust, "dust", 0, 2000)
    function = partial(irradiance, water=water, dust=dust)
    return Sky("barbaro", function, {"water": water, "dust": dust}, altitudes=air.LOWLAND)
