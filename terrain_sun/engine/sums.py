"""Sums the light of a batch of periods over a surveyed tile."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from terrain_sun.engine.atmosphere import Part
from terrain_sun.engine.lattice import Share
from terrain_sun.engine.light import DirectLight, Light, Source
from terrain_sun.engine.survey import Blend, Survey
from terrain_sun.sun.timeline import Batch
from terrain_sun_kernels.lanes import aligned
from terrain_sun_kernels.sums import add_products

SCATTERED = ("diffuse", "reflected")  # need an atmosphere, and each cell's view of the sky
LIGHT = ("beam", *SCATTERED)  # all that falls on the surface
LEVEL = ("flat", "equator")  # on open, level ground, so they need no horizons and have one facet

Sums = dict[str, np.ndarray]
"""Wh/m2, or hours for sun_hours, as (facet, period, row, column)."""


def sum_light(
    names: Collection[str], light: Light, survey: Survey, blend: Blend, batch: Batch, tabulate: bool
) -> Sums:
    """The sums of these names. ``tabulate`` looks direct light up, rather than visit each arc."""
    sums = {}
    for name in names:
        facets = 1 if name in LEVEL else light.surface.facets
        sums[name] = aligned((facets, len(batch), *survey.wanted.shape))

    def add_direct(name: str, kind: DirectLight, source: Source, share: Share) -> None:
        for facet, out in enumerate(sums.get(name, ())):
            direct = light.direct(source, kind, facet, tabulate)
            direct.add(survey.horizons, survey.normals, share, out)

    for node, share in blend.nodes:  # time in the sun is the same under any sky
        add_direct("sun_hours", "sun_hours", Source(batch, node, Part()), share)

    ones = np.ones((1, *survey.wanted.shape), np.float32)
    for node, part, share in blend.parts:
        source = Source(batch, node, part)
        place = share.weights, share.top, share.left
        add_direct("beam", "beam", source, share)
        if light.atmosphere.circumsolar:
            add_direct("diffuse", "circumsolar", source, share)
        for facet, out in enumerate(sums.get("diffuse", ())):
            add_products(light.scattered(source, facet).diffuse, survey.views, *place, out)
        for facet, out in enumerate(sums.get("reflected", ())):
            add_products(light.scattered(source, facet).reflected, survey.views, *place, out)
        if "flat" in sums:
            add_products(light.on_flat(source), ones, *place, sums["flat"][0])
        if "equator" in sums:
            add_products(light.on_equator(source), ones, *place, sums["equator"][0])

    if "reflected" in sums:
        # It is a difference, the whole view less the sky's, which rounding can take below 0.
        np.maximum(sums["reflected"], 0, out=sums["reflected"])
        if survey.albedo is not None:
            sums["reflected"] *= survey.albedo
    return sums


def over_all_periods(sums: Sums) -> Sums:
    """As a single period. They are added in order, so that a cell rounds alike in any tile."""
    totals = {}
    for name, values in sums.items():
        totals[name] = values[:, :1].copy()
        for period in range(1, values.shape[1]):
            totals[name][:, 0] += values[:, period]
    return totals
