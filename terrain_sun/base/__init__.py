"""Errors, units, progress and caches: what every other package may use."""
