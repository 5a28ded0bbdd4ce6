"""Physical constants that several packages share."""

SOLAR_CONSTANT = 1367.0
"""Irradiance above the atmosphere at 1 AU [W/m2]."""
