"""Measured radiation: read, checked, filled, and turned into a sky."""
