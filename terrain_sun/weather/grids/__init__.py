"""Gridded weather: from files of radiation at nodes to a sky at each node.

``files`` opens them, ``products`` says which variable is what, and ``series`` joins the files in
time. ``convention`` works out what a number means, ``nodes`` which nodes lie over the DEM, and
``values`` reads those in W/m2. ``clearness`` turns them into beam and diffuse, and ``sky`` ties it
all together.
"""
