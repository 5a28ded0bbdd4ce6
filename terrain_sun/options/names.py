"""The names of the skies and the layers.

Written by `make generated` from the declarations. Do not edit it.
"""

from typing import Literal

SkyName = Literal[
    "potential",
    "ashrae",
    "barbaro",
    "biga-rosa",
    "brichambaut",
    "campbell",
    "esra",
    "gates",
    "hottel",
    "ineichen",
    "quadratic",
    "sahsamanoglou-makrogiannis",
]
LayerName = Literal[
    "radiation",
    "beam",
    "diffuse",
    "reflected",
    "sun_hours",
    "flat_ratio",
    "equator_ratio",
    "best_tilt",
    "slope",
    "aspect",
    "sky_view",
]
