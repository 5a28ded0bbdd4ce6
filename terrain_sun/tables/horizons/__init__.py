"""Measured horizons: from PVGIS, from tables of azimuth and elevation, or from Python."""
