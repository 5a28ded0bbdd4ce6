"""Measured radiation: read, checked, filled, and turned into a sky.

A file goes from ``formats`` (with the tools of ``parsing``) to a ``RawRecord``, through ``records``
to a checked ``Record``, and through ``skies`` to the sky of a run.
"""
