"""Numba kernels: arrays in, arrays out; no files, CRS or dates.

A run passes through them in this order:

- ``surface``: gradients and normals of the ground.
- ``probes``, ``march``, ``horizon``: each cell's horizon in one direction.
- ``binning``: those horizons as small whole numbers, for every sector.
- ``arcs``: the sun's path, cut into short pieces.
- ``sums`` for hours and days, or ``tabulation`` and ``lookup`` for months: the light above them.

``shade`` finds the shadows of one instant, and ``zonal`` sums a zone's cells at once. ``resample``,
``packing`` and ``statistics`` serve the pyramid and the files. ``lanes`` and ``compiling`` are what
all of them are written with. The glossary in docs/method.md defines the words.
"""
