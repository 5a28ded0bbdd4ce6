"""Hottel (1976), Solar Energy 18(2), for 23 km visibility, with Liu and Jordan's diffuse.

It was fitted up to 2,500 m.
"""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from terrain_sun.options.checks import choice
from terrain_sun.sky.air import Irradiance, with_liu_jordan_diffuse
from terrain_sun.sky.interface import Conditions, Sky

CLIMATES = {
    "standard": (1.0, 1.0, 1.0),
    "tropical": (0.95, 0.98, 1.02),
    "midlatitude-summer": (0.97, 0.99, 1.02),
    "subarctic-summer": (0.99, 0.99, 1.01),
    "midlatitude-winter": (1.03, 1.01, 1.00),
}
_HIGHEST_KM = 3.5  # beyond it the parabolas turn, and thinner air would let less through


def irradiance(at: Conditions, climate: str) -> Irradiance:
    km = min(at.altitude / 1000, _HIGHEST_KM)
    r0, r1, rk = CLIMATES[climate]
    a0 = r0 * (0.4237 - 0.00821 * (6 - km) ** 2)
    a1 = r1 * (0.5055 + 0.00595 * (6.5 - km) ** 2)
    k = rk * (0.2711 + 0.01858 * (2.5 - km) ** 2)
    return with_liu_jordan_diffuse(at, np.maximum(a0 + a1 * np.exp(-k / at.cos_zenith), 0))


def sky(*, climate: str = "standard") -> Sky:
    spelt = "-".join(str(climate).lower().replace("_", " ").split()).replace("mid-", "mid")
    climate = choice(spelt if spelt in CLIMATES else climate, "climate", tuple(CLIMATES))
    return Sky(
        "hottel",
        partial(irradiance, climate=climate),
        {"climate": climate},
        altitudes=(-math.inf, 2500.0),
        altitude_step=250.0,
    )
