"""Campbell and Norman (1998), An Introduction to Environmental Biophysics, through pvlib.

The beam is the transmittance raised to the air mass; 30 % of what it loses arrives as diffuse.
It holds everywhere, given a transmittance that suits the place.
"""

from __future__ import annotations

from functools import partial

from terrain_sun.options.checks import number
from terrain_sun.sky.air import Irradiance
from terrain_sun.sky.interface import Conditions, Sky


def irradiance(at: Conditions, transmittance: float) -> Irradiance:
    from pvlib.atmosphere import alt2pres
    from pvlib.irradiance import campbell_norman

    pressure = alt2pres(at.altitude)
    found = campbell_norman(90 - at.sun_elevation, transmittance, pressure, at.extraterrestrial)
    return found["dni"], found["dhi"]


def sky(*, transmittance: float = 0.7) -> Sky:
    transmittance = number(transmittance, "transmittance", 0.01, 1)
    return Sky(
        "campbell",
        partial(irradiance, transmittance=transmittance),
        {"transmittance": transmittance},
        altitude_step=500.0,
    )
