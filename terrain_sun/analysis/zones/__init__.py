"""Means over basins, fields and stands, without their maps.

``outlines`` reads the zones, and ``members`` finds their cells. ``series`` sums the light over
those, from ``tables`` or from the engine's maps, and ``means`` says how each layer is averaged.
``run`` joins all this, and ``dataset`` and ``folder`` deliver it.
"""
